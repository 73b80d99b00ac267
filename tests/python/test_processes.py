"""Threads, signals, other processes, and the recipe for data sets."""

import doctest
import json
import multiprocessing
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

import gramend

ROOT = Path(__file__).parents[2]
SUMS = gramend.Grammar("E -> E + E | E * E | ( E ) | x | y")
# It has over a million answers, and no engine ends it in the time of a test.
ENDLESS = partial(SUMS.complete, "_ " * 60, top=None, count=True, engine="sat")
LONG = "( x + " * 70 + "y" + " )" * 69


def test_threads_share_a_language_and_get_what_one_thread_does():
    texts = [f"def f{at}(x)\n    return [x, {at}\n" for at in range(24)]
    with ThreadPoolExecutor(4) as pool:
        assert [report.results for report in pool.map(gramend.fix, texts)] == [
            gramend.fix(text).results for text in texts
        ]


@pytest.mark.parametrize("solver", ["varisat", "splr"])
def test_another_thread_runs_during_a_call_and_its_ctrl_c_ends_the_call(solver):
    """With the GIL held, the timer could not send the signal until the call had returned."""
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        ENDLESS(solver=solver)
    assert SUMS.complete("( x _").text == "( x )"


def test_a_handler_that_raises_nothing_lets_the_call_go_on_and_may_call_gramend():
    seen = []
    previous = signal.signal(signal.SIGALRM, lambda *_: seen.append(gramend.loads("[1,")))
    signal.setitimer(signal.ITIMER_REAL, 0.05)
    try:
        assert ENDLESS(timeout=0.5).timed_out
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert seen == [[1]]


@pytest.mark.parametrize("method", ["spawn", "fork"])
def test_functions_grammars_reports_and_errors_cross_processes(method):
    # An input of this length has the command start a pool of threads, which a fork would leave behind.
    long_repair = partial(SUMS.repair, LONG, radius=1, top=1, engine="forest")
    expected = long_repair().results
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        assert pool.submit(long_repair).result().results == expected
        assert pool.submit(gramend.loads, "[1,").result() == [1]
        assert pool.submit(gramend.fix, "( x + y", SUMS).result().results == gramend.fix("( x + y", SUMS).results
        with pytest.raises(gramend.UnsafeRepairError):
            pool.submit(gramend.loads, '{"a": }', safe=True).result()


def test_the_examples_of_the_docstrings_and_of_the_manual():
    modules = [module for name, module in sys.modules.items() if name.split(".")[0] == "gramend"]
    outcomes = [doctest.testmod(module) for module in modules]
    pages = [ROOT / "README.md", ROOT / "docs/python.md"]
    for page in pages:
        examples = page.read_text(encoding="utf-8").replace("\n```\n", "\n\n")
        test = doctest.DocTestParser().get_doctest(examples, {}, page.name, str(page), 0)
        outcomes.append(doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test))
    assert sum(outcome.attempted for outcome in outcomes) > 20
    assert sum(outcome.failed for outcome in outcomes) == 0


REPLIES = ['{"a": 1}', "{'é': 1,}", '{"a": }', "No JSON here at all.", None]
REPAIRED = ['{"a": 1}', '{"é": 1}', None, None, None]
STATUSES = ["valid", "repaired", "unsafe", "invalid", "missing"]


def repair_dataset(pattern, output):
    command = [sys.executable, ROOT / "scripts/repair_dataset.py", pattern, output, "--column", "reply"]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_recipe_on_json_lines(tmp_path):
    pytest.importorskip("dask")
    lines = [f'{{"price": 1.10, "reply": {json.dumps(reply, ensure_ascii=False)}}}\r\n' for reply in REPLIES]
    for name in "ab":
        (tmp_path / f"{name}.jsonl").write_bytes("".join(lines).encode("utf-8-sig"))
    run = repair_dataset(tmp_path / "*.jsonl", tmp_path / "out")
    assert json.loads(run.stdout) == dict.fromkeys(STATUSES, 2), run.stderr
    written = "".join(part.read_text(encoding="utf-8") for part in sorted((tmp_path / "out").iterdir()))
    rows = [json.loads(line) for line in written.splitlines()]
    assert [(row["reply"], row["reply_repaired"]) for row in rows] == 2 * list(zip(REPLIES, REPAIRED))
    assert written.count('"price": 1.10,') == 10
    assert "not empty" in repair_dataset(tmp_path / "*.jsonl", tmp_path / "out").stderr


def test_the_recipe_on_parquet(tmp_path):
    pytest.importorskip("dask")
    import pyarrow.parquet

    table = pyarrow.table({"id": [1, None, 2**62 + 1, 4, 5], "reply": REPLIES})
    pyarrow.parquet.write_table(table, tmp_path / "a.parquet", row_group_size=2)
    run = repair_dataset(tmp_path / "*.parquet", tmp_path / "out")
    assert run.returncode == 0, run.stderr
    written = pyarrow.parquet.read_table(tmp_path / "out")
    assert written.select(["id", "reply"]).equals(table)
    assert (written["reply_repaired"].to_pylist(), written["reply_status"].to_pylist()) == (REPAIRED, STATUSES)
