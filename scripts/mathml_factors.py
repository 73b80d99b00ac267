"""Random factors, for mathml_corpus.py."""

from abc import abstractmethod
from collections.abc import Sequence

from mathml_atoms import Atoms
from mathml_markup import (
    IMAGINARY,
    PI,
    Level,
    Term,
    apply,
    fenced,
    linked,
    mi,
    mo,
    name,
    number,
    read_pairs,
    schema,
    sign_for,
    symbol,
    table,
    tag,
)

TRIGONOMETRIC = "sin cos tan sec csc cot sinh cosh tanh sech csch coth".split()
FUNCTIONS = [(word, word) for word in [*TRIGONOMETRIC, *(f"arc{word}" for word in TRIGONOMETRIC)]]
FUNCTIONS += read_pairs("ln:ln log:log lg:log exp:exp det:determinant arg:arg Re:real Im:imaginary ℜ:real ℑ:imaginary")


class Factors(Atoms):
    """Makes powers, fractions, roots and applications of functions."""

    @abstractmethod
    def expression(self, size: int) -> Term: ...

    @abstractmethod
    def term(self, size: int) -> Term: ...

    @abstractmethod
    def addition(self, size: int) -> Term: ...

    @abstractmethod
    def derivative(self, size: int) -> Term: ...

    def exponent(self, size: int) -> Term:
        return self.pick(
            (10, lambda: number(self.early([2, 2, 3, 4]))),
            (3, self.letter),
            (1.5, lambda: self.signed(number(self.early([1, 2])))),
            (4, lambda: self.expression(min(size, 2) - 1)),
        )

    def power(self, base: Term, exponent: Term) -> Term:
        return Term(
            schema("msup", self.operand(base, Level.ATOM), exponent), apply("power", base, exponent), Level.SCRIPT
        )

    def fraction(self, above: Term, below: Term) -> Term:
        return Term(schema("mfrac", above, below), apply("divide", above, below), Level.SCRIPT)

    def signed(self, term: Term) -> Term:
        sign, operator = self.early([("-", "minus")] * 12 + [("+", "plus"), ("±", symbol("±"))])
        head = sign_for(mo(sign), operator)
        return Term(head.shown + self.operand(term, Level.LARGE_OPERATOR), apply(head.meant, term), Level.SIGN)

    def enclosed(self, size: int) -> Term:
        inner, degree = self.expression(size - 1), self.early([number(3), self.index()])
        bars = [("||", "abs")] * 5 + [("‖‖", symbol("norm")), ("⌊⌋", "floor"), ("⌈⌉", "ceiling")]
        (opening, closing), operator = self.rng.choice([(list(pair), operator) for pair, operator in bars])
        upper, lower = self.expression(0), self.expression(0)
        binomial = self.early([schema('mfrac linethickness="0"', upper, lower)] * 3 + [table([[upper], [lower]])])
        return self.pick(
            (8, lambda: Term(schema("msqrt", inner), apply("root", inner), Level.SCRIPT)),
            (
                1.5,
                lambda: Term(schema("mroot", inner, degree), apply("root", tag("degree", degree), inner), Level.SCRIPT),
            ),
            (6, lambda: Term(fenced(opening, self.row(inner.shown), closing), apply(operator, inner))),
            (1, lambda: Term(fenced("(", binomial, ")"), apply(symbol("binomial", "combinat1"), upper, lower))),
        )

    def postfix(self, size: int) -> Term:
        inner = self.pick((3, self.index), (1, self.numeral), (2, lambda: self.expression(min(size, 1))))
        value = self.numeral()
        return self.pick(
            (8, lambda: Term(self.operand(inner, Level.ATOM) + mo("!"), apply("factorial", inner), Level.APPLICATION)),
            (1, lambda: Term(value.shown + mo("%"), apply("divide", value, number(100)), Level.APPLICATION)),
            (1, lambda: Term(schema("msup", value, mo("∘")), apply(symbol("degrees"), value), Level.SCRIPT)),
            (1, lambda: Term(value.shown + mo("°"), apply(symbol("degrees"), value), Level.APPLICATION)),
        )

    def function_name(self) -> Term:
        usual = name(self.early("fgfhFPGφψΓ"))
        return self.pick(
            (14, lambda: usual),
            (2.5, lambda: self.primed(usual)),
            (2, lambda: self.subscripted(self.early([usual, self.letter()]))),
            (1, lambda: Term(schema("msup", usual, mo("-") + number(1).shown), apply("inverse", usual), Level.SCRIPT)),
            (1, self.word),
            (0.4, lambda: self.infix(mo("∘"), "compose", Level.PRODUCT, [name("f"), name("g")])),
        )

    def application(self, size: int) -> Term:
        def argument() -> Term:
            return self.pick((6, self.letter), (1, self.numeral), (3, lambda: self.expression(size - 1)))

        # Any letter is a function before a lone variable or a list, where brackets would group nothing.
        function, arguments = self.pick(
            (8, lambda: (self.function_name(), [argument()])),
            (2, lambda: (self.letter(), [self.early([self.letter(), self.letter(), self.numeral()])])),
            (2, lambda: (self.early([self.function_name(), self.letter()]), self.several(argument))),
            (1, lambda: (self.operator_name("max min gcd lcm".split()), self.several(argument))),
        )
        shown = self.operand(function, Level.SCRIPT) + self.letter_of + fenced("(", self.commas(arguments), ")")
        return Term(shown, apply(function.meant, *arguments), Level.APPLICATION)

    def operator_name(self, words: Sequence[str]) -> Term:
        word = self.rng.choice(words)
        return Term(mi(word), tag(word))

    def elementary(self, size: int) -> Term:
        """A function with a name, whose argument needs no brackets."""
        is_bare = self.chance(0.55)
        simple = (
            (6, self.variable),
            (2, lambda: self.product([self.early([self.numeral(), self.letter()]), self.letter()])),
        )
        argument = self.pick(*simple, (1, self.numeral), (1, lambda: self.fraction(self.expression(0), self.numeral())))
        argument = argument if is_bare or self.chance(0.4) else self.expression(size - 1)
        written = self.of + (self.row(argument.shown) if is_bare else self.bracketed(argument))
        word, operator = self.pick(
            (3, lambda: self.early(FUNCTIONS[:3])),
            (1, lambda: self.early(FUNCTIONS[24:])),
            (2, lambda: self.rng.choice(FUNCTIONS)),
        )
        angle, exponent, base = (
            self.early([*TRIGONOMETRIC, *TRIGONOMETRIC[3:]]),
            self.early([number(2), number(2), number(3), self.index()]),
            self.expression(0),
        )
        named, arc = linked(mi(word), tag(operator)), linked(mi(angle), tag(f"arc{angle}"))
        minus_one = Term(mo("-") + (one := number(1)).shown, apply("minus", one))
        shown, meant = self.pick(
            (14, lambda: (named.shown, apply(named.meant, argument))),
            (4, lambda: (schema("msup", named, exponent), apply("power", apply(named.meant, argument), exponent))),
            (4, lambda: (schema("msup", arc, minus_one), apply(arc.meant, argument))),
            (0.8, lambda: (schema("msup", named, minus_one), apply("power", apply(named.meant, argument), minus_one))),
            (3, lambda: (schema("msub", mi("log"), base), apply("log", tag("logbase", base), argument))),
        )
        return Term(shown + written, meant, Level.BARE_FUNCTION if is_bare else Level.APPLICATION)

    def exponential(self, size: int) -> Term:
        rotation = self.product(
            [*([number(2), PI] if self.chance(0.3) else []), IMAGINARY, self.early([self.letter(), PI])]
        )
        exponent = self.pick(
            (3, lambda: self.expression(size - 1)), (2, lambda: self.signed(self.term(size - 1))), (1, lambda: rotation)
        )
        return self.power(Term(mi("e"), tag("exponentiale")), exponent)

    def factor(self, size: int) -> Term:
        if size <= 0:
            return self.variable()
        return self.pick(
            (14, self.variable),
            (8, lambda: self.power(self.early([self.letter(), self.letter(), self.numeral()]), self.exponent(size))),
            (1, lambda: self.subscripted(self.letter(), self.exponent(size))),
            (
                2.5,
                lambda: self.power(
                    self.early([self.addition(size - 1), self.expression(size - 1)]), self.exponent(size)
                ),
            ),
            (5, lambda: self.fraction(self.expression(size - 1), self.expression(size - 1))),
            (4, lambda: self.enclosed(size)),
            (6, lambda: self.application(size)),
            (6, lambda: self.elementary(size)),
            (1.5, lambda: self.exponential(size)),
            (1.5, lambda: self.postfix(size)),
            (2, lambda: self.derivative(size)),
            (
                0.3,
                lambda: Term(
                    schema("msup", (base := name(self.rng.choice("AABMvwx"))), mi("T")),
                    apply("transpose", base),
                    Level.SCRIPT,
                ),
            ),
        )
