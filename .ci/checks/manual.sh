# The examples of the manual and of --help print what they show, and the manual's links lead somewhere.
scripts/install-tools.sh --apt cadical eprover --pip pytest
pytest --quiet -p no:cacheprovider tests/test_manual.py
