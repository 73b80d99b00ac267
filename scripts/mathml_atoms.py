"""Random numbers and variables, for mathml_corpus.py."""

from abc import ABC, abstractmethod

from mathml_markup import (
    PI,
    Level,
    Term,
    apply,
    linked,
    mo,
    name,
    number,
    schema,
    sign_for,
    symbol,
    tag,
)
from mathml_style import Style


class Atoms(Style, ABC):
    """Makes letters and numbers, with their subscripts, accents and primes."""

    @abstractmethod
    def sum(self, terms: list[Term]) -> Term: ...

    @abstractmethod
    def product(self, factors: list[Term]) -> Term: ...

    def letter(self) -> Term:
        rare = [chr(code) for code in range(0x1D400, 0x1D433)] + [chr(code) for code in range(0x4E00, 0x5000)]
        others = "dhijlopqsvwfgABCDEFGHIKLMNPQRSTUVWXYZαβγδελμσρτφωΔΩ"
        return name(
            self.rng.choice(
                self.pick((12, lambda: "xxxxyyzaabbcnnkmtruθ"), (4, lambda: others), (1, lambda: "".join(rare)))
            )
        )

    def word(self) -> Term:
        return name("".join(self.rng.choices("bcfghklmnpqrstvw", k=self.rng.randint(2, 6))))

    def numeral(self) -> Term:
        return self.pick(
            (20, lambda: number(self.early([2, 1, 3, 0, 4, 5, 6, 10]))),
            (3, lambda: number(self.rng.randrange(7, 9999))),
            (1.5, lambda: number(f"{self.rng.uniform(0, 99):.2f}")),
        )

    def index(self) -> Term:
        return name(self.early("inkjm"))

    def subscript(self) -> list[Term]:
        return self.pick(
            (10, lambda: [self.index()]),
            (8, lambda: [number(self.rng.randrange(4))]),
            (3, lambda: [self.letter()]),
            (1.5, lambda: [self.word()]),
            (3, lambda: [self.sum([self.index(), number(1)])]),
            (2, lambda: [self.index(), self.index()]),
            (1.5, lambda: [self.product([self.early([self.letter(), self.numeral()]), *self.several(self.letter, 1)])]),
            (
                1,
                lambda: [
                    self.product([name(letter) for letter in self.rng.choices("eeiidaortns", k=self.rng.randint(2, 5))])
                ],
            ),
        )

    def subscripted(self, base: Term, exponent: Term | None = None) -> Term:
        indices = self.subscript()
        meant = apply("selector", base, *indices)
        if exponent:
            return Term(
                schema("msubsup", base, self.commas(indices), exponent), apply("power", meant, exponent), Level.SCRIPT
            )
        return Term(schema("msub", base, self.commas(indices)), meant, Level.SCRIPT)

    def accented(self) -> Term:
        base = self.letter()
        accent, operator = self.rng.choice(
            [
                ("¯", "conjugate"),
                ("˙", "diff"),
                ("¨", "diff"),
                ("^", symbol("hat")),
                ("~", symbol("tilde")),
                ("→", symbol("vector")),
            ]
        )
        mark = sign_for(mo(accent), operator)
        return Term(schema("mover", base, mark), apply(mark.meant, apply("diff", base) if accent == "¨" else base))

    def primed(self, base: Term) -> Term:
        order, index = self.early([1, 1, 2, 3]), self.early([number(1), self.index(), self.letter()])
        prime = linked(mo("′″‴"[order - 1]), tag("diff"))
        shown, meant = self.pick(
            (6, lambda: (schema("msup", base, prime), base.meant)),
            (1, lambda: (schema("msubsup", base, index, prime), apply("selector", base, index))),
        )
        for _ in range(order - 1):
            meant = apply("diff", meant)
        return Term(shown, apply(prime.meant, meant), Level.SCRIPT)

    def variable(self) -> Term:
        return self.pick(
            (60, self.letter),
            (9, lambda: self.subscripted(self.letter())),
            (3, lambda: PI),
            (1.5, self.accented),
            (1, lambda: self.primed(name("y"))),
            (1, self.word),
        )
