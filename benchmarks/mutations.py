"""Small changes to a text, as a hand makes them, and asking a judge in another process about many texts."""

import base64
import random
import re
from collections.abc import Sequence

from harness import output

PIECE = re.compile(r"\w+|\S")
STRAY_MARKS = "()[]{},;:.=\"'"


def mutated(text: str, rng: random.Random) -> tuple[str, int]:
    """The text with one word or mark dropped, doubled, replaced or misspelt, and the line of that."""
    pieces = list(PIECE.finditer(text))
    if not pieces:
        return text + rng.choice(STRAY_MARKS), 1
    piece = rng.choice(pieces)
    old = piece[0]
    joint = rng.randrange(len(old))
    swapped = old[:joint] + old[joint : joint + 2][::-1] + old[joint + 2 :]
    doubled = old + " " + old if old.isalnum() else old * 2
    new = rng.choice(["", "", doubled, rng.choice(STRAY_MARKS), rng.choice(pieces)[0], swapped])
    return text[: piece.start()] + new + text[piece.end() :], text.count("\n", 0, piece.start()) + 1


def ask(command: Sequence[object], texts: Sequence[str]) -> list[str]:
    """A judge's answer for each text. It reads them in Base64, one a line."""
    answers = output(command, "".join(base64.b64encode(text.encode()).decode() + "\n" for text in texts)).split()
    if len(answers) != len(texts):
        raise RuntimeError(f"{command[0]} gave {len(answers)} answers for {len(texts)} texts")
    return answers
