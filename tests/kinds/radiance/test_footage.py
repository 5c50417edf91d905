"""Photos and videos with no cameras, through the real COLMAP and ffmpeg."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageFilter
from program import PROGRAM, report, run
from sharing import shared
from yard import picture, shoot, walk

pytestmark = pytest.mark.skipif(
    not (shutil.which("colmap") and shutil.which("ffmpeg")), reason="needs colmap and ffmpeg"
)
POSES = walk(6, sweep=0.66)
SIZE = (256, 192)
FOLDER = Path("-my $photos 100%d")
QUICK = ("--steps", 1, "--downscale", 8)


@shared
def pictures(_folder):
    return [picture(shoot(pose, SIZE, 240, grain=0.25)) for pose in POSES]


def write_folder(pictures):
    FOLDER.mkdir()
    for index, image in enumerate(pictures):
        image.save(FOLDER / f"é {index}.jpg", quality=95)
    return FOLDER.absolute()


def stand_in(script):
    """An environment whose `colmap` is this shell script."""
    Path("bin").mkdir()
    Path("bin/colmap").write_text(f"#!/bin/sh\n{script}\n")
    Path("bin/colmap").chmod(0o755)
    return os.environ | {"PATH": f"{Path('bin').absolute()}:{os.environ['PATH']}"}


def expect_the_walk(cameras_file):
    places = np.array([camera["position"] for camera in report("info", cameras_file)["cameras"]])
    found, true = (np.linalg.norm(points[:, None] - points, axis=-1) for points in (places, np.array(POSES)[:, :3, 3]))
    np.testing.assert_allclose(found / found.max(), true / true.max(), atol=0.03)


def test_a_folder_is_placed_once_and_never_written_to(pictures):
    folder = write_folder([*pictures, Image.new("RGB", SIZE, "grey")])
    (folder / "notes.txt").write_text("no photo")
    (folder / "broken.png").write_text("no photo")
    before = sorted(folder.iterdir())
    fitted = report("fit", folder, "-o", "a.skf", *QUICK)
    assert "broken.png" in fitted["notes"][0] and "placed 6 of 7 photos, but not é 6.jpg" in fitted["notes"][1]
    expect_the_walk(fitted["cameras_file"])
    assert sorted(folder.iterdir()) == before
    nothing = os.environ | {"PATH": ""}
    moved = folder.parent / "moved" / folder.name
    moved.parent.mkdir()
    folder.rename(moved)
    assert "an earlier fit" in run("fit", moved, "-o", "b.skf", *QUICK, env=nothing).stderr
    assert len(json.loads(run("eval", "b.skf", moved, "--downscale", 8, "--json", env=nothing).stdout)["views"]) == 6
    (moved / "é 0.jpg").unlink()
    assert "apt install colmap" in run("fit", moved, "-o", "b.skf", env=nothing, code=1).stderr


def test_a_video_gives_its_sharp_frames_turned_as_it_is_shown(pictures):
    frames = [
        shown
        for image in pictures
        for shown in (image.filter(ImageFilter.BoxBlur(0.3)), image, image.filter(ImageFilter.BoxBlur(0.15)))
    ]
    write_folder([image.transpose(Image.ROTATE_270) for image in frames])
    ffmpeg = ["ffmpeg", "-v", "error", "-i"]
    subprocess.run([*ffmpeg, "é %d.jpg", "-crf", "12", "../side.mp4"], cwd=FOLDER, check=True)
    subprocess.run([*ffmpeg, "side.mp4", "-c", "copy", "-metadata:s:v", "rotate=90", "file:a:b 1%.mp4"], check=True)
    fitted = report("fit", "a:b 1%.mp4", "-o", "a.skf", *QUICK)
    cameras = report("info", fitted["cameras_file"])["cameras"]
    assert [(camera["name"], camera["width"]) for camera in cameras] == [
        (f"{3 * at + 2:06}.jpg", SIZE[0]) for at in range(6)
    ]
    expect_the_walk(fitted["cameras_file"])


def test_photos_that_do_not_overlap_are_refused_with_advice():
    noise = np.random.default_rng(0).random((6, 30, 40, 3))
    error = run("fit", write_folder([picture(shot).resize((160, 120)) for shot in noise]), "-o", "a.skf", code=1).stderr
    assert "placed 0 of 6" in error and "overlaps" in error
    assert list(Path().iterdir()) == [FOLDER]


def test_the_option_names_of_current_colmap_are_used_where_it_has_them(pictures):
    environment = stand_in(
        'case "$2" in -h) echo "  --FeatureExtraction.use_gpu arg (=1)"; echo "  --SiftExtraction.first_octave arg";;\n'
        '  "") ;; *) echo "$@"; exit 1;; esac'
    )
    error = run("fit", write_folder(pictures), "-o", "a.skf", env=environment, code=1).stderr
    assert (
        "--FeatureExtraction.use_gpu 0 --SiftExtraction.first_octave" in error and "SiftExtraction.use_gpu" not in error
    )


def test_ctrl_c_stops_colmap_and_leaves_nothing(pictures):
    environment = stand_in(
        '[ "$2" = --database_path ] || exit 0\necho $$ > running\necho "Processed file"\nexec sleep 600'
    )
    command = [PROGRAM, "fit", write_folder(pictures), "-o", "a.skf", "--progress", "json"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        while not (Path("running").exists() and Path("running").read_text()):
            assert process.poll() is None
        process.send_signal(signal.SIGINT)
        assert "interrupted" in process.communicate(timeout=60)[1]
    assert not Path("/proc", Path("running").read_text().strip()).exists()
    assert sorted(path.name for path in Path().iterdir()) == [FOLDER.name, "bin", "running"]
