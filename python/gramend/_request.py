"""Checks the arguments of a call, for the native module."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Iterable, Literal, NamedTuple

from ._errors import InputError

if TYPE_CHECKING:
    from . import _native

Engine = Literal["auto", "sat", "forest", "lfsr"]
Solver = Literal["varisat", "splr"]

DEFAULT_TIMEOUT = 10.0


class Request(NamedTuple):
    top: int | None
    timeout: float
    engine: Engine = "auto"
    solver: Solver = "varisat"
    seed: int = 0
    radius: int | None = None
    exact: bool = False
    stubs: bool = False
    count: bool = False  # type: ignore[assignment]
    require: tuple[str, ...] = ()
    forbid: tuple[str, ...] = ()
    inside: tuple[_native.Grammar, ...] = ()


def request(
    top: int | None, timeout: float | None, engine: Engine = "auto", solver: Solver = "varisat", seed: int = 0
) -> Request:
    if top is not None and top < 1:
        raise InputError(f"top is {top}; it must be at least 1, or None for every answer")
    if not 0 <= seed < 2**64:
        raise InputError(f"seed is {seed}; it must be from 0 to 2**64 - 1")
    if timeout is None and top is None:
        timeout = math.inf
    return Request(top, seconds(timeout), engine, solver, seed)


def seconds(timeout: float | None) -> float:
    if timeout is None:
        return DEFAULT_TIMEOUT
    if not timeout >= 0:
        raise InputError(f"timeout is {timeout}; it must be 0 or more seconds")
    return timeout


def tokens(given: str | Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


def encodable(text: str) -> str:
    """The text, if it is a string that UTF-8 can hold."""
    if not isinstance(text, str):
        raise TypeError(f"the text must be a str, not {type(text).__name__}")
    if not text.isascii():
        try:
            text.encode()
        except UnicodeEncodeError as error:
            line = text.count("\n", 0, error.start) + 1
            column = error.start - text.rfind("\n", 0, error.start)
            message = f"line {line}, column {column}: a lone surrogate; pass the file's bytes instead"
            raise InputError.at(message, line, column) from None
    return text
