"""Photos with EXIF turns and colour profiles score as the plain ones do, and a capture knows which way is up."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from PIL import Image
from profiles import in_p3, profile
from program import report, run
from scipy.spatial.transform import Rotation
from sharing import shared
from yard import FOCAL, HEIGHT, WIDTH, picture, shoot, walk, write_capture

# The first few of those that the model is fitted to.
POSES = walk()[:3]
# For each EXIF number, the quarter turns that make the stored pixels from the upright ones.
QUARTERS = {3: 2, 6: 1, 8: 3}


@shared
def plain(folder):
    run("fit", write_capture(folder / "all", walk()), "-o", folder / "a.skf", "--steps", 150, "--downscale", 2)
    return folder / "a.skf", score([folder / "a.skf"], write_capture(folder / "few", POSES))


def score(plain, scene):
    return report("eval", plain[0], scene, "--downscale", 2)["psnr"]


@pytest.mark.parametrize("orientation", QUARTERS)
@pytest.mark.parametrize("described", ["stored", "upright"])
@pytest.mark.parametrize("sized", [True, False])
def test_turned_photos_work_whichever_pixels_the_cameras_describe(plain, orientation, described, sized):
    quarters, exif = QUARTERS[orientation], Image.Exif()
    exif[274] = orientation
    pictures = [picture(np.rot90(shoot(pose), quarters)) for pose in POSES]
    roll, (width, height) = np.eye(4), pictures[0].size if described == "stored" else (WIDTH, HEIGHT)
    if described == "stored":
        roll[:3, :3] = Rotation.from_euler("z", -90 * quarters, degrees=True).as_matrix()
    lens = {"w": width, "h": height} if sized else {"w": None, "h": None}
    lens |= {"fl_x": None, "camera_angle_x": 2 * np.arctan(width / 2 / FOCAL)}
    scene = write_capture("turned", [pose @ roll for pose in POSES], pictures, saving={"exif": exif.tobytes()}, **lens)
    assert score(plain, scene) == pytest.approx(plain[1], abs=0.01)


def test_photos_are_converted_by_their_profile(plain):
    pictures = [picture(in_p3(shoot(pose))) for pose in POSES]
    tagged = write_capture("tagged", POSES, pictures, saving={"icc_profile": profile()})
    assert score(plain, tagged) == pytest.approx(plain[1], abs=0.05)
    assert score(plain, write_capture("bare", POSES, pictures)) != pytest.approx(plain[1], abs=0.1)


def renamed(scene, kind, convert):
    """Changes only one photo, since each conversion starts a slow program."""
    cameras = json.loads((scene / "transforms.json").read_text())
    for frame in cameras["frames"][:1]:
        photo = scene / frame["file_path"]
        frame["file_path"] = f"{{{photo.stem}}} #.{kind}"
        convert(photo, scene / frame["file_path"])
        photo.unlink()
    (scene / "transforms.json").write_text(json.dumps(cameras))
    return scene


@pytest.mark.skipif(not shutil.which("iconvert"), reason="OpenImageIO's tools are not installed")
@pytest.mark.parametrize("kind", ["heic", "avif", "rla"])
def test_photos_in_other_formats_are_left_to_openimageio(plain, kind, monkeypatch):
    def convert(*files):
        subprocess.run(["iconvert", *(["--compression", f"{kind}:100"] if kind != "rla" else []), *files], check=True)

    scene = renamed(write_capture(kind, POSES), kind, convert)
    Path("temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(Path("temporary").resolve()))
    # The first two halve the colours' resolution.
    assert score(plain, scene) == pytest.approx(plain[1], abs=0.01 if kind == "rla" else 0.1)
    assert not os.listdir("temporary")


@pytest.mark.parametrize("ending", [".png", ".HEIC.png"])
def test_a_converted_copy_stands_for_the_photo_that_the_cameras_name(plain, ending):
    scene = renamed(
        write_capture("copies", POSES), "HEIC", lambda photo, to: shutil.copy(photo, to.with_suffix(ending))
    )
    assert score(plain, scene) == plain[1]


def test_a_raw_photo_is_not_taken_for_its_preview():
    scene = renamed(write_capture("raw", POSES), "NEF", lambda photo, raw: Image.open(photo).save(raw, "TIFF"))
    assert "replace this raw photo with a JPEG" in run("fit", scene, "-o", "a.skf", code=1, env={"PATH": ""}).stderr


def test_up_is_found_from_a_walk_along_one_side_and_a_far_bake_can_be_brought_near():
    world, poses = np.eye(4), walk(12, sweep=2)
    world[:3, :3], world[:3, 3] = Rotation.from_rotvec([2, 0.5, -1]).as_matrix(), (5e5, 4e6, 90)
    scene = write_capture("far", [world @ pose for pose in poses], [picture(shoot(pose)) for pose in poses])
    run("fit", scene, "-o", "a.skf", "--steps", 100, "--downscale", 2)
    assert np.dot(report("info", "a.skf")["up"], world[:3, 2]) > np.cos(np.radians(2))
    run("bake", "a.skf", "-o", "a.vdb", "--resolution", 32, "--origin", "5e5,4e6,90")
    grid = vdb.read("a.vdb", "density")
    assert np.abs([grid.transform.indexToWorld(corner) for corner in grid.evalActiveVoxelBoundingBox()]).max() < 10
