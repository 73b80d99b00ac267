"""`loads` and its relatives, against the json module and json_repair."""

import inspect
import io
import json
import math
import pickle
import random
import re
from pathlib import Path

import json_repair
import pytest

import gramend

BROKEN = [
    ('{"a": 1 "b": 2}', {"a": 1, "b": 2}),
    ("{'a': True, 'b': None,}", {"a": True, "b": None}),
    ('{a: [1, 2, {"c": "d"', {"a": [1, 2, {"c": "d"}]}),
    ('Here it is:\n```json\n{"é": "😀"}\n```\nAnything else?', {"é": "😀"}),
    ('{"say": "a "quoted" word"}', {"say": 'a "quoted" word'}),
    ('{"a": 1} {"b": 2}', [{"a": 1}, {"b": 2}]),
    ("", ""),
    ("I cannot answer that question.", ""),
]


@pytest.mark.parametrize("text, value", BROKEN)
def test_a_changed_import_gives_the_same_results(text, value):
    assert gramend.loads(text) == value == json_repair.loads(text)
    assert gramend.load(io.StringIO(text)) == value
    for arguments in [{}, {"ensure_ascii": False}, {"indent": 2}, {"return_objects": True}, {"skip_json_loads": True}]:
        assert gramend.repair_json(text, **arguments) == json_repair.repair_json(text, **arguments)


def test_the_differences_that_the_manual_lists():
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `([^`]*)` \| `([^`]*)` \| `([^`]*)` \|$", page, re.MULTILINE)
    assert len(rows) > 4
    assert [(text, repr(gramend.loads(text)), repr(json_repair.loads(text))) for text, _, _ in rows] == rows


@pytest.mark.parametrize("name", ["loads", "load", "from_file", "repair_json"])
def test_the_positional_arguments_are_json_repairs(name):
    def positional(function):
        parameters = inspect.signature(function).parameters.values()
        return [(each.name, each.default) for each in parameters if each.kind == each.POSITIONAL_OR_KEYWORD]

    ours = positional(getattr(gramend, name))
    assert ours == positional(getattr(json_repair, name))[: len(ours)]
    assert ours[-1][0] == "strict"


def some_value(rng, depth=3):
    kind = rng.randrange(6 if depth else 4)
    if kind < 4:
        return [rng.randint(-(10**20), 10**20), rng.random(), rng.choice([None, True]), rng.choice(["", 'é"\n😀'])][
            kind
        ]
    items = [some_value(rng, depth - 1) for _ in range(rng.randrange(4))]
    return items if kind == 4 else {f"key{at}": item for at, item in enumerate(items)}


def test_valid_json_and_python_literals_give_their_values_and_every_prefix_gives_a_list():
    rng = random.Random(1)
    for _ in range(100):
        value = [some_value(rng), some_value(rng)]
        text = json.dumps(value, ensure_ascii=rng.random() < 0.5)
        assert gramend.loads(text, safe=True) == value
        assert gramend.loads(repr(value)) == value
        assert isinstance(gramend.loads(text[: rng.randrange(1, len(text))]), list)


def test_loads_gives_the_first_suggestion_of_fix():
    rng = random.Random(2)
    repaired = 0
    for _ in range(600):
        text = json.dumps({"a": some_value(rng), "b": some_value(rng)}, indent=rng.choice([None, 2]))
        for _ in range(rng.randint(1, 2)):
            at = rng.choice([0, rng.randrange(len(text))])
            text = text[:at] + rng.choice(["", "", *"\"',:{}[] \\x"]) + text[at + rng.randrange(2) :]
        report = gramend.fix(text, "json", top=1)
        repaired += report.status == "repaired"
        assert gramend.loads(text) == (json.loads(report.text) if report else ""), text
    assert repaired > 400


def test_what_only_the_json_module_accepts_is_left_to_it():
    assert math.isnan(gramend.loads("[NaN]", safe=True)[0])
    assert math.isnan(gramend.loads(b"[NaN]", safe=True)[0])
    assert gramend.loads("[NaN]", logging=True)[1] == []
    assert gramend.repair_json('""') == '""'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("text", ['{"é": 1}', '{"é": 1,\r\n\t'])
def test_files_as_people_save_them(tmp_path, encoding, text):
    path = tmp_path / "a.json"
    path.write_bytes(text.encode(encoding))
    assert gramend.from_file(path) == gramend.loads(bytearray(path.read_bytes())) == {"é": 1}


def test_a_byte_order_mark_and_a_lone_surrogate_in_a_str():
    assert gramend.loads('\ufeff{"a": 1}', safe=True) == {"a": 1}
    assert gramend.loads('["\ud83d", 1') == ["\ud83d", 1]


@pytest.mark.parametrize("flag", ["safe", "strict"])
def test_an_unsafe_repair_raises_if_asked_to(flag):
    assert gramend.loads('{"a": 1 "b": 2}', **{flag: True}) == {"a": 1, "b": 2}
    text = '{"é": 1,\n "b": }'
    assert gramend.loads(text) == {"é": 1, "b": None}
    for call in [gramend.loads, gramend.repair_json, lambda text, **flags: gramend.load(io.StringIO(text), **flags)]:
        with pytest.raises(gramend.UnsafeRepairError, match="placeholder") as raised:
            call(text, **{flag: True})
        error = pickle.loads(pickle.dumps(raised.value))
        assert isinstance(error, json.JSONDecodeError) and str(error) == str(raised.value)
        assert (error.lineno, error.doc, json.loads(error.report.text)) == (2, text, {"é": 1, "b": None})
    with pytest.raises(gramend.RepairError, match="not JSON"):
        gramend.loads("I cannot answer that question.", **{flag: True})


def test_the_log_has_each_repair():
    value, log = gramend.loads("{'a': 1 'b': 2}", logging=True)
    assert value == {"a": 1, "b": 2}
    assert any("`,`" in entry["text"] and "1 'b'" in entry["context"] for entry in log)
    assert gramend.repair_json("[1]", logging=True) == json_repair.repair_json("[1]", logging=True) == ([1], [])


def test_limits_and_wrong_arguments_are_errors_and_not_empty_results():
    with pytest.raises(gramend.LimitError, match="nested"):
        gramend.loads("[" * 100_000 + "]" * 100_000)
    with pytest.raises(gramend.LimitError, match="limit of 67108864"):
        gramend.loads("?" * (64 * 2**20 + 1))
    with pytest.raises(TimeoutError):
        gramend.loads("[" + "1, " * 5000 + ": 2]", timeout=0)
    with pytest.raises(TypeError, match="NoneType"):
        gramend.loads(None)
    with pytest.raises(TypeError, match="schema"):
        gramend.repair_json("{}", schema={"type": "object"})
