"""Runs the `console` examples of the manual and of `--help`. $GRAMEND names the binary.

Each page starts in a fresh copy of the checkout's examples, and keeps its folder and variables from one command to the
next. Output that a page shows must be what is printed, where `...` stands for anything. A command with none shown must
only be usable. What cannot run here, such as an installation, is in an `sh` block.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
GRAMEND = Path(os.environ["GRAMEND"]).resolve()
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
PRELUDE = """
cargo() { [ "$1 $2 $3" = "run --release --" ] && gramend "${@:4}"; }
[ ! -e "$STATE" ] || source "$STATE"
trap 'status=$?; { export -p; printf "cd %q\\n" "$PWD"; } >"$STATE"; exit $status' EXIT
set -a
"""


@pytest.fixture
def shell(tmp_path):
    checkout = tmp_path / "checkout"
    for folder in ["encodings", "scripts", "benchmarks"]:
        shutil.copytree(ROOT / folder, checkout / folder, ignore=shutil.ignore_patterns("target", "__pycache__"))
    # This stands for the reader's own project.
    shutil.copytree(ROOT / "python/gramend", checkout / "src", ignore=shutil.ignore_patterns("*.so", "__pycache__"))
    shutil.copy(ROOT / "encodings/python/examples/broken.py", checkout / "src")
    (tmp_path / "gramend").symlink_to(GRAMEND)
    environment = {**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}", "STATE": str(tmp_path / "state")}

    def run(command):
        arguments = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.run(["bash", "-c", PRELUDE + command], cwd=checkout, env=environment, text=True, **arguments)

    return run


def matches(shown, printed):
    def trimmed(text):
        return "\n".join(line.rstrip() for line in text.rstrip().splitlines())

    return re.fullmatch(".*?".join(map(re.escape, trimmed(shown).split("..."))), trimmed(printed), re.DOTALL)


def faults(shell, examples):
    for command, shown in examples:
        run = shell(command)
        if run.returncode not in (0, 1) or (shown.strip() and not matches(shown, run.stdout)):
            yield f"$ {command}\n{run.stdout}(exit status {run.returncode})"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_print_what_it_shows(shell, page):
    blocks = re.findall(r"^```console\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    found = list(faults(shell, [example for block in blocks for example in COMMAND.findall(block)]))
    assert not found, "\n\n".join(found)


def test_a_wrong_example_is_found(shell):
    examples = [("gramend --version", "gramend 9...\n"), ("gramend frobnicate", ""), ("gramend -V", "gramend 0...\n")]
    assert len(list(faults(shell, examples))) == 2


def test_the_examples_of_the_help_run(shell):
    shell("cp encodings/grammars/* . && echo '1 + (2' > sums.txt")
    helps = [shell(f"gramend {command} --help").stdout for command in ["", "fix", "check", "repair", "complete"]]
    helps += [shell(f"gramend {command} --help").stdout for command in ["parse", "bench"]]
    commands = {command for text in helps for command in re.findall(r"^ +\$ (.*)$", text, re.MULTILINE)}
    assert len(commands) > 12
    found = list(faults(shell, [(command, "") for command in sorted(commands)]))
    assert not found, "\n\n".join(found)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)$", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings], target
