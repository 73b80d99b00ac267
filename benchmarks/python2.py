"""How often `fix` turns a Python 2 file into the syntax tree that 2to3's fixers of syntax give.

usage: python2.py GRAMEND FOLDER [--misses]

It needs lib2to3, which CPython has up to 3.12. Files that are valid Python 3 already, or that 2to3 does not make so,
are left out.
"""

import ast
import importlib
import json
import subprocess
import sys
import tokenize
import warnings
from pathlib import Path

FIXERS = ["print", "exec", "except", "raise", "repr", "ne", "numliterals", "paren", "tuple_params"]


def tree(source: str) -> str | None:
    try:
        return ast.dump(ast.parse(source))
    except (SyntaxError, ValueError):
        return None


def main() -> None:
    warnings.simplefilter("ignore")
    gramend, folder = sys.argv[1:3]
    refactor = importlib.import_module("lib2to3.refactor")
    unreadable = importlib.import_module("lib2to3.pgen2.parse").ParseError
    tool = refactor.RefactoringTool([f"lib2to3.fixes.fix_{name}" for name in FIXERS])
    cases = []
    for file in sorted(Path(folder).rglob("*.py")):
        try:
            with tokenize.open(file) as opened:
                source = opened.read() + "\n"
            wanted = None if tree(source) else tree(str(tool.refactor_string(source, file.name)))
        except (SyntaxError, UnicodeDecodeError, unreadable):
            continue
        if wanted:
            cases.append((file, source, wanted))
    lines = "".join(json.dumps({"input": source}) + "\n" for _, source, _ in cases)
    call = [gramend, "fix", "--lang", "python", "--batch", "--top", "1"]
    reports = subprocess.run(call, input=lines, text=True, capture_output=True).stdout.split("\n")
    same = safe = 0
    for (file, _, wanted), report in zip(cases, reports, strict=False):
        results = json.loads(report)["results"]
        is_same = bool(results) and tree(results[0]["text"]) == wanted
        same += is_same
        safe += is_same and results[0]["safe"]
        if not is_same and "--misses" in sys.argv:
            print(file)
    print(f"{same} of {len(cases)} files have 2to3's tree, and {safe} of those are safe")


if __name__ == "__main__":
    main()
