"""Reads the native module's lines of JSON, whose offsets are bytes, into reports whose offsets are characters."""

from __future__ import annotations

import bisect
import decimal
import json
import math
import re
from typing import Any, Callable, Dict, TypeVar

from ._errors import OutOfTimeError
from ._reports import Answer, Answers, Conflict, Diagnostic, Edit, Parse, QuickFix, Report, Result, Suggestion

Fields = Dict[str, Any]
Record = TypeVar("Record")

_WIDE_CHARACTER = re.compile(r"[^\x00-\x7f]")


def _build(kind: Callable[..., Record], fields: Fields, **converted: Any) -> Record:
    """A record of those of the fields that it knows."""
    names = kind.__dataclass_fields__  # type: ignore[attr-defined]
    return kind(**{name: value for name, value in {**fields, **converted}.items() if name in names})


class _Offsets:
    def __init__(self, text: str) -> None:
        # For each character of several bytes: the byte after it, and how far bytes are ahead of characters from there.
        self._ends = [0]
        self._leads = [0]
        for wide in () if text.isascii() else _WIDE_CHARACTER.finditer(text):
            lead = self._leads[-1] + len(wide.group().encode()) - 1
            self._ends.append(wide.end() + lead)
            self._leads.append(lead)

    def character(self, byte: int) -> int:
        return byte - self._leads[bisect.bisect_right(self._ends, byte) - 1]

    def span(self, fields: Fields) -> Fields:
        return {"start": self.character(fields["start"]), "end": self.character(fields["end"])}

    def with_edits(self, kind: Callable[..., Record], fields: Fields) -> Record:
        return _build(kind, fields, edits=[self.edit(edit) for edit in fields["edits"]])

    def edit(self, fields: Fields) -> Edit:
        start, end = self.character(fields["start"]), self.character(fields["end"])
        return Edit(start, end, fields["text"], fields.get("placeholder", False))


def read_report(line: bytes) -> Report:
    fields = json.loads(line)
    offsets = _Offsets(fields["input"] if fields["diagnostics"] else "")

    def diagnostic(error: Fields) -> Diagnostic:
        fixes = [offsets.with_edits(QuickFix, fix) for fix in error["fixes"]]
        return _build(Diagnostic, error, fixes=fixes, **offsets.span(error))

    results = [offsets.with_edits(Suggestion, result) for result in fields["results"]]
    return _build(Report, fields, results=results, diagnostics=[diagnostic(error) for error in fields["diagnostics"]])


def read_strings(line: str) -> Answers[Answer]:
    return _read_answers(line, lambda offsets, result: offsets.with_edits(Answer, result))


def read_trees(line: str) -> Answers[Parse]:
    return _read_answers(line, lambda _, result: _build(Parse, result))


def _read_answers(line: str, result: Callable[[_Offsets, Fields], Result]) -> Answers[Result]:
    fields = json.loads(line)
    if fields["status"] == "error":
        raise OutOfTimeError("out of time; there may be an answer")
    offsets = _Offsets(fields["input"])
    fields["results"] = [result(offsets, found) for found in fields["results"]]
    fields["phrases"] = tuple(fields.get("phrases", ()))
    if "count" in fields:
        # `int` refuses a string of over 4,300 digits.
        fields["count"] = math.inf if fields["count"] == "infinite" else int(decimal.Decimal(fields["count"]))
    if "conflict" in fields:
        fields["conflict"] = _build(Conflict, fields["conflict"])
    if "obstacle" in fields:
        fields["obstacle"] = offsets.character(fields["obstacle"])
    answers: Answers[Result] = _build(Answers, fields)
    return answers
