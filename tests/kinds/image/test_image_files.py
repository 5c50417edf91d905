"""Images as cameras, renderers and editors save them."""

from pathlib import Path

import numpy as np
import pytest
from exr import exr_field, write_exr
from PIL import Image, ImageOps
from profiles import SRGB, decoded, encoded, in_p3, profile
from program import report, run

NOISE = np.random.default_rng(2).integers(0, 256, (16, 24, 4), np.uint8)


def exactly(name, *outputs):
    fitted = report("fit", name, "-o", "a.skf", "--max-error", 0, "--steps", 10)
    assert fitted["target_met"] and fitted["max_error"] == 0
    for output in outputs:
        run("bake", "a.skf", "-o", output)
    return fitted


def through_png(name):
    """The colours of any image from 0 to 1, by way of a fit."""
    fitted = report("fit", name, "-o", "b.skf", "--psnr", 85, "--steps", 10)
    run("bake", "b.skf", "-o", "b.png")
    return np.asarray(Image.open("b.png")) / 255, " ".join(fitted["notes"])


def exif(orientation):
    tags = Image.Exif()
    tags[274] = orientation
    return tags.tobytes()


@pytest.mark.parametrize("orientation", range(1, 9))
def test_every_orientation_bakes_as_a_viewer_shows_it(orientation):
    # Two tiles across, so that their order matters.
    Image.fromarray(np.tile(NOISE[:5, :, :3], (1, 43, 1))).save("in.png", exif=exif(orientation))
    shown = np.asarray(ImageOps.exif_transpose(Image.open("in.png")))
    exactly("in.png", "out.png", "out.exr")
    np.testing.assert_array_equal(ImageOps.exif_transpose(Image.open("out.png")), shown)
    np.testing.assert_allclose(through_png("out.exr")[0], shown / 255, atol=0.01)
    assert (report("info", "a.skf")["height"], report("info", "in.png")["width"]) == shown.shape[:2]
    assert report("eval", "a.skf", "in.png")["max_error"] == report("eval", "a.skf", "out.png")["max_error"] == 0
    run("bake", "a.skf", "-o", "part.png", "--region", "1,2,3,2")
    np.testing.assert_array_equal(Image.open("part.png"), shown[2:4, 1:4])


@pytest.mark.parametrize("name", ["in.jpg", "in.webp", "in.tif"])
def test_the_orientation_is_found_in_each_format(name):
    Image.fromarray(NOISE[..., :3]).save(name, exif=exif(6))
    assert report("info", name)["width"] == 16


@pytest.mark.parametrize("name", ["in.png", "in.webp", "in.tif", "in.tga"])
def test_straight_alpha_stays_straight(name):
    pixels = np.maximum(NOISE, np.uint8([0, 0, 0, 1]))
    Image.fromarray(pixels).save(name, lossless=True)
    exactly(name, "out.png")
    np.testing.assert_array_equal(Image.open("out.png"), pixels)


@pytest.mark.parametrize("name", ["in.png", "in.webp", "in.tif", "in.jpg"])
def test_a_profile_is_kept_in_a_png_and_applied_for_an_exr(name):
    colours = np.tile([0.9, 0.2, 0.3], (16, 24, 1))
    Image.fromarray(np.uint8(in_p3(colours) * 255 + 0.5)).save(name, icc_profile=profile(), lossless=True)
    assert "Display P3" in exactly(name, "out.png", "out.exr")["notes"][0]
    assert Image.open("out.png").info["icc_profile"] == profile()
    np.testing.assert_allclose(Image.open("out.png"), Image.open(name), atol=1)
    np.testing.assert_allclose(through_png("out.exr")[0], colours, atol=0.015)


def test_a_profile_that_is_srgb_costs_nothing_and_a_damaged_one_is_named():
    Image.fromarray(NOISE).save("in.png")
    plain = exactly("in.png")["bytes"]
    Image.fromarray(NOISE).save("in.png", icc_profile=profile(SRGB))
    assert exactly("in.png")["bytes"] == plain
    Image.fromarray(NOISE).save("in.tif", icc_profile=b"not a profile")
    assert "damaged" in exactly("in.tif")["notes"][0]


def test_an_exrs_primaries_are_kept_and_applied_for_a_png():
    colour, p3 = np.array([0.9, 0.2, 0.3]), (0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.3127, 0.329)
    write_exr(
        "in.exr",
        {key: np.full((8, 8), value) for key, value in zip("RGB", decoded(in_p3(colour)), strict=True)},
        chromaticities=p3,
    )
    np.testing.assert_allclose(through_png("in.exr")[0][4, 4], colour, atol=0.01)
    run("bake", "b.skf", "-o", "out.exr")
    assert exr_field("out.exr", "chromaticities", "chromaticities", "<8f") == pytest.approx(p3)


def test_of_a_renders_passes_the_picture_is_taken_and_named():
    shades = {"View.AO": (1, 1, 1), "View.Combined": (0.8, 0.1, 0.2), "View.Normal": (0, 0, 1)}
    channels = {f"{layer}.{key}": shade[at] for layer, shade in shades.items() for at, key in enumerate("RGB")}
    write_exr("in.exr", {key: np.full((8, 8), value) for key, value in (channels | {"Z": 40}).items()})
    pixels, notes = through_png("in.exr")
    np.testing.assert_allclose(pixels[4, 4], encoded(np.array(shades["View.Combined"])), atol=0.01)
    assert "'View.Combined'" in notes and "left out 7" in notes


@pytest.mark.parametrize("display", [(0, 0, 19, 9), (-9, -7, 30, 20), (5, -6, 40, 8)])
def test_both_windows_of_an_exr_are_kept(display):
    write_exr("in.exr", {"Y": decoded(NOISE[..., 0] / 255)}, origin=(-2, -3), display=display)
    canvas = np.zeros((80, 80))
    canvas[17:33, 18:42] = NOISE[..., 0] / 255
    shown = canvas[20 + display[1] : 21 + display[3], 20 + display[0] : 21 + display[2]]
    run("fit", "in.exr", "-o", "a.skf", "--psnr", 80, "--steps", 10)
    run("bake", "a.skf", "-o", "out.exr")
    run("bake", "a.skf", "-o", "out.png")
    assert exr_field("out.exr", "dataWindow", "box2i", "<4i") == (-2, -3, 21, 12)
    assert exr_field("out.exr", "displayWindow", "box2i", "<4i") == display
    np.testing.assert_allclose(np.asarray(Image.open("out.png")) / 65535, shown, atol=0.01)
    assert report("eval", "a.skf", "out.exr")["max_error"] < 1e-3


def test_negative_whole_numbers_are_kept():
    values = np.int16(NOISE[..., 0]) * 100 - 20000
    Image.fromarray(values.view(np.uint16)).save("in.tif", tiffinfo={339: 2})
    write_exr("expected.exr", {"Y": values / 32767})
    assert "signed" in report("fit", "in.tif", "-o", "a.skf", "--psnr", 70)["notes"][0]
    assert report("eval", "a.skf", "expected.exr")["max_error"] < 2e-3
    assert "below zero" in report("bake", "a.skf", "-o", "out.png")["notes"][0]
    assert Path("out.png").exists()
