"""Runs the `sh` blocks of docs/tutorial.md as they stand, on this build or on the packages in SKEWFIELD_DIST."""

import os
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from program import BUILD, TESTS, run

ROOT = TESTS.parent


@pytest.mark.skipif(not shutil.which("blender"), reason="blender is not installed")
def test_its_commands_make_its_pictures():
    page = (ROOT / "docs/tutorial.md").read_text()
    version = run("--version").stdout.split()[1]
    archive, addon = (f"skewfield-{part}{version}-linux-x86_64" for part in ("", "blender-"))
    if dist := os.environ.get("SKEWFIELD_DIST"):
        for name in (f"{archive}.tar.gz", f"{addon}.zip"):
            shutil.copy(Path(dist, name), name)
    else:
        subprocess.run(["cmake", "--install", BUILD, "--prefix", f"staged/{archive}"], check=True, capture_output=True)
        with tarfile.open(f"{archive}.tar.gz", "w:gz", compresslevel=0) as packed:
            packed.add(f"staged/{archive}", archive)
        shutil.copy(BUILD / "skewfield-blender.zip", f"{addon}.zip")
    script = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
    variables = {"PATH": "/usr/bin:/bin", "HOME": os.getcwd(), "TMPDIR": os.getcwd(), "LANG": "C.UTF-8"}
    result = subprocess.run(["bash", "-ec", script], capture_output=True, text=True, env=variables, check=False)
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-2000:]

    names = re.findall(r"images/tutorial_(\w+\.png)", page)
    assert len(names) == 6
    for name in names:
        made, shown = (
            np.asarray(Image.open(path).convert("RGB").reduce(6), float)
            for path in (f"out/{name}", ROOT / f"docs/images/tutorial_{name}")
        )
        assert np.sqrt(np.mean((made - shown) ** 2)) < 0.2 * shown.std(), name
