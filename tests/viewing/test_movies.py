"""The frames of a sequence share one camera and one exposure, and become a movie."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from PIL import Image
from program import TESTS, report, run
from smoke import puff

SIZE = ("--width", 64, "--height", 48)


@pytest.fixture
def shot():
    """A puff, the same one thinner, the same one moved, and nothing."""
    for frame, (scale, shift) in enumerate(((1, 0), (0.02, 0), (1, 3), (0, 0)), 1):
        grid = puff(0, 8) if scale else vdb.FloatGrid()
        grid.mapOn(lambda value, scale=scale: value * scale)
        grid.transform.translate((shift, 0, 0))
        grid.name = "density"
        vdb.write(f"s_{frame}.vdb", grids=[grid])
    run("fit", "s_#.vdb", "-o", "a.skf")
    return "a.skf"


def pixels(path):
    return np.asarray(Image.open(path).convert("RGB"), float)


def frames_of(movie):
    probe = ["ffprobe", "-v", "error", "-show_streams", "-of", "json", f"file:{movie}"]
    (stream,) = json.loads(subprocess.check_output(probe))["streams"]
    decode = ["ffmpeg", "-v", "error", "-i", f"file:{movie}", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"]
    found = np.frombuffer(subprocess.check_output(decode), np.uint8)
    return found.reshape(-1, stream["height"], stream["width"], 3).astype(float), stream["r_frame_rate"]


@pytest.mark.quick
def test_a_puff_is_seen_to_fade_and_to_move_whichever_frames_are_drawn(shot):
    assert report("render", shot, "-o", "out/f_##.png", *SIZE)["views"] == 4
    puffs = [pixels(f"out/f_0{frame}.png") - pixels("out/f_04.png") for frame in (1, 2, 3)]
    assert 0 < puffs[1].sum() < puffs[0].sum() / 2
    left, right = (np.average(np.arange(64), weights=puffs[at].clip(0).sum((0, 2))) for at in (0, 2))
    assert left < 24 and right > 40
    for flags in (("--frame", 2), ("--frames", 2)):
        run("render", shot, "-o", "one.png", *SIZE, *flags)
        np.testing.assert_array_equal(pixels("one.png"), pixels("out/f_02.png"))
    for flags in (("--frames", "1-2"), ("--frames", 1, "--frame", 1), ("--fps", 30), ("--max-size", "1M")):
        run("render", shot, "-o", "one.png", *flags, code=2)


def test_a_movie_has_the_frames_pictures(shot):
    run("render", shot, "-o", "f_#.png", *SIZE)
    assert report("render", shot, "-o", "./-a: b.mp4", *SIZE, "--frames", "1-3", "--fps", 30)["views"] == 3
    found, rate = frames_of("-a: b.mp4")
    assert rate == "30/1"
    assert np.abs(found - [pixels(f"f_{frame}.png") for frame in (1, 2, 3)]).mean() < 2
    run("render", shot, "-o", "./-a: b.mp4", "--width", 33, "--height", 21)
    assert frames_of("-a: b.mp4")[0].shape == (4, 22, 34, 3)
    assert [path.name for path in Path().iterdir() if "mp4" in path.name] == ["-a: b.mp4"]


def test_a_model_with_no_frames_turns_and_footage_is_not_replaced():
    model = TESTS / "frozen/box_v2.skf"
    run("render", model, "-o", "turn.mp4", *SIZE, "--turntable", 5)
    found = frames_of("turn.mp4")[0]
    assert len(found) == 5 and np.abs(np.diff(found, axis=0)).mean((1, 2, 3)).min() > 2
    assert report("render", model, "-o", "turn.mp4", "--width", 8, "--height", 8)["views"] == 96
    Path("clip.mp4").write_text("the only take")
    assert "--overwrite" in run("render", model, "-o", "clip.mp4", code=1).stderr
