"""Runs the `sh` blocks of docs/tutorial.md as they stand."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from program import BUILD, TESTS

ROOT = TESTS.parent


@pytest.mark.skipif(not shutil.which("blender"), reason="blender is not installed")
def test_its_commands_make_its_pictures():
    page = (ROOT / "docs/tutorial.md").read_text()
    Path("build").mkdir()
    for name in ("example_scenes", "examples"):
        Path(name).symlink_to(ROOT / name)
    for name in ("bin", "skewfield-blender.zip"):
        Path("build", name).symlink_to(BUILD / name)
    script = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
    variables = {"PATH": "/usr/bin:/bin", "HOME": os.getcwd(), "TMPDIR": os.getcwd(), "LANG": "C.UTF-8"}
    result = subprocess.run(["bash", "-ec", script], capture_output=True, text=True, env=variables, check=False)
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-2000:]

    names = re.findall(r"images/tutorial_(\w+\.png)", page)
    assert len(names) == 4
    for name in names:
        made, shown = (
            np.asarray(Image.open(path).convert("RGB").reduce(6), float)
            for path in (f"build/tutorial/{name}", ROOT / f"docs/images/tutorial_{name}")
        )
        assert np.sqrt(np.mean((made - shown) ** 2)) < 0.2 * shown.std(), name
