"""No command loses what a user has, or reports success over a failure."""

import os
import shutil
import signal
import stat
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from PIL import Image
from program import MISSED, TESTS, command_of, report, run, signalled, started
from smoke import puff, write_frames

pytestmark = pytest.mark.quick
QUICK = ("--steps", 1, "--quality", "draft")
BOX, MESH = TESTS / "frozen/box_v2.skf", TESTS / "fuzz/seeds/box.obj"


def volume(name="in.vdb", *more):
    vdb.write(name, grids=[puff(0, 8), *more])
    return name


def image():
    Image.fromarray(np.uint8(np.random.default_rng(0).uniform(0, 255, (20, 30, 3)))).save("in.png")
    return "in.png"


def table():
    places = np.random.default_rng(0).random((200, 2))
    np.save("in.npy", np.c_[places, places.sum(1)])
    return "in.npy", "--dimensions", 2


def frames(numbers=(1, 2, 3), folder="in", side=6):
    write_frames(f"{folder}/f_{{}}.vdb", numbers, side)
    return folder


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def refused(*arguments, code=1):
    """The message of a command that fails, and changes no file."""
    before = files()
    message = run(*arguments, code=code).stderr
    assert files() == before
    return message


@pytest.mark.parametrize("source", [lambda: [volume()], lambda: [image()], table, lambda: [frames()]])
def test_a_miss_takes_a_free_name_and_replaces_nothing(source):
    command = ("fit", *source(), "-o", "a.skf", "--max-size", 2, "--steps", 1)
    first = report(*command, code=MISSED)
    assert (first["output"], first["target_met"]) == ("a.skf", False)
    (miss,) = first["missed"]
    assert (miss["limit"], miss["target"], miss["reached"]) == ("max_size", 2, Path("a.skf").stat().st_size)
    assert miss["message"] in first["notes"]
    shutil.copy(BOX, "a.skf")
    assert report(*command, "--overwrite", code=MISSED)["output"] == "a.missed.skf"
    assert not report("info", "a.missed.skf")["target_met"]
    assert Path("a.skf").read_bytes() == BOX.read_bytes()


def test_a_second_miss_keeps_the_first_and_the_same_one_adds_nothing():
    Path("a.skf").write_text("good")
    command = ("fit", volume(), "-o", "a.skf", "--steps", 1, "--max-size")
    outputs = [report(*command, size, code=MISSED)["output"] for size in (2, 3, 2)]
    assert outputs == ["a.missed.skf", "a.missed-2.skf", "a.missed.skf"]


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_fit_replaces_nothing(sent):
    shutil.copy(BOX, "a.skf")
    assert "a.missed.skf" in signalled("fit", *table(), "-o", "a.skf", "--time", 900, after=0, sending=sent)
    assert Path("a.skf").read_bytes() == BOX.read_bytes()


@pytest.mark.parametrize("budget", [("--steps", 2), ("--time", 0.01), ("--max-size", 700, "--steps", 2)])
def test_a_budget_alone_is_the_target_and_with_an_error_it_is_not(budget):
    command = ("fit", volume(), "-o", "a.skf", "--storage", "field", *budget)
    fitted = report(*command)
    assert fitted["target_met"]
    assert fitted["bytes"] <= 700 or "--max-size" not in budget
    misses = {miss["limit"]: miss for miss in report(*command, "--psnr", 90, code=MISSED)["missed"]}
    assert misses["psnr"]["target"] == pytest.approx(90)
    assert (misses["psnr"]["grid"], misses["psnr"]["reached"] < 90) == ("density", True)


@pytest.mark.parametrize("source", ["in", "in/f_#.vdb"])
def test_frames_that_are_not_there_and_sub_frames_are_named_misses(source):
    frames((1, 2, 5))
    (miss,) = report("fit", source, "-o", "a.skf", "--frames", "1-7", *QUICK, code=MISSED)["missed"]
    assert "3-4, 6-7" in miss["message"]
    shutil.copy("in/f_1.vdb", "in/f_1.25.vdb")
    fitted = report("fit", source, "-o", "b.skf", *QUICK, code=MISSED)
    assert (fitted["frames"], "f_1.25.vdb" in fitted["notes"][0]) == ([1, 2, 5], True)
    assert report("fit", source, "-o", "c.skf", "--frames", 2, *QUICK)["target_met"]


def test_a_merge_knows_what_its_parts_left_out():
    command = ("fit", frames((1, 3)), "--frames", "1-3", "--chunk", 1, *QUICK)
    for part in (1, 2):
        run(*command, "-o", f"{part}.skf", "--shard", f"{part}/2", code=MISSED)
    Path("a.skf").write_text("good")
    merged = report("merge", "1.skf", "2.skf", "-o", "a.skf", code=MISSED)
    assert (merged["output"], len(merged["missed"])) == ("a.missed.skf", 1)


def with_a_grid_of_another_type(name):
    """Its grid 'uv' is of a NanoVDB type that nothing here models or carries, and the file is otherwise sound."""
    run("fit", volume("both.vdb", puff(1, 12, "uv")), "-o", "both.skf")
    run("bake", "both.skf", "-o", name)
    run("bake", "both.skf", "-o", "alone.nvdb", "--grid", "density")
    data = bytearray(Path(name).read_bytes())
    type_in_grid, rgba8 = 636, 12
    struct.pack_into("<I", data, data.rindex(b"NanoVDB") + type_in_grid, rgba8)
    Path(name).write_bytes(data)
    return name


@pytest.mark.parametrize("source", ["f_1.nvdb", "f_#.nvdb"])
def test_a_grid_that_cannot_be_kept_is_a_miss_unless_it_is_excluded_and_counts_for_no_bytes(source):
    whole = Path(with_a_grid_of_another_type("f_1.nvdb")).stat().st_size
    alone = Path("alone.nvdb").stat().st_size
    for wanted in [(), ("--grid", "density", "--grid", "uv")]:
        fitted = report("fit", source, "-o", "a.skf", *QUICK, *wanted, code=MISSED)
        assert [(miss["limit"], miss["grid"]) for miss in fitted["missed"]] == [("grid", "uv")]
        assert fitted["source_bytes"] == alone < whole
    assert report("fit", source, "-o", "a.skf", *QUICK, "--grid", "density")["target_met"]
    assert "'uv'" in run("verify", "a.skf", source, code=1).stderr


def test_a_ratio_leaves_out_the_grids_that_were_not_picked():
    alone = Path(volume("alone.vdb")).stat().st_size
    fitted = report("fit", volume("in.vdb", puff(1, 12, "heat")), "-o", "a.skf", *QUICK, "--grid", "density")
    assert fitted["source_bytes"] == report("eval", "a.skf", "in.vdb")["source_bytes"] == alone


@pytest.mark.parametrize("ending", [".vdb", ".nvdb"])
def test_a_bake_replaces_only_a_bake(ending):
    fitted = report("fit", volume(), "-o", "a.skf", *QUICK)
    for _ in range(2):
        run("bake", "a.skf", "-o", f"out{ending}")
    assert f"a PSNR of {fitted['grids'][0]['psnr']:.1f} dB" in report("info", f"out{ending}")["bake_mark"]
    Path(f"theirs{ending}").write_text("a night's simulation")
    assert "--overwrite" in refused("bake", "a.skf", "-o", f"theirs{ending}")
    run("bake", "a.skf", "-o", f"theirs{ending}", "--overwrite")

    assert "already lossy" in report("fit", f"out{ending}", "-o", "again.skf", *QUICK)["notes"][0]
    assert "own source" in refused("bake", "again.skf", "-o", f"out{ending}")


def test_a_bake_that_a_host_saved_again_is_the_users_own():
    run("bake", BOX, "-o", "a.vdb", "--resolution", 8)
    grids, metadata = vdb.readAll("a.vdb")
    assert "does not record" in metadata["skewfield_bake"]
    vdb.write("a.vdb", grids=grids, metadata=metadata)
    assert "mark" in refused("bake", BOX, "-o", "a.vdb", "--resolution", 8)


def test_a_bake_of_an_exact_model_is_no_lossy_source():
    run("fit", volume(), "-o", "a.skf", "--max-error", 0, "--steps", 1)
    run("bake", "a.skf", "-o", "out.vdb")
    assert report("fit", "out.vdb", "-o", "b.skf", *QUICK)["notes"] == []


@pytest.mark.parametrize("command", ["bake", "render"])
def test_no_command_writes_over_a_models_source_though_it_is_renamed_or_edited(command):
    run("fit", image(), "-o", "a.skf", *QUICK)
    shutil.copy("in.png", "renamed.png")
    Image.new("RGB", (3, 3)).save("in.png")
    for name in ("renamed.png", "in.png"):
        assert "own source" in refused(command, "a.skf", "-o", name)
    for _ in range(2):
        run(command, "a.skf", "-o", "out/in.png")


@pytest.mark.parametrize("ending", [".obj", ".ply", ".stl", ".glb"])
def test_an_older_model_spares_a_mesh_of_its_own_name_that_no_bake_wrote(ending):
    shutil.copy(BOX, "box.skf")
    shutil.copy(MESH, f"box{ending}")
    command = ("bake", "box.skf", "-o", f"box{ending}", "--resolution", 8)
    assert "own source" in refused(*command)
    run(*command, "--overwrite")
    run(*command)


def test_a_bake_checks_every_frame_before_it_writes_one_and_names_stale_ones():
    run("fit", frames(), "-o", "a.skf", *QUICK)
    os.remove("in/f_1.vdb")
    assert "f_2.vdb" in refused("bake", "a.skf", "-o", "in/f_#.vdb")
    frames((7, 8), "out")
    notes = report("bake", "a.skf", "-o", "out/f_#.vdb", "--frames", "2-4")["notes"]
    assert ("frames 4 of" in notes[0], "frames 7-8" in notes[1]) == (True, True)


def test_no_fit_or_merge_drops_an_archives_frames():
    run("fit", frames(), "-o", "a.skf", *QUICK)
    run("fit", "in", "-o", "part.skf", "--frames", "1-2", "--shard", "1/1", *QUICK)
    some = ("fit", "in", "-o", "a.skf", "--frames", "2-3", *QUICK)
    assert "frames 1, which" in refused(*some)
    assert "frames 1-3" in refused("fit", "in/f_1.vdb", "-o", "a.skf")
    assert "frames 1-3" in refused("fit", "in", "-o", "a.skf", "--shard", "1/1")
    assert "frames 3, which" in refused("merge", "part.skf", "-o", "a.skf")
    assert report(*some, "--overwrite")["frames"] == [2, 3]
    assert report("fit", "in", "-o", "a.skf", *QUICK)["frames"] == [1, 2, 3]


def test_an_archive_of_a_later_release_is_spared_since_its_frames_cannot_be_listed():
    archive = (TESTS / "frozen/sequence_v2.skf").read_bytes()
    header = archive[:8] + struct.pack("<I", 999) + archive[12:16]
    Path("a.skf").write_bytes(header + struct.pack("<I", zlib.crc32(header)) + archive[20:])
    command = ("fit", frames(), "-o", "a.skf", *QUICK)
    assert "a later Skewfield" in refused(*command)
    assert report(*command, "--overwrite")["frames"] == [1, 2, 3]


def test_an_output_may_not_replace_its_input_under_any_name():
    Path("link.skf").symlink_to(volume())
    assert "replace the input" in refused("fit", "in.vdb", "-o", "link.skf", "--overwrite", code=2)


def test_a_replaced_file_keeps_its_link_mode_and_group_and_a_read_only_one_is_refused():
    Path("a.skf").symlink_to("store/v1.skf")
    command = ("fit", volume(), "-o", "a.skf", *QUICK)
    run(*command)
    group = 12345 if os.geteuid() == 0 else os.getgroups()[-1]
    os.chown("a.skf", -1, group)
    os.chmod("a.skf", 0o640)
    run(*command, "--psnr", 50)
    status = Path("store/v1.skf").stat()
    assert (Path("a.skf").is_symlink(), stat.S_IMODE(status.st_mode), status.st_gid) == (True, 0o640, group)
    os.chmod("a.skf", 0o444)
    assert "read-only" in refused(*command, "--overwrite")


def test_one_job_owns_an_output_and_a_dead_jobs_claim_does_not_block():
    command = ("fit", *table(), "-o", "a.skf")
    Path("link.skf").symlink_to("a.skf")
    with started(*command, "--time", 900) as first:
        try:
            for name in ("a.skf", "link.skf"):
                assert "another job" in run("fit", volume(), "-o", name, code=1).stderr
        finally:
            first.kill()
    run(*command, "--steps", 1)
    assert sorted(os.listdir()) == ["a.skf", "in.npy", "in.vdb", "link.skf"]


def held_at(*arguments, pattern):
    """A process that is stopped as soon as a file matches."""
    process = subprocess.Popen(command_of(*arguments), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    while process.poll() is None and not any(Path().glob(pattern)):
        pass
    process.send_signal(signal.SIGSTOP)
    return process


def test_bakes_share_out_frames_and_a_rerun_clears_what_a_killed_one_left():
    run("fit", frames(range(1, 13)), "-o", "a.skf", *QUICK)
    command = ("bake", "a.skf", "-o", "out/f_#.vdb")
    with held_at(*command, "--frames", "1-10", "--resolution", 128, pattern="out/.*.partial.vdb") as first:
        try:
            assert "another job" in run(*command, "--frames", "10-12", code=1).stderr
            run(*command, "--frames", "11-12")
        finally:
            first.kill()
    assert any(Path("out").glob(".*"))
    run(*command)
    assert len(os.listdir("out")) == 12


def test_a_frame_that_changes_during_a_fit_fails_it_and_is_then_fitted_again():
    command = ("fit", frames(range(1, 13), side=12), "-o", "a.skf", "--chunk", 1, "--steps", 120)
    with held_at(*command, pattern="a.skf.unfinished/[0-9]*.part") as process:
        vdb.write("in/f_1.vdb", grids=[puff(40, 12)])
        process.send_signal(signal.SIGCONT)
        assert "f_1.vdb: it changed" in process.communicate()[1]
    assert (process.returncode, Path("a.skf").exists()) == (1, False)
    assert report(*command)["resumed_chunks"] == 11
    run("verify", "a.skf", "in")


def test_any_other_source_that_changes_during_a_fit_is_a_miss():
    with started("fit", *table(), "-o", "a.skf", "--time", 900) as process:
        np.save("in.npy", np.zeros((3, 3)))
        process.terminate()
        assert "in.npy changed during the fit" in process.communicate()[0]


def test_another_command_leaves_a_killed_fits_chunks_alone():
    command = ("fit", frames(range(1, 13), side=12), "-o", "a.skf", "--chunk", 1, "--steps")
    with held_at(*command, 120, pattern="a.skf.unfinished/[0-9]*.part") as process:
        process.kill()
    run(*command, 1)
    assert report(*command, 120)["resumed_chunks"] > 0
    assert sorted(os.listdir()) == ["a.skf", "in"]
