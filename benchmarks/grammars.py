"""`check` beside Lark and ANTLR's interpreter on mutated samples; and the time to load each grammar.

usage: grammars.py FOLDER... [--antlr JAR] [--mutations N] [--need SHARE] [--show]

Each FOLDER holds one folder for each grammar, with `samples/` and an `about.json` that gives the `grammar`, its
`start`, and for Lark its options. A grammar whose own tool does not accept its samples here is left out, and named.
"""

import argparse
import json
import random
import re
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import lark
import lark.indenter
from harness import ROOT, Record, batch, least_ms
from mutations import ask, mutated

Judge = Callable[[list[str]], list[bool]]
# The terminal that ends a line, by the name of the post-lexer.
NEWLINES = {"TreeIndenter": "_NL", "PythonIndenter": "_NEWLINE"}


def lark_judge(grammar: Path, about: Record) -> Judge:
    options = dict(about["lark"])
    if newline := NEWLINES.get(options.pop("postlex", "")):
        options["postlex"] = lark.indenter.PythonIndenter()
        options["postlex"].NL_type = newline
    parser = lark.Lark.open(str(grammar), **options)

    def accepts(text: str) -> bool:
        try:
            parser.parse(text)
        except (lark.LarkError, AssertionError):
            return False
        return True

    return lambda texts: [accepts(text) for text in texts]


def antlr_judge(grammar: Path, about: Record, jar: str) -> Judge:
    vocabulary = re.search(r"tokenVocab\s*=\s*(\w+)", grammar.read_text(errors="replace"))
    lexer = [grammar.with_name(vocabulary[1] + ".g4")] if vocabulary else []
    driver = ROOT / "benchmarks/judges/AntlrVerdicts.java"
    command = ["java", "-Xss64m", "-XX:TieredStopAtLevel=1", "-cp", jar, driver, grammar, about["start"], *lexer]
    return lambda texts: [answer == "true" for answer in ask(command, texts)]


def compare(folder: Path, options: argparse.Namespace) -> Counter[str]:
    about = json.loads((folder / "about.json").read_text())
    grammar = folder / about["grammar"]
    samples = [path.read_bytes().decode("utf-8-sig", "replace") for path in sorted((folder / "samples").iterdir())]
    rng = random.Random(1)
    texts = samples + [mutated(rng.choice(samples), rng)[0] for _ in range(options.mutations)]
    try:
        judge = antlr_judge(grammar, about, options.antlr) if grammar.suffix == ".g4" else lark_judge(grammar, about)
        theirs = judge(texts)
    except (RuntimeError, lark.LarkError):
        theirs = [False]
    if not all(theirs[: len(samples)]):
        print(f"left out: {folder.name}")
        return Counter(left_out=1)
    flags = ["check", "--grammar", grammar, "--start", about["start"]]
    ours = [report["status"] == "valid" for report in batch(flags, texts)]
    tally = Counter(grammars=1, verdicts=len(texts), refused=theirs.count(False))
    for text, own, other in zip(texts, ours, theirs, strict=True):
        if own != other:
            tally["only ours accepts" if own else "only theirs accepts"] += 1
            if options.show:
                print(folder.name, "accepted" if own else "refused", json.dumps(text))
    tally["slowest load, ms"] = round(least_ms(batch, flags, [""], runs=2))
    return tally


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    cli.add_argument("folders", nargs="+", type=Path)
    cli.add_argument("--antlr", help="ANTLR's complete jar")
    cli.add_argument("--mutations", type=int, default=40, help="for each grammar")
    cli.add_argument(
        "--need", type=float, default=0, help="fail below this share of equal verdicts, or if one is left out"
    )
    cli.add_argument("--show", action="store_true", help="print each text on which the verdicts differ")
    options = cli.parse_args()
    for folder in options.folders:
        tallies = [compare(one, options) for one in sorted(folder.iterdir())]
        total = sum(tallies, Counter[str]())
        total["slowest load, ms"] = max(tally["slowest load, ms"] for tally in tallies)
        agreement = 1 - (total["only ours accepts"] + total["only theirs accepts"]) / max(1, total["verdicts"])
        print(folder.name, f"agreement {agreement:.4f}", json.dumps(total))
        if options.need and (agreement < options.need or total["left_out"]):
            sys.exit(1)


if __name__ == "__main__":
    main()
