"""Terms in both markups, for mathml_corpus.py."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from html import escape


class Level(IntEnum):
    """How tightly a notation binds."""

    LIST = auto()
    QUANTIFIER = auto()
    EQUIVALENCE = auto()
    IMPLICATION = auto()
    OR = auto()
    AND = auto()
    NOT = auto()
    RELATION = auto()
    SUM = auto()
    SIGN = auto()
    LARGE_OPERATOR = auto()
    PRODUCT = auto()
    JUXTAPOSITION = auto()
    BARE_FUNCTION = auto()
    APPLICATION = auto()
    SCRIPT = auto()
    ATOM = auto()


@dataclass(frozen=True)
class Term:
    shown: str
    meant: str
    level: Level = Level.ATOM


def tag(name: str, *parts: str | Term) -> str:
    """An element of Content MathML."""
    inside = "".join(part.meant if isinstance(part, Term) else part for part in parts)
    return f"<{name}>{inside}</{name.split()[0]}>" if inside else f"<{name}/>"


def apply(operator: str, *operands: str | Term) -> str:
    return tag("apply", operator if operator.startswith("<") else tag(operator), *operands)


def symbol(name: str, dictionary: str = "") -> str:
    return tag(f'csymbol cd="{dictionary}"' if dictionary else "csymbol", escape(name))


def mo(text: str) -> str:
    return tag("mo", escape(text))


def mi(text: str) -> str:
    return tag("mi", text)


def schema(name: str, *arguments: str | Term) -> str:
    return tag(name, *(tag("mrow", part.shown if isinstance(part, Term) else part) for part in arguments))


def fenced(opening: str, inside: str, closing: str) -> str:
    return tag("mrow", mo(opening), inside, mo(closing))


def table(rows: Sequence[Sequence[str | Term]]) -> str:
    return tag("mtable", *(schema("mtr", *row) for row in rows))


IDS = itertools.count()


def linked(token: str, leaf: str) -> Term:
    """A token and its leaf, joined by id and xref so that training need not guess which goes with which."""
    link = next(IDS)
    return Term(token.replace(">", f' id="t{link}">', 1), re.sub("/?>", rf' xref="t{link}"\g<0>', leaf, count=1))


def sign_for(token: str, operator: str) -> Term:
    """The linked token of an operator, which is given by name or as markup."""
    return linked(token, operator if operator.startswith("<") else tag(operator))


def name(text: str) -> Term:
    return linked(mi(text), tag("ci", text))


def number(value: int | str) -> Term:
    return linked(tag("mn", str(value)), tag("cn", str(value)))


def read_pairs(text: str) -> list[tuple[str, str]]:
    return [(pair.rpartition(":")[0], pair.rpartition(":")[2]) for pair in text.split()]


ELLIPSIS = Term(mo("…"), symbol("…"))
INFINITY = Term(mi("∞"), tag("infinity"))
PI = Term(mi("π"), tag("pi"))
IMAGINARY = Term(mi("i"), tag("imaginaryi"))
