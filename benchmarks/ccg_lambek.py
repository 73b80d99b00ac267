#!/usr/bin/env python3
"""Lambek proof search on the TLGbank: each engine from gold formulas, and each weight against gold proofs.

usage: benchmarks/ccg_lambek.py DATA_FOLDER
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

GRAMEND = os.environ.get("GRAMEND", "target/release/gramend")
FOLDS = 5


def parse(corpus: Path, *flags: str) -> list[dict[str, Any]]:
    command = [GRAMEND, "lambek", "parse", "--gold", str(corpus), "--format", "json", "--top", "1", *flags]
    return [json.loads(line) for line in subprocess.run(command, capture_output=True).stdout.splitlines()]


def engines(corpus: Path) -> None:
    for engine in ["best-first", "sat", "assignment"]:
        reports = parse(corpus, "--engine", engine, "--timeout", "200")
        times = sorted(report["elapsed_ms"] for report in reports if report["results"])
        cut = sum("timed_out" in report for report in reports)
        middle, slow = times[len(times) // 2], times[len(times) * 95 // 100]
        print(f"{engine}: {len(times)} of {len(reports)} proved, median {middle} ms, 95% {slow} ms, {cut} timed out")


def gold_order(proof: str) -> str | None:
    """The proof's term in prefix form, with words numbered from 0; None if it has an abstraction."""
    term = proof.splitlines()[0].rsplit(")-", 1)[1]
    numbers = sorted(int(number) for number in re.findall(r"word\((\d+)", term))
    tokens = re.findall(r"appl|lambda|word\((\d+)", term)
    return None if "lambda" in term else " ".join(str(numbers.index(int(n))) if n else "@" for n in tokens)


def order(step: dict[str, Any], words: list[str]) -> str:
    """The same for one of gramend's derivations. `words` collects the words passed so far."""
    if "word" in step:
        words.append(step["word"])
        return str(len(words) - 1)
    parts = [order(child, words) for child in step.get("children", [])]
    return " ".join(["@", *(parts[::-1] if step["rule"] == "\\E" else parts)]) if len(parts) == 2 else "λ"


def weights(corpus: Path, folder: Path) -> None:
    proofs = re.split(r"^(?=proof\()", corpus.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]
    train, test, model = folder / "train.pl", folder / "test.pl", folder / "links.model"
    right = {"distance": 0, "corpus": 0}
    ambiguous = 0
    for fold in range(FOLDS):
        held_out = [proof for proof in proofs[fold::FOLDS] if gold_order(proof)]
        train.write_text("\n".join(p for at, p in enumerate(proofs) if at % FOLDS != fold), encoding="utf-8")
        test.write_text("\n".join(held_out), encoding="utf-8")
        subprocess.run([GRAMEND, "lambek", "learn", train, "-o", model], check=True, capture_output=True)
        for name, flags in [("distance", []), ("corpus", ["--model", str(model)])]:
            for proof, report in zip(held_out, parse(test, *flags), strict=True):
                if report["results"] and not report["exhaustive"]:
                    ambiguous += name == "distance"
                    right[name] += order(report["results"][0]["derivation"], []) == gold_order(proof)
    print(f"of {len(proofs)} proofs, {ambiguous} are ambiguous and free of abstractions; gold is first: {right}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    data = Path(sys.argv[1]) / "ccg"
    engines(data / "tlgbank-light-fr.supertags.txt")
    with tempfile.TemporaryDirectory() as scratch:
        weights(data / "tlgbank-light-fr.proofs.txt", Path(scratch))
