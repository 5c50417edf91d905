"""The Linux add-on in both Blenders, with no skewfield on PATH."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from packages import ROOT, call, package, unpacked

BLENDER = ["blender", "--factory-startup", "-noaudio", "--python-exit-code", "1", "--background", "--python"]


@pytest.mark.parametrize("host", [BLENDER, [ROOT / "build/bpy/bin/python"]], ids=["blender", "bpy"])
def test_installing_the_zip_is_all_there_is_to_do(host):
    variables = {"PATH": "/usr/bin:/bin", "HOME": os.getcwd(), "TMPDIR": os.getcwd(), "PYTHONDONTWRITEBYTECODE": "1"}
    assert not shutil.which("skewfield", path=variables["PATH"])
    call(*host, Path(__file__).with_name("in_blender.py"), "--", package("blender-{}-linux-x86_64.zip"), env=variables)
    assert Path("passed").exists()


def test_the_tutorial_works_from_the_packages(tmp_path):
    variables = {"SKEWFIELD": unpacked("linux", tmp_path) / "bin/skewfield", "SKEWFIELD_DIST": ROOT / "dist"}
    pytest_on = [sys.executable, "-B", "-m", "pytest", "-p", "no:cacheprovider"]
    call(
        *pytest_on, ROOT / "tests/test_tutorial.py", env=os.environ | variables | {"PYTHONPATH": ROOT / "tests/support"}
    )
