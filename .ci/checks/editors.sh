# The language server with a real client, and the playground in a real browser.
scripts/install-tools.sh --apt chromium chromium-driver --pip pytest pytest-lsp selenium
pytest --quiet -p no:cacheprovider tests/test_lsp.py tests/test_playground.py
