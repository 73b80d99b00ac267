"""What calls give back: the command line's JSON reports, with their fields as attributes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Generic, Literal, TypeVar

from ._tree import Tree, read_tree

Status = Literal["valid", "repaired", "completed", "invalid", "error"]


@dataclass(frozen=True)
class Edit:
    """Puts `text` in the place of `input[start:end]`."""

    start: int
    end: int
    text: str
    placeholder: bool = False
    """Whether `text` has an invented name or value."""


@dataclass(frozen=True)
class QuickFix:
    """One way to mend one error."""

    title: str
    confidence: float
    safe: bool
    edits: list[Edit]


@dataclass(frozen=True)
class Diagnostic:
    """One error, at `input[start:end]`. Lines and columns are counted from 1."""

    line: int
    column: int
    start: int
    end: int
    message: str
    fixes: list[QuickFix]
    """Best first. There are none after `check`, or if no repair was found."""

    def __str__(self) -> str:
        return f"{self.line}:{self.column}: {self.message}"


@dataclass(frozen=True)
class Suggestion:
    """A whole text with all of its errors repaired."""

    text: str
    distance: int
    confidence: float
    """The chance that these are the tokens that the author meant, from 0 to 1."""
    safe: bool
    """Whether it may be applied unseen: it loses nothing, invents nothing, and is likely at each of its errors."""
    edits: list[Edit]
    loses_text: bool = False
    caveat: str | None = None
    """Why it is not safe."""


@dataclass(frozen=True)
class Report:
    """What `fix` or `check` found. It is true if the input is valid or has a repair."""

    input: str
    status: Status
    language: str
    engine: str
    exhaustive: bool
    elapsed_ms: float
    results: list[Suggestion]
    """Best first. There are none if the input is valid, if some error has no repair, or after `check`."""
    diagnostics: list[Diagnostic]
    timed_out: bool = False
    message: str | None = None
    """The error that is left, if the status is `invalid`."""

    @property
    def text(self) -> str:
        """The first suggestion, safe or not; or the input, if there is none."""
        return self.results[0].text if self.results else self.input

    @property
    def safe(self) -> bool:
        """Whether `text` parses and may be used unseen."""
        return self.results[0].safe if self.results else self.status == "valid"

    def __bool__(self) -> bool:
        return self.status in ("valid", "repaired")


@dataclass(frozen=True)
class Answer:
    """A string of the language: a grammar's tokens joined by spaces, or a language's real text."""

    text: str
    distance: int
    edits: list[Edit]
    confidence: float | None = None
    """In real text, its share of the probability of the answers that were ranked."""


@dataclass(frozen=True)
class Parse:
    """One parse of the input."""

    text: str
    tree: str
    """As an s-expression."""

    @cached_property
    def root(self) -> Tree:
        """The same tree, as objects."""
        return read_tree(self.tree)


@dataclass(frozen=True)
class Conflict:
    """The constraints that leave no answer."""

    members: list[str]
    minimal: bool


Result = TypeVar("Result", Answer, Parse)


@dataclass(frozen=True)
class Answers(Generic[Result]):
    """What `repair`, `complete` or `parse` found. It is true if there is a result."""

    input: str
    status: Status
    engine: str
    exhaustive: bool
    """Whether `results` is provably every answer."""
    elapsed_ms: float
    results: list[Result]
    """Best first, without repeats."""
    timed_out: bool = False
    count: int | float | None = None
    """If it was asked for and found in time, the number of all answers; `math.inf` if there is no end to them."""
    conflict: Conflict | None = None
    obstacle: int | None = None
    """In real text without an answer, the offset of the first token that nothing gets past."""
    phrases: tuple[str, ...] = ()
    """If there is no answer, the trees of the longest phrases that do parse."""

    @property
    def text(self) -> str | None:
        """That of the best result."""
        return self.results[0].text if self.results else None

    def __bool__(self) -> bool:
        return bool(self.results)
