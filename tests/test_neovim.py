"""The manual's init.lua in a real Neovim. $GRAMEND names the binary."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from manual import ROOT, snippet


# Where something is missing, the token before it is marked; in a .tidy file, the line. Columns are in bytes.
@pytest.mark.parametrize(
    "name, broken, place, repaired",
    [
        ("a.py", "x = 1\nprint('😀', len(x)\n", (1, 19), "x = 1\nprint('😀', len(x))\n"),
        ("a.jsonl", "[1]\n[2 3]\n", (1, 1), "[1]\n[2, 3]\n"),
        ("a.tidy", "S -> ( S ) | x\n---\n( x\n", (2, 0), "S -> ( S ) | x\n---\n( x )\n"),
    ],
)
def test_a_diagnostic_and_a_quick_fix_arrive(tmp_path, name, broken, place, repaired):
    (tmp_path / "init.lua").write_text(snippet("lua"))
    (tmp_path / name).write_text(broken)
    environment = os.environ | {f"XDG_{kind}_HOME": str(tmp_path) for kind in ("CONFIG", "DATA", "STATE", "CACHE")}
    environment["PATH"] = f"{Path(os.environ['GRAMEND']).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["nvim", "--headless", "-u", "init.lua", name, "-l", ROOT / "tests/data/editors/quick_fix.lua"]
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=150)
    assert result.returncode == 0, result.stderr
    diagnostic = json.loads(result.stdout)
    assert (diagnostic["line"], diagnostic["column"]) == place and diagnostic["message"]
    assert (tmp_path / name).read_text() == repaired
