# Python's grammar, lexer and suggestions against CPython; patches against git.
python3 tests/cpython.py "$GRAMEND"
