"""Volumes that are stored as a field alone."""

from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from program import MISSED, public_data, queried, report, run
from scipy import ndimage
from sharing import shared
from smoke import dense, look_from, puff, puff_at

FIELD = ("--storage", "field")
# For a grid with hard edges, which a field may or may not hold within its target.
EITHER = (0, MISSED)
BOX = ((-36,) * 3, (35,) * 3)


def grid_of(values, name="density"):
    grid = vdb.FloatGrid()
    grid.copyFromArray(np.float32(values), ijk=(-8, -8, -8))
    grid.name = name
    return grid


def fit(*grids, flags=(), code=0):
    vdb.write("in.vdb", grids=list(grids))
    return report("fit", "in.vdb", "-o", "a.skf", *FIELD, *flags, code=code)


@shared
def turned_files(folder):
    grid = puff(0)
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    matrix = np.eye(4)
    matrix[:3, :3], matrix[3, :3] = np.diag([0.5, 0.7, 1.1]) @ turn, (100, -40, 7)
    grid.transform = vdb.createLinearTransform(matrix.tolist())
    grid["note"] = "kept"
    vdb.write(str(folder / "in.vdb"), grids=[grid])
    return folder, matrix, report("fit", folder / "in.vdb", "-o", folder / "a.skf", *FIELD)


@pytest.fixture
def turned(turned_files):
    """A puff on a transform that stretches, turns and moves it; and its model."""
    folder, matrix, fitted = turned_files
    grid = vdb.read(str(folder / "in.vdb"), "density")
    return grid, lambda index: index @ matrix[:3, :3] + matrix[3, :3], folder / "a.skf", fitted


@pytest.mark.quick
def test_it_meets_the_targets_of_any_volume_and_bakes_in_place(turned):
    source, _, model, fitted = turned
    assert fitted["target_met"]
    assert report("info", model)["grids"][0]["field_alone"]
    run("bake", model, "-o", "out.vdb")
    result = vdb.read("out.vdb", "density")
    assert (result.transform, result.gridClass, result["note"]) == (source.transform, source.gridClass, "kept")
    expected, found = dense(source, BOX), dense(result, BOX)
    assert np.sqrt(np.mean((found - expected)[expected > 0] ** 2)) <= expected.max() / 100
    assert min(look_from(expected, found, turns) for turns in [(0, 0), (30, 50)]) >= 40
    assert result.activeVoxelCount() == np.count_nonzero(found)


def test_empty_space_is_exactly_zero_and_nothing_is_negative(turned):
    source, to_world, model, _ = turned
    index = np.random.default_rng(2).uniform(-35, 34, (400_000, 3))
    found = queried(model, to_world(index))
    expected = dense(source, BOX)
    away = ndimage.distance_transform_cdt(expected == 0)[tuple(np.rint(index + 36).astype(int).T)]
    assert found.min() == 0
    assert not found[away > 3].any()
    assert np.abs(found - puff_at(0, *index.T / 28)).max() < 0.1 * expected.max()
    assert np.array_equal(queried(model, [[1e300, 0, 0], [np.nan, 0, 0]]), [0, np.nan], equal_nan=True)


def test_the_gradient_is_that_of_the_values_and_has_no_jumps(turned):
    _, to_world, model, _ = turned
    line = to_world(np.linspace((-30, -9, 3), (30, 11, -4), 6000))
    found = queried(model, line, "--gradient")
    steepest = np.abs(found[:, 1:]).max()
    for axis, step in enumerate(1e-2 * np.eye(3)):
        slopes = (queried(model, line + step) - queried(model, line - step)) / 2e-2
        assert np.abs(slopes - found[:, 1 + axis]).max() < 0.02 * steepest
    assert np.abs(np.diff(found[:, 1:], axis=0)).max() < 0.1 * steepest


def test_a_finer_bake_reads_the_field_and_not_its_voxels(turned):
    source, to_world, model, _ = turned
    crop = ",".join(map(str, [*(to_world(np.zeros(3)) - 2), *(to_world(np.zeros(3)) + 2)]))
    run("bake", model, "-o", "out.vdb", "--voxel-size", 0.125, f"--crop={crop}")
    result = vdb.read("out.vdb", "density")
    voxels = np.random.default_rng(3).integers(-5, 6, (200, 3))
    found = [result.getConstAccessor().getValue(tuple(map(int, voxel))) for voxel in voxels]
    assert found == pytest.approx(
        queried(model, [result.transform.indexToWorld(tuple(1.0 * at)) for at in voxels]), 1e-5
    )
    assert result.transform.voxelSize() == pytest.approx((0.125,) * 3)
    run("bake", model, "-o", "coarse.vdb", "--voxel-size", 1.5)
    mass = dense(source, BOX).sum() * source.transform.voxelVolume()
    assert 1.5**3 * dense(vdb.read("coarse.vdb", "density"), BOX).sum() == pytest.approx(mass, rel=0.02)


def test_edges_one_voxel_wide_are_a_reported_miss_that_names_the_default():
    fitted = fit(grid_of(np.random.default_rng(0).integers(0, 2, (16, 16, 16))), code=MISSED)
    assert not fitted["target_met"]
    assert any("--storage voxels" in note for note in fitted["notes"])
    assert fitted["grids"][0]["max_error"] < 2


def test_the_swing_between_voxels_is_measured_against_their_range():
    fitted = fit(grid_of(np.ones((16, 16, 16))), code=EITHER)
    middles = np.mgrid[-9:8, -9:8, -9:8].reshape(3, -1).T + 0.5
    found = queried("a.skf", middles)
    swing = np.sqrt(np.mean((found - found.clip(np.abs(middles + 0.5).max(1) < 8, 1)) ** 2))
    assert fitted["grids"][0]["swing"] == pytest.approx(swing, rel=1e-3)
    assert swing <= 0.02 or not fitted["target_met"]


@pytest.mark.parametrize(("side", "quality"), [(8, "draft"), (14, "draft"), (14, "standard")])
def test_ripples_that_cheap_errors_cannot_buy_do_not_end_the_fit(side, quality):
    assert fit(puff(0, side), flags=("--quality", quality))["target_met"]


def test_a_size_limit_is_kept():
    sizes = [fit(puff(0, 16), puff(9, 12, "heat"), flags=("--max-size", size))["bytes"] for size in (1500, 4000)]
    assert 1000 < sizes[0] <= 1500 < 3000 < sizes[1] <= 4000


def test_a_limit_on_the_worst_voxel_is_kept():
    fitted = fit(puff(0, 16), flags=("--max-error", 0.03))
    run("bake", "a.skf", "-o", "out.vdb")
    assert fitted["target_met"]
    assert np.abs(dense(vdb.read("out.vdb", "density"), BOX) - dense(puff(0, 16), BOX)).max() <= 0.03


def test_an_empty_grid_and_a_tile_are_densities_too():
    empty, tile = vdb.FloatGrid(), vdb.FloatGrid()
    tile.fill((0, 0, 0), (15, 15, 15), 1e-20)
    empty.name, tile.name = "empty", "tile"
    fit(empty, tile, flags=("--quality", "draft"), code=EITHER)
    points = [[7.5, 8, 8.2], [30, 8, 8]]
    assert queried("a.skf", points, "--grid", "empty").tolist() == [0, 0]
    assert queried("a.skf", points, "--grid", "tile") == pytest.approx([1e-20, 0], rel=0.05, abs=0)


def test_a_grid_of_few_values_is_not_taken_for_sentinels():
    values = np.full((12, 12, 12), 0.3)
    values[:3], values[6:] = 0.301, 1
    fit(grid_of(values), flags=("--look", 30), code=EITHER)
    assert queried("a.skf", [[-5, -2, -2], [1, -2, -2]]) == pytest.approx([0.3, 1], abs=0.15)


def far_apart():
    grid = puff(0, 4)
    grid.getAccessor().setValueOn((100_000, 0, 0), 0.5)
    return grid


def vast():
    grid = vdb.FloatGrid()
    grid.fill((0, 0, 0), (4095, 4095, 4095), 1)
    return grid


def with_nan():
    grid = puff(0, 6)
    grid.getAccessor().setValueOn((0, 0, 0), float("nan"))
    return grid


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (vdb.Vec3SGrid, "vec3s"),
        (lambda: vdb.FloatGrid(293), "background"),
        (lambda: grid_of(np.random.default_rng(0).normal(size=(8, 8, 8))), "negative"),
        (with_nan, "not finite"),
        (far_apart, "voxels across"),
        (vast, "past the limit"),
    ],
)
def test_what_a_field_cannot_hold_is_refused_with_its_cause(make, cause):
    vdb.write("in.vdb", grids=[make()])
    message = run("fit", "in.vdb", "-o", "a.skf", *FIELD, code=1).stderr
    assert cause in message
    assert "default storage" in message
    assert not Path("a.skf").exists()


def test_a_sequence_of_level_sets_is_refused():
    for frame in (1, 2):
        vdb.write(f"in{frame}.vdb", grids=[vdb.createLevelSetSphere(5)])
    assert "is a level set" in run("fit", "in#.vdb", "-o", "a.skf", *FIELD, code=1).stderr


def test_the_same_input_gives_the_same_bytes_and_a_picture():
    vdb.write("in.vdb", grids=[puff(0, 20)])
    for name in ("a.skf", "b.skf"):
        run("fit", "in.vdb", "-o", name, *FIELD, "--steps", 12)
    assert Path("a.skf").read_bytes() == Path("b.skf").read_bytes()
    assert report("render", "a.skf", "-o", "a.png", "--width", 64, "--height", 48)["bytes"] > 500


def test_openvdbs_smoke_keeps_its_look_in_150_kb():
    fitted = report("fit", public_data() / "vdb/openvdb_smoke.vdb", "-o", "a.skf", *FIELD)
    assert fitted["target_met"]
    assert fitted["grids"][0]["look"] >= 40
    assert fitted["bytes"] <= 150_000
