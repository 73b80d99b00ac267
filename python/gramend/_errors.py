"""The exceptions. Each is a GramendError, and also the built-in kind that a caller would expect."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._reports import Report


class GramendError(Exception):
    """Anything that gramend refuses. Having no answer is not an error, except in `loads` with `safe=True`."""

    line: int | None = None
    """The line of the fault, counted from 1, if it has one."""
    column: int | None = None
    """Its column, in characters, counted from 1."""

    @classmethod
    def at(cls, message: str, line: int | None, column: int | None) -> GramendError:
        """An error with its place."""
        error = cls(message)
        error.line, error.column = line, column
        return error


class InputError(GramendError, ValueError):
    """A text or an option cannot be used as it is."""


class GrammarError(InputError):
    """A grammar cannot be read."""


class LimitError(GramendError, ValueError):
    """A documented limit of size or nesting was passed."""


class ModelError(GramendError, ValueError):
    """A model's file is damaged, of another kind, or newer than this gramend."""


class FileError(GramendError, OSError):
    """A file of a language, or a model, cannot be read."""


class OutOfTimeError(GramendError, TimeoutError):
    """The time limit came before there was anything to report."""


class SolverError(GramendError, RuntimeError):
    """A SAT solver failed. That says nothing about whether there is an answer."""


class RepairError(GramendError, json.JSONDecodeError):
    """A text has no repair as JSON. `report` has its diagnostics."""

    def __init__(self, message: str, report: Report, offset: int) -> None:
        json.JSONDecodeError.__init__(self, message, report.input, offset)
        self.report = report
        self.line, self.column = self.lineno, self.colno

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.msg, self.report, self.pos)


class UnsafeRepairError(RepairError):
    """The best repair loses text, invents a value, or is in doubt. It is `report.text`."""


class GrammarWarning(UserWarning):
    """A grammar has a rule that no string can use, or something that its reader had to leave out."""
