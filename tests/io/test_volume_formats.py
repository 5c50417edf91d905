"""Volumes from current releases of OpenVDB and NanoVDB."""

import json
import struct
import zlib
from pathlib import Path

import pytest
from program import TESTS, report, run
from smoke import write_frames

HEAD_BYTES = 736


def raw_grid(index=0, count=1):
    """As NanoVDB 32.9 writes one, with its full checksum."""
    write_frames("s_{}.vdb", [0], side=8)
    run("fit", "s_0.vdb", "-o", "a.skf", "--max-error", 0)
    run("bake", "a.skf", "-o", "a.nvdb")
    grid = bytearray(Path("a.nvdb").read_bytes()[16 + 176 + len(b"density\0") :])
    struct.pack_into("<I", grid, 16, 32 << 21 | 9 << 10)
    struct.pack_into("<II", grid, 24, index, count)
    starts = range(HEAD_BYTES, len(grid) - 4095, 4096)
    blocks = [grid[start : None if start == starts[-1] else start + 4096] for start in starts]
    tail = zlib.crc32(b"".join(struct.pack("<I", zlib.crc32(block)) for block in blocks))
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
