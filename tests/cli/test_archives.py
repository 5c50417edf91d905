"""What a model records of its sources, `verify`, and what damage costs."""

import os
import shutil
import struct
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from PIL import Image
from program import EXAMPLES, MISSED, TESTS, report, run
from sharing import shared
from smoke import expect_same, puff, write_frames
from solids import box, write_obj

pytestmark = pytest.mark.quick
FROZEN = TESTS / "frozen"
HEADER, CHUNK_HEADER = 20, 28


@shared
def archive(folder):
    """Six frames, in chunks of two that are coded apart, and their bake."""
    write_frames(folder / "in/f_{}.vdb", range(1, 7), 8)
    run("fit", folder / "in", "-o", folder / "a.skf", "--chunk", 2, "--form", "frames", "--psnr", 45, "--steps", 1)
    return folder


def chunks_of(content):
    """Where each chunk's header starts, and then the file's end."""
    starts = [HEADER]
    while starts[-1] < len(content):
        starts.append(starts[-1] + CHUNK_HEADER + struct.unpack_from("<Q", content, starts[-1] + 12)[0])
    return starts


def reasons(*arguments):
    checked = report("verify", *arguments, code=1)
    assert not checked["verified"]
    return " ".join(reason["message"] for reason in checked["reasons"])


def test_a_model_records_its_sources_and_its_target_in_few_bytes():
    Path("deep").mkdir()
    source = shutil.copy(TESTS / "fuzz/seeds/tile.nvdb", "deep/explosion_v003_density.1001.nvdb")
    run("fit", source, "-o", "a.skf", "--quality", "draft", "--psnr", "3e1", "--max-size", "2M", "--steps", 1)
    info = report("info", "a.skf")
    # As `xxhsum` prints it.
    assert info["sources"] == [
        {"name": Path(source).name, "bytes": os.path.getsize(source), "xxh64": "ae16f25d28cdb910"}
    ]
    assert info["target"] == {"quality": "draft", "psnr": 30, "max_size": 2_000_000, "steps": 1}
    assert Path(source).name in run("info", "a.skf").stdout
    content = Path("a.skf").read_bytes()
    assert len(content) - chunks_of(content)[-2] <= 100
    assert b"deep" not in content


def test_a_sequence_records_each_frame(archive):
    sources = report("info", archive / "a.skf")["sources"]
    assert [(source["name"], source["bytes"]) for source in sources] == [
        (path.name, path.stat().st_size) for path in sorted(archive.glob("in/*"))
    ]


def test_verify_passes_only_an_archive_that_holds_all_of_its_source(archive):
    model = archive / "a.skf"
    assert report("verify", model)["verified"]
    assert report("verify", model, archive / "in")["notes"] == []
    shutil.copytree(archive / "in", "in")
    write_frames("in/f_{}.vdb", [7], 8)
    moved = puff(1, 8)
    moved.transform.translate((1, 0, 0))
    for frame, grids in {1: [puff(0, 8), puff(0, 4, "heat")], 2: [moved], 3: [puff(60, 8)]}.items():
        vdb.write(f"in/f_{frame}.vdb", grids=grids)
    shutil.copy("in/f_4.vdb", "in/f_4.5.vdb")
    found = reasons(model, "in")
    for reason in ("frames 7 are", "'heat' of frame 1", "another transform", "PSNR of 45 dB", "frame 3", "f_4.5.vdb"):
        assert reason in found


def test_a_source_that_was_saved_again_passes_with_a_note(archive):
    write_frames("in/f_{}.vdb", range(1, 7), 8)
    assert "by its hash" in report("verify", archive / "a.skf", "in")["notes"][0]


def test_an_older_model_or_a_budget_is_held_to_the_default_quality():
    write_frames("s_{}.vdb", range(1, 5))
    assert "default quality" in report("verify", FROZEN / "sequence_v1.skf", "s_#.vdb", code=(0, 1))["notes"][0]
    write_frames("small_{}.vdb", [1], 10)
    run("fit", "small_1.vdb", "-o", "a.skf", "--max-size", 700, "--effort", "small", "--steps", 1)
    checked = report("verify", "a.skf", "small_1.vdb", code=1)
    assert "budget alone" in checked["notes"][0]
    assert checked["reasons"][0]["target"] == pytest.approx(40)


def test_a_model_that_missed_does_not_pass_alone():
    write_frames("{}.vdb", [1], 4)
    run("fit", "1.vdb", "-o", "a.skf", "--max-size", 2, code=MISSED)
    assert "missed" in reasons("a.skf")


def test_each_other_kind_is_verified_against_its_own_source_and_not_another():
    random = np.random.default_rng(0)
    pixels, places = np.uint8(random.uniform(0, 255, (20, 30, 4))), random.random((900, 2))
    Image.fromarray(pixels).save("in.png")
    Image.fromarray(pixels[::-1]).save("other.png")
    Image.fromarray(pixels ^ np.uint8([0, 0, 0, 1])).save("alpha.png")
    np.save("in.npy", np.c_[places, places.sum(1)])
    np.save("other.npy", np.c_[places, places.prod(1)])
    for ending, flags in ((".npy", ("--dimensions", 2, "--psnr", 25, "--steps", 200)), (".png", ("--steps", 1))):
        run("fit", f"in{ending}", "-o", "a.skf", *flags)
        run("verify", "a.skf", f"in{ending}")
        assert "PSNR" in reasons("a.skf", f"other{ending}")
    assert "alpha" in reasons("a.skf", "alpha.png")
    run("verify", FROZEN / "box_v2.skf", TESTS / "fuzz/seeds/box.obj")
    assert "mean error" in reasons(FROZEN / "box_v2.skf", write_obj("a.obj", box((0, 0, 0), (1, 2, 1.49))))
    assert "keep them" in reasons(FROZEN / "radiance_v2.skf", EXAMPLES / "lighthouse")


@pytest.mark.parametrize("name", ["box_v2", "volume_v2", "image_v2", "function_v2", "radiance_v2", "sequence_v1"])
def test_verify_finds_a_flipped_bit_in_any_kind(name):
    content = bytearray((FROZEN / f"{name}.skf").read_bytes())
    run("verify", FROZEN / f"{name}.skf")
    content[-9] ^= 4
    Path("a.skf").write_bytes(content)
    assert "damaged" in reasons("a.skf")


def zeroed(content, *spans):
    for start, end in spans:
        content = content[:start] + bytes(end - start) + content[end:]
    return content


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 0x55]) + content[at + 1 :]


# Each is given the bytes and the starts of the chunks: the frames' numbers, three of frames, the provenance, the end.
HARMS = {
    "a byte cut": (lambda whole, at: whole[:-1], ""),
    "cut in the last frame": (lambda whole, at: whole[: at[4] - 1], "6"),
    "cut in a header": (lambda whole, at: whole[: at[3] + 9], "5-6"),
    "a flip in the file's header": (lambda whole, at: flipped(whole, 2), ""),
    "a flip in a chunk's length": (lambda whole, at: flipped(whole, at[2] + 12), ""),
    "a flip in a frame": (lambda whole, at: flipped(whole, at[3] - 2), "4"),
    "a header zeroed": (lambda whole, at: zeroed(whole, (at[1], at[1] + 40)), "1-2"),
    "two headers zeroed": (lambda whole, at: zeroed(whole, (at[1], at[1] + 9), (at[3], at[3] + 9)), "1-2, 5-6"),
    "two chunks zeroed": (lambda whole, at: zeroed(whole, (at[1], at[3])), "1-4"),
    "bytes missing": (lambda whole, at: whole[: at[2] - 9] + whole[at[2] - 2 :], "2"),
    "bytes added": (lambda whole, at: whole + bytes(100), ""),
}


@pytest.mark.parametrize("harm", HARMS)
def test_damage_costs_only_the_frames_that_it_touches(archive, harm):
    change, lost = HARMS[harm]
    whole = (archive / "a.skf").read_bytes()
    Path("a.skf").write_bytes(change(whole, chunks_of(whole)))
    message = run("bake", "a.skf", "-o", "out/f_#.vdb", code=1).stderr
    assert (f" {lost} " if lost else "all of it was baked") in message.splitlines()[-1]
    runs = [part.split("-") for part in lost.split(", ") if part]
    gone = {frame for part in runs for frame in range(int(part[0]), int(part[-1]) + 1)}
    assert sorted(os.listdir("out")) == [f"f_{frame}.vdb" for frame in range(1, 7) if frame not in gone]
    for name in os.listdir("out"):
        expect_same(archive / "in" / name, f"out/{name}", psnr=45)
    assert lost in reasons("a.skf")


def test_a_lost_list_of_frames_is_called_damage(archive):
    Path("a.skf").write_bytes(zeroed((archive / "a.skf").read_bytes(), (HEADER, HEADER + 9)))
    assert "damaged" in run("bake", "a.skf", "-o", "f_#.vdb", code=1).stderr


def test_whole_frames_of_a_damaged_file_of_an_earlier_release_are_no_failure():
    whole = (FROZEN / "sequence_v2.skf").read_bytes()
    Path("a.skf").write_bytes(flipped(whole, HEADER + CHUNK_HEADER + 2)[:-1])
    assert report("info", "a.skf")["frames"] == report("info", FROZEN / "sequence_v2.skf")["frames"]
    assert "cut short" in report("bake", "a.skf", "-o", "f_#.vdb", "--frames", "1-3")["notes"][0]
    assert "frame 4 is lost" in run("bake", "a.skf", "-o", "f_#.vdb", code=1).stderr
