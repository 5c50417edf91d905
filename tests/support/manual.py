"""The code that the manual shows."""

import re
from pathlib import Path


def python_examples():
    page = (Path(__file__).resolve().parents[2] / "docs/python.md").read_text()
    blocks = re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert len(blocks) > 3
    return "".join(blocks)
