"""Holds `check` and `fix` against CPython, on its own library and on damaged pieces of it.

usage: cpython.py GRAMEND [CASES] [SEED]
"""

import ast
import json
import random
import re
import subprocess
import sys
import sysconfig
import tempfile
import textwrap
import warnings
from pathlib import Path

warnings.simplefilter("ignore")
GRAMEND = sys.argv[1]
CASES, SEED = (int(value) for value in (sys.argv[2:] + ["4000", "1"][len(sys.argv) - 2 :]))
VERSION = f"{sys.version_info.major}.{sys.version_info.minor}"
WORD = re.compile(r"\w+|\*\*|[-+*/:=!<>]=|->|\n *|\S")
EXTRA = (
    "( ) [ ] { } , : = * ** / . not in if else for as lambda yield await del := ; 1 x ' \" @ - async b'' f'{'".split()
)


def parses(source, version=None):
    try:
        return bool(ast.parse(source, feature_version=version))
    except (SyntaxError, ValueError):
        return False


def parses_in_3_8(source):
    # `feature_version` refuses `with (a, b):`, which 3.8 itself reads as a tuple.
    return parses(source, (3, 8)) or (parses(source) and parses(re.sub(r"\bwith *\(", "with f(", source), (3, 8)))


def answers(command, texts):
    lines = "".join(json.dumps({"input": text}) + "\n" for text in texts)
    call = [GRAMEND, command, "--lang", "python", "--python-version", VERSION, "--batch"]
    run = subprocess.run(call, input=lines.encode(), capture_output=True)
    reports = [json.loads(line) for line in run.stdout.splitlines()]
    assert len(reports) == len(texts), run.stderr.decode()
    return reports


def statements(sources):
    for source in sources:
        lines = source.split("\n")
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.stmt) and node.end_lineno - node.lineno < 6:
                piece = textwrap.dedent("\n".join(lines[node.lineno - 1 : node.end_lineno])) + "\n"
                if len(piece) < 300 and parses(piece):
                    yield piece


def damaged(piece, rng):
    word = rng.choice(list(WORD.finditer(piece)))
    new = rng.choice(["", f" {rng.choice(EXTRA)} ", f" {rng.choice(EXTRA)} {word[0]}", rng.choice(EXTRA) + word[0]])
    return piece[: word.start()] + new + piece[word.end() :]


def diff_applies(broken, fixed):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a b.py").write_bytes(broken)
        patch = subprocess.run([GRAMEND, "fix", "--diff"], cwd=folder, capture_output=True).stdout
        subprocess.run(["git", "apply"], cwd=folder, input=patch, check=True, capture_output=True)
        return Path(folder, "a b.py").read_bytes() == fixed


def main():
    rng = random.Random(SEED)
    library = Path(sysconfig.get_path("stdlib"))
    files = sorted(library.glob("*.py")) + sorted(library.glob("test/test_[gpf][ras][ast][mmr]*.py"))
    sources = [source for source in (file.read_text(encoding="utf-8") for file in files) if parses(source)]
    failures = [
        ("refused", text[:80])
        for text, r in zip(sources, answers("check", sources), strict=True)
        if r["status"] != "valid"
    ]

    pieces = list(statements(rng.sample(sources[:-3], 25) + sources[-3:]))
    texts = [damaged(rng.choice(pieces), rng) for _ in range(CASES)]
    for text, report in zip(texts, answers("check", texts), strict=True):
        # Before 3.12, f-strings were stricter and there were no type parameters.
        may_be_newer = sys.version_info < (3, 12) and re.search(r"(?i)f[r]?['\"]|(def|class) +\w+ *\[|type ", text)
        if parses(text) != (report["status"] == "valid") and not may_be_newer:
            failures.append((report["status"], text))

    old = [(piece, damaged(piece, rng)) for piece in rng.choices(pieces, k=CASES // 10) if parses(piece, (3, 8))]
    # Damage to three quotes can turn a string with newer syntax in it into code.
    broken = [text for _, text in old if not parses(text) and '"""' not in text]
    for report in answers("fix", broken):
        failures += [("suggested", r["text"]) for r in report["results"] if not parses_in_3_8(r["text"])]

    for head, tail in [(b"\xef\xbb\xbfx = 1\r\n", b""), (b"x = 1\r", b"\r")]:
        if not diff_applies(head + b"print(x" + tail, head + b"print(x)" + tail):
            failures.append(("patch", head))
    for failure in failures[:40]:
        print(*map(repr, failure))
    print(f"{len(sources) + len(texts) + len(broken) + 2 - len(failures)} passed, {len(failures)} failed")
    sys.exit(bool(failures))


main()
