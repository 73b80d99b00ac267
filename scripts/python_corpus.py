"""Write valid Python to train on: the sources below some folders, and the examples in their docstrings.

usage: python_corpus.py OUTPUT FOLDER...

Examples are closer than library code to what people write when they make syntax errors, so each becomes a file of
its own, which gives it the weight of a whole source file.
"""

import ast
import doctest
import re
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

# Python 2, tables of characters, and other packages' folders inside the standard library.
SKIPPED = {"lib2to3", "encodings", "site-packages", "locale", "tokenizedata"}
LARGEST = 150_000
EXAMPLE_LENGTH = 200
DOCSTRING = re.compile(r'"""(.*?)"""', re.DOTALL)


def parses(source: str) -> bool:
    try:
        ast.parse(source)
    except (SyntaxError, ValueError):
        return False
    return True


def examples(source: str) -> Iterator[str]:
    for docstring in DOCSTRING.findall(source):
        try:
            found = doctest.DocTestParser().get_examples(docstring) if ">>>" in docstring else []
        except ValueError:
            continue
        text = ""
        for example in found:
            text += example.source if parses(example.source) else ""
            if text and (len(text) > EXAMPLE_LENGTH or example is found[-1]):
                yield text
                text = ""


def main() -> None:
    output, *folders = map(Path, sys.argv[1:])
    warnings.simplefilter("ignore")
    output.mkdir(parents=True, exist_ok=True)
    texts: dict[str, None] = {}
    for folder in folders:
        for file in sorted(folder.rglob("*.py")):
            if SKIPPED.isdisjoint(file.relative_to(folder).parts):
                source = file.read_text(encoding="utf-8", errors="replace")
                texts.update(dict.fromkeys(examples(source)))
                if len(source) < LARGEST:
                    texts[source] = None
    for number, text in enumerate(texts):
        (output / f"{number:06}.py").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
