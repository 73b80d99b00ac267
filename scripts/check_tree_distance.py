"""Checks the distances that `gramend eval-mathml --each` prints, on standard input, against the zss package."""

import json
import math
import sys
from typing import Any
from xml.etree import ElementTree

import zss


def convert(element: ElementTree.Element) -> Any:
    label = (element.tag, sorted(element.attrib.items()), element.text or "")
    return zss.Node(label, [convert(child) for child in element])


def main() -> int:
    checked = different = 0
    for line in sys.stdin:
        outcome = json.loads(line)
        trees = [ElementTree.fromstring(outcome[side])[0] for side in ("translation", "reference")]
        distance = zss.simple_distance(*map(convert, trees), label_dist=lambda left, right: int(left != right))
        rate = distance / max(len(list(tree.iter())) for tree in trees)
        if distance != outcome["distance"] or not math.isclose(rate, outcome["rate"]):
            print(f"zss gives {distance} for {line}")
            return 1
        checked, different = checked + 1, different + (distance > 0)
    print(f"{checked} distances agree with zss; {different} are above zero")
    return int(different == 0)


if __name__ == "__main__":
    sys.exit(main())
