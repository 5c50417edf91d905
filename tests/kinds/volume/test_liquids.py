"""A level set keeps its normals and its smallest drops."""

import numpy as np
import pyopenvdb as vdb
import pytest
from program import report, run
from smoke import level_set, voxels

SHAPE = (96, 72, 32)
X, Y, Z = np.indices(SHAPE)


@pytest.mark.parametrize("effort", ["fast", "small"])
def test_calm_water_keeps_its_normals_however_much_wall_it_has(effort):
    height = 20.3 + 0.6 * np.sin(0.05 * X + 0.03 * Y) + 0.1 * np.sin(0.2 * Y)
    tank = np.maximum.reduce([Z - height, 4 - Z, np.abs(X - 48) - 43, np.abs(Y - 36) - 31])
    vdb.write("a.vdb", grids=[level_set(tank)])
    fitted = report("fit", "a.vdb", "-o", "a.skf", "--effort", effort)
    run("bake", "a.skf", "-o", "b.vdb")
    top = (np.abs(Z - height) < 1) & (np.abs(X - 48) < 38) & (np.abs(Y - 36) < 26)
    true, found = (np.stack(np.gradient(voxels(path, "surface", SHAPE)), -1)[top] for path in ("a.vdb", "b.vdb"))
    degrees = np.degrees(np.linalg.norm(np.cross(true, found), axis=1) / (true * found).sum(1))
    assert np.quantile(degrees, 0.9) <= 0.2
    assert fitted["grids"][0]["normal_error_degrees"] <= 0.18
    assert fitted["ratio"] > 8


@pytest.mark.parametrize("flags", [("--quality", "draft"), ("--psnr", 15), ("--psnr", 15, "--effort", "small")])
def test_no_voxel_changes_its_side_so_no_drop_is_lost(flags):
    drops = np.random.default_rng(1).uniform(5, np.subtract(SHAPE, 5), (40, 3))
    spray = np.min([np.sqrt((X - x) ** 2 + (Y - y) ** 2 + (Z - z) ** 2) - 0.6 for x, y, z in drops], axis=0)
    vdb.write("a.vdb", grids=[level_set(spray)])
    run("fit", "a.vdb", "-o", "a.skf", "--steps", 20, *flags)
    run("bake", "a.skf", "-o", "b.vdb")
    np.testing.assert_array_equal(voxels("b.vdb", "surface", SHAPE) < 0, spray < 0)
