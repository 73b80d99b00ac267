"""Random arithmetic and calculus, for mathml_corpus.py."""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TypeVar

from mathml_markup import (
    ELLIPSIS,
    IMAGINARY,
    INFINITY,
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

T = TypeVar("T")

TRIGONOMETRIC = "sin cos tan sec csc cot sinh cosh tanh sech csch coth".split()
FUNCTIONS = [(word, word) for word in [*TRIGONOMETRIC, *(f"arc{word}" for word in TRIGONOMETRIC)]]
FUNCTIONS += read_pairs("ln:ln log:log lg:log exp:exp det:determinant arg:arg Re:real Im:imaginary ℜ:real ℑ:imaginary")


class Expressions(ABC):
    """Makes expressions in one style. `size` is roughly how many more levels a formula may have."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.has_rows = self.chance(0.5)
        self.times = mo("\u2062") if self.chance(0.4) else ""
        self.of = mo("\u2061") if self.chance(0.8 if self.times else 0.3) else ""
        # LaTeXML writes f(x) with invisible times.
        self.letter_of = self.times if self.times and self.chance(0.3) else self.of

    @abstractmethod
    def set(self, size: int) -> Term: ...

    @abstractmethod
    def comparison(self, size: int) -> Term: ...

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

    # Atoms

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

    # Arithmetic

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

    def product(self, factors: list[Term]) -> Term:
        """Factors side by side. A function without brackets, or a large operator, takes in all that follows it."""
        factors.sort(key=lambda factor: {Level.BARE_FUNCTION: 1, Level.LARGE_OPERATOR: 2}.get(factor.level, 0))
        is_open = factors[-1].level == Level.LARGE_OPERATOR
        shown = [self.operand(factor, Level.BARE_FUNCTION) for factor in factors[:-1]]
        shown.append(self.operand(factors[-1], Level.LARGE_OPERATOR if is_open else Level.BARE_FUNCTION))
        return Term(
            self.times.join(shown), apply("times", *factors), Level.LARGE_OPERATOR if is_open else Level.JUXTAPOSITION
        )

    def juxtaposition(self, size: int) -> Term:
        def later() -> Term:
            return self.pick(
                (10, lambda: self.factor(size)),
                (2.5 * (size > 0), lambda: self.addition(size - 1)),
                (0.25, lambda: IMAGINARY),
            )

        first = self.pick((6, self.numeral), (7, later), (0.7, lambda: self.fraction(self.numeral(), self.numeral())))
        factors = [first, *(later() for _ in range(self.rng.choice([1, 1, 1, 1, 2, 2, 3])))]
        return self.product(factors + ([self.large_operator(size - 1)] if size > 1 and self.chance(0.1) else []))

    def term(self, size: int) -> Term:
        def part() -> Term:
            options = (3, self.numeral), (5, lambda: self.factor(size - 1)), (1.5, lambda: self.juxtaposition(size - 1))
            return self.pick(
                *options, (1.5, lambda: self.addition(size - 1)), (0.3, lambda: self.signed(self.numeral()))
            )

        def chain() -> Term:
            """Products and quotients, read from the left."""
            left = part()
            for sign in dict.fromkeys(self.rng.choices("⋅⋅⋅××*///÷", k=self.early([1, 1, 1, 2]))):
                head = sign_for(mo(sign), "divide" if sign in "/÷" else "times")
                rest = [part()] if sign in "/÷" else self.several(part, 1)
                shown = [
                    self.operand(left, Level.PRODUCT),
                    *(self.operand(right, Level.JUXTAPOSITION) for right in rest),
                ]
                left = Term(head.shown.join(shown), apply(head.meant, left, *rest), Level.PRODUCT)
            return left

        def unusual() -> Term:
            sign = chr(self.rng.randrange(0x2900, 0x2A78)) if self.chance(0.7) else self.rng.choice("⊕⊗∘")
            return self.pick(
                (
                    2,
                    lambda: self.infix(
                        mo(sign), "compose" if sign == "∘" else symbol(sign), Level.PRODUCT, [part(), part()]
                    ),
                ),
                (1, lambda: self.infix(mi("mod"), "rem", Level.PRODUCT, [part(), self.expression(0)])),
            )

        if size <= 0:
            return self.pick((5, self.numeral), (7, self.variable), (1.5, lambda: self.juxtaposition(0)))
        return self.pick(
            (5, self.numeral),
            (14, lambda: self.factor(size)),
            (9, lambda: self.juxtaposition(size)),
            (1.2, lambda: self.product([self.letter(), self.addition(0)])),
            (4, chain),
            (0.5, unusual),
            (3 * (size > 1), lambda: self.large_operator(size)),
        )

    def sum(self, terms: list[Term]) -> Term:
        total, added, head = terms[0], [terms[0]], terms[0]
        shown = self.operand(total, Level.SIGN)
        for term in terms[1:]:
            sign = self.rng.choices("+-±∓", [30, 20, 1, 0.3])[0]
            continues = sign == "+" and len(added) > 1
            head = head if continues else sign_for(mo(sign), {"+": "plus", "-": "minus"}.get(sign, symbol(sign)))
            shown = (shown if continues else self.row(shown)) + head.shown + self.operand(term, Level.LARGE_OPERATOR)
            operands = [*added, term] if continues else [total, term]
            added = operands if sign == "+" else []
            total = Term(shown, apply(head.meant, *operands), Level.SUM)
        return total

    def addition(self, size: int) -> Term:
        def term() -> Term:
            return self.addition(size - 1) if size > 0 and self.chance(0.04) else self.term(size - self.chance(0.3))

        terms = self.several(term) if size > 0 else [term(), term()]
        if self.chance(0.1):
            terms[0] = self.signed(terms[0])
        if len(terms) > 2 and self.chance(0.15):
            terms.insert(len(terms) - self.chance(0.5), ELLIPSIS)
        return self.sum(terms)

    def expression(self, size: int) -> Term:
        return self.pick(
            (10, lambda: self.term(size)),
            (7 if size > 0 else 3, lambda: self.addition(size)),
            (1, lambda: self.signed(self.term(size))),
        )

    # Calculus

    def derivative(self, size: int) -> Term:
        d, operator = self.early([(mi("d"), "diff"), (mo("∂"), "partialdiff")])
        gap = self.times if operator == "diff" else self.of
        top = linked(d, tag(operator))
        function, by, other = self.letter(), name(self.early("xtyz")), name(self.early("yxz"))
        order = self.early([number(2), number(2), number(3), name("n")])
        upper, lower, bound = self.pick(
            (6, lambda: (top.shown, d + gap + by.shown, tag("bvar", by))),
            (
                2,
                lambda: (
                    schema("msup", top, order),
                    d + gap + schema("msup", by, order),
                    tag("bvar", by, tag("degree", order)),
                ),
            ),
            (
                operator != "diff",
                lambda: (
                    schema("msup", top, number(2)),
                    self.times.join(self.row(d + gap + it.shown) for it in (by, other)),
                    tag("bvar", by) + tag("bvar", other),
                ),
            ),
        )
        if self.chance(0.6):
            return Term(
                schema("mfrac", upper + gap + function.shown, lower), apply(top.meant, bound, function), Level.SCRIPT
            )
        body = self.pick((3, lambda: self.factor(size)), (1, lambda: self.addition(size - 1)))
        shown = schema("mfrac", upper, lower) + self.times + self.operand(body, Level.BARE_FUNCTION)
        return Term(shown, apply(top.meant, bound, body), Level.BARE_FUNCTION)

    def limit_value(self) -> Term:
        negative = Term(mo("-") + INFINITY.shown, apply("minus", INFINITY), Level.SIGN)
        return self.pick(
            (4, lambda: number(self.rng.randrange(2))),
            (5, lambda: self.expression(0)),
            (3, lambda: INFINITY),
            (0.7, lambda: negative),
        )

    def integral(self, size: int) -> tuple[str, str]:
        body, low, high, domain = (
            self.early([self.term(size - 1), self.expression(size - 1)]),
            self.limit_value(),
            self.limit_value(),
            self.letter(),
        )
        sign = self.rng.choices("∫∮∬∭", [14, 3, 3, 1])[0]
        bound = [
            name(letter)
            for letter in (
                "xyz"[: "∬∭".find(sign) + 2] if sign in "∬∭" and self.chance(0.6) else self.early("xtyuzθsrAV")
            )
        ]
        operator = linked(mo(sign), tag("int"))
        head, qualifiers = self.pick(
            (4, lambda: (operator.shown, "")),
            (
                6 * (sign == "∫"),
                lambda: (schema("msubsup", operator, low, high), tag("lowlimit", low) + tag("uplimit", high)),
            ),
            (1 if sign == "∫" else 6, lambda: (schema("msub", operator, domain), tag("domainofapplication", domain))),
        )
        differentials = self.times.join(self.row(mi("d") + self.letter_of + variable.shown) for variable in bound)
        integrand = self.operand(body, Level.SUM if self.chance(0.3) else Level.SIGN) + self.times + differentials
        if self.chance(0.07):
            integrand, body = schema("mfrac", differentials, body), self.fraction(number(1), body)
        return head + integrand, apply(operator.meant, *(tag("bvar", variable) for variable in bound), qualifiers, body)

    def large_operator(self, size: int) -> Term:
        body = self.pick((8, lambda: self.term(max(size - 1, 1))), (1, lambda: self.addition(size - 1)))
        written = self.operand(body, Level.LARGE_OPERATOR)
        index, variable, low, high = (
            self.index(),
            name(self.early("xnht")),
            self.early([number(1), number(0), self.expression(0)]),
            self.limit_value(),
        )
        sign, operator = self.early(
            [(mo("∑"), "sum")] * 4 + [(mo("∏"), "product")] * 2 + [(mo("⋃"), "union"), (mo("⋂"), "intersect")]
        )
        bound, start, domain = tag("bvar", index), index.shown + mo("=") + low.shown, self.set(0)
        side, direction = self.rng.choice([("+", "above"), ("-", "below")])
        towards = tag("condition", apply(f'<tendsto type="{direction}"/>', variable, low))
        extreme, field = self.operator_name(["max", "min"]), self.letter()
        nabla, vector_operator = self.rng.choice(
            [
                (mo("∇"), "grad"),
                (mo("∇") + mo("⋅"), "divergence"),
                (mo("∇") + mo("×"), "curl"),
                (schema("msup", mo("∇"), number(2)), "laplacian"),
            ]
        )
        approach = variable.shown + mo("→")
        shown, meant = self.pick(
            (14, lambda: self.integral(size)),
            (
                6,
                lambda: (
                    schema("msubsup", sign, start, high) + written,
                    apply(operator, bound, tag("lowlimit", low), tag("uplimit", high), body),
                ),
            ),
            (1, lambda: (schema("msub", sign, index) + written, apply(operator, bound, body))),
            (
                0.7,
                lambda: (
                    schema("msub", sign, index.shown + mo("∈") + domain.shown) + written,
                    apply(operator, bound, tag("domainofapplication", domain), body),
                ),
            ),
            (
                0.7,
                lambda: (
                    schema("msub", sign, (test := self.comparison(0))) + written,
                    apply(operator, tag("condition", test), body),
                ),
            ),
            (0.6, lambda: (sign + written, apply(operator, body))),
            (
                4,
                lambda: (
                    schema("msub", mi("lim"), approach + high.shown) + self.of + written,
                    apply("limit", tag("bvar", variable), tag("lowlimit", high), body),
                ),
            ),
            (
                0.6,
                lambda: (
                    schema("msub", mi("lim"), approach + schema("msup", self.operand(low, Level.ATOM), mo(side)))
                    + self.of
                    + written,
                    apply("limit", towards, body),
                ),
            ),
            (
                0.8,
                lambda: (
                    schema("msub", extreme, variable) + self.of + written,
                    apply(extreme.meant, tag("bvar", variable), body),
                ),
            ),
            (1.2, lambda: (nabla + field.shown, apply(vector_operator, field))),
        )
        return Term(shown, meant, Level.LARGE_OPERATOR)
