"""Write valid JSON documents to train on: the literal lists and dictionaries of fixed Python snippets.

usage: json_corpus.py PAIRS.jsonl FOLDER
"""

import ast
import json
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

SHORTEST = 12


def literals(source: str) -> Iterator[object]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, (ast.Dict, ast.List)):
            try:
                yield json.loads(json.dumps(ast.literal_eval(node), allow_nan=False))
            except (ValueError, TypeError):
                continue


def layouts(value: object, number: int) -> Iterator[str]:
    """On one line, and indented, in styles that alternate with `number`."""
    yield json.dumps(value, separators=(",", ":") if number % 3 == 0 else None)
    if isinstance(value, dict) or (isinstance(value, list) and any(isinstance(item, dict) for item in value)):
        yield json.dumps(value, indent=2 + 2 * (number % 2)) + "\n"
        yield json.dumps({"data": value} if number % 2 else [value, value], indent=None if number % 4 < 2 else 2)


def main() -> None:
    pairs, folder = map(Path, sys.argv[1:])
    warnings.simplefilter("ignore")
    folder.mkdir(parents=True, exist_ok=True)
    sources = (json.loads(line)["fixed"] for line in pairs.read_text(encoding="utf-8").splitlines())
    values = {json.dumps(value): value for source in sources for value in literals(source)}
    for number, (text, value) in enumerate(values.items()):
        if len(text) >= SHORTEST:
            for style, document in enumerate(layouts(value, number)):
                (folder / f"{number:05}-{style}.json").write_text(document, encoding="utf-8")


if __name__ == "__main__":
    main()
