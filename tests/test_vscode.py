"""The packaged extension in VS Code's web build, seen through Chromium.

$GRAMEND names the binary, $VSIX the package, and $VSCODE_SERVER the server's main script.
"""

import json
import os
import re
import secrets
import signal
import subprocess
import threading
from urllib.parse import urlencode

import chromium
import pytest
from chromium import find, find_all, shows, until
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

SETTINGS = {
    "workbench.startupEditor": "none",
    "files.autoSave": "off",
    # So that every error is gramend's.
    "json.validate.enable": False,
    "javascript.validate.enable": False,
    "editor.codeActionsOnSave": {"source.fixAll.gramend": "explicit"},
}
CELL = {"cell_type": "code", "source": ["%time 1\n", "print(len(x)"], "metadata": {}, "outputs": []}
BROKEN = {
    "a.py": "print('😀', len(x)\n",
    "a.ipy": "%time 1\nf(1\n",
    "a.json": "[1, 2,]\n",
    "a.jsonc": "[1 2]\n",
    "a.json5": "[1 2]\n",
    "a.jsonl": "[1 2]\n",
    "a.js": "f(1;\n",
    "a.jsx": "f(1;\n",
    "A.java": "class A {\n",
    "a.c": "int a = (1;\n",
    "a.sql": "SELECT (1;\n",
    "a.tidy": "S -> ( S ) | x\n---\n( x\n",
    "a.ipynb": json.dumps({"cells": [CELL], "metadata": {"language_info": {"name": "python"}}, "nbformat": 4}),
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The address of a VS Code that has the extension, and no marketplace to call."""
    data = tmp_path_factory.mktemp("vscode")
    command = ["node", os.environ["VSCODE_SERVER"], f"--server-data-dir={data}", "--telemetry-level=off"]
    environment = os.environ | {"EXTENSIONS_GALLERY": "{}", "HOME": str(data)}
    subprocess.run([*command, "--install-extension", os.environ["VSIX"]], env=environment, check=True, timeout=120)
    command += [
        "--host=127.0.0.1",
        "--port=0",
        f"--connection-token={secrets.token_hex()}",
        "--disable-workspace-trust",
    ]
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            address = next(found[1] for line in process.stdout if (found := re.search(r"available at (\S+)", line)))
            # A full pipe would stop the server.
            threading.Thread(target=process.stdout.read, daemon=True).start()
            yield address.replace("localhost", "127.0.0.1")
        finally:
            os.killpg(process.pid, signal.SIGKILL)


def configure(folder, binary):
    (folder / ".vscode/settings.json").write_text(json.dumps(SETTINGS | {"gramend.path": binary}))


def press(page, letter):
    ActionChains(page).key_down(Keys.CONTROL).send_keys(letter).key_up(Keys.CONTROL).perform()


def open_file(page, name):
    until(page, lambda: find(page, f".explorer-folders-view [role=treeitem][aria-label='{name}']")).click()
    shows(page, ".tab.active", name)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    (folder / ".vscode").mkdir()
    for name, text in BROKEN.items():
        (folder / name).write_text(text)
    (folder / ".vscode/gramend").symlink_to(os.environ["GRAMEND"])
    return folder


@pytest.fixture(scope="module")
def page(server, folder):
    """A window that has been told that the binary is missing, and has then been given its path."""
    configure(folder, "no-such-gramend")
    with chromium.start() as page:
        page.get(f"{server}&{urlencode({'folder': folder})}")
        message = shows(page, ".notification-list-item", '"no-such-gramend" was not found')
        assert "gramend.path" in message.get_attribute("textContent")
        configure(folder, ".vscode/gramend")
        yield page


def underlined(page):
    return find_all(page, ".editor-instance .squiggly-error")


@pytest.mark.parametrize("name", BROKEN)
def test_each_language_has_its_error_underlined(page, name):
    open_file(page, name)
    assert until(page, lambda: find_all(page, f".monaco-editor[data-uri*='/{name}'] .squiggly-error"))


def test_a_quick_fix_is_applied(page):
    open_file(page, "a.py")
    until(page, lambda: underlined(page))
    find(page, ".editor-instance .view-line").click()
    press(page, ".")
    shows(page, ".action-widget .monaco-list-row.focused", ")")
    ActionChains(page).send_keys(Keys.ENTER).perform()
    assert shows(page, ".editor-instance .view-line", "len(x))")
    until(page, lambda: not underlined(page))


def test_saving_applies_the_safe_repairs(page, folder):
    open_file(page, "a.json")
    until(page, lambda: underlined(page))
    find(page, ".editor-instance .view-line").click()
    press(page, "s")
    assert until(page, lambda: (folder / "a.json").read_text() == "[1, 2]\n")
