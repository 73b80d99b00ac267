#!/usr/bin/env python3
"""CCG on the Parallel Meaning Bank: coverage from gold supertags, and speed against nltk.ccg.

usage: benchmarks/ccg.py DATA_FOLDER     (needs `scripts/install-tools.sh --pip nltk` and .venv/bin/python)
"""

import gzip
import json
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from nltk.ccg import api, chart, lexicon

GRAMEND = os.environ.get("GRAMEND", "target/release/gramend")
EVERY = 5
NOT_IMPERATIVE = ["--goal=s:dcl", "--goal=s:q", "--goal=s:wq", "--goal=s:intj"]
# NLTK's composition rules include both crossed forms, and pass on one argument.
SAME_RULES = ["--rules", "application,composition,crossed", "--degree", "1"]

Sentence = list[tuple[str, str]]


def gramend(*arguments: str, stdin: str = "") -> list[dict[str, Any]]:
    command = [GRAMEND, "ccg", "parse", "--format", "json", *arguments]
    done = subprocess.run(command, input=stdin, capture_output=True, text=True)
    if done.returncode > 1:
        sys.exit(done.stderr)
    return [json.loads(line) for line in done.stdout.splitlines()]


def child_seconds() -> float:
    """Processor time, which hardly depends on what else is running."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def coverage(corpus: Path) -> None:
    for label, flags in [
        ("default rules and goals", []),
        ("no imperatives", NOT_IMPERATIVE),
        ("no composition or raising", ["--without", "composition,crossed,raising"]),
        ("no type changes", ["--without", "changes"]),
        ("noun phrases allowed as goals", [*NOT_IMPERATIVE, "--goal=s:b\\np", "--goal=np"]),
    ]:
        reports = gramend("--gold", str(corpus), "--top", "1", *flags)
        parsed = sum(report["status"] == "valid" for report in reports)
        print(f"{label}: {parsed} of {len(reports)} parse ({parsed / len(reports):.1%})")


def plain_sentences(corpus: Path) -> list[Sentence]:
    """The corpus as NLTK can take it: no features, no punctuation, `var` for conjunctions."""
    sentences = []
    for block in gzip.decompress(corpus.read_bytes()).decode().split("\n\n"):
        rows = [line.split("\t") for line in block.splitlines() if not line.startswith("# ")]
        tagged = [(re.sub(r"\W", "_", row[0]), re.sub(r":\w+", "", row[4]).upper()) for row in rows]
        tagged = [(word, "var\\.,var/.,var" if tag == "CONJ" else tag) for word, tag in tagged]
        sentences.append([(word, tag) for word, tag in tagged if not re.search(r"^[.,;]$|RB|CONJ", tag)])
    return [sentence for sentence in sentences if sentence]


def nltk_lexicon(sentences: list[Sentence]) -> str:
    entries = {entry for sentence in sentences for entry in sentence}
    # NLTK has no type changes, so a noun is also a noun phrase.
    entries |= {(word, "NP") for word, tag in entries if tag == "N"}
    return ":- S, NP, N, PP, PR\n" + "".join(f"{word} => {tag}\n" for word, tag in sorted(entries))


def speed(corpus: Path) -> None:
    sentences = plain_sentences(corpus)
    text = nltk_lexicon(sentences)
    inputs = [[word for word, _ in sentence] for sentence in sentences[::EVERY]]

    # NLTK takes `A/B` for `A\B` inside an argument. Without that the two parsers have the same rules.
    api.Direction.can_unify = lambda self, other: [] if self.dir() == other.dir() else None
    # NLTK is timed on its chart alone: it does not read the lexicon or build a tree on the clock.
    chart.CCGChart.parses = lambda self, goal: any(self.select(start=0, end=self.num_leaves(), lhs=goal))
    parser = chart.CCGChartParser(lexicon.fromstring(text), chart.ApplicationRuleSet + chart.CompositionRuleSet)
    began = time.process_time()
    theirs = [parser.parse(words) for words in inputs]
    nltk_seconds = time.process_time() - began

    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        batch = "".join(json.dumps({"input": " ".join(words)}) + "\n" for words in inputs)
        began = child_seconds()
        reports = gramend("--lexicon", file.name, "--batch", "--top", "1", *SAME_RULES, stdin=batch)
        seconds = child_seconds() - began
    agreed = sum((report["status"] == "valid") == parsed for report, parsed in zip(reports, theirs, strict=True))
    print(f"{len(inputs)} sentences, {len(text.splitlines()) - 1} entries; NLTK parses {sum(theirs)}; {agreed} agree")
    print(f"nltk.ccg {nltk_seconds:.2f} s, gramend {seconds:.2f} s: {nltk_seconds / seconds:.0f} times the speed")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    pmb = Path(sys.argv[1]) / "ccg" / "pmb-4.0.0-en-gold.conll.gz"
    coverage(pmb)
    speed(pmb)
