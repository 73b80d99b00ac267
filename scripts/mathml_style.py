"""The style in which a random formula is written, for mathml_corpus.py."""

import random
from collections.abc import Callable, Sequence
from typing import TypeVar

from mathml_markup import (
    Level,
    Term,
    apply,
    fenced,
    mo,
    sign_for,
    tag,
)

T = TypeVar("T")


class Style:
    """Random choices, and the markup of one style. `size` is roughly how many more levels a formula may have."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.has_rows = self.chance(0.5)
        self.times = mo("\u2062") if self.chance(0.4) else ""
        self.of = mo("\u2061") if self.chance(0.8 if self.times else 0.3) else ""
        # LaTeXML writes f(x) with invisible times.
        self.letter_of = self.times if self.times and self.chance(0.3) else self.of

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def pick(self, *options: tuple[float, Callable[[], T]]) -> T:
        return self.rng.choices([make for _, make in options], [weight for weight, _ in options])[0]()

    def early(self, options: Sequence[T]) -> T:
        """One of the options, the first ones most often."""
        return self.rng.choices(options, [1 / (rank + 2) for rank in range(len(options))])[0]

    def several(self, make: Callable[[], T], least: int = 2) -> list[T]:
        return [make() for _ in range(least + self.rng.choice([0, 0, 0, 0, 0, 1, 1, 1, 2, 3]))]

    def row(self, shown: str) -> str:
        return tag("mrow", shown) if self.has_rows else shown

    def operand(self, term: Term, level: Level) -> str:
        return self.row(term.shown) if term.level >= level else self.bracketed(term)

    def bracketed(self, term: Term) -> str:
        opening, closing = "[]" if self.chance(0.05) else "()"
        return fenced(opening, self.row(term.shown), closing)

    def commas(self, terms: Sequence[Term]) -> str:
        return mo(",").join(self.row(term.shown) for term in terms)

    def infix(self, sign: str, operator: str, level: Level, terms: Sequence[Term]) -> Term:
        head = sign_for(sign, operator)
        shown = head.shown.join(self.operand(term, Level(level + 1)) for term in terms)
        return Term(shown, apply(head.meant, *terms), level)
