"""Installs the zip in Debian's Blender, and in the newest bpy module as an extension, and runs inside.py in each."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from program import BUILD, PROGRAM, TESTS
from smoke import write_frames

HERE = Path(__file__).parent
BPY = TESTS.parent / "build/bpy/bin/python"
BLENDER = ["blender", "--factory-startup", "-noaudio", "--python-exit-code", "1"]
HOSTS = {"blender": [*BLENDER, "--background", "--python"], "bpy": [BPY]}


def run_in(command, script):
    for needed in command[:1]:
        if not shutil.which(needed):
            pytest.skip(f"{needed} is not installed")
    write_frames("frames é/s_{:03}.vdb", range(9, 13), side=10)
    variables = {
        # Blender looks for its Python's files beside the first python3 on PATH.
        "PATH": f"{Path(PROGRAM).parent}:/usr/bin:/bin",
        "HOME": str(Path.cwd()),
        "LANG": "C.UTF-8",
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    arguments = [*command, HERE / script, "--", BUILD / "skewfield-blender.zip"]
    result = subprocess.run(
        arguments, capture_output=True, text=True, env=variables | {"TMPDIR": os.getcwd()}, timeout=900, check=False
    )
    assert Path("passed").exists(), result.stdout[-1500:] + result.stderr[-4000:]
    print(Path("passed").read_text())


@pytest.mark.parametrize("host", HOSTS)
def test_in_the_background(host):
    run_in(HOSTS[host], "inside.py")


def test_with_a_window():
    run_in(
        ["xvfb-run", "-a", "-s", "-screen 0 1280x800x24", *BLENDER, "--enable-event-simulate", "--python"], "window.py"
    )
