"""Generates random school and undergraduate formulas in both markups, as JSON Lines for `train mathml`.

usage: mathml_corpus.py COUNT [SEED]

Each formula is built with its meaning, then written in one of the styles that editors and converters have: with or
without rows around operands, invisible times and function application.
"""

import json
import random
import sys

from mathml_calculus import Calculus
from mathml_markup import (
    ELLIPSIS,
    INFINITY,
    Level,
    Term,
    apply,
    fenced,
    mi,
    mo,
    name,
    number,
    read_pairs,
    sign_for,
    symbol,
    table,
    tag,
)

RELATIONS = read_pairs("<:lt >:gt ≤:leq ≥:geq ≠:neq ≈:approx ≡:equivalent :=:eq →:tendsto")
NUMBER_SETS = read_pairs("ℝ:reals ℕ:naturalnumbers ℤ:integers ℚ:rationals ℂ:complexes ∅:emptyset")


class Writer(Calculus):
    """Makes sets, tables and statements too."""

    def interval(self) -> Term:
        ends = [self.limit_value(), self.limit_value()]
        brackets, closure = self.early(read_pairs("[]:closed ():open [):closed-open (]:open-closed"))
        return Term(fenced(brackets[0], self.commas(ends), brackets[1]), tag(f'interval closure="{closure}"', *ends))

    def items(self, size: int, least: int) -> list[Term]:
        items = self.several(lambda: self.expression(size), least)
        if len(items) > 1 and self.chance(0.2):
            items.insert(len(items) - self.chance(0.5), ELLIPSIS)
        return items

    def set(self, size: int) -> Term:
        sign, meaning = self.early(NUMBER_SETS)
        numbers, named = Term(mi(sign), tag(meaning)), name(self.early("ABSCXU"))
        if size <= 0:
            return self.pick(
                (5, lambda: named),
                (4, lambda: numbers),
                (1.5, self.interval),
                (0.5, lambda: self.power(numbers, self.exponent(0))),
            )

        def comprehension() -> Term:
            variable, test = self.letter(), self.statement(size - 1)
            within, domain = self.early([("", ""), (mo("∈") + numbers.shown, tag("domainofapplication", numbers))])
            inside = self.row(variable.shown + within) + mo(self.rng.choice("|:")) + self.row(test.shown)
            return Term(fenced("{", inside, "}"), tag("set", tag("bvar", variable), domain, tag("condition", test)))

        sign, operator = self.early(read_pairs("∪:union ∩:intersect ∖:setdiff ×:cartesianproduct"))
        parts = (
            self.several(lambda: self.set(size - 1))
            if sign in "∪∩" and size == 1
            else [self.set(size - 1), self.set(0)]
        )
        return self.pick(
            (5, lambda: self.set(0)),
            (5, lambda: self.infix(mo(sign), operator, Level.SUM, parts)),
            (2.5, lambda: Term(fenced("{", self.commas(items := self.items(0, 1)), "}"), tag("set", *items))),
            (2, comprehension),
        )

    def matrix(self) -> Term:
        width = self.early([2, 3, 1])
        rows = [
            [
                Term(mo(dots := self.rng.choice("…⋮⋱")), symbol(dots)) if self.chance(0.04) else self.term(0)
                for _ in range(width)
            ]
            for _ in range(self.early([2, 3]) + (width == 1))
        ]
        opening, closing = list(self.rng.choice(["()", "()", "[]", "[]", "||"]))
        meant = tag("matrix", *(tag("matrixrow", *row) for row in rows))
        if opening == "|":
            bar = sign_for(mo("|"), "determinant")
            return Term(tag("mrow", bar.shown, table(rows), mo("|")), apply(bar.meant, meant))
        return Term(fenced(opening, table(rows), closing), meant)

    def cases(self) -> Term:
        comma, word = self.early(["", mo(",")]), self.early([tag("mtext", "if"), "", tag("mtext", "for")])
        pieces = [(self.expression(self.early([0, 1])), self.comparison(0)) for _ in range(self.early([2, 2, 1, 3]))]
        rows = [[value.shown + comma, word + test.shown] for value, test in pieces]
        meant = [tag("piece", value, test) for value, test in pieces]
        if len(pieces) == 1 or self.chance(0.2):
            value = self.expression(0)
            rows.append([value.shown + comma, tag("mtext", "otherwise")])
            meant.append(tag("otherwise", value))
        return Term(tag("mrow", mo("{"), table(rows)), tag("piecewise", *meant))

    def side(self, size: int) -> Term:
        return self.pick(
            (60, lambda: self.expression(size)),
            (1, lambda: INFINITY),
            (1, lambda: Term(fenced("(", self.commas(items := self.items(0, 2)), ")"), tag("vector", *items))),
            (size, self.matrix),
            (size * 0.2, lambda: self.product([self.matrix(), self.early([self.matrix(), self.letter()])])),
        )

    def comparison(self, size: int) -> Term:
        relations = [
            ("=", "eq") if self.chance(0.55) else self.early(RELATIONS)
            for _ in range(self.rng.choices([1, 2, 3], [30, 4, 1])[0])
        ]
        sides = [self.side(self.rng.randint(0, size)), *(self.side(size) for _ in relations)]
        if len(set(relations)) == 1:
            return self.infix(mo(relations[0][0]), relations[0][1], Level.RELATION, sides)
        shown = self.row(sides[0].shown) + "".join(
            mo(sign) + self.row(side.shown) for (sign, _), side in zip(relations, sides[1:], strict=True)
        )
        lefts = [sides[0].meant, *(tag("share") for _ in relations[1:])]
        links = [
            apply(operator, left, right) for (_, operator), left, right in zip(relations, lefts, sides[1:], strict=True)
        ]
        return Term(shown, apply("and", *links), Level.RELATION)

    def relation(self, size: int) -> Term:
        def between(sign: str, operator: str, left: Term, right: Term) -> Term:
            return self.infix(mo(sign), operator, Level.RELATION, [left, right])

        def superset() -> Term:
            (sign, operator), left, right = (
                self.rng.choice(read_pairs("⊃:prsubset ⊇:subset")),
                self.set(0),
                self.set(size),
            )
            return Term(between(sign, operator, left, right).shown, apply(operator, right, left), Level.RELATION)

        def congruence() -> Term:
            left, right, modulus = self.expression(size), self.expression(0), self.term(0)
            shown = between("≡", "eq", left, right).shown + fenced("(", mi("mod") + modulus.shown, ")")
            return Term(shown, apply(symbol("eqmod", "integer2"), left, right, modulus), Level.RELATION)

        membership = self.early(read_pairs("∈:in ∈:in ∉:notin"))
        inclusion = self.early(read_pairs("=:eq ⊂:prsubset ⊆:subset ⊄:notprsubset ⊈:notsubset"))
        likeness = self.rng.choice("∝~≅≪≫⊥")
        return self.pick(
            (40, lambda: self.comparison(size)),
            (5, lambda: between(*membership, self.expression(0), self.set(min(size, 1)))),
            (4, lambda: between(*inclusion, self.set(min(size, 1)), self.set(size))),
            (0.5, superset),
            (0.5, congruence),
            (0.4, lambda: between("|", "factorof", self.term(0), self.expression(0))),
            (0.8, lambda: between(likeness, symbol(likeness), self.term(size), self.term(size))),
        )

    def proposition(self, size: int) -> Term:
        return self.pick(
            (4, lambda: self.statement(size)), (2, lambda: name(self.early("pqrPQ"))), (1, lambda: self.application(0))
        )

    def quantified(self, size: int) -> Term:
        (sign, operator), variables = (
            self.early([("∀", "forall"), ("∃", "exists")]),
            self.early([[self.letter()]] * 3 + [[self.letter(), self.letter()]]),
        )
        body = self.pick(
            (4, lambda: self.statement(size - 1)),
            (1, lambda: self.application(0)),
            (1.5, lambda: self.quantified(size - 1)),
        )
        domain, positive = self.set(0), tag("condition", apply("gt", variables[-1], number(0)))
        within, qualifier = self.early([("", ""), (mo("∈") + domain.shown, tag("domainofapplication", domain))])
        separator = self.rng.choice([mo(","), mo(":"), mo("."), ""])
        if len(variables) == 1 and self.chance(0.15):
            test = Term(variables[0].shown + mo(">") + number(0).shown, positive)
            return Term(
                mo(sign) + self.row(test.shown) + separator + self.row(body.shown),
                apply(operator, test, body),
                Level.QUANTIFIER,
            )
        shown = (
            mo(sign)
            + (self.of if self.chance(0.3) else "")
            + self.commas(variables)
            + within
            + separator
            + (
                self.bracketed(body)
                if not separator and body.level > Level.QUANTIFIER and self.chance(0.5)
                else self.row(body.shown)
            )
        )
        return Term(
            shown,
            apply(operator, *(tag("bvar", variable) for variable in variables), qualifier, body),
            Level.QUANTIFIER,
        )

    def statement(self, size: int) -> Term:
        if size <= 0:
            return self.relation(self.chance(0.4))
        connectives = [
            (mo("∧"), "and", Level.AND),
            (mo("∨"), "or", Level.OR),
            (mo("⇒"), "implies", Level.IMPLICATION),
            (mo("⇔"), "equivalent", Level.EQUIVALENCE),
        ]
        sign, operator, level = self.early(
            [*connectives, (tag("mtext", "and"), "and", Level.AND), (tag("mtext", "or"), "or", Level.OR)]
        )
        count = 3 if level >= Level.OR and self.chance(0.2) else 2
        return self.pick(
            (8, lambda: self.relation(size)),
            (6, lambda: self.infix(sign, operator, level, [self.proposition(size - 1) for _ in range(count)])),
            (
                1.2,
                lambda: Term(
                    mo("¬") + self.operand(inner := self.proposition(size - 1), Level.SUM),
                    apply("not", inner),
                    Level.NOT,
                ),
            ),
            (2, lambda: self.quantified(size)),
        )

    def lines(self) -> Term:
        """Equations one above another, perhaps aligned or behind a brace."""
        equations = self.several(lambda: (self.expression(self.early([0, 1])), self.expression(1)))
        cuts = self.early([[3], [1, 3], [1, 2, 3]])
        pieces = [[left.shown, mo("="), right.shown] for left, right in equations]
        rows = table(
            [["".join(row[start:end]) for start, end in zip([0, *cuts], cuts, strict=False)] for row in pieces]
        )
        return Term(
            self.early([rows, tag("mrow", mo("{"), rows)]), apply("and", *(apply("eq", *pair) for pair in equations))
        )

    def evaluation(self) -> Term:
        """An integral, a limit or a function, and its value."""
        left = self.pick((3, lambda: self.large_operator(1)), (2, lambda: self.elementary(1)))
        sign, operator = self.early([("=", "eq")] * 8 + RELATIONS[:4])
        return self.infix(mo(sign), operator, Level.RELATION, [left, self.expression(self.early([0, 1]))])

    def mapping(self) -> Term:
        function, variable, body, sets = (
            name(self.early("fgT")),
            self.letter(),
            self.expression(1),
            [self.set(0), self.set(0)],
        )
        signature = function.shown + mo(":") + self.row(sets[0].shown + mo("→") + sets[1].shown)
        return self.early(
            [
                Term(signature, apply(symbol("maps"), function, *sets)),
                Term(variable.shown + mo("↦") + self.row(body.shown), tag("lambda", tag("bvar", variable), body)),
            ]
        )

    def formula(self) -> Term:
        size = self.early([1, 2, 2])
        term = self.pick(
            (40, lambda: self.comparison(size)),
            (14, self.evaluation),
            (22, lambda: self.expression(size)),
            (20, lambda: self.statement(size)),
            (2, lambda: self.set(size)),
            (1.5, self.matrix),
            (2, lambda: self.infix(mo("="), "eq", Level.RELATION, [self.application(0), self.cases()])),
            (1.5, self.lines),
            (1, self.mapping),
            (2, lambda: Term(self.commas(items := self.several(lambda: self.relation(0))), tag("list", *items))),
            (1, lambda: Term(self.commas(items := self.items(0, 2)), tag("list", *items))),
        )
        return Term(self.row(term.shown) + mo(self.rng.choice(".,;")), term.meant) if self.chance(0.04) else term


def main(count: str, seed: str = "0") -> None:
    rng, made = random.Random(int(seed)), 0
    while made < int(count):
        term = Writer(rng).formula()
        if term.meant.count("</") <= 60:
            made += 1
            print(json.dumps({"presentation": tag("math", term.shown), "content": tag("math", term)}))


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
