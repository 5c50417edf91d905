"""--retime moves values along the velocity, and liquids bake to meshes."""

from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from program import report, run
from smoke import fog, level_set, voxels

SHAPE = (64, 40, 24)
STEP = np.array([11, 4, 0])


def distance_at(time):
    return np.linalg.norm(np.moveaxis(np.indices(SHAPE), 0, -1) - (10, 12, 12) - STEP * time, axis=-1)


def smoke_at(time):
    return np.maximum(0, 1 - distance_at(time) / 5)


@pytest.mark.parametrize(("units", "names"), [(2.4, ["vel"]), (0.013, ["velocity"]), (3, ["vel.x", "vel.y", "vel.z"])])
def test_a_fast_drop_stays_whole_whatever_the_velocity_s_units(units, names):
    wall = level_set(np.abs(np.indices(SHAPE)[0] - 16.3) - 2, "wall")
    for frame in range(3):
        velocity = (distance_at(frame) < 8)[..., None] * STEP * units
        parts = [velocity] if len(names) == 1 else np.moveaxis(velocity + 1e-9 * (velocity[..., :1] > 0), -1, 0)
        grids = [level_set(distance_at(frame) - 3), fog(smoke_at(frame)), wall, *map(fog, parts, names)]
        vdb.write(f"s_{frame}.vdb", grids=grids)
    run("fit", "s_#.vdb", "-o", "a.skf")
    run("bake", "a.skf", "-o", "slow_#.vdb", "--retime", 3)
    for frame in range(7):
        path, time = f"slow_{frame}.vdb", frame / 3
        near = np.abs(distance_at(time) - 3) < 1
        assert np.abs(voxels(path, "surface", SHAPE) / 0.1 - (distance_at(time) - 3))[near].max() < 0.4
        assert not (voxels(path, "surface", SHAPE) < 0)[distance_at(time) > 3.5].any()
        assert np.abs(voxels(path, "density", SHAPE) - smoke_at(time)).max() < 0.15
        assert voxels(path, names[0], SHAPE).max() == pytest.approx(STEP[0] * units / 3, rel=0.01)
        np.testing.assert_array_equal(voxels(path, "wall", SHAPE), voxels("slow_0.vdb", "wall", SHAPE))
    run("bake", "a.skf", "-o", "alone_#.vdb", "--retime", 3, "--grid", "density")
    assert [grid.name for grid in vdb.readAll("alone_1.vdb")[0]] == ["density"]
    np.testing.assert_array_equal(voxels("alone_1.vdb", "density", SHAPE), voxels("slow_1.vdb", "density", SHAPE))


def test_each_frame_of_a_liquid_gets_a_mesh_even_if_it_is_empty():
    for frame, radius in enumerate((-2, 4, 8)):
        vdb.write(f"s_{frame}.vdb", grids=[fog(smoke_at(frame)), level_set(distance_at(1) - radius)])
    run("fit", "s_#.vdb", "-o", "a.skf")
    assert report("bake", "a.skf", "-o", "m_##.obj")["frames"] == [0, 1, 2]
    assert "\nv " not in Path("m_00.obj").read_text()
    for frame, radius in ((1, 0.4), (2, 0.8)):
        low, high = report("info", f"m_0{frame}.obj")["bounds"].values()
        # A vertex lies within its cell, so the corners of a small ball are cut by a part of a voxel.
        assert np.subtract(high, low) == pytest.approx([2 * radius] * 3, abs=0.03)
    assert "level set" in run("bake", "a.skf", "-o", "m_#.ply", "--grid", "density", code=2).stderr
