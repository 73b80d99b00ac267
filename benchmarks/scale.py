"""How gramend scales: long files, and a second core.

usage: python3 benchmarks/scale.py
"""

import ast
import os
import random
import re
import statistics
import tempfile
from pathlib import Path

from harness import GRAMEND, ROOT, least_ms, long_file, output

TRIALS = 9


def calls(lines: list[str]) -> list[int]:
    """Some lines that are one assignment of a call, whose last bracket can be dropped."""
    statements = (node for node in ast.walk(ast.parse("\n".join(lines))) if isinstance(node, ast.Assign))
    fitting = [
        node.lineno - 1 for node in statements if re.fullmatch(r" +\w+ = [\w.]+\([^#]*\)", lines[node.lineno - 1])
    ]
    return random.Random(1).sample(sorted(fitting), TRIALS)


def peak_megabytes(command: list[str]) -> float:
    # A small shell starts the command, so that this process's own memory is not counted as the child's.
    report = output(
        ["/usr/bin/time", "--format", "%M", "--output", "/dev/stdout", "sh", "-c", '"$@" >/dev/null', "sh", *command]
    )
    return int(report.split()[-1]) / 1024


def one_error(folder: Path) -> None:
    for size in (5_000, 50_000):
        lines, times, right = long_file(size), [], 0
        command = [GRAMEND, "fix", "--jobs", "1", str(folder / "long.py")]
        for line in calls(lines):
            (folder / "long.py").write_text(
                "\n".join(lines[:line] + [lines[line][:-1]] + lines[line + 1 :]), encoding="utf-8"
            )
            times.append(least_ms(output, command))
            right += output([*command, "--print"]) == "\n".join(lines)
        print(
            f"{size} lines, one error: median {statistics.median(times):.1f} ms, most {max(times):.1f} ms,"
            f" {peak_megabytes(command):.0f} MB; {right} of {TRIALS} restored"
        )


def two_jobs(folder: Path) -> None:
    lines, broken = long_file(5_000), folder / "many"
    broken.mkdir()
    for number, line in enumerate(calls(lines) * 20):
        (broken / f"{number}.py").write_text(
            "\n".join(lines[:line] + [lines[line][:-1]] + lines[line + 1 :]), encoding="utf-8"
        )
    repair = ["repair", "-g", ROOT / "encodings/python/grammar.lark", "--engine", "forest", "--radius", "2"]
    statements = ("NAME = NAME ( NAME , NAME ) + NAME NEWLINE " * 80).replace(")", "", 1)
    commands: dict[str, list[object]] = {
        "fix on a folder": ["fix", "--format", "concise", broken],
        "one repair of a call of 633 tokens": [*repair, "NAME ( " + "NAME ( NAME , NAME ) + NAME , " * 70 + "NEWLINE"],
        "one repair of 80 statements, 879 tokens": [*repair, statements],
    }
    for name, command in commands.items():
        one, two = (least_ms(output, [GRAMEND, *command, "--jobs", jobs]) for jobs in (1, 2))
        print(f"{name}: {one:.0f} ms with one job, {two:.0f} ms with two: {one / two:.2f} times")


if __name__ == "__main__":
    output([ROOT / "scripts/install-tools.sh", "--apt", "time"] if not os.path.exists("/usr/bin/time") else ["true"])
    with tempfile.TemporaryDirectory() as scratch:
        one_error(Path(scratch))
        two_jobs(Path(scratch))
