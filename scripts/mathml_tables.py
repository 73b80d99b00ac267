"""Writes the tables of named entities and of styled alphabets in encodings/mathml, from Python's own."""

import html.entities
import unicodedata
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent / "encodings" / "mathml"

# The values of `mathvariant`, and how Unicode's names of the letters begin. Some older letters have other names.
VARIANTS = {
    "bold": ["MATHEMATICAL BOLD"],
    "italic": ["MATHEMATICAL ITALIC", "PLANCK"],
    "bold-italic": ["MATHEMATICAL BOLD ITALIC"],
    "script": ["MATHEMATICAL SCRIPT", "SCRIPT"],
    "bold-script": ["MATHEMATICAL BOLD SCRIPT"],
    "fraktur": ["MATHEMATICAL FRAKTUR", "BLACK-LETTER"],
    "bold-fraktur": ["MATHEMATICAL BOLD FRAKTUR"],
    "double-struck": ["MATHEMATICAL DOUBLE-STRUCK", "DOUBLE-STRUCK"],
    "sans-serif": ["MATHEMATICAL SANS-SERIF"],
    "monospace": ["MATHEMATICAL MONOSPACE"],
}


def alphabet(prefixes: list[str]) -> dict[str, str]:
    letters: dict[str, str] = {}
    for code in [*range(0x1D400, 0x1D7CC), *range(0x2102, 0x2135)]:
        name, parts = unicodedata.name(chr(code), ""), unicodedata.decomposition(chr(code)).split()
        rests = [name.removeprefix(prefix).split() for prefix in prefixes if name.startswith(prefix)]
        if parts[:1] == ["<font>"] and any(rest[0] not in ("BOLD", "ITALIC", "SCRIPT", "FRAKTUR") for rest in rests):
            letters.setdefault(chr(int(parts[1], 16)), chr(code))
    return {plain: styled for plain, styled in letters.items() if plain.isalpha() and plain != "ħ"}


def main() -> None:
    entities = sorted((name[:-1], text) for name, text in html.entities.html5.items() if name.endswith(";"))
    rows = [f"{name}\t{' '.join(f'{ord(char):X}' for char in text)}\n" for name, text in entities]
    (FOLDER / "entities.tsv").write_text("".join(rows), encoding="utf-8")
    alphabets = {variant: alphabet(prefixes) for variant, prefixes in VARIANTS.items()}
    rows = [f"{variant}\t{''.join(letters)}\t{''.join(letters.values())}\n" for variant, letters in alphabets.items()]
    (FOLDER / "alphabets.tsv").write_text("".join(rows), encoding="utf-8")


if __name__ == "__main__":
    main()
