"""`loads` and its relatives, which take the arguments of json_repair's functions of the same names."""

from __future__ import annotations

import json
import json.scanner
import os
import re
from typing import Any, Literal, Protocol, overload

from ._errors import LimitError, RepairError, UnsafeRepairError
from ._language import fix, named
from ._reports import Report
from ._request import seconds

# What `json.loads` runs, without the Python functions round it, which cost as much as a small repair.
_scan = json.scanner.make_scanner(json.JSONDecoder())  # type: ignore[arg-type]

_SPACE = " \t\r\n"
_SURROGATE = re.compile("[\ud800-\udfff]")
# How many characters on each side of an error its entry in the log shows.
_CONTEXT = 10
# Stands for the value of a text that has none.
_NOTHING = object()


class Readable(Protocol):
    def read(self) -> str | bytes: ...


def loads(
    json_str: str | bytes | bytearray,
    skip_json_loads: bool = False,
    logging: bool = False,
    stream_stable: bool = False,
    strict: bool = False,
    *,
    safe: bool = False,
    timeout: float | None = None,
) -> Any:
    """As `json.loads`, but it repairs the text first if it has to. Text with no JSON in it gives "".

    >>> loads('```json\\n{"done": True, "items": [1, 2,')
    {'done': True, 'items': [1, 2]}

    safe: raise UnsafeRepairError if the repair would lose text, invent a value or be in doubt, and RepairError if there
        is none. Both are a `json.JSONDecodeError`.
    strict: json_repair's name for `safe`.
    logging: give the value and a list with the `text` and `context` of each repair.
    timeout: the seconds after which OutOfTimeError is raised; 10 by default.
    skip_json_loads, stream_stable: accepted, and without effect.
    """
    if logging:
        text = _as_text(json_str)
        return loads(text, safe=safe or strict, timeout=timeout), _log(text, timeout)
    value = _valid(json_str)
    if value is _NOTHING:
        value = _repaired(json_str, safe or strict, timeout)
    return "" if value is _NOTHING else value


def load(
    fd: Readable,
    skip_json_loads: bool = False,
    logging: bool = False,
    chunk_length: int = 0,
    strict: bool = False,
    *,
    safe: bool = False,
    timeout: float | None = None,
) -> Any:
    """As `loads`, for an open file of text or bytes. It is read whole, whatever `chunk_length` is."""
    return loads(fd.read(), logging=logging, safe=safe or strict, timeout=timeout)


def from_file(
    filename: str | os.PathLike[str],
    skip_json_loads: bool = False,
    logging: bool = False,
    chunk_length: int = 0,
    strict: bool = False,
    *,
    safe: bool = False,
    timeout: float | None = None,
) -> Any:
    """As `loads`, for the file at a path. It may be in UTF-8, UTF-16 or Windows-1252."""
    with open(filename, "rb") as file:
        return load(file, logging=logging, safe=safe or strict, timeout=timeout)


@overload
def repair_json(
    json_str: str | bytes | bytearray = ...,
    return_objects: Literal[False] = ...,
    skip_json_loads: bool = ...,
    logging: Literal[False] = ...,
    json_fd: Readable | None = ...,
    chunk_length: int = ...,
    stream_stable: bool = ...,
    strict: bool = ...,
    **json_dumps_args: Any,
) -> str: ...


@overload
def repair_json(
    json_str: str | bytes | bytearray = ...,
    return_objects: bool = ...,
    skip_json_loads: bool = ...,
    logging: bool = ...,
    json_fd: Readable | None = ...,
    chunk_length: int = ...,
    stream_stable: bool = ...,
    strict: bool = ...,
    **json_dumps_args: Any,
) -> Any: ...


def repair_json(
    json_str: str | bytes | bytearray = "",
    return_objects: bool = False,
    skip_json_loads: bool = False,
    logging: bool = False,
    json_fd: Readable | None = None,
    chunk_length: int = 0,
    stream_stable: bool = False,
    strict: bool = False,
    *,
    safe: bool = False,
    timeout: float | None = None,
    **json_dumps_args: Any,
) -> Any:
    """The repaired value as `json.dumps` writes it, with any further arguments. Text with no JSON in it gives "".

    >>> repair_json("{name: 'Zoë'}", ensure_ascii=False)
    '{"name": "Zoë"}'

    With `return_objects` or `logging` it is `loads`. To keep the text's own layout and digits, use `fix` instead.
    """
    if json_dumps_args.pop("schema", None) is not None:
        raise TypeError("gramend repairs syntax only, and takes no schema")
    json_dumps_args.pop("schema_repair_mode", None)
    given = json_str if json_fd is None else json_fd.read()
    if return_objects or logging:
        return loads(given, logging=logging, safe=safe or strict, timeout=timeout)
    value = _valid(given)
    if value is _NOTHING:
        value = _repaired(given, safe or strict, timeout)
    return "" if value is _NOTHING else json.dumps(value, **json_dumps_args)


def _valid(given: object) -> Any:
    """The value of a `str` that `json.loads` accepts."""
    if not isinstance(given, str):
        return _NOTHING
    text = given.strip(_SPACE)
    try:
        value, end = _scan(text, 0)
    except (StopIteration, json.JSONDecodeError):
        return _NOTHING
    except RecursionError:
        raise LimitError("the JSON is nested more deeply than Python's recursion limit") from None
    return value if end == len(text) else _NOTHING


def _as_text(given: str | bytes | bytearray) -> str:
    """A lone surrogate, which UTF-8 cannot hold, becomes the escape that JSON has for it."""
    if isinstance(given, str):
        text = given
    elif isinstance(given, (bytes, bytearray)):
        try:
            text = given.decode(json.detect_encoding(given), "surrogatepass")
        except UnicodeDecodeError:
            return named("json").decode(bytes(given))
    else:
        raise TypeError(f"the JSON must be a str, bytes or bytearray, not {type(given).__name__}")
    if text.isascii():
        return text
    return _SURROGATE.sub(lambda lone: f"\\u{ord(lone.group()):04x}", text.lstrip("\ufeff"))


def _repaired(given: str | bytes | bytearray, wants_safe: bool, timeout: float | None) -> Any:
    """The value of what the json module has refused as it stands."""
    text = given if type(given) is str and given.isascii() else _as_text(given)
    if text is not given and (value := _valid(text)) is not _NOTHING:
        return value
    language = named("json")
    if not wants_safe and (value := _valid(language.guess(text))) is not _NOTHING:
        return value
    best = language.best(text, seconds(timeout))
    if wants_safe and not (best and best[1]):
        raise _refusal(fix(text, "json", top=1, timeout=timeout))
    return _NOTHING if best is None else _valid(best[0])


def _refusal(report: Report) -> RepairError:
    doubtful = (error for error in report.diagnostics if not (error.fixes and error.fixes[0].safe))
    error = next(doubtful, report.diagnostics[0])
    if report.results:
        return UnsafeRepairError(f"{error.message}, but {report.results[0].caveat}", report, error.start)
    return RepairError(report.message or error.message, report, error.start)


def _log(text: str, timeout: float | None) -> list[dict[str, str]]:
    errors = fix(text, "json", top=1, timeout=timeout).diagnostics if _valid(text) is _NOTHING else []
    return [
        {"text": error.message, "context": text[max(0, error.start - _CONTEXT) : error.start + _CONTEXT]}
        for error in errors
    ]
