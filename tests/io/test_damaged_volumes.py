"""A damaged .vdb is refused, and never crashes the program."""

import struct
from pathlib import Path

import pyopenvdb as vdb
import pytest
from program import public_data, run
from smoke import puff

pytestmark = pytest.mark.quick


def whole():
    vdb.write("whole.vdb", grids=[puff(0, 8), puff(1, 4, "heat")])
    return Path("whole.vdb").read_bytes()


def cause_of(content):
    Path("a.vdb").write_bytes(content)
    return run("info", "a.vdb", code=1).stderr


def patched(content, after, number, form):
    at = content.index(after) + len(after)
    return content[:at] + struct.pack(form, number) + content[at + struct.calcsize(form) :]


@pytest.mark.parametrize(
    ("after", "number", "form", "cause"),
    [
        (b"file_voxel_count\5\0\0\0int64\10\0\0\0", 7, "<q", "states 7"),
        (b"file_bbox_max\5\0\0\0vec3i\14\0\0\0", 0, "<i", "outside the box"),
        (b"file_voxel_count\5\0\0\0int64", 2**32 - 1, "<I", "cut short"),
        (b" BDV\0\0\0\0", 213, "<I", "format 213"),
    ],
)
def test_a_file_is_held_to_what_it_states(after, number, form, cause):
    assert cause in cause_of(patched(whole(), after, number, form))


def test_a_lowered_count_of_grids_hides_none():
    content = whole()
    at = content.index(b"\7\0\0\0density") - 4
    assert "more grids" in cause_of(content[:at] + b"\1" + content[at + 1 :])


def test_eight_flipped_bytes_of_a_public_file_are_refused():
    content = bytearray((public_data() / "vdb/fire_start/embergen_fire_a_3.vdb").read_bytes())
    content[70229:70237] = bytes(byte ^ 255 for byte in content[70229:70237])
    assert "damaged" in cause_of(content)
