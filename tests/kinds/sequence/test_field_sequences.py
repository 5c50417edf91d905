"""Sequences that are stored as one field of space and time."""

from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from program import MISSED, queried, report, run
from sharing import shared
from smoke import dense

SIDE = 16
BOX = ((-SIDE,) * 3, (SIDE - 1,) * 3)
FRAMES = [0, 2, 4, 6, 8, 10]
FLAGS = ("--storage", "field", "--chunk", 4, "--quality", "high")


def drifting(time):
    x, y, z = np.mgrid[-SIDE:SIDE, -SIDE:SIDE, -SIDE:SIDE]
    return np.maximum(0, 1 - ((x + 5 - time) ** 2 + (y - 2 * np.sin(time / 4)) ** 2 + z**2) / 100) ** 3


def write(folder, frames, values=drifting):
    Path(folder).mkdir(exist_ok=True)
    for frame in frames:
        grid = vdb.FloatGrid()
        grid.copyFromArray(np.float32(values(frame)), ijk=BOX[0])
        grid.name = "density"
        vdb.write(f"{folder}/{frame}.vdb", grids=[grid])


def baked(path):
    return dense(vdb.read(path, "density"), BOX)


def rmse(found, time):
    return np.sqrt(np.mean((found - drifting(time)) ** 2))


@shared
def model(folder):
    write(folder / "frames", FRAMES)
    assert report("fit", folder / "frames", "-o", folder / "a.skf", *FLAGS)["target_met"]
    return folder / "a.skf"


def test_the_frames_between_beat_linear_blending_across_chunks_and_at_the_ends(model):
    assert report("bake", model, "-o", "out/#.vdb", "--retime", 1)["frames"] == list(range(11))
    for time in range(1, 10, 2):
        blended = (drifting(time - 1) + drifting(time + 1)) / 2
        assert rmse(baked(f"out/{time}.vdb"), time) < 0.6 * rmse(blended, time)


@pytest.mark.quick
def test_a_query_between_frames_agrees_with_the_bake_and_passes_smoothly_through_a_frame(model):
    run("bake", model, "-o", "out/#.vdb", "--retime", 2, "--frames", "4-6")
    voxels = np.random.default_rng(0).integers(-8, 8, (300, 3))
    assert queried(model, voxels, "--frame", 4.5) == pytest.approx(
        baked("out/5.vdb")[tuple((voxels + SIDE).T)], abs=1e-6
    )
    before, at, after = (queried(model, voxels, "--frame", time) for time in (5.99, 6, 6.01))
    assert np.abs(before - 2 * at + after).max() < 0.05 * np.abs(after - before).max()
    assert "frames are 0, 2" in run("query", model, "points.npy", "-o", "a.npy", "--frame", 10.5, code=1).stderr
    run("render", model, "-o", "a.png", "--frame", 2.5, "--width", 32, "--height", 32)


def test_parts_merge_into_the_same_file(model):
    for part in (1, 2):
        run("fit", model.parent / "frames", "-o", f"{part}.part", *FLAGS, "--shard", f"{part}/2")
    run("merge", "1.part", "2.part", "-o", "a.skf")
    assert Path("a.skf").read_bytes() == model.read_bytes()


def test_a_frame_inherits_what_has_not_changed_and_may_follow_an_empty_one():
    write("slow", range(5), lambda frame: drifting(frame / 50) * (frame > 0))
    fits = [
        report("fit", "slow", "-o", f"{form}.skf", "--storage", "field", "--form", form) for form in ("4d", "frames")
    ]
    assert all(fit["target_met"] for fit in fits)
    assert fits[0]["bytes"] < 0.7 * fits[1]["bytes"]
    assert report("eval", "4d.skf", "slow")["grids"][0]["look"] >= 40


def test_frames_that_cannot_be_met_are_a_miss_and_do_not_get_worse():
    write("noise", range(6), lambda frame: np.pad(np.random.default_rng(frame).integers(0, 2, (10, 10, 10)), 11))
    fitted = report("fit", "noise", "-o", "a.skf", "--storage", "field", code=MISSED)
    assert not fitted["target_met"]
    assert any("--storage voxels" in note for note in fitted["notes"])
    first, *_, last = (frame["grids"][0] for frame in fitted["per_frame"])
    assert last["bytes"] < 1.5 * first["bytes"]
    assert last["rmse"] < 1.5 * first["rmse"]


def test_voxels_are_not_read_between_frames():
    write("frames", (1, 2))
    run("fit", "frames", "-o", "a.skf", "--steps", 10)
    np.save("points.npy", np.zeros((1, 3)))
    assert "--storage field" in run("query", "a.skf", "points.npy", "-o", "a.npy", "--frame", 1.5, code=1).stderr
