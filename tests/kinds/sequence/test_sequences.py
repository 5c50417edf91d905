"""Sequences go round, whole or in parts."""

import json
import shutil
import signal
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from program import TESTS, public_data, report, run, signalled
from sharing import shared
from smoke import dense, expect_same, haze, puff, write_frames

QUICK = ("--effort", "small", "--steps", 60, "--quality", "standard")
BOX = ((-28,) * 3, (27,) * 3)


@shared
def slow(folder):
    write_frames(folder / "in/s_{}.vdb", range(1, 7))
    return (
        folder / "in/s_#.vdb",
        folder / "a.skf",
        report("fit", folder / "in", "-o", folder / "a.skf", "--chunk", 4, *QUICK),
    )


@pytest.mark.quick
def test_every_frame_meets_the_target_and_slow_smoke_goes_4d(slow):
    pattern, model, fitted = slow
    assert [(chunk["first"], chunk["last"], chunk["form"]) for chunk in fitted["chunks"]] == [
        (1, 4, "4d"),
        (5, 6, "4d"),
    ]
    run("bake", model, "-o", "out/s_####.vdb")
    for frame in range(1, 7):
        expect_same(pattern.with_name(f"s_{frame}.vdb"), f"out/s_{frame:04}.vdb")
    assert fitted["grids"][0]["look"] >= 40
    assert report("eval", model, pattern)["per_frame"] == fitted["per_frame"]
    assert report("info", model)["chunks"] == fitted["chunks"]


@pytest.mark.quick
def test_by_default_any_frame_decodes_alone_and_4d_asks_for_the_learned_coder(slow):
    fitted = report("fit", slow[0], "-o", "a.skf")
    assert (fitted["steps"], [chunk["form"] for chunk in fitted["chunks"]]) == (0, ["frames"])
    assert report("eval", "a.skf", slow[0])["per_frame"] == fitted["per_frame"]
    run("fit", slow[0], "-o", "alone.skf", "--threads", 1)
    whole = Path("a.skf").read_bytes()
    assert Path("alone.skf").read_bytes() == whole
    Path("a.skf").write_bytes(whole[:2000] + bytes(100) + whole[2100:])
    assert "frame 1 is lost" in run("bake", "a.skf", "-o", "out_#.vdb", code=1).stderr
    for frame in range(2, 7):
        expect_same(slow[0].with_name(f"s_{frame}.vdb"), f"out_{frame}.vdb")
    moving = ("fit", slow[0], "-o", "b.skf", "--frames", "1-2", "--form", "4d", "--steps", 1)
    assert report(*moving)["chunks"][0]["form"] == "4d"
    assert "--effort small" in run(*moving, "--effort", "fast", code=2).stderr


def test_separate_frames_are_larger_on_slow_smoke_and_still_meet_the_target(slow):
    fitted = report("fit", slow[0], "-o", "a.skf", "--chunk", 4, "--form", "frames", *QUICK)
    assert {chunk["form"] for chunk in fitted["chunks"]} == {"frames"}
    assert fitted["bytes"] > slow[2]["bytes"]
    run("bake", "a.skf", "-o", "three.vdb", "--frames", 3)
    expect_same(slow[0].with_name("s_3.vdb"), "three.vdb")


@pytest.mark.parametrize(
    ("names", "pattern", "frames"),
    [
        ("a_{}.vdb", "a_#.vdb", [8, 9, 10]),
        ("a.{:04}.vdb", "a.$F4.vdb", [-2, -1, 0, 1]),
        ("a {:04} é.vdb", "a %04d é.vdb", [1001, 1002, 1010]),
        ("a-{:03}_v2.vdb", "", [1, 2, 5]),
        ("a_{}.vdb", "", [-11, -3, 4]),
    ],
)
def test_frame_numbers_are_kept(names, pattern, frames):
    write_frames(f"in #1/{names}", frames, side=4)
    Path("in #1", "._" + names.format(frames[0])).write_text("left by macOS")
    assert report("fit", f"in #1/{pattern}", "-o", "a.skf")["frames"] == frames
    run("bake", "a.skf", "-o", "out/%d.vdb", f"--frames={frames[0]}-{frames[-2]}")
    assert sorted(int(path.stem) for path in Path("out").iterdir()) == frames[:-1]
    expect_same(f"in #1/{names}".format(frames[1]), f"out/{frames[1]}.vdb")


@pytest.mark.parametrize("flags", [QUICK, (*QUICK, "--form", "frames"), ()])
def test_grids_may_come_go_move_and_change_their_range(flags):
    moved, faint, empty, wind, count = puff(1, 12), puff(2, 12), vdb.FloatGrid(), vdb.Vec3SGrid(), vdb.BoolGrid()
    moved.transform.translate((1, 2, 3))
    faint.mapOn(lambda value: value * 1e-7)
    wind.copyFromArray(np.float32(np.random.default_rng(1).normal(size=(9, 9, 9, 3))), ijk=(900, 0, 0))
    count.fill((0, 0, 0), (20, 3, 3), True)
    empty.name, wind.name, count.name = "density", "wind", "wind"
    frames = [[], [empty], [puff(0, 12)], [moved, wind], [faint, wind], [puff(3, 12), puff(4, 6), count], [empty]]
    for frame, grids in enumerate(frames):
        vdb.write(f"in{frame}.vdb", grids=grids, metadata={"frame": frame})
    assert report("fit", "in#.vdb", "-o", "a.skf", *flags)["target_met"]
    run("bake", "a.skf", "-o", "out#.vdb")
    for frame in range(len(frames)):
        expect_same(f"in{frame}.vdb", f"out{frame}.vdb")
        assert vdb.readMetadata(f"out{frame}.vdb")["frame"] == frame
    run("bake", "a.skf", "-o", "wind#.vdb", "--grid", "wind")
    assert [len(vdb.readAll(f"wind{frame}.vdb")[0]) for frame in (2, 3)] == [0, 1]


@pytest.mark.parametrize("effort", ["fast", "small"])
def test_limits_on_the_worst_error_and_on_size_hold(slow, effort):
    run("fit", slow[0], "-o", "a.skf", "--max-error", 0.004, "--frames", "5-6", "--steps", 20, "--effort", effort)
    run("bake", "a.skf", "-o", "a.vdb", "--frames", 6)
    error = dense(vdb.read("a.vdb", "density"), BOX) - dense(puff(5), BOX)
    assert 0.003 < np.abs(error).max() <= 0.004
    write_frames("small/{}.vdb", range(3), side=12)
    command = ("fit", "small", "-o", "b.skf", "--chunk", 2, "--steps", 20, "--effort", effort)
    limit = report(*command)["bytes"] * 5 // 6
    assert 0.8 * limit < report(*command, "--max-size", limit)["bytes"] <= limit


@pytest.mark.quick
def test_retiming_gives_the_frames_between(slow):
    assert report("bake", slow[1], "-o", "r#.vdb", "--frames", "4-5", "--retime", 4)["frames"] == [4, 5, 6, 7, 8]
    first, between, last = (dense(vdb.read(f"r{frame}.vdb", "density"), BOX) for frame in (4, 5, 8))
    np.testing.assert_allclose(between, 0.75 * first + 0.25 * last, atol=1e-6)
    expect_same(slow[0].with_name("s_5.vdb"), "r8.vdb")


@pytest.mark.quick
def test_a_frame_is_queried_and_drawn(slow):
    Path("p.csv").write_text("0,0,0\n")
    run("query", slow[1], "p.csv", "-o", "v.csv", "--frame", 6)
    assert float(Path("v.csv").read_text()) == pytest.approx(puff(5).getConstAccessor().getValue((0, 0, 0)), abs=0.04)
    assert "1-6" in run("query", slow[1], "p.csv", "-o", "v.csv", code=2).stderr
    assert report("render", slow[1], "-o", "a.png", "--frame", 2, "--width", 32, "--height", 32)["bytes"] > 500


def test_a_frame_needs_no_other_chunk(slow):
    damaged = bytearray(slow[1].read_bytes())
    damaged[150] ^= 1
    Path("a.skf").write_bytes(damaged)
    run("bake", "a.skf", "-o", "a#.vdb", "--frames", "5-6")
    assert "frames 1-4" in run("bake", "a.skf", "-o", "a#.vdb", code=1).stderr


def test_a_broken_or_doubled_frame_is_named_before_training():
    write_frames("s_{}.vdb", range(10), side=6)
    Path("s_9.vdb").write_bytes(Path("s_9.vdb").read_bytes()[:-50])
    events = run("fit", "s_#.vdb", "-o", "a.skf", "--progress", "json", code=1).stderr
    assert "s_9.vdb" in events
    assert "training" not in events
    shutil.copy("s_1.vdb", "s_001.vdb")
    assert "s_001.vdb" in run("fit", "s_#.vdb", "-o", "a.skf", code=1).stderr
    shutil.copy("s_1.vdb", "other.vdb")
    assert "not one numbered sequence" in run("fit", ".", "-o", "a.skf", code=1).stderr


@pytest.mark.quick
@pytest.mark.parametrize("effort", ["fast", "small"])
def test_parts_merge_to_the_same_bytes_and_wrong_ones_are_named(effort):
    write_frames("s_{}.vdb", range(1, 7), side=12)
    command = ("fit", "s_#.vdb", "--chunk", 2, "--steps", 300, "--effort", effort)
    run(*command, "-o", "whole.skf")
    for part in range(1, 5):
        run(*command, "-o", f"{part}.skf", "--shard", f"{part}/4")
    assert report("merge", "3.skf", "1.skf", "4.skf", "2.skf", "-o", "a.skf")["target_met"]
    assert Path("a.skf").read_bytes() == Path("whole.skf").read_bytes()
    assert "part 2/4 (frames 3-4)" in run("merge", "1.skf", "3.skf", "4.skf", "-o", "b.skf", code=1).stderr
    run(*command, "-o", "odd.skf", "--shard", "4/4", "--psnr", 30)
    for wrong in ("odd.skf", "whole.skf", "1.skf"):
        assert wrong in run("merge", "1.skf", "2.skf", "3.skf", wrong, "-o", "b.skf", code=1).stderr
    assert "merge" in run("bake", "1.skf", "-o", "a#.vdb", code=1).stderr
    assert not Path("b.skf").exists()


def test_a_killed_fit_does_only_what_is_unfinished_or_changed():
    write_frames("s_{}.vdb", range(16), side=12)
    command = ("fit", "s_#.vdb", "--chunk", 1, "--steps", 320, "--effort", "small")
    signalled(*command, "-o", "a.skf", after=0.2, sending=signal.SIGKILL)
    finished = len(list(Path("a.skf.unfinished").glob("[0-9]*.part")))
    assert 3 <= finished < 16
    vdb.write("s_1.vdb", grids=[puff(9, 12)])
    assert report(*command, "-o", "a.skf")["resumed_chunks"] == finished - 1
    assert not Path("a.skf.unfinished").exists()
    stopped = json.loads(signalled(*command, "-o", "whole.skf", after=0.01))
    assert "interrupted" in stopped["error"]
    assert not stopped["target_met"]
    run(*command, "-o", "whole.skf")
    assert Path("a.skf").read_bytes() == Path("whole.skf").read_bytes()


@pytest.mark.parametrize("name", ["fire_start", "blender_gas"])
def test_public_sequences_go_round_whole(name):
    folder = public_data() / "vdb" / name
    files = sorted(folder.iterdir(), key=lambda path: int(path.stem.split("_")[-1]))
    if name == "blender_gas":
        # Its frames are alike, and large.
        folder, files = Path(name), files[:1]
        folder.mkdir()
        shutil.copy(files[0], folder)
    frames = report("fit", folder, "-o", "a.skf", "--steps", 1, "--psnr", 40)["frames"]
    run("bake", "a.skf", "-o", "#.vdb")
    for frame, source in zip(frames, files, strict=True):
        assert report("info", f"{frame}.vdb")["metadata"] == report("info", source)["metadata"]
        if name == "fire_start":
            expect_same(source, f"{frame}.vdb")
    # pyopenvdb cannot read Blender's integer grids.
    assert all(
        grid["same_topology"] and (grid["psnr"] or 99) >= 40 for grid in report("eval", "a.skf", folder)["grids"]
    )


@pytest.mark.parametrize("name", ["sequence_v1.skf", "sequence_frames_v1.skf"])
def test_the_frozen_sequences_of_version_1_still_open(name):
    write_frames("s_{}.vdb", range(1, 5))
    run("bake", TESTS / "frozen" / name, "-o", "out#.vdb")
    for frame in range(1, 5):
        expect_same(f"s_{frame}.vdb", f"out{frame}.vdb", psnr=39.9)


@pytest.mark.parametrize("name", ["sequence_4d_field_v1.skf", "sequence_shared_network_v1.skf"])
def test_the_frozen_sequences_with_fields_of_version_1_still_open(name):
    run("bake", TESTS / "frozen" / name, "-o", "out#.vdb")
    for frame in range(4):
        vdb.write("source.vdb", grids=[haze(frame)])
        expect_same("source.vdb", f"out{frame}.vdb", psnr=39.9)


@pytest.mark.parametrize("name", ["part_v1.skf", "part_v2.skf"])
def test_a_frozen_part_still_merges(name):
    run("merge", TESTS / "frozen" / name, "-o", "a.skf")
    run("bake", "a.skf", "-o", "a.vdb", "--frames", 2)
    vdb.write("source.vdb", grids=[puff(1, 6)])
    expect_same("source.vdb", "a.vdb", psnr=39.9)
