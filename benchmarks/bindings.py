"""`gramend.loads` beside `json_repair.loads` on broken JSON, and beside `json.loads` on valid JSON, in one process.

usage: python benchmarks/bindings.py CORPUS/json-errors/dev.jsonl    (with gramend and json_repair installed)
"""

import gc
import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import json_repair
from harness import records

import gramend

Loader = Callable[[str], object]
ROUNDS = 15
ROUND_SECONDS = 0.002


def microseconds(loaders: list[Loader], text: str) -> list[float]:
    """Each loader's time for one call, in its fastest round. They take turns, so that a busy spell hits them all."""

    def timed(loader: Loader, calls: int) -> float:
        began = time.perf_counter()
        for _ in range(calls):
            loader(text)
        return (time.perf_counter() - began) / calls

    calls = [max(1, int(ROUND_SECONDS / timed(loader, 3))) for loader in loaders]
    rounds = [[timed(*turn) for turn in zip(loaders, calls, strict=True)] for _ in range(ROUNDS)]
    return [1e6 * min(times) for times in zip(*rounds, strict=True)]


def compare(name: str, peer: Loader, texts: list[str]) -> None:
    times = [microseconds([gramend.loads, peer], text) for text in texts]
    ours, theirs = ([pair[side] for pair in times] for side in (0, 1))
    print(f"{len(texts)} texts beside {name}")
    for measure in (statistics.median, statistics.mean):
        figures = f"{measure(ours):.1f} against {measure(theirs):.1f} microseconds"
        print(f"  {measure.__name__}: {figures}; {measure(theirs) / measure(ours):.2f} times as fast")
    print(f"  median of each text's ratio: {statistics.median(peers / own for own, peers in times):.2f}")


def main() -> None:
    # As in timeit: a collection would fall on whichever call came next.
    gc.disable()
    pairs = records(Path(sys.argv[1]).read_text(encoding="utf-8"))
    values = [json.loads(pair["fixed"]) for pair in pairs]
    loaders: dict[str, Loader] = {"gramend": gramend.loads, "json_repair": json_repair.loads}
    for name, loader in loaders.items():
        right = sum(loader(pair["broken"]) == value for pair, value in zip(pairs, values, strict=True))
        print(f"{name} gives the author's value for {right} of {len(pairs)}")
    compare("json_repair.loads", json_repair.loads, [pair["broken"] for pair in pairs])
    compare("json.loads", json.loads, [pair["fixed"] for pair in pairs])
    for text in ["[]", json.dumps(values * 100) + "\n", json.dumps(["long strings " * 1000] * 100)]:
        ours, theirs = microseconds([gramend.loads, json.loads], text)
        print(f"{len(text)} characters beside json.loads: {ours:.1f} against {theirs:.1f} microseconds")


if __name__ == "__main__":
    main()
