"""Random products and sums, for mathml_corpus.py."""

from abc import abstractmethod

from mathml_factors import Factors
from mathml_markup import (
    ELLIPSIS,
    IMAGINARY,
    Level,
    Term,
    apply,
    mi,
    mo,
    sign_for,
    symbol,
)


class Arithmetic(Factors):
    """Joins factors into expressions."""

    @abstractmethod
    def large_operator(self, size: int) -> Term: ...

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
