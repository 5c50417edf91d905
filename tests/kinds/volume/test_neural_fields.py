"""Volumes and sequences that are stored as tables and a perceptron."""

from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from program import public_data, queried, report, run
from scipy import ndimage
from sharing import shared
from smoke import dense, look_from, puff

NEURAL = ("--storage", "field", "--basis", "linear")
SIDE = 14
BOX = ((-22,) * 3, (21,) * 3)
STRETCH, SHIFT = np.array([0.5, 0.7, 1.1]), np.array([100, -40, 7])


@shared
def model(folder):
    grid = puff(0, SIDE)
    grid.transform = vdb.createLinearTransform([*np.diag([*STRETCH, 0])[:3].tolist(), [*SHIFT.tolist(), 1]])
    vdb.write(str(folder / "in.vdb"), grids=[grid])
    assert report("fit", folder / "in.vdb", "-o", folder / "a.skf", *NEURAL)["target_met"]
    return folder / "a.skf"


def expect_near(source, path):
    expected, found = dense(source, BOX), dense(vdb.read(path, source.name), BOX)
    assert np.sqrt(np.mean((found - expected)[expected > 0] ** 2)) <= expected.max() / 100
    assert look_from(expected, found, (0, 0)) >= 40
    return found


@pytest.mark.quick
def test_it_meets_the_targets_and_a_query_agrees_with_its_bake(model):
    run("bake", model, "-o", "out.vdb")
    found = expect_near(puff(0, SIDE), "out.vdb")
    voxels = np.random.default_rng(0).integers(-10, 10, (300, 3))
    assert queried(model, voxels * STRETCH + SHIFT) == pytest.approx(found[tuple((voxels + 22).T)], abs=1e-4)
    run("verify", model, model.parent / "in.vdb")


def test_empty_space_is_exactly_zero_and_nothing_is_negative(model):
    index = np.random.default_rng(2).uniform(-21, 20, (200_000, 3))
    found = queried(model, index * STRETCH + SHIFT)
    away = ndimage.distance_transform_cdt(dense(puff(0, SIDE), BOX) == 0)[tuple(np.rint(index + 22).astype(int).T)]
    assert found.min() == 0 < found.max()
    assert not found[away > 3].any()
    assert np.array_equal(queried(model, [[1e300, 0, 0], [np.nan, 0, 0]]), [0, np.nan], equal_nan=True)


def test_the_gradient_is_that_of_the_values(model):
    points = np.random.default_rng(3).uniform(-6, 6, (500, 3)) * STRETCH + SHIFT
    found = queried(model, points, "--gradient")
    for axis, step in enumerate(2e-2 * np.eye(3)):
        slopes = (queried(model, points + step) - queried(model, points - step)) / 4e-2
        # It jumps at the faces of cells, which some of these straddle.
        assert np.quantile(np.abs(slopes - found[:, 1 + axis]), 0.7) < 0.03 * np.abs(slopes).max()


def test_the_grid_is_another_lattice_and_a_size_limit_is_kept():
    vdb.write("in.vdb", grids=[puff(0, SIDE)])
    for lattice in ("simplex", "grid"):
        flags = ("--lattice", lattice, "--max-size", 3000)
        fitted = report("fit", "in.vdb", "-o", f"{lattice}.skf", *NEURAL, *flags)
        assert fitted["bytes"] <= 3000
        assert fitted["grids"][0]["psnr"] > 25
    assert queried("simplex.skf", [[0.5, 0, 0]]) != queried("grid.skf", [[0.5, 0, 0]])


def test_a_chunk_shares_one_field_through_an_empty_frame_and_is_read_between_frames():
    Path("frames").mkdir()
    empty = vdb.FloatGrid()
    empty.name = "density"
    frames = [puff(0, 10), puff(1, 10), empty, puff(3, 10), puff(4, 10)]
    for number, grid in enumerate(frames):
        vdb.write(f"frames/{number}.vdb", grids=[grid])
    fitted = report("fit", "frames", "-o", "a.skf", *NEURAL, "--chunk", 4)
    assert fitted["target_met"]
    # A later frame alone must find the field that the first one holds.
    run("bake", "a.skf", "-o", "out/#.vdb", "--frames", "3-4")
    for number in (3, 4):
        expect_near(frames[number], f"out/{number}.vdb")
    assert queried("a.skf", [[0, 0, 0]], "--frame", 2) == 0
    points = np.random.default_rng(4).uniform(-5, 5, (100, 3))
    before, between, after = (queried("a.skf", points, "--frame", time) for time in (3, 3.99, 4))
    assert np.abs(between - after).max() < 0.2 * np.abs(before - after).max()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--lattice", "grid"), "the default storage has no lattice"),
        (("--storage", "voxels", "--basis", "linear"), "apply to --storage field"),
        (("--storage", "field", "--basis", "smooth", "--lattice", "grid"), "needs the simplex lattice"),
    ],
)
def test_a_flag_that_would_do_nothing_is_refused(flags, cause):
    vdb.write("in.vdb", grids=[puff(0, 4)])
    assert cause in run("fit", "in.vdb", "-o", "a.skf", *flags, code=2).stderr


def test_openvdbs_smoke_keeps_its_look_in_280_kb():
    fitted = report("fit", public_data() / "vdb/openvdb_smoke.vdb", "-o", "a.skf", *NEURAL, "--look", 40)
    assert fitted["target_met"]
    assert fitted["bytes"] <= 280_000
