"""What stands still comes back the same in every frame, and is stored once."""

from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from program import queried, report, run
from smoke import expect_same, fog, level_set, puff_at, voxels

EFFORTS = [("--effort", "fast"), ("--effort", "small", "--steps", 40)]
SHAPE = (32, 32, 32)


def ball(time):
    return puff_at(time, *(np.indices(SHAPE) / 16 - 1))


def collider():
    return level_set(np.linalg.norm(np.indices(SHAPE) - 15.3, axis=0) - 10 + 8 * ball(0), "collider")


@pytest.mark.parametrize("effort", EFFORTS)
def test_a_collider_is_the_same_in_every_chunk_and_shard_and_stored_once(effort):
    for frame in range(6):
        moved = collider()
        moved.transform.translate((frame, 0, 0))
        vdb.write(f"s_{frame}.vdb", grids=[moved])
    one = report("fit", "s_#.vdb", "-o", "one.skf", "--frames", 0)["bytes"]
    command = ("fit", "s_#.vdb", "--chunk", 1, *effort)
    assert report(*command, "-o", "a.skf")["bytes"] < one + 6 * 400
    for part in (1, 2):
        run(*command, "-o", f"{part}.part", "--shard", f"{part}/2")
    run("merge", "1.part", "2.part", "-o", "b.skf")
    assert Path("a.skf").read_bytes() == Path("b.skf").read_bytes()
    run("bake", "a.skf", "-o", "out_#.vdb")
    for frame in range(6):
        expect_same(f"s_{frame}.vdb", f"out_{frame}.vdb")
        np.testing.assert_array_equal(*(voxels(f"out_{at}.vdb", "collider", SHAPE) for at in (0, frame)))


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("ambient", [0, 293])
def test_still_smoke_does_not_boil_beside_smoke_that_grows_and_eats_into_it(effort, ambient):
    for frame in range(6):
        still = ball(0)
        still[: 8 * (frame > 1)] = 0
        still[8 : 8 + 8 * (frame > 3)] *= 1 + frame / 50
        values = np.concatenate([still, ball(9 * frame) * (1 + frame / 2)])
        vdb.write(f"s_{frame}.vdb", grids=[fog(ambient + 100 * values)])
    assert report("fit", "s_#.vdb", "-o", "a.skf", "--chunk", 3, *effort)["target_met"]
    run("verify", "a.skf", "s_#.vdb")
    run("bake", "a.skf", "-o", "out_#.vdb")
    frames = np.array([voxels(f"out_{frame}.vdb", "density", (64, 32, 32)) for frame in range(6)])
    assert np.ptp(frames[:, 16:32], axis=0).max() == 0
    places = np.random.default_rng(1).integers(0, (64, 32, 32), (500, 3))
    for frame in (1, 2, 5):
        found = queried("a.skf", places * 0.1, "--frame", frame)
        np.testing.assert_allclose(found.ravel(), frames[frame][tuple(places.T)], rtol=1e-6)


def test_a_damaged_piece_costs_only_the_frames_that_use_it():
    for frame in range(4):
        vdb.write(f"s_{frame}.vdb", grids=[fog(ball(max(frame, 1)))])
    run("fit", "s_#.vdb", "-o", "a.skf")
    damaged = bytearray(Path("a.skf").read_bytes())
    damaged[damaged.index(b"DATAraw3") + 600] ^= 1
    Path("a.skf").write_bytes(damaged)
    assert "frames 0-1 are lost" in run("bake", "a.skf", "-o", "out_#.vdb", code=1).stderr
    assert sorted(path.name for path in Path().glob("out_*")) == ["out_2.vdb", "out_3.vdb"]
