"""Images go round, and are checked with other libraries than the program's."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from exr import write_exr
from PIL import Image
from program import EXAMPLES, TESTS, public_data, report, run

QUICK = ("--steps", 200)


def picture(width, height):
    x, y = np.meshgrid(np.arange(width), np.arange(height))
    waves = [np.sin(x / 9 + y / 31), np.cos(y / 7) * np.sin(x / 50), (x // 37 + y // 23) % 2 - 0.5]
    return np.clip(0.5 + 0.45 * np.dstack(waves) + np.random.default_rng(1).normal(0, 0.004, (height, width, 3)), 0, 1)


def save(name, pixels):
    Image.fromarray(np.uint8(pixels * 255 + 0.5)).save(name)


def load(name):
    return np.asarray(Image.open(name)).astype(float)


def psnr(result, source, peak=255):
    return 20 * np.log10(peak / np.sqrt(np.mean((result - source) ** 2)))


def round_trip(name, *flags):
    fitted = report("fit", name, "-o", "a.skf", *flags)
    run("bake", "a.skf", "-o", "out.png")
    return fitted, load("out.png")


@pytest.mark.quick
def test_tiles_meet_the_target_and_a_region_is_a_part_of_the_whole():
    save("in.png", picture(1100, 70))
    fitted, result = round_trip("in.png", *QUICK)
    assert fitted["peak"] == pytest.approx(np.ptp(load("in.png"), (0, 1)).max() / 255)
    assert psnr(result, load("in.png"), 255 * fitted["peak"]) == pytest.approx(fitted["psnr"], abs=0.01)
    assert fitted["psnr"] >= 40
    assert report("eval", "a.skf", "in.png")["psnr"] == fitted["psnr"]
    run("bake", "a.skf", "-o", "part.png", "--region", "540,3,20,10")
    np.testing.assert_array_equal(load("part.png"), result[3:13, 540:560])
    run("bake", "a.skf", "-o", "half.png", "--width", 550)
    np.testing.assert_allclose(load("half.png"), result.reshape(35, 2, 550, 2, 3).mean((1, 3)), atol=0.51)
    run("bake", "a.skf", "-o", "large.png", "--region", "0,0,50,50", "--resolution", 150)
    np.testing.assert_array_equal(load("large.png")[1::3, 1::3], result[:50, :50])


def test_alpha_is_exact_and_stays_straight():
    pixels = picture(90, 80)
    save("in.png", np.dstack([pixels, np.clip(3 * pixels[..., 0] - 1, 0, 1)]))
    result, source = round_trip("in.png", *QUICK)[1], load("in.png")
    np.testing.assert_array_equal(result[..., 3], source[..., 3])
    assert psnr(result[..., :3], source[..., :3]) >= 40


@pytest.mark.parametrize("levels", [0, 3])
def test_the_largest_error_holds(levels):
    save("in.png", picture(90, 80))
    assert np.abs(round_trip("in.png", "--max-error", levels / 255, *QUICK)[1] - load("in.png")).max() == levels


def test_sixteen_bits_are_kept():
    source = np.uint16(picture(70, 70)[..., 0] * 65535)
    Image.fromarray(source).save("in.png")
    assert psnr(round_trip("in.png", "--psnr", 70)[1], source, 65535) >= 70


@pytest.mark.quick
def test_light_above_white_is_kept():
    source = np.float32(picture(70, 70)[..., 0])
    source[5, 5] = 300
    Image.fromarray(source).save("in.tif")
    assert report("fit", "in.tif", "-o", "a.skf", *QUICK)["peak"] < 10
    run("bake", "a.skf", "-o", "out.exr")
    assert report("info", "out.exr")["depth"] == "float"
    assert report("eval", "a.skf", "out.exr")["max_error"] == 0
    assert report("eval", "a.skf", "in.tif")["psnr"] >= 40
    run("fit", "in.tif", "-o", "a.skf", "--max-error", 0.1, *QUICK)
    assert report("eval", "a.skf", "in.tif")["max_error"] <= 0.1
    source[7, 9] = np.nan
    Image.fromarray(source).save("in.tif")
    run("fit", "in.tif", "-o", "b.skf", *QUICK)
    run("bake", "b.skf", "-o", "out.npy")
    np.testing.assert_array_equal(np.isnan(np.load("out.npy")), np.isnan(source))
    write_exr("in.exr", {"Y": source, "A": source})
    assert "9, 7" in run("fit", "in.exr", "-o", "c.skf", code=1).stderr


@pytest.mark.quick
def test_a_size_limit_wins():
    save("in.png", picture(200, 200))
    fitted = round_trip("in.png", "--max-size", "3K", *QUICK)[0]
    assert fitted["bytes"] <= 3000
    assert fitted["psnr"] > 20


@pytest.mark.parametrize("name", ["cut.png", "cut.jpg"])
def test_an_image_cut_short_is_refused(name):
    save(name, picture(200, 200))
    Path(name).write_bytes(Path(name).read_bytes()[: Path(name).stat().st_size // 2])
    assert name in run("fit", name, "-o", "a.skf", *QUICK, code=1).stderr
    assert not Path("a.skf").exists()


def test_an_image_past_the_limit_is_refused():
    save("in.png", picture(4, 4))
    start, header = Path("in.png").read_bytes(), b"IHDR" + struct.pack(">IIBBBBB", 900000, 900000, 8, 2, 0, 0, 0)
    Path("in.png").write_bytes(start[:12] + header + struct.pack(">I", zlib.crc32(header)) + start[33:])
    assert "131072" in run("fit", "in.png", "-o", "a.skf", code=1).stderr


def test_a_public_photograph_meets_the_target():
    source = public_data() / "images/kodim23.png"
    assert psnr(round_trip(source, *QUICK)[1], load(source)) >= 40


def test_the_frozen_image_of_version_1_still_opens():
    run("bake", TESTS / "frozen/image_v1.skf", "-o", "out.png")
    source = load(EXAMPLES / "island.png")[300:396, 200:296]
    assert psnr(load("out.png")[..., :3], source) > 33
    np.testing.assert_array_equal(load("out.png")[..., 3], np.tile(2 * np.arange(96), (96, 1)))
