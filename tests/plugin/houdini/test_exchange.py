"""The SOPs' logic and the runner under them, with the real program and without Houdini."""

import importlib
import json
import os
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import pyopenvdb as vdb
import pytest
from program import PROGRAM, TESTS
from smoke import expect_same, puff
from solids import ball, write_obj

PACKAGE = TESTS.parent / "plugin/houdini"
sys.path.insert(0, str(PACKAGE / "python"))
exchange, cache, runner, summary = (
    importlib.import_module(f"skewfield_houdini.{name}")
    for name in ("exchange", "runner.cache", "runner.program", "runner.summary")
)
MODEL = Path('-a "b" é $F.skf')


def load(frame=1, model=MODEL, **options):
    recipe = exchange.Recipe(model, **options)
    return runner.finish(exchange.file_to_load(runner.Program(PROGRAM), recipe, "cache", frame))


def fit(volumes, frames, save, show=lambda _: None, **options):
    source = exchange.Input(volumes, frames, save)
    return runner.finish(
        exchange.fit(runner.Program(PROGRAM), source, MODEL, exchange.FitOptions("draft", **options)), show
    )


def save_puff(path, frame):
    vdb.write(str(path), grids=[puff(frame or 0, 8)])


def save_box(path, _frame):
    shutil.copy(TESTS / "fuzz/seeds/box.obj", path)


def save_ball(path, _frame):
    write_obj(path, ball((0, 0, 0), 1))


def test_polygons_come_back_as_a_level_set_or_a_mesh():
    stages = []
    # The options for volumes are left out.
    fitted = fit(False, (), save_box, stages.append, look=47, grids="density")
    assert fitted["kind"] == "sdf"
    assert "Mean error" in summary.summary_of(fitted)[1]
    assert any(stage.stage == "training" and stage.done > 0 for stage in stages)
    assert vdb.read(str(load(resolution=32)), "surface").gridClass == "level set"
    assert load(resolution=32, mesh=True).read_bytes().startswith(b"ply")


@pytest.mark.quick
def test_a_sequence_follows_the_frame_and_the_cache_mends_itself():
    lines = summary.summary_of(fit(True, range(-1, 3), save_puff))
    assert lines[1] == "Frames: -1 to 2"
    assert 34 <= float(lines[2].partition("look ")[2].split()[0]) < 36
    assert load(3) is None
    save_puff("source.vdb", -1)
    expect_same("source.vdb", load(-1), psnr=34)
    assert [path.name for path in Path("cache").glob("*/*.vdb")] == ["frame_-1.vdb"]
    made = load(2).stat().st_mtime_ns
    assert load(2).stat().st_mtime_ns == made
    load(2).unlink()
    assert load(2).is_file()
    with pytest.raises(runner.SkewfieldError, match="frames -1-2, which would be lost"):
        fit(True, (), save_puff)
    fit(True, (), save_puff, overwrite=True)
    assert load(3).name == "model.vdb"


def test_the_effort_and_the_update_reach_the_program():
    for effort in ("fast", "small"):
        # A single frame has nothing to update, so that toggle is passed over.
        fit(True, (), save_puff, effort=effort, update=True)
        assert (b"GRIDbrk3" in MODEL.read_bytes()) == (effort == "fast")
    MODEL.unlink()
    fit(True, range(1, 3), save_puff, update=True)
    assert fit(True, range(3, 5), save_puff, update=True)["update"] == {"added": [3, 4], "replaced": [], "kept": [1, 2]}


def test_the_look_size_and_grid_options_reach_the_program():
    def save_two(path, _frame):
        vdb.write(str(path), grids=[puff(0, 9), puff(1, 4, "heat"), puff(2, 9, "fuel")])

    fitted = fit(True, (), save_two, look=47, grids="density, fuel")
    assert [grid["name"] for grid in fitted["grids"]] == ["density", "fuel"]
    assert fitted["grids"][0]["look"] >= 47
    cramped = fit(True, (), save_two, look=47, max_size=str(fitted["bytes"] * 3 // 4))
    assert cramped["bytes"] <= fitted["bytes"] * 3 // 4
    assert MODEL.stat().st_size == fitted["bytes"]
    assert MODEL.with_suffix(".missed.skf").name in summary.summary_of(cramped)[-1]


@pytest.mark.quick
def test_an_interruption_stops_the_program_and_keeps_the_old_model():
    def interrupt(progress):
        if progress.stage == "training":
            raise KeyboardInterrupt

    MODEL.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        fit(False, (), save_ball, interrupt)
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)
    assert MODEL.read_text() == "old"
    assert os.listdir() == [MODEL.name]


@pytest.mark.quick
def test_a_shot_stays_within_the_limit_of_the_cache(monkeypatch):
    fit(True, range(1, 9), save_puff)
    monkeypatch.setenv("SKEWFIELD_CACHE_LIMIT", "1")
    for frame in range(1, 9):
        assert vdb.read(str(load(frame)), "density").activeVoxelCount()
    assert sorted(path.name for path in Path("cache").glob("*/*")) == ["frame_6.vdb", "frame_7.vdb", "frame_8.vdb"]


@pytest.mark.quick
def test_a_projects_cache_names_no_path_and_keeps_the_modes_and_links_of_its_files():
    def bake(frame):
        recipe = cache.Recipe(TESTS / "frozen/sequence_v2.skf")
        return runner.finish(cache.bake(runner.Program(PROGRAM), recipe, Path("baked"), frame)).file(frame)

    listing = bake(1).with_name("report.json")
    assert "/" not in listing.read_text()
    kept = listing.rename("kept.json")
    listing.symlink_to(kept.absolute())
    kept.chmod(0o640)
    before = kept.stat().st_ino
    bake(2)
    assert listing.is_symlink()
    assert (kept.stat().st_ino != before, kept.stat().st_mode & 0o777) == (True, 0o640)
    kept.chmod(0o444)
    with pytest.raises(runner.SkewfieldError, match="read-only"):
        bake(3)


@pytest.mark.quick
def test_errors_carry_the_cause():
    MODEL.write_text("not a model")
    with pytest.raises(runner.SkewfieldError, match=r"not a \.skf file"):
        load()
    with pytest.raises(runner.SkewfieldError, match="Install"):
        runner.Program("/no/such/program")


def test_the_hosts_libraries_are_taken_out_of_the_environment(monkeypatch):
    monkeypatch.setenv("LD_LIBRARY_PATH", "/opt/hfs/dsolib:/opt/hfs2/lib")
    monkeypatch.setenv("LD_PRELOAD", "/opt/hfs/dsolib/libjemalloc.so")
    environment = runner.Program(PROGRAM, Path("/opt/hfs")).environment
    assert environment["LD_LIBRARY_PATH"] == "/opt/hfs2/lib"
    assert "LD_PRELOAD" not in environment


def test_the_package_and_its_tools_are_well_formed():
    assert "path" in json.loads((PACKAGE / "skewfield.json").read_text())
    scripts = [script.text for script in ElementTree.parse(PACKAGE / "toolbar/skewfield.shelf").iter("script")]
    assert [compile(script, "tool", "exec").co_names[3] for script in scripts] == [
        "make_import",
        "make_fit",
        "make_combine",
    ]
