"""Syntax repair for JSON, Python and any context-free grammar.

>>> import gramend
>>> gramend.loads("{'name': 'Ada', 'tags': ['math' 'code'")
{'name': 'Ada', 'tags': ['math', 'code']}
>>> gramend.fix("print(len(words)\\n", lang="python").text
'print(len(words))\\n'
>>> gramend.Grammar("E -> E + E | ( E ) | x").complete("( x _").text
'( x )'

Offsets count characters. Every call releases the GIL while it works, and stops at Ctrl-C. Functions, grammars,
languages, reports and exceptions can all be pickled.
"""

from ._errors import (
    FileError,
    GramendError,
    GrammarError,
    GrammarWarning,
    InputError,
    LimitError,
    ModelError,
    OutOfTimeError,
    RepairError,
    SolverError,
    UnsafeRepairError,
)
from ._grammar import Grammar
from ._json import from_file, load, loads, repair_json
from ._language import Language, check, fix
from ._native import __version__
from ._reports import Answer, Answers, Conflict, Diagnostic, Edit, Parse, QuickFix, Report, Suggestion
from ._tree import Tree

__all__ = [
    "Answer",
    "Answers",
    "Conflict",
    "Diagnostic",
    "Edit",
    "FileError",
    "GramendError",
    "Grammar",
    "GrammarError",
    "GrammarWarning",
    "InputError",
    "Language",
    "LimitError",
    "ModelError",
    "OutOfTimeError",
    "Parse",
    "QuickFix",
    "RepairError",
    "Report",
    "SolverError",
    "Suggestion",
    "Tree",
    "UnsafeRepairError",
    "__version__",
    "check",
    "fix",
    "from_file",
    "load",
    "loads",
    "repair_json",
]

# A traceback then names the class that a user would catch.
for _exported in map(globals().get, __all__):
    if isinstance(_exported, type) and issubclass(_exported, Exception):
        _exported.__module__ = __name__
