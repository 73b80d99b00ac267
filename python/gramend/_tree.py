"""Parse trees as objects."""

from __future__ import annotations

import re
from dataclasses import dataclass

_PIECE = re.compile(r'[()]|"(?:[^"\\]|\\.)*"|[^ ()"]+', re.DOTALL)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)


@dataclass(frozen=True)
class Tree:
    """A node of a parse tree. A child is a node, or the text of a token."""

    label: str
    children: tuple[Tree | str, ...]


def read_tree(expression: str) -> Tree:
    """The tree of an s-expression, without recursion: it can be as deep as its input is long."""
    open_nodes: list[list[Tree | str]] = [[]]
    for piece in _PIECE.findall(expression):
        if piece == "(":
            open_nodes.append([])
        elif piece == ")":
            label, *children = open_nodes.pop()
            open_nodes[-1].append(Tree(str(label), tuple(children)))
        else:
            open_nodes[-1].append(_ESCAPE.sub(r"\1", piece[1:-1]) if piece.startswith('"') else piece)
    (root,) = open_nodes[0]
    return root if isinstance(root, Tree) else Tree(root, ())
