"""Copies training files into one folder: a sample of source files, the texts of a JSON Lines file, or SQLite's tests.

usage: sample_files.py OUTPUT EXTENSION[,EXTENSION...] COUNT SOURCE...

A SOURCE is a folder; a .jsonl.gz file with a `text` on each line; or a folder of SQLite's .test files.
"""

import gzip
import json
import random
import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

SIZES = range(300, 40_000)
LONGEST_MEAN_LINE = 100
# Generated or translated files, and the packages that precision in JavaScript is measured on.
LEFT_OUT = re.compile(r"/dist/|/locale|i18n|/intl/|/lexers/|/node_modules/(express|commander|undici|ws|chalk|svgo)/")
SQL_IN_A_TEST = re.compile(r"(?:execsql|do_execsql_test \S+) \{([^{}$]{60,2500})\}")
BLOCKS_OF_A_TEST = 25
FEWEST_SQL_WORDS = 12


def sql_blocks(test: Path) -> list[str]:
    found = SQL_IN_A_TEST.finditer(test.read_text(errors="replace"))
    blocks = list(dict.fromkeys(textwrap.dedent(block[1]).strip("\n").rstrip() + "\n" for block in found))
    random.Random(1).shuffle(blocks)
    words = re.compile("[A-Za-z]{3,}")
    return [block for block in blocks[:BLOCKS_OF_A_TEST] if len(set(words.findall(block))) >= FEWEST_SQL_WORDS]


def texts_of(source: Path, extensions: list[str]) -> Iterator[str]:
    if source.is_file():
        with gzip.open(source) as lines:
            yield from (json.loads(line)["text"] for line in lines)
        return
    for path in sorted(source.rglob("*")):
        if path.suffix == ".test" and "sql" in extensions:
            yield from sql_blocks(path)
        elif path.suffix[1:] in extensions and path.is_file() and not LEFT_OUT.search(path.as_posix()):
            text = path.read_text(errors="replace") if path.stat().st_size in SIZES else ""
            if 0 < len(text) <= LONGEST_MEAN_LINE * (1 + text.count("\n")):
                yield text


def main() -> None:
    output, extensions, count = Path(sys.argv[1]), sys.argv[2].split(","), int(sys.argv[3])
    texts = list(dict.fromkeys(text for source in sys.argv[4:] for text in texts_of(Path(source), extensions)))
    output.mkdir(parents=True)
    # Files keep their order, so that training can hold whole projects apart.
    for number in sorted(random.Random(1).sample(range(len(texts)), min(count, len(texts)))):
        (output / f"{number:06}.{extensions[0]}").write_text(texts[number], encoding="utf-8")


if __name__ == "__main__":
    main()
