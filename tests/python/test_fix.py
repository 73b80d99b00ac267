"""`fix` and `check`, against CPython and the command."""

import ast
import dataclasses
import json
import os
import subprocess
from pathlib import Path

import pytest

import gramend

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted(ROOT.glob("encodings/*/examples/[bB]roken.*"))
WIDE = 'título = "😀 ñ"\nif título\n    print("→", len(título)\n'


def applied(text, edits):
    for edit in reversed(edits):
        text = text[: edit.start] + edit.text + text[edit.end :]
    return text


def test_offsets_are_characters():
    report = gramend.fix(WIDE)
    assert report.text == 'título = "😀 ñ"\nif título:\n    print("→", len(título))\n'
    for result in report.results:
        assert applied(WIDE, result.edits) == result.text
        ast.parse(result.text)
    for error in report.diagnostics:
        assert error.start == sum(map(len, WIDE.splitlines(keepends=True)[: error.line - 1])) + error.column - 1
    assert applied(WIDE, [edit for error in report.diagnostics for edit in error.fixes[0].edits]) == report.text
    assert gramend.check('["😀" 2]', "json").diagnostics[0].start == 4


def has_fields(found, expected):
    if isinstance(expected, dict):
        return all(has_fields(found[name], value) for name, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(has_fields, found, expected))
    return found == expected


@pytest.mark.parametrize("command", ["fix", "check"])
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_a_report_has_every_field_of_the_commands(command, path):
    lang = path.parents[1].name
    text = path.read_text(encoding="utf-8").encode("ascii", "ignore").decode()
    arguments = [os.environ.get("GRAMEND", "gramend"), command, "--lang", lang, "--batch"]
    expected = json.loads(subprocess.run(arguments, input=json.dumps({"input": text}).encode(), stdout=-1).stdout)
    del expected["elapsed_ms"]
    assert expected["diagnostics"]
    assert has_fields(dataclasses.asdict(getattr(gramend, command)(text, lang=lang)), expected)


def test_truth_text_and_safety():
    valid, unsure, hopeless = (
        gramend.fix("x = 1\n"),
        gramend.fix('{"a": }', "json"),
        gramend.fix("Hello there.", "json"),
    )
    assert (bool(valid), valid.status, valid.safe, valid.text) == (True, "valid", True, "x = 1\n")
    assert (bool(unsure), unsure.status, unsure.safe) == (True, "repaired", False)
    assert unsure.results[0].edits[0].placeholder
    assert (bool(hopeless), hopeless.status, hopeless.safe, hopeless.text) == (False, "invalid", False, "Hello there.")
    assert gramend.check("x = 1\n") and not gramend.check("x = (1\n")


def test_bytes_are_decoded_as_a_file_is():
    source = "# coding: latin-1\nname = 'é'\nif name\n    pass\n"
    assert gramend.fix(source.encode("latin-1")).text == source.replace("if name", "if name:")
    assert gramend.check("[1]".encode("utf-16"), "json")


def test_a_version_of_python():
    source = "match x:\n    case 1: pass\n"
    assert gramend.check(source)
    assert "3.10" in gramend.check(source, python_version="3.9").message
    assert not gramend.check(source, gramend.Language("python", python_version="3.9"))


def test_a_grammar_or_a_folder_as_the_language():
    calculator = gramend.Grammar('start: "[" INT ("," INT)* "]"\n%import common.INT\n%ignore " "')
    assert gramend.fix("[1, 2 3]", calculator).text == "[1, 2, 3]"
    folder = gramend.Language(ROOT / "encodings/sql")
    assert gramend.fix("SELECT a FORM t;", folder).text == "SELECT a FROM t;"


def test_errors_have_classes_and_places(tmp_path):
    with pytest.raises(gramend.InputError, match="there are c, "):
        gramend.fix("", "cobol")
    with pytest.raises(gramend.InputError, match="surrogate") as raised:
        gramend.fix("x = 1\ny = '\udce9'")
    assert (raised.value.line, raised.value.column) == (2, 6)
    for wrong in [{"top": 0}, {"engine": "magic"}, {"timeout": -1}, {"seed": -1}, {"python_version": "2.7"}]:
        with pytest.raises(gramend.InputError):
            gramend.fix("x", **wrong)
    with pytest.raises(TypeError):
        gramend.fix(None)
    with pytest.raises(gramend.FileError, match="no.model"):
        gramend.Language("json", model=tmp_path / "no.model")
    with pytest.raises(gramend.ModelError):
        gramend.Language("json", model=ROOT / "README.md")
