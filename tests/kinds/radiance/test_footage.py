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


def first_frame(video):
    """As it is given to COLMAP, whose stand-in keeps the folder and then fails."""
    environment = stand_in('[ "$2" = --database_path ] || exit 0\ncp -r "$(dirname "$3")/result/images" taken; exit 1')
    run("fit", video, "-o", "a.skf", env=environment, code=1)
    return np.asarray(Image.open(min(Path("taken").iterdir())))


def write_video(colour, filters, *options, width=64):
    """Stripes move along its foot, and the rest has the colour."""
    for index in range(8):
        frame = np.tile(np.uint8(colour), (64, width, 1))
        frame[32:] = 255 * (np.arange(width)[:, None] * 8 // width == index)
        Image.fromarray(frame).save(f"{index}.png")
    command = ["ffmpeg", "-v", "error", "-i", "%d.png", "-vf", filters, *options, "-crf", "5", "a.mp4"]
    subprocess.run(command, check=True)
    return "a.mp4"


def tags(matrix, primaries, transfer):
    return "-colorspace", matrix, "-color_primaries", primaries, "-color_trc", transfer


TO_HDR = "zscale=tin=iec61966-2-1:pin=bt709:min=gbr:t={}:p=bt2020:m=bt2020nc:r=tv:npl=203,format=yuv420p10le"


@pytest.mark.parametrize(
    ("filters", "options", "width"),
    [
        ("scale=out_color_matrix=bt709,format=yuv420p", tags("bt709", "bt709", "bt709"), 64),
        ("scale=out_color_matrix=bt709:out_range=pc,format=yuvj420p", tags("bt709", "bt709", "bt709"), 64),
        ("scale=out_color_matrix=bt601,format=yuv420p", tags("smpte170m", "smpte170m", "smpte170m"), 1280),
        ("scale=out_color_matrix=bt709,format=yuv420p", (), 1280),
        ("scale=out_color_matrix=bt601,format=yuv420p", (), 64),
        (TO_HDR.format("smpte2084"), tags("bt2020nc", "bt2020", "smpte2084"), 64),
        (TO_HDR.format("arib-std-b67"), tags("bt2020nc", "bt2020", "arib-std-b67"), 64),
    ],
    ids=["709", "709 full", "601", "untagged HD", "untagged SD", "PQ", "HLG"],
)
def test_a_videos_colours_follow_its_tags(filters, options, width):
    green = (30, 180, 40)
    np.testing.assert_allclose(first_frame(write_video(green, filters, *options, width=width))[8, 8], green, atol=5)


def test_frames_that_share_a_tick_are_all_taken():
    bunched = "settb=1/9000,setpts='9000*trunc(N/4)+mod(N,4)'"
    first_frame(write_video((90, 90, 90), bunched, "-fps_mode", "passthrough", "-enc_time_base", "1:9000"))
    assert len(list(Path("taken").iterdir())) == 8


def test_photos_of_two_shapes_are_given_to_colmap_in_the_order_of_their_names(pictures):
    folder = write_folder([image.transpose(Image.ROTATE_90) if at % 2 else image for at, image in enumerate(pictures)])
    cameras_file = report("fit", folder, "-o", "a.skf", *QUICK)["cameras_file"]
    expect_the_walk(cameras_file)
    assert len({frame["fl_x"] for frame in json.loads(Path(cameras_file).read_text())["frames"]}) == 2
    listing = (
        '[ "$2" = --database_path ] || exit 0\ncd "$5" && find . -type f | sort | xargs -n1 sed -sn 2p | xargs; exit 1'
    )
    (folder / "é 5.jpg").unlink()
    assert "256 192 192 256 256 192 192 256" in run("fit", folder, "-o", "a.skf", env=stand_in(listing), code=1).stderr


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
