"""Images that are stored as a neural field."""

import numpy as np
import pytest
from exr import write_exr
from PIL import Image
from program import public_data, queried, report, run
from sharing import shared

FIELD = ("--storage", "field")


def colours_at(x, y):
    return 0.5 + 0.45 * np.stack([np.sin(x / 9 + y / 31), np.cos(y / 7) * np.sin(x / 20), np.sin(x / 30 - y / 11)], -1)


def centres(width, height):
    return np.stack(np.meshgrid(np.arange(width) + 0.5, np.arange(height) + 0.5), -1)


def picture(width=90, height=60):
    return np.uint8(255 * colours_at(*np.moveaxis(centres(width, height), -1, 0)) + 0.5)


def load(name):
    return np.asarray(Image.open(name)).astype(float)


@shared
def model(folder):
    Image.fromarray(picture()).save(folder / "in.png")
    assert report("fit", folder / "in.png", "-o", folder / "a.skf", *FIELD)["target_met"]
    return folder / "a.skf"


@pytest.mark.quick
def test_it_meets_the_target_and_answers_at_any_point(model):
    run("bake", model, "-o", "out.png")
    assert np.sqrt(np.mean((load("out.png") - picture()) ** 2)) <= 2.55
    run("verify", model, model.parent / "in.png")
    assert 255 * queried(model, centres(90, 60).reshape(-1, 2)) == pytest.approx(
        load("out.png").reshape(-1, 3), abs=0.51
    )
    points = np.random.default_rng(0).uniform(2, 58, (2000, 2))
    found = queried(model, points, "--gradient")
    assert np.sqrt(np.mean((found[:, :3] - colours_at(*points.T)) ** 2)) < 0.012
    assert np.median(np.abs(found[:, 3] - 0.05 * np.cos(points @ (1 / 9, 1 / 31)))) < 0.01
    assert np.array_equal(queried(model, [[-50, 10]]), queried(model, [[0.5, 10]]))
    assert np.isnan(queried(model, [[np.nan, 10]])).all()


def test_a_larger_bake_reads_the_field_and_a_smaller_one_takes_means(model):
    run("bake", model, "-o", "large.png", "--region", "10,20,8,4", "--width", 80)
    expected = queried(model, centres(80, 40).reshape(-1, 2) / 10 + (10, 20))
    assert load("large.png").reshape(-1, 3) == pytest.approx(255 * expected, abs=0.51)
    run("bake", model, "-o", "whole.png")
    run("bake", model, "-o", "half.png", "--width", 45)
    assert load("half.png") == pytest.approx(load("whole.png").reshape(30, 2, 45, 2, 3).mean((1, 3)), abs=0.51)


def test_a_turned_picture_with_alpha_is_queried_and_baked_upright_on_the_grid():
    pixels = np.dstack([picture(40, 24), np.full((24, 40), 255, np.uint8)])
    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(pixels).save("in.png", exif=exif)
    assert report("fit", "in.png", "-o", "a.skf", *FIELD, "--lattice", "grid", "--quality", "draft")["target_met"]
    run("bake", "a.skf", "-o", "out.png")
    result = load("out.png")
    assert np.sqrt(np.mean((result - np.rot90(pixels, -1)) ** 2)) < 5.1
    assert (result[..., 3] == 255).all()
    assert 255 * queried("a.skf", [[3.5, 30.5]])[0] == pytest.approx(result[30, 3], abs=0.51)


def test_a_small_size_limit_is_kept():
    Image.fromarray(picture(300, 200)[..., 0]).save("in.png")
    fitted = report("fit", "in.png", "-o", "a.skf", *FIELD, "--max-size", 900, "--steps", 800)
    assert fitted["bytes"] <= 900
    assert fitted["psnr"] > 18


def test_what_a_field_cannot_hold_is_refused_with_its_cause():
    depth = np.float32(picture()[..., 0]) / 100
    depth[5, 7] = 1e10
    write_exr("depth.exr", {"Y": depth})
    assert "pixel at 7, 5" in run("fit", "depth.exr", "-o", "a.skf", *FIELD, code=1).stderr
    Image.fromarray(picture()[..., 0] // 128 * 200).save("mask.png")
    assert "labels" in run("fit", "mask.png", "-o", "a.skf", *FIELD, code=1).stderr
    assert "no lattice" in run("fit", "mask.png", "-o", "a.skf", "--lattice", "grid", code=2).stderr


def test_a_photograph_reaches_34_db_in_120_kb():
    fitted = report("fit", public_data() / "images/kodim23.png", "-o", "a.skf", *FIELD, "--psnr", 34)
    assert fitted["target_met"]
    assert fitted["bytes"] <= 120_000
