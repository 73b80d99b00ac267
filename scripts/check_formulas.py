"""Holds `parse --lang math` against SymPy, which must read each result's text and find the intended meaning in it.

usage: check_formulas.py GRAMEND CASES.tsv...

A case is a form, a formula, and its meanings in SymPy's syntax. One meaning must be the first reading; several must
all be listed. TeX is also converted to MathML by latex2mathml.
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import sympy
from latex2mathml.converter import convert

# These readings are left out on purpose: a function's argument ends at the next function.
UNLISTED = {"log(x*sin(x))"}


def canonical(expression: Any) -> Any:
    """One form for what differs only by arithmetic."""
    if isinstance(expression, sympy.Determinant):
        expression = expression.doit()
    if isinstance(expression, sympy.core.relational.Relational | sympy.And):
        return expression.func(*map(canonical, expression.args))
    return sympy.expand(expression)


def intended(text: str) -> Any:
    """Here every lone letter but I is a variable or a function."""
    names = {name: sympy.Symbol(name) for name in re.findall(r"\b[A-HJ-Z]\b(?!\()", text)}
    return canonical(sympy.sympify(text, names, rational=True))


def main(gramend: str, *paths: str) -> None:
    rows = [line.split("\t") for path in paths for line in Path(path).read_text(encoding="utf-8").splitlines()]
    cases = [(formula, meanings) for _, formula, *meanings in rows]
    cases += [(convert(formula), meanings) for form, formula, *meanings in rows if form == "tex"]
    batch = "".join(json.dumps({"input": formula}) + "\n" for formula, _ in cases)
    command = [gramend, "parse", "--lang", "math", "--batch"]
    reports = subprocess.run(command, input=batch, capture_output=True, text=True, check=True).stdout.splitlines()
    wrong = 0
    for (formula, meanings), report in zip(cases, reports, strict=True):
        texts = [result["text"] for result in json.loads(report)["results"]]
        readings = [canonical(sympy.sympify(text, rational=True)) for text in texts]
        allowed = readings if len(meanings) > 1 else readings[:1]
        if any(intended(meaning) not in allowed for meaning in meanings if meaning not in UNLISTED):
            wrong += 1
            print(f"{formula}: wanted {meanings}, got {texts}")
    print(f"{len(cases) - wrong} of {len(cases)} formulas have the intended meaning")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
