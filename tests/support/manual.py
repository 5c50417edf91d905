"""The code that the manual shows."""

import re
from pathlib import Path


def blocks_of(page, language):
    text = (Path(__file__).resolve().parents[2] / "docs" / page).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def python_examples():
    blocks = blocks_of("python.md", "python") + blocks_of("solids.md", "python")
    assert len(blocks) > 4
    return "".join(blocks)
