"""Compares gramend's best probability at depth 2 with that of NLTK's ViterbiParser, and times both.

usage: treebank_nltk.py TRAIN TEST [LONGEST [COUNT]]

Both learn from the trees of TRAIN, and parse the first COUNT sentences of TEST that have at most LONGEST tokens, all
of them known. Exits with 1 if any probability differs. The binary is $GRAMEND.
"""

import gzip
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import nltk

GRAMEND = os.environ.get("GRAMEND", "target/release/gramend")
WORD = re.compile(r'"(?:[^"\\]|\\.)*"|[()]|[^\s()]+')


def read_lines(path: str) -> list[str]:
    data = Path(path).read_bytes()
    text = (gzip.decompress(data) if path.endswith(".gz") else data).decode()
    # gramend keeps one type for each `Var`, which a plain PCFG cannot, so the label gets another name.
    return text.replace("(Var ", "(Name ").splitlines()


def read_tree(line: str) -> Any:
    stack: list[list[Any]] = [[]]
    for word in WORD.findall(line):
        if word == "(":
            stack.append([])
        elif word == ")":
            label, *children = stack.pop()
            stack[-1].append(nltk.Tree(label, children))
        else:
            stack[-1].append(re.sub(r"\\(.)", r"\1", word[1:-1]) if word.startswith('"') else word)
    return stack[0][0]


def ask_gramend(lines: list[str], sentences: list[list[str]]) -> list[Any]:
    with tempfile.TemporaryDirectory() as folder:
        model = f"{folder}/model"
        train = [GRAMEND, "train", "treebank", "-", "--depth", "2", "--opaque-types", "-o", model]
        subprocess.run(train, input="\n".join(lines), text=True, check=True, capture_output=True)
        batch = "".join(json.dumps({"input": " ".join(tokens)}) + "\n" for tokens in sentences)
        parse = [GRAMEND, "parse", "--model", model, "--top", "1", "--batch"]
        printed = subprocess.run(parse, input=batch, text=True, stdout=subprocess.PIPE, check=False).stdout
    return [json.loads(line) for line in printed.splitlines()]


def main(train: str, test: str, longest: str = "5", count: str = "10") -> int:
    lines = read_lines(train)
    trees = [read_tree(line) for line in lines]
    rules = [rule for tree in trees for rule in tree.productions()]
    parser = nltk.ViterbiParser(nltk.induce_pcfg(rules[0].lhs(), rules), max_time=None)
    known = {token for tree in trees for token in tree.leaves()}
    sentences = [read_tree(line).leaves() for line in read_lines(test)]
    sentences = [tokens for tokens in sentences if len(tokens) <= int(longest) and known.issuperset(tokens)]
    sentences = sentences[: int(count)]

    reports = ask_gramend(lines, sentences)
    began = time.perf_counter()
    best = [next(iter(parser.parse(tokens)), None) for tokens in sentences]
    theirs = (time.perf_counter() - began) * 1000 / len(sentences)
    ours = sum(report["elapsed_ms"] for report in reports) / len(sentences)

    agreed = 0
    for report, tree in zip(reports, best, strict=True):
        found = report["results"][0]["probability"] if report["results"] else 0.0
        expected = tree.prob() if tree else 0.0
        if math.isclose(found, expected, rel_tol=1e-4):
            agreed += 1
        else:
            print(f"{report['input']}: gramend {found}, NLTK {expected}")
    parsed = sum(tree is not None for tree in best)
    print(f"same best probability: {agreed} of {len(sentences)} sentences ({parsed} with a parse)")
    print(f"ms a sentence: gramend {ours:.2f}, NLTK {theirs:.0f}; {theirs / ours:.0f} times as fast")
    return int(agreed < len(sentences) or parsed == 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if 3 <= len(sys.argv) <= 5 else __doc__)
