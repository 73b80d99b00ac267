"""Write the table of the encodings that a Python file may declare, from the codecs of the running CPython.

usage: python_codecs.py > encodings/python/codecs.tsv
"""

import codecs
import encodings
import encodings.aliases
import importlib
import pkgutil

# Multi-byte codecs, and the web's names for their supersets.
WEB_LABELS = {
    "big5": "big5",
    "big5hkscs": "big5",
    "cp932": "shift_jis",
    "cp949": "euc-kr",
    "cp950": "big5",
    "euc_jp": "euc-jp",
    "euc_kr": "euc-kr",
    "gb18030": "gb18030",
    "gb2312": "gbk",
    "gbk": "gbk",
    "iso2022_jp": "iso-2022-jp",
    "shift_jis": "shift_jis",
    "utf_8": "utf-8",
    "utf_8_sig": "utf-8",
}
PROBE = b"# coding: x\n"
UPPER_HALF = range(128, 256)


def reads_ascii(name: str) -> bool:
    try:
        return PROBE.decode(name) == PROBE.decode()
    except (LookupError, UnicodeError):
        return False


def is_single_byte(name: str) -> bool:
    table = getattr(importlib.import_module(f"encodings.{name}"), "decoding_table", "")
    return name == "latin_1" or table[:128] == bytes(range(128)).decode()


def reading(name: str) -> str:
    if name in WEB_LABELS:
        return f"web\t{WEB_LABELS[name]}"
    if is_single_byte(name):
        upper = (codecs.decode(bytes([byte]), name, "replace") for byte in UPPER_HALF)
        return "table\t" + "".join(f"{ord(character):04X}" for character in upper)
    return "ascii\t-" if name == "ascii" else "other\t-"


def main() -> None:
    print(
        "# Made by scripts/python_codecs.py: a codec's names, how it is read, and its web label or its bytes from 128."
    )
    for name in sorted(module.name for module in pkgutil.iter_modules(encodings.__path__)):
        if reads_ascii(name):
            aliases = sorted(alias for alias, target in encodings.aliases.aliases.items() if target == name)
            print(" ".join([name, *aliases]), reading(name), sep="\t")


if __name__ == "__main__":
    main()
