"""Grids with targets of their own, and grids that are carried as they are."""

from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from program import EXAMPLES, public_data, report, run
from smoke import fog, puff, read_unknown_grid, write_with_unknown_grid

NOISE = np.float32(np.random.default_rng(1).normal(size=(9, 9, 9, 3)))


@pytest.mark.parametrize("source", [pytest.param("s_1.vdb", marks=pytest.mark.quick), "s_#.vdb"])
def test_a_grid_that_is_named_takes_only_its_own_target(source):
    for frame in (1, 2):
        names = ("density", "heat", "a=b", "twin", "twin")
        vdb.write(f"s_{frame}.vdb", grids=[puff(9 * frame + at, 10, name) for at, name in enumerate(names)])
    targets = ("--psnr", 55, "--psnr", "heat=30", "--max-error", "a=b=0", "--quality", "twin[1]=draft")
    found = [grid["psnr"] for grid in report("fit", source, "-o", "a.skf", *targets)["grids"]]
    assert found == [pytest.approx(56, abs=1), pytest.approx(31, abs=1), None, pytest.approx(56, abs=1), found[4]]
    assert 34 <= found[4] < 45
    run("verify", "a.skf", source)
    assert report("info", "a.skf")["target"] == {
        "psnr": 55,
        "grids": {"heat": {"psnr": 30}, "a=b": {"max_error": 0}, "twin[1]": {"quality": "draft"}},
    }
    assert "'haet'" in run("fit", source, "-o", "b.skf", "--look", "haet=30", code=1).stderr
    for wrong in (("--psnr", "heat=loud"), ("--psnr", "heat="), ("--psnr", 30, "--psnr", 40)):
        assert "--psnr" in run("fit", source, "-o", "b.skf", *wrong, code=2).stderr


def test_only_grids_take_a_target_by_name():
    assert "no grids" in run("fit", EXAMPLES / "island.png", "-o", "a.skf", "--psnr", "red=30", code=2).stderr


@pytest.mark.parametrize("flags", [(), ("--effort", "small", "--steps", 10), ("--storage", "field", "--psnr", 25)])
@pytest.mark.parametrize(("source", "output"), [("s_2.vdb", "out_2.vdb"), ("s_#.vdb", "out_#.vdb")])
def test_a_grid_of_an_unknown_type_comes_back_in_its_place(source, output, flags):
    for frame in (1, 2):
        write_with_unknown_grid(f"s_{frame}.vdb", [puff(frame, 8), fog(frame * NOISE, "bits"), puff(5, 6, "heat")])
    assert [grid["name"] for grid in report("fit", source, "-o", "a.skf", *flags)["carried"]] == ["bits"]
    run("verify", "a.skf", source)
    run("bake", "a.skf", "-o", output)
    np.testing.assert_array_equal(read_unknown_grid("out_2.vdb", "bits", NOISE.shape), 2 * NOISE)
    baked = Path("out_2.vdb").read_bytes()
    assert baked.index(b"density") < baked.index(b"bits") < baked.index(b"heat")
    run("bake", "a.skf", "-o", output, "--grid", "heat")
    assert b"bits" not in Path("out_2.vdb").read_bytes()
    assert "left out grid 'bits'" in report("bake", "a.skf", "-o", output.replace(".vdb", ".nvdb"))["notes"][0]
    write_with_unknown_grid("s_2.vdb", [puff(2, 8), fog(NOISE, "bits"), puff(5, 6, "heat")])
    assert "'bits'" in run("verify", "a.skf", source, code=1).stderr


def test_blender_s_particles_come_back_byte_for_byte():
    source = public_data() / "vdb/blender_liquid.vdb"
    assert report("fit", source, "-o", "a.skf")["carried"] == [{"name": "particles", "contents": "points"}]
    run("bake", "a.skf", "-o", "a.vdb")
    # That compares the bytes of the model's particles with those in the file.
    run("verify", "a.skf", source)
    run("fit", "a.vdb", "-o", "b.skf", "--grid", "particles")
    run("fit", source, "-o", "c.skf", "--grid", "particles")
    pieces = [Path(name).read_bytes().partition(b"DATAraw3")[2].partition(b"PROV")[0] for name in ("b.skf", "c.skf")]
    assert pieces[0] == pieces[1] != b""
