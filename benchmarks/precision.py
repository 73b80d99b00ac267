"""The precision, soundness, calibration and latency of `fix` on people's Python errors. CPython is the judge.

usage: python3 benchmarks/precision.py PAIRS.jsonl

A suggestion is a hit if it has the tokens of the person's fix, with names, numbers and strings abstracted.
"""

import ast
import io
import keyword
import statistics
import sys
import tokenize
import warnings
from pathlib import Path

from harness import batch, records

ABSTRACTED = {tokenize.NUMBER, tokenize.STRING, tokenize.NEWLINE, tokenize.INDENT, tokenize.DEDENT}


def shape(source: str) -> list[object] | None:
    """None if CPython refuses the text."""
    try:
        ast.parse(source)
    except (SyntaxError, ValueError):
        return None
    tokens = tokenize.generate_tokens(io.StringIO(source, newline=None).readline)
    code = (token for token in tokens if token.type in ABSTRACTED | {tokenize.NAME, tokenize.OP})
    return [t.string if t.type == tokenize.OP or keyword.iskeyword(t.string) else t.type for t in code]


def main() -> None:
    warnings.simplefilter("ignore")
    pairs = records(Path(sys.argv[1]).read_text(encoding="utf-8"))
    for pair, report in zip(pairs, batch(["fix", "--lang", "python"], [p["broken"] for p in pairs]), strict=True):
        shapes, meant = [shape(result["text"]) for result in report["results"]], shape(pair["fixed"])
        pair["rank"] = shapes.index(meant) + 1 if meant in shapes else 99
        pair["parses"], pair["ms"] = [each is not None for each in shapes], report["elapsed_ms"]
        pair["confidence"] = report["results"][0]["confidence"] if shapes else 0
    near = [pair for pair in pairs if pair["length"] < 80 and 1 <= pair["distance"] <= 3]
    for name, group in (("under 80 tokens and 3 edits", near), ("all", pairs)):
        first, ten = (statistics.mean(pair["rank"] <= top for pair in group) for top in (1, 10))
        times = statistics.quantiles([pair["ms"] for pair in group], n=20)
        print(f"{name}: {len(group)} pairs, P@1 {first:.3f}, P@10 {ten:.3f}, ms50 {times[9]:.1f}, ms95 {times[18]:.1f}")
    print(f"repaired {statistics.mean(pair['parses'][:1] == [True] for pair in pairs):.4f}", end=", ")
    print(f"sound {statistics.mean(parses for pair in pairs for parses in pair['parses']):.4f}", end=", ")
    alarms = [
        report["status"] != "valid" for report in batch(["check", "--lang", "python"], [p["fixed"] for p in pairs])
    ]
    print(f"false alarms {statistics.mean(alarms):.4f}")
    for low, high in ((0, 0.3), (0.3, 0.6), (0.6, 0.8), (0.8, 0.9), (0.9, 1.1)):
        band = [pair for pair in pairs if low <= pair["confidence"] < high]
        print(f"confidence from {low}: {sum(pair['rank'] == 1 for pair in band)} hits of {len(band)}")


main()
