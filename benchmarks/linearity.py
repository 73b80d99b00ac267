"""The time of `check` on a text and on one ten times as long. Linear time gives a ratio of 10 or less.

usage: linearity.py
"""

import tempfile
from pathlib import Path

from harness import ROOT, batch

GRAMMARS = ROOT / "encodings/grammars"
WITHOUT_PRECEDENCE = 'start: e\ne: e "+" e | "-" e | STRING\nSTRING: /"[a-z]*"/\n%ignore " "\n'
REPEATS = 4000


def check_ms(flags: list[object], text: str) -> float:
    reports = batch(["check", *flags], [text] * 5)
    if any(report["status"] != "valid" for report in reports):
        raise RuntimeError(f"{flags} refuses its text")
    return min(float(report["elapsed_ms"]) for report in reports)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        operators = Path(scratch, "operators.lark")
        operators.write_text(WITHOUT_PRECEDENCE)
        # The flags, and the text before, between and after its repeats.
        cases: dict[str, tuple[list[object], str, str, str]] = {
            "one sum, without precedence": (["-g", operators], '"a"', ' + - "b"', ""),
            "one sum, with ANTLR's precedence": (["-g", GRAMMARS / "Lua.g4"], "x = 1", " + a * -b ^ c .. 'd'", ""),
            "Lua statements": (["-g", GRAMMARS / "Lua.g4"], "", "if a then f{b, [[c]]} end --[[d]]\n", ""),
            "XML, with modes": (["-g", GRAMMARS / "Xml.g4"], "<a>", '<b c="d">e<![CDATA[f]]></b>\n', "</a>"),
            "TOML, with contextual keys": (["-g", GRAMMARS / "toml.lark"], "", 'true.1 = [1, """a"""]\n', ""),
            "Java": (["--lang", "java"], "class A {", "List<List<T>> f(int a) { return g(a >> 1); }\n", "}"),
            "JavaScript": (["--lang", "javascript"], "", "x = a / b / c.if\ny = /d/.test(`${e}`)\n", ""),
        }
        for name, (flags, before, repeated, after) in cases.items():
            texts = [before + repeated * count + after for count in (REPEATS, 10 * REPEATS)]
            short, long = (check_ms(flags, text) for text in texts)
            print(f"{name}: {len(texts[1]) / 1e6:.1f} MB in {long:.0f} ms, {long / short:.1f} times a tenth's")


if __name__ == "__main__":
    main()
