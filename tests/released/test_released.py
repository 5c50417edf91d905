"""What programs and files made for a release rely on. Adding to it passes; taking away or changing it fails."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import surface
from program import EXAMPLES, report, run
from smoke import expect_same, write_frames
from surface import FROZEN


def pinned(name):
    return [
        item for path in sorted(surface.HERE.glob(f"{name}_v*.json")) for item in json.loads(path.read_text()).items()
    ]


def missing_from(found, name):
    return [(where, item) for where, items in pinned(name) for item in items if item not in found.get(where, [])]


def test_each_command_keeps_its_flags():
    assert missing_from(surface.flags(), "flags") == []


def test_each_report_keeps_its_keys_and_their_types():
    assert missing_from(surface.json_keys(), "json_keys") == []


def test_every_frozen_model_has_its_answers_pinned():
    assert sorted(name for name, _ in pinned("answers")) == sorted(path.name for path in surface.models("*"))


@pytest.mark.parametrize(("name", "expected"), pinned("answers"), ids=[name for name, _ in pinned("answers")])
def test_a_frozen_model_gives_the_same_answers(name, expected):
    found = surface.answers(FROZEN / name)
    assert found.keys() == expected.keys()
    for part, numbers in expected.items():
        if part == "pixels":
            # A field's last bits differ between instruction sets, which can tip a pixel to the next whole number.
            changes = np.abs(np.subtract(found[part], numbers))
            assert changes.max() <= 1
            assert np.count_nonzero(changes) <= 1
        elif name.startswith("radiance"):
            # Density, the first of four columns, is an exponential, which magnifies those last bits.
            rows, pins = np.reshape(found[part], (-1, 4)), np.reshape(numbers, (-1, 4))
            assert rows[:, 0] == pytest.approx(pins[:, 0], rel=1e-4, abs=2e-6 * pins.max())
            assert rows[:, 1:] == pytest.approx(pins[:, 1:], rel=2e-5, abs=2e-5)
        else:
            # The same goes for a grid of half floats, whose next number is 1/1024 further.
            slack = 1e-3 if (name, part) == ("volume_v1.skf", "density None") else 2e-5
            assert found[part] == pytest.approx(numbers, rel=slack, abs=2e-6 * np.abs(numbers).max())


@pytest.mark.parametrize("version", [1, 3])
def test_the_parts_of_a_release_merge(version):
    write_frames("w{}.vdb", range(1, 5), 6)
    run("merge", *(FROZEN / f"part_{part}_of_2_v{version}.skf" for part in (2, 1)), "-o", "a.skf")
    run("bake", "a.skf", "-o", "out#.vdb")
    for frame in range(1, 5):
        expect_same(f"w{frame}.vdb", f"out{frame}.vdb", psnr=43)


@pytest.mark.parametrize(
    ("version", "lattice", "place"),
    [(1, ("--lattice", "grid"), "33%, after 34"), (2, (), "13%, after 12"), (3, (), "39%, after 39")],
)
def test_the_checkpoint_of_a_release_resumes(version, lattice, place):
    shutil.copy(FROZEN / f"radiance_v{version}.checkpoint", "a.skf.checkpoint")
    flags = ("--downscale", 16, "--steps", 100, *lattice, "--resume")
    resumed = report("fit", EXAMPLES / "lighthouse", "-o", "a.skf", *flags)
    assert resumed["notes"] == [f"resuming at {place} steps"]
    assert resumed["steps"] == 100
    assert resumed["psnr"] > 22
    assert not Path("a.skf.checkpoint").exists()
