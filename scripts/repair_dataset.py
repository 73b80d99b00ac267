"""Repairs one column of a JSON Lines or Parquet data set, on Dask.

    pip install "dask[bag]" pyarrow    # and gramend, on every worker
    python scripts/repair_dataset.py 'raw/*.jsonl' repaired/ --column code --lang python
    python scripts/repair_dataset.py 'raw/*.parquet' repaired/ --column reply --lang json --scheduler tcp://HOST:8786

Every row and column is kept as it is, and three columns are added:

    COLUMN_repaired   the text itself if it is valid, its repair if that is safe, and otherwise null
    COLUMN_status     valid, repaired, unsafe, invalid, timeout, error or missing
    COLUMN_note       what is wrong, if there is no repaired text

The output is a folder with one file for each block of the input, in the same format and order.
"""

# mypy: allow-untyped-calls

import argparse
import json
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import dask.bag
import fsspec
import pyarrow
import pyarrow.parquet
from dask.base import compute
from dask.delayed import delayed

import gramend

# One task gets this much of a JSON Lines file, or one row group of a Parquet file.
BLOCK_SIZE = "16MiB"
ADDED = ("repaired", "status", "note")


@dataclass(frozen=True)
class Job:
    """Dask pickles this, language and all, for each worker."""

    column: str
    language: gramend.Language
    accepts_unsafe: bool
    output: str

    def repair(self, text: object) -> tuple[str | None, str, str | None]:
        if not isinstance(text, str):
            return None, "missing", None
        try:
            report = gramend.fix(text, self.language, top=1)
        except gramend.GramendError as error:
            return None, "error", str(error)
        if report.safe:
            return report.text, report.status, None
        if report.results:
            return report.text if self.accepts_unsafe else None, "unsafe", report.results[0].caveat
        return None, "timeout" if report.timed_out else "invalid", report.message

    def added_names(self, present: Any) -> list[str]:
        names = [f"{self.column}_{suffix}" for suffix in ADDED]
        if taken := [name for name in names if name in present]:
            raise ValueError(f"the data has a column {taken[0]} already")
        return names

    def on_lines(self, number: int, lines: list[tuple[str, str]]) -> Counter[str]:
        statuses: Counter[str] = Counter()
        with fsspec.open(f"{self.output}/part-{number:06}.jsonl", "w", encoding="utf-8") as file:
            for line, path in lines:
                line = line.strip(" \t\r\n\ufeff")
                if not line:
                    continue
                row = read_row(line, path)
                outcome = self.repair(row.get(self.column))
                added = json.dumps(dict(zip(self.added_names(row), outcome, strict=True)))
                # The row's own text is kept, so that no number is rounded.
                file.write(f"{line[:-1]}{', ' if row else ''}{added[1:]}\n")
                statuses[outcome[1]] += 1
        return statuses

    def on_row_group(self, number: int, path: str, group: int) -> Counter[str]:
        with fsspec.open(path) as file:
            table = pyarrow.parquet.ParquetFile(file).read_row_group(group)
        if self.column not in table.column_names:
            raise ValueError(f"{path}: there is no column {self.column}")
        outcomes = [self.repair(text) for text in table[self.column].to_pylist()]
        for at, name in enumerate(self.added_names(table.column_names)):
            table = table.append_column(name, pyarrow.array([each[at] for each in outcomes], pyarrow.large_string()))
        with fsspec.open(f"{self.output}/part-{number:06}.parquet", "wb") as file:
            pyarrow.parquet.write_table(table, file)
        return Counter(status for _, status, _ in outcomes)


def read_row(line: str, path: str) -> dict[str, Any]:
    try:
        row = json.loads(line)
    except ValueError:
        row = None
    if not isinstance(row, dict):
        raise ValueError(f"{path}: a line is no JSON object; `gramend fix` may mend the file: {line[:60]!r}")
    return row


def tasks(job: Job, pattern: str) -> Iterator[Any]:
    files = fsspec.open_files(pattern)
    if not files:
        raise ValueError(f"no file matches {pattern}")
    if pattern.endswith(".parquet"):
        groups = []
        for opened in files:
            with opened as file:
                count = pyarrow.parquet.read_metadata(file).num_row_groups
            groups += [(opened.full_name, group) for group in range(count)]
        return (delayed(job.on_row_group)(number, *group) for number, group in enumerate(groups))
    # A compressed file cannot be cut into blocks.
    block_size = None if fsspec.utils.infer_compression(pattern) else BLOCK_SIZE
    blocks = dask.bag.read_text(pattern, block_size, encoding="utf-8", linedelimiter="\n", include_path=True)
    return (delayed(job.on_lines)(number, block) for number, block in enumerate(blocks.to_delayed()))


def cluster(address: str | None) -> Any:
    if address is None:
        return nullcontext()
    from distributed import Client

    return Client(address)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("input", help="a path, URL or glob; Parquet if it ends in .parquet")
    parser.add_argument("output", help="a new or empty folder")
    parser.add_argument("--column", required=True, help="the column with the text")
    parser.add_argument("--lang", default="json", help="a built-in language (default: json)")
    parser.add_argument("--unsafe", action="store_true", help="also give the repairs that need a review")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler (default: this machine's cores)")
    arguments = parser.parse_args()
    try:
        system, folder = fsspec.url_to_fs(arguments.output)
        if system.exists(folder) and system.ls(folder):
            raise ValueError(f"{arguments.output} is not empty")
        job = Job(arguments.column, gramend.Language(arguments.lang), arguments.unsafe, system.unstrip_protocol(folder))
        with cluster(arguments.scheduler):
            scheduler = None if arguments.scheduler else "processes"
            counts = compute(*tasks(job, arguments.input), scheduler=scheduler, chunksize=1)
    except (ValueError, OSError) as error:
        sys.exit(f"error: {str(error).splitlines()[0]}")
    print(json.dumps(sum(counts, Counter()), sort_keys=True))


if __name__ == "__main__":
    main()
