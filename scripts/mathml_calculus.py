"""Random calculus, for mathml_corpus.py."""

from abc import abstractmethod

from mathml_arithmetic import Arithmetic
from mathml_markup import (
    INFINITY,
    Level,
    Term,
    apply,
    linked,
    mi,
    mo,
    name,
    number,
    schema,
    tag,
)


class Calculus(Arithmetic):
    """Makes derivatives, integrals, sums and limits."""

    @abstractmethod
    def set(self, size: int) -> Term: ...

    @abstractmethod
    def comparison(self, size: int) -> Term: ...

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
