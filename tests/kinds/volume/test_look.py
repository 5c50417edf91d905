"""A fit that meets its target looks like its source, by a measure that does not use the program."""

from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from PIL import Image
from program import report, run
from smoke import dense, look_from, puff

BOX = ((-28,) * 3, (27,) * 3)
QUICK = ("--steps", 40)


def save(values):
    grid = vdb.FloatGrid() if values.ndim == 3 else vdb.Vec3SGrid()
    grid.copyFromArray(np.float32(values), ijk=BOX[0])
    grid.name = "density"
    vdb.write("in.vdb", grids=[grid])
    return dense(grid, BOX)


def round_trip(*flags):
    fitted = report("fit", "in.vdb", "-o", "a.skf", *QUICK, *flags)
    run("bake", "a.skf", "-o", "out.vdb")
    return fitted, dense(vdb.read("out.vdb", "density"), BOX)


def with_a_hot_spot():
    values = dense(puff(0), BOX)
    values[26:30, 26:30, 26:30] += np.linspace(50, 300, 64).reshape(4, 4, 4)
    return values


def wisps():
    """Its density spans six powers of ten."""
    return dense(puff(0), BOX) ** 5


@pytest.mark.parametrize("make", [with_a_hot_spot, wisps])
@pytest.mark.parametrize(("quality", "decibels"), [("draft", 34), ("standard", 40), ("high", 46)])
def test_faint_smoke_looks_right_from_any_direction(make, quality, decibels):
    source = save(make())
    fitted, result = round_trip("--quality", quality)
    assert fitted["target_met"]
    assert min(fitted["grids"][0]["look"], fitted["grids"][0]["psnr"]) >= decibels
    for turns in [(0, 0), (45, 0), (45, 35), (20, 70), (90, 3)]:
        assert look_from(source, result, turns) >= decibels
    assert result.sum() == pytest.approx(source.sum(), rel=0.02)
    np.testing.assert_array_equal(result > 0, source > 0)


def test_psnr_alone_ruins_faint_smoke_and_a_note_says_so():
    source = save(wisps())
    fitted, result = round_trip("--psnr", 40)
    assert look_from(source, result, (0, 0)) < 34
    assert any("look of only" in note for note in fitted["notes"])


def test_the_look_alone_sets_no_psnr():
    save(dense(puff(0), BOX))
    alone, both = round_trip("--look", 40)[0], round_trip()[0]
    assert 40 <= alone["grids"][0]["look"] < 41.5
    assert alone["grids"][0]["psnr"] < 40
    assert alone["bytes"] < both["bytes"]


def test_one_jet_does_not_stop_the_breeze():
    x, y, z = np.mgrid[-28:28, -28:28, -28:28] / 28
    wind = 0.01 * np.stack([np.sin(5 * y + z), np.cos(4 * x), np.sin(3 * x * z) + 0.1], -1)
    wind[..., 1] += 80 * np.exp(-(x**2 + z**2) / 0.004)
    source = save(wind)
    fitted, result = round_trip()
    typical = np.median(np.linalg.norm(result - source, axis=-1)) / np.median(np.linalg.norm(source, axis=-1))
    assert typical <= fitted["grids"][0]["typical_error"] <= 0.05


@pytest.mark.quick
def test_eval_draws_the_source_the_result_and_their_difference():
    save(wisps())
    differences = []
    for flags in [(), ("--psnr", 40)]:
        round_trip(*flags)
        assert report("eval", "a.skf", "in.vdb", "--picture", "a.png")["picture"] == "a.png"
        source, _, difference = np.array_split(np.asarray(Image.open("a.png").convert("L")), 3, axis=1)
        assert source.max() > 100
        differences.append(difference.mean())
    assert 2 * differences[0] < differences[1]


@pytest.mark.quick
def test_a_crop_is_a_box_of_the_whole_and_an_empty_bake_says_so():
    vdb.write("in.vdb", grids=[puff(0)])
    whole = round_trip()[1]
    run("bake", "a.skf", "-o", "box.vdb", "--crop=-0.25,0,0,0.5,0.25,2")
    inside = np.zeros_like(whole)
    inside[21:43, 28:36, 28:] = whole[21:43, 28:36, 28:]
    np.testing.assert_array_equal(dense(vdb.read("box.vdb", "density"), BOX), inside)
    for flag in ("--crop=5,5,5,6,6,6", "--voxel-size=1e9"):
        notes = report("bake", "a.skf", "-o", "box.vdb", flag)["notes"]
        assert bool(notes) == (vdb.read("box.vdb", "density").activeVoxelCount() == 0)
    assert "empty" in report("bake", "a.skf", "-o", "box.vdb", "--crop=5,5,5,6,6,6")["notes"][0]


def test_each_compression_holds_the_same_voxels():
    vdb.write("in.vdb", grids=[puff(0)])
    expected = round_trip()[1]
    for name in ("blosc", "zip", "none"):
        run("bake", "a.skf", "-o", f"{name}.vdb", "--compression", name)
        grid = vdb.read(f"{name}.vdb", "density")
        np.testing.assert_array_equal(dense(grid, BOX), expected)
        assert ("blosc" in grid["file_compression"]) == (name == "blosc")
    assert Path("blosc.vdb").stat().st_size < Path("none.vdb").stat().st_size
