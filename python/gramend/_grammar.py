"""Grammars, from text or from files."""

from __future__ import annotations

import gzip
import os
import pathlib
import warnings
from typing import Any, Callable, Literal

from . import _native
from ._errors import GrammarError, GrammarWarning, InputError
from ._queries import Queries
from ._request import encodable

Format = Literal["tidy", "lark", "antlr", "nltk"]

_EXTENSIONS = {"tidy": ".tidy", "lark": ".lark", "antlr": ".g4", "nltk": ".cfg"}
_IN_MEMORY = "<grammar>"
_GZIP_MAGIC = b"\x1f\x8b"


class Grammar(Queries):
    """A context-free grammar, in Tidyparse's, Lark's, ANTLR 4's or NLTK's format. It may be ambiguous.

    >>> sums = Grammar("E -> E + E | ( E ) | x")
    >>> sums.parse("x + x + x + x", count=True).count
    5

    One grammar can serve several threads. Its pickle holds the text of its files, so it works on another machine.
    To repair real text by it, layout and all, pass it to `fix` as `lang`.
    """

    _native: _native.Grammar

    def __init__(
        self, source: str | os.PathLike[str], format: Format | None = None, *, start: str | None = None
    ) -> None:
        """Reads a grammar's text, or the file at a `pathlib.Path`.

        format: by default a file's extension decides, and otherwise whichever fits.
        start: the start symbol, if it is not the grammar's own.
        """
        if format is not None and format not in _EXTENSIONS:
            raise InputError(f"no format is called `{format}`; there are {', '.join(_EXTENSIONS)}")
        extension = _EXTENSIONS[format] if format else ""
        if isinstance(source, os.PathLike):
            path = os.fspath(source)
            text = _read(path)
            self._load(path if path.endswith(extension) else path + extension, text, _read, start)
        else:
            _refuse_file_name(encodable(source))
            self._load(_IN_MEMORY + extension, source, _no_file, start)
        for line, message in self._native.warnings():
            warnings.warn(f"{self._path}:{line}: {message}", GrammarWarning, stacklevel=2)

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], *, start: str | None = None) -> Grammar:
        """Reads a `.tidy`, `.lark`, `.g4` or `.cfg` file, and the files that it imports."""
        return cls(pathlib.Path(path), start=start)

    def _load(self, path: str, text: str, read: Callable[[str], str], start: str | None) -> None:
        imports: dict[str, str] = {}

        def read_and_keep(further: str) -> str:
            imports[further] = read(further)
            return imports[further]

        self._native = _native.Grammar(path, text, read_and_keep, start)
        self._path = path
        self._sources = {"path": path, "text": text, "imports": imports, "start": start}

    def __getstate__(self) -> dict[str, Any]:
        return self._sources

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._load(state["path"], state["text"], state["imports"].__getitem__, state["start"])

    def __repr__(self) -> str:
        return f"<gramend.Grammar from {self._path}>"


def _read(path: str) -> str:
    with open(path, "rb") as file:
        data = file.read()
    if data.startswith(_GZIP_MAGIC):
        data = gzip.decompress(data)
    try:
        return _native.decode(data)
    except InputError as error:
        raise GrammarError(f"{path}: {error}") from None


def _no_file(path: str) -> str:
    raise FileNotFoundError("this grammar is not in a file; use Grammar.from_file")


def _refuse_file_name(text: str) -> None:
    if text.endswith(tuple(_EXTENSIONS.values())) and not any(mark in text for mark in ("\n", "->", ": ")):
        raise GrammarError(f"`{text}` is not a grammar; to read a file, use Grammar.from_file")
