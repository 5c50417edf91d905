"""Installs the zip in Debian's Blender, and in the bpy module as an extension, and runs inside.py in each."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from program import BUILD, EXAMPLES, PROGRAM, TESTS, run
from scipy.spatial.transform import Rotation
from sharing import shared
from smoke import puff, write_frames
from yard import walk, write_capture

HERE = Path(__file__).parent
BPY = TESTS.parent / "build/bpy/bin/python"
BLENDER = ["blender", "--factory-startup", "-noaudio", "--python-exit-code", "1"]
HOSTS = {"blender": [*BLENDER, "--background", "--python"], "bpy": [BPY]}
# scripts/newest_blender.sh adds the one that Debian's Python is too old for.
if "SKEWFIELD_BPY" in os.environ:
    HOSTS["newest"] = [os.environ["SKEWFIELD_BPY"]]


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
        arguments, capture_output=True, text=True, env=variables | {"TMPDIR": os.getcwd()}, check=False
    )
    assert Path("passed").exists(), result.stdout[-1500:] + result.stderr[-4000:]
    print(Path("passed").read_text())


@pytest.mark.parametrize("host", HOSTS)
def test_in_the_background(host, survey):
    unlit = puff(0, 10, "fire")
    unlit.mapOn(lambda _: 0)
    vdb.write("warm.vdb", grids=[puff(0, 10), puff(0, 10, "temperature"), puff(0, 10, "flame"), unlit])
    for name in ("survey.skf", "up.npy"):
        shutil.copy(survey / name, name)
    write_capture("yard", walk(12))
    run_in(HOSTS[host], "inside.py")


@shared
def survey(folder):
    """The lighthouse, turned over and a long way off."""
    world = np.eye(4)
    world[:3, :3], world[:3, 3] = Rotation.from_rotvec([2.4, 0.6, 0]).as_matrix(), (5e5, 4.2e6, 80)
    cameras = json.loads((EXAMPLES / "lighthouse/transforms_train.json").read_text())
    for frame in cameras["frames"]:
        frame["transform_matrix"] = (world @ frame["transform_matrix"]).tolist()
    (folder / "survey.json").write_text(json.dumps(cameras))
    np.save(folder / "up.npy", world[:3, 2])
    flags = ("--images", EXAMPLES / "lighthouse", "--downscale", 4, "--steps", 120)
    run("fit", folder / "survey.json", "-o", folder / "survey.skf", *flags)
    return folder


@pytest.mark.parametrize("host", [pytest.param("blender", marks=pytest.mark.quick), *list(HOSTS)[1:]])
def test_saved_projects_are_whole(host):
    run_in(HOSTS[host], "projects.py")


@pytest.mark.parametrize("host", HOSTS)
def test_a_live_sequence(host):
    write_frames("long/{}.vdb", range(1, 15), side=8)
    run("fit", "long", "-o", "project/shot.skf", "--frames", "1-12")
    run("fit", "long", "-o", "longer.skf")
    run_in(HOSTS[host], "live.py")


def test_with_a_window():
    write_frames("long/{}.vdb", range(1, 41), side=8)
    run("fit", "long", "-o", "long.skf", "--steps", 1)
    run_in(
        ["xvfb-run", "-a", "-s", "-screen 0 800x600x24", *BLENDER, "--enable-event-simulate", "--python"], "window.py"
    )
