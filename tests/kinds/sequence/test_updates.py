"""An archive takes new and changed frames, and keeps the others as they are."""

import shutil
import signal
import struct
import zlib
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from program import TESTS, report, run, signalled
from smoke import expect_same, puff, write_frames


def baked(model):
    shutil.rmtree("out", ignore_errors=True)
    run("bake", model, "-o", "out/#.vdb")
    found = {}
    for path in Path("out").iterdir():
        found[int(path.stem)] = np.zeros((56, 56, 56), np.float32)
        vdb.read(str(path), "density").copyToArray(found[int(path.stem)], ijk=(-28,) * 3)
    return found


@pytest.mark.parametrize(
    "flags", [pytest.param((), marks=pytest.mark.quick), ("--effort", "small", "--steps", 20), ("--storage", "field")]
)
def test_frames_are_added_and_replaced_and_the_rest_need_not_be_on_disk(flags):
    flags = (*flags, "--chunk", 3)
    write_frames("s_{}.vdb", range(2, 7), side=8)
    run("fit", "s_#.vdb", "-o", "a.skf", "--psnr", 26, *flags)
    before = baked("a.skf")
    Path("s_2.vdb").rename("away.old")
    for frame in (0, 3, 9):
        vdb.write(f"s_{frame}.vdb", grids=[puff(40 + frame, 8)])
    updated = report("fit", "s_#.vdb", "-o", "a.skf", "--update", *flags)
    assert updated["update"] == {"added": [0, 9], "replaced": [3], "kept": [2, 4, 5, 6]}
    assert [frame["frame"] for frame in updated["per_frame"]] == [0, 3, 9]
    after = baked("a.skf")
    assert sorted(after) == updated["frames"] == [0, 2, 3, 4, 5, 6, 9]
    assert [frame for frame in before if not np.array_equal(before[frame], after[frame])] == [3]
    Path("away.old").rename("s_2.vdb")
    assert report("verify", "a.skf", "s_#.vdb")["notes"] == []
    described = report("info", "a.skf")
    assert described["target"]["psnr"] == 26
    assert [source["name"] for source in described["sources"]] == [f"s_{frame}.vdb" for frame in sorted(after)]
    unchanged = Path("a.skf").read_bytes()
    assert report("fit", "s_#.vdb", "-o", "a.skf", "--update", *flags)["per_frame"] == []
    assert Path("a.skf").read_bytes() == unchanged


def test_replacing_frames_again_and_again_leaves_nothing_of_the_old_ones():
    write_frames("s_{}.vdb", range(4), side=12)
    first = report("fit", "s_#.vdb", "-o", "a.skf", "--update")["bytes"]
    for turn in range(6):
        vdb.write(f"s_{turn % 3}.vdb", grids=[puff(10 + turn, 12)])
        latest = report("fit", "s_#.vdb", "-o", "a.skf", "--update", "--frames", "0-3")["bytes"]
    assert latest < 1.15 * first


@pytest.mark.parametrize("name", ["sequence_v1.skf", "sequence_v2.skf"])
def test_an_archive_of_an_earlier_release_is_updated(name):
    shutil.copy(TESTS / "frozen" / name, "a.skf")
    frames = report("bake", "a.skf", "-o", "old/#.vdb")["frames"]
    write_frames("s_{}.vdb", [frames[1], 50], side=6)
    assert report("fit", "s_#.vdb", "-o", "a.skf", "--update")["frames"] == [*frames, 50]
    run("bake", "a.skf", "-o", "new/#.vdb")
    expect_same(f"s_{frames[1]}.vdb", f"new/{frames[1]}.vdb")
    for frame in (frames[0], *frames[2:]):
        expect_same(f"old/{frame}.vdb", f"new/{frame}.vdb", psnr=np.inf)


def test_a_killed_update_leaves_the_old_archive_and_goes_on():
    write_frames("s_{}.vdb", range(2), side=8)
    run("fit", "s_#.vdb", "-o", "a.skf")
    old = Path("a.skf").read_bytes()
    write_frames("s_{}.vdb", range(2, 14), side=12)
    command = ("fit", "s_#.vdb", "-o", "a.skf", "--update", "--chunk", 1, "--effort", "small", "--steps", 240)
    signalled(*command, after=0.2, sending=signal.SIGKILL)
    assert Path("a.skf").read_bytes() == old
    assert report(*command)["resumed_chunks"] >= 2
    run("verify", "a.skf", "s_#.vdb")


def test_what_cannot_be_updated_is_refused_and_kept():
    write_frames("s_{}.vdb", range(2), side=6)
    run("fit", "s_0.vdb", "-o", "volume.skf")
    run("fit", "s_#.vdb", "-o", "a.skf")
    Path("cut.skf").write_bytes(Path("a.skf").read_bytes()[:400])
    for model, flags, code, cause in [
        ("volume.skf", (), 1, "not a sequence"),
        ("cut.skf", (), 1, "cut short"),
        ("a.skf", ("--storage", "field"), 2, "--storage voxels"),
        ("a.skf", ("--shard", "1/2"), 2, "--shard"),
    ]:
        old = Path(model).read_bytes()
        assert cause in run("fit", "s_#.vdb", "-o", model, "--update", *flags, code=code).stderr
        assert Path(model).read_bytes() == old


def test_frames_that_lie_past_4_gb_are_read_and_updated():
    for frame in range(3):
        vdb.write(f"s_{frame}.vdb", grids=[puff(max(frame, 1), 8)])
    run("fit", "s_#.vdb", "-o", "a.skf")
    small = Path("a.skf").read_bytes()
    # The piece of the first two frames grows by a hole of 5 GB, which takes no room on the disk.
    header, hole = small.index(b"DATAraw3"), 5 << 30
    length = struct.unpack_from("<Q", small, header + 12)[0]
    fields = small[header : header + 12] + struct.pack("<QI", length + hole, 0)
    with Path("a.skf").open("wb") as file:
        file.write(small[:header] + fields + struct.pack("<I", zlib.crc32(fields)))
        file.seek(length + hole, 1)
        file.write(small[header + 28 + length :])
    run("bake", "a.skf", "-o", "far.vdb", "--frames", 2)
    expect_same("s_2.vdb", "far.vdb")
    write_frames("s_{}.vdb", range(2), side=6)
    assert report("fit", "s_#.vdb", "-o", "a.skf", "--update")["update"]["kept"] == [2]
    run("verify", "a.skf", "s_#.vdb")
