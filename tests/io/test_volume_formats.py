"""Volumes from current releases of OpenVDB and NanoVDB."""

import json
import struct
import zlib
from pathlib import Path

import pyopenvdb as vdb
import pytest
from program import TESTS, report, run
from smoke import puff, write_frames

HEAD_BYTES = 736
GRID_AT = 16 + 176 + len(b"density\0")


def tail_checksum(grid, first):
    starts = range(first, len(grid) - 4095, 4096)
    blocks = [grid[start : None if start == starts[-1] else start + 4096] for start in starts]
    return zlib.crc32(b"".join(struct.pack("<I", zlib.crc32(block)) for block in blocks))


def raw_grid(index=0, count=1):
    """As NanoVDB 32.9 writes one, with its full checksum."""
    write_frames("s_{}.vdb", [0], side=8)
    run("fit", "s_0.vdb", "-o", "a.skf", "--max-error", 0)
    run("bake", "a.skf", "-o", "a.nvdb")
    grid = bytearray(Path("a.nvdb").read_bytes()[GRID_AT:])
    struct.pack_into("<I", grid, 16, 32 << 21 | 9 << 10)
    struct.pack_into("<II", grid, 24, index, count)
    tail = tail_checksum(grid, HEAD_BYTES)
    return b"NanoVDB1" + struct.pack("<II", zlib.crc32(grid[16:HEAD_BYTES]), tail) + grid[16:]


def test_raw_nanovdb_grids_are_read_to_the_last():
    first, second = raw_grid(0, 2), raw_grid(1, 2)
    Path("raw.nvdb").write_bytes(first + second)
    (expected,) = report("info", "s_0.vdb")["grids"]
    assert [grid["range"] for grid in report("info", "raw.nvdb")["grids"]] == [expected["range"]] * 2
    Path("raw.nvdb").write_bytes(first)
    assert "cut short" in run("info", "raw.nvdb", code=1).stderr


@pytest.mark.parametrize("at", [50, -1])
def test_a_changed_byte_fails_the_checksum(at):
    grid = bytearray(raw_grid())
    grid[at] ^= 1
    Path("raw.nvdb").write_bytes(grid)
    assert "checksum" in run("info", "raw.nvdb", code=1).stderr


def test_a_file_of_openvdb_13_is_read_with_no_warning():
    result = run("info", TESTS / "frozen/half_grid_openvdb13.vdb", "--json")
    assert [grid["half"] for grid in json.loads(result.stdout)["grids"]] == [True, True, False]
    assert not result.stderr


def test_the_checksum_of_nanovdb_32_6_is_known():
    grid = bytearray(raw_grid())
    # The tree's head gives where the nodes under the root begin.
    root_end = 672 + struct.unpack_from("<Q", grid, 672 + 16)[0]
    struct.pack_into("<I", grid, 16, 32 << 21 | 6 << 10)
    struct.pack_into("<II", grid, 8, zlib.crc32(grid[16:root_end]), tail_checksum(grid, root_end))
    Path("raw.nvdb").write_bytes(grid)
    run("info", "raw.nvdb")
    Path("raw.nvdb").write_bytes(grid[:-1] + b"?")
    assert "checksum" in run("info", "raw.nvdb", code=1).stderr


@pytest.mark.parametrize("uncounted", [0, 8], ids=["NanoVDB", "Warp"])
def test_a_zipped_file_is_read_whether_or_not_its_size_counts_its_length(uncounted):
    packed = zlib.compress(raw_grid())
    head = bytearray(Path("a.nvdb").read_bytes()[:GRID_AT])
    struct.pack_into("<H", head, 14, 1)
    struct.pack_into("<Q", head, 24, len(packed) + 8 - uncounted)
    Path("zip.nvdb").write_bytes(head + struct.pack("<Q", len(packed)) + packed)
    assert report("info", "zip.nvdb")["grids"] == report("info", "a.nvdb")["grids"]


def test_all_grids_are_written_in_one_segment_and_know_their_places():
    names = [f"grid{at}" for at in range(8)]
    vdb.write("in.vdb", grids=[puff(at, 6, name) for at, name in enumerate(names)])
    run("fit", "in.vdb", "-o", "a.skf", "--max-error", 0)
    # The second bake has to find the mark of the first, behind all the entries.
    for _ in range(2):
        run("bake", "a.skf", "-o", "a.nvdb")
    data = Path("a.nvdb").read_bytes()
    assert struct.unpack_from("<H", data, 12) == (8,)
    at = 16 + 8 * (176 + len(b"grid0\0"))
    for index in range(8):
        place, count, size = struct.unpack_from("<IIQ", data, at + 24)
        assert (place, count) == (index, 8)
        at += size
    assert at == len(data) and [grid["name"] for grid in report("info", "a.nvdb")["grids"]] == names
