"""The snippets of docs/editors.md, so that tests run what users read."""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent


def snippet(language):
    (only,) = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs/editors.md").read_text(), re.M | re.S)
    return only
