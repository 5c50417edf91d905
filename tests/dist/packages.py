"""What the proofs share: the packages in dist/, and the jobs that each must do."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pyopenvdb as vdb

ROOT = Path(__file__).resolve().parents[2]
VERSION = re.search(r"Skewfield VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
MUJOCO = re.search(r"mujoco==\S+", (ROOT / "scripts/install.sh").read_text())[0]
FOLDER = "thé 日本語 😀"


def package(ending):
    path = ROOT / "dist" / f"skewfield-{ending.format(VERSION)}"
    assert path.exists(), f"scripts/package.sh makes {path}"
    return path


def unpacked(system, folder):
    shutil.unpack_archive(package("{}-" + system + "-x86_64" + (".zip" if system == "windows" else ".tar.gz")), folder)
    return folder / f"skewfield-{VERSION}-{system}-x86_64"


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", check=False, **options)
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout


def runner(*program, **options):
    return lambda *words: json.loads(call(*program, *words, "--json", **options))


def voxels(path):
    grid = vdb.read(str(path), "density")
    low, high = grid.evalActiveVoxelBoundingBox()
    values = np.zeros(np.subtract(high, low) + 1, np.float32)
    grid.copyToArray(values, ijk=low)
    return values


def do_the_main_jobs(run, folder, called):
    """A mesh and a volume go round. The program knows `folder` by the name `called`. OpenVDB reads the results."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("armillary.ply", "smoke.vdb"):
        shutil.copy(ROOT / "example_scenes" / name, folder)
    assert run("fit", f"{called}/armillary.ply", "-o", f"{called}/mesh.skf", "--quality", "draft")["target_met"]
    baked = run("bake", f"{called}/mesh.skf", "-o", f"{called}/mesh.vdb")
    (level_set,), _ = vdb.readAll(str(folder / "mesh.vdb"))
    assert (level_set.gridClass, level_set.activeVoxelCount()) == ("level set", baked["active_voxels"])
    assert run("fit", f"{called}/smoke.vdb", "-o", f"{called}/smoke.skf")["target_met"]
    run("bake", f"{called}/smoke.skf", "-o", f"{called}/again.vdb")
    source, result = voxels(folder / "smoke.vdb"), voxels(folder / "again.vdb")
    assert np.sqrt(np.mean((source - result) ** 2)) < 0.01 * source.max()
