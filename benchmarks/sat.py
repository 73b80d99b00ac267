#!/usr/bin/env python3
"""Clauses and time of SAT queries against length and radius, on both solvers, as Markdown tables.

usage: benchmarks/sat.py [DATA]

DATA is a folder that holds Tidyparse's tidy/python-seq2parse.tidy; with it, repairs of Python are measured too.
The binary is $GRAMEND, or target/release/gramend.
"""

import itertools
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
GRAMEND = Path(os.environ.get("GRAMEND", ROOT / "target/release/gramend")).resolve()
SOLVERS = ["varisat", "splr"]
TIMEOUT_MS = 10_000
# A query that takes less than this is run three times, and the least time is shown.
REPEAT_BELOW_MS = 500


def run(query: list[str]) -> subprocess.CompletedProcess[str]:
    done = subprocess.run([GRAMEND, *query], cwd=ROOT / "encodings/synthesis", capture_output=True, text=True)
    if done.returncode > 1 and "out of time" not in done.stdout:
        sys.exit(f"{query}: {done.stdout}{done.stderr}")
    return done


def measure(query: list[str], solver: str) -> dict[str, Any]:
    flags = ["--format", "json", "--solver", solver, "--timeout", str(TIMEOUT_MS)]
    reports: list[dict[str, Any]] = []
    while not reports or (len(reports) < 3 and reports[0]["elapsed_ms"] < REPEAT_BELOW_MS):
        reports.append(json.loads(run([query[0], *flags, *query[1:]]).stdout))
    return min(reports, key=lambda report: float(report["elapsed_ms"]))


def table(title: str, columns: str, rows: dict[str, list[str]]) -> None:
    """Sizes are those of the one formula that `encode` writes. Times are for the whole query."""
    print(f"\n{title}\n\n| {columns} | variables | clauses | answers | {' | '.join(f'{s} ms' for s in SOLVERS)} |")
    print("|---" * (columns.count("|") + 4 + len(SOLVERS)) + "|")
    for label, query in rows.items():
        header = next(line for line in run(["encode", *query]).stdout.splitlines() if line.startswith("p cnf"))
        variables, clauses = map(int, header.split()[2:])
        reports = [measure(query, solver) for solver in SOLVERS]
        times = " | ".join("out of time" if r.get("timed_out") else f"{r['elapsed_ms']:.1f}" for r in reports)
        print(f"| {label} | {variables:,} | {clauses:,} | {len(reports[0]['results'])} | {times} |", flush=True)


def repairs(grammar: str, start: str, unit: str, end: str, lengths: list[int]) -> dict[str, list[str]]:
    """Inputs that repeat `unit` and leave one bracket unclosed."""
    rows = {}
    for length, radius in itertools.product(lengths, [1, 2, 3]):
        repeats = (length - len(f"{start} {end}".split())) // len(unit.split())
        tokens = f"{start} {f'{unit} ' * repeats}{end}".split()
        query = ["repair", "--engine", "sat", "--top", "200", "-g", grammar, "--radius", str(radius), "--", *tokens]
        rows[f"{len(tokens)} | {radius}"] = query
    return rows


def main() -> None:
    table("Repair of sums, best 200", "length | radius", repairs("sums.tidy", "( x", "+ y * z", "", [10, 22, 42]))
    if len(sys.argv) > 1:
        python = str(Path(sys.argv[1], "tidy/python-seq2parse.tidy").resolve())
        rows = repairs(python, "NAME = (", "NAME + NUMBER ,", "NAME NEWLINE", [9, 21, 41])
        table("Repair of Python, best 200", "length | radius", rows)
    both = ["complete", "-g", "ab-c.tidy", "-g", "a-bc.tidy", "--all", "--"]
    table("a^n b^n c^n from two grammars, all", "holes", {str(n): both + ["_"] * n for n in [15, 30, 60, 120]})
    proofs = {"ambiguity": ["sums.tidy"], "compare": ["sums.tidy", "sums-ambiguous.tidy"]}
    rows = {
        f"{name} | {length}": [name, *grammars, "--max-length", str(length)]
        for name, grammars in proofs.items()
        for length in [7, 11, 15]
    }
    table("No counterexample", "query | length", rows)
    rows = {
        name: ["synth", "-g", f"{name}.tidy", "--accept", f"{name}.accept", "--reject", f"{name}.reject"]
        for name in ["anbn", "brackets", "expression"]
    }
    rows["repair of sums-faulty"] = ["synth", "--repair", "-g", "sums-faulty.tidy", "--accept", "sums.accept"]
    rows["repair of sums-faulty"] += ["--reject", "expression.reject"]
    table("Synthesis, smallest 10", "sketch", rows)


if __name__ == "__main__":
    main()
