"""This gramend's times as shares of another build's, in one run; and `check` beside ruff.

usage: speed.py OLD_GRAMEND CORPUS [LANGUAGE=FOLDER...]

The two builds take turns, and each input counts with its least time. Each FOLDER is a large one for `check`.
"""

import json
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from harness import GRAMEND, LIBRARY, ROOT, Record, least_ms, long_file, output, records

BUILDS = [sys.argv[1], GRAMEND]
RUFF = [ROOT / ".venv/bin/ruff", "check", "--isolated", "--no-cache", "--select", "E9", "--quiet"]
ROUNDS = 3
PROCESS_ROUNDS = 300
TYPED_LINES = 20
TYPED_CHARACTERS = 6


def show(work: str, old: float, new: float) -> None:
    print(f"{work}: {new:.2f} ms against {old:.2f} ms, a share of {new / old:.2f}", flush=True)


def snippets(corpus: Path) -> None:
    pairs = records((corpus / "python-errors/dev.jsonl").read_text(encoding="utf-8"))
    lines = "".join(json.dumps({"input": pair["broken"]}) + "\n" for pair in pairs)
    for top in (10, 1):
        runs: list[list[list[float]]] = [[], []]
        for _ in range(ROUNDS):
            for own, build in zip(runs, BUILDS, strict=True):
                command = [build, "fix", "--lang", "python", "--batch", "--jobs", 1, "--top", top]
                own.append([report["elapsed_ms"] for report in records(output(command, lines))])
        old, new = ([min(times) for times in zip(*own, strict=True)] for own in runs)
        for measure in (statistics.median, statistics.mean):
            show(f"a Python snippet, --top {top}, {measure.__name__}", measure(old), measure(new))


def process_ms(commands: Sequence[Sequence[object]], rounds: int) -> list[float]:
    def once(command: Sequence[object]) -> float:
        words = [str(word) for word in command]
        began = time.perf_counter()
        subprocess.run(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False)
        return 1000 * (time.perf_counter() - began)

    times = [[once(command) for command in commands] for _ in range(rounds)]
    return [statistics.median(own) for own in zip(*times, strict=True)]


def one_line(folder: Path) -> None:
    lines = {
        "a.py": "print(len(words)",
        "a.json": "[1 2}",
        "a.java": "class A { int f() { return 1 } }",
        "a.js": "let a = f(1;",
        "a.c": "int f() { return 1 }",
        "a.sql": "SELECT a FORM t;",
    }
    for name, line in lines.items():
        (folder / name).write_text(line + "\n")
    # A linker's output and a copy of it lie differently in the page cache, which shows at this scale.
    old_copy, new_copy = (shutil.copy(build, folder / f"gramend-{at}") for at, build in enumerate(BUILDS))
    commands: list[Sequence[object]] = [[old_copy, "fix", folder / "a.py"], [*RUFF, folder / "a.py"], ["true"]]
    old, ruff, nothing, *new = process_ms(
        [*commands, *([new_copy, "fix", folder / name] for name in lines)], PROCESS_ROUNDS
    )
    show("fix on one line of Python, as a process", old, new[0])
    print(
        f"  ruff {ruff:.2f} ms, `true` {nothing:.2f} ms;",
        *(f"{name} {ms:.2f}" for name, ms in zip(lines, new, strict=True)),
    )


def all_repairs() -> None:
    grammar = ROOT / "encodings/grammars/arithmetic.tidy"
    query = ["repair", "-g", grammar, "--engine", "sat", "--all", "--radius", 4, "--", "( x + y * ( x + y ) * x + + y"]
    show("every repair within 4 edits, by SAT", *process_ms([[build, *query] for build in BUILDS], 1))


def keystrokes(build: str, lines: list[str]) -> list[float]:
    """The median time from a change to its diagnostics: where the text is then valid, and where it is broken."""
    calls = [at for at, line in enumerate(lines) if re.fullmatch(r" +[\w.]+( = [\w.]+)?\([^#]*\)", line)]
    times: list[list[float]] = [[], []]
    with subprocess.Popen([build, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:

        def exchange(message: Record) -> Record:
            assert server.stdin and server.stdout
            body = json.dumps({"jsonrpc": "2.0", **message}).encode()
            server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            server.stdin.flush()
            length = int(server.stdout.readline().split()[1])
            return dict(json.loads(server.stdout.read(length + 2)))

        exchange({"id": 1, "method": "initialize", "params": {}})
        document = {"uri": "untitled:long", "languageId": "python", "version": 1, "text": "\n".join(lines)}
        exchange({"method": "textDocument/didOpen", "params": {"textDocument": document}})
        for line in random.Random(1).choices(calls, k=TYPED_LINES):
            whole_line = {"start": {"line": line, "character": 0}, "end": {"line": line, "character": 10_000}}
            for left in range(TYPED_CHARACTERS, -1, -1):
                change = {"range": whole_line, "text": lines[line][: len(lines[line]) - left]}
                params = {"textDocument": {"uri": document["uri"], "version": 2}, "contentChanges": [change]}
                began = time.perf_counter()
                published = exchange({"method": "textDocument/didChange", "params": params})
                times[bool(published["params"]["diagnostics"])].append(1000 * (time.perf_counter() - began))
    return [statistics.median(own) for own in times]


def editor() -> None:
    for size in (300, 3_300, 30_000):
        old, new = (keystrokes(build, long_file(size)) for build in BUILDS)
        for at, outcome in enumerate(["valid", "broken"]):
            show(f"a keystroke that leaves {size} lines {outcome}", old[at], new[at])


def check(folders: list[str], scratch: Path) -> None:
    library = scratch / "library"
    shutil.copytree(LIBRARY, library, ignore=shutil.ignore_patterns("site-packages", "__pycache__", "*.so", "*.a"))
    ruff_ms = least_ms(output, ["env", "RAYON_NUM_THREADS=1", *RUFF, library])
    ruff_rate = sum(path.stat().st_size for path in library.rglob("*.py")) / ruff_ms / 1000
    print(f"ruff on the standard library: {ruff_rate:.0f} MB a second")
    show("check on it", *(least_ms(output, [build, "check", "--jobs", 1, library]) for build in BUILDS))
    for language, folder in [("python", str(library)), *(folder.split("=", 1) for folder in folders)]:
        command = [GRAMEND, "check", "--lang", language, "--jobs", 1, folder]
        reports = records(output([*command, "--format", "json"]))
        size = sum(Path(report["path"]).stat().st_size for report in reports)
        rate = size / least_ms(output, [*command, "--format", "concise"]) / 1000
        print(f"check, {language}: {size / 1e6:.0f} MB at {rate:.0f} MB a second, {rate / ruff_rate:.2f} times ruff")


if __name__ == "__main__":
    output([ROOT / "scripts/install-tools.sh", "--pip", "ruff"])
    with tempfile.TemporaryDirectory() as scratch:
        snippets(Path(sys.argv[2]))
        one_line(Path(scratch))
        all_repairs()
        editor()
        check(sys.argv[3:], Path(scratch))
