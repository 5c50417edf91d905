"""Nothing large in an image's range excuses errors in what matters, under default flags."""

import numpy as np
import pytest
from exr import write_exr
from PIL import Image
from program import report, run
from scipy import ndimage

SIDE = 96
REACH = np.linalg.norm(np.indices((SIDE, SIDE)) / (SIDE / 2) - 1, axis=0)


def texture(seed=0, width=3):
    values = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(SIDE, SIDE)), width)
    return (values - values.min()) / np.ptp(values)


def round_trip(pixels):
    """The budget only spares the training. The limits are the default ones."""
    if pixels.dtype.kind == "u":
        Image.fromarray(pixels).save(name := "in.png")
    else:
        planes = {"Y": pixels} if pixels.ndim == 2 else dict(zip("RGB", pixels.transpose(2, 0, 1), strict=True))
        write_exr(name := "in.exr", planes)
    fitted = report("fit", name, "-o", "a.skf", "--steps", 1)
    assert report("verify", "a.skf", name)["psnr"] == fitted["psnr"]
    run("bake", "a.skf", "-o", "out.npy")
    return fitted["bytes"], np.load("out.npy")


def psnr(true, found):
    return 20 * np.log10(np.ptp(true) / np.sqrt(np.mean((found.astype(float) - true) ** 2) + 1e-60))


@pytest.mark.parametrize(("kind", "low", "high"), [("u2", 0, 1023), ("u2", 30000, 34000), ("u1", 100, 160)])
def test_a_dim_image_keeps_its_own_range(kind, low, high):
    pixels = (low + (high - low) * texture()).astype(kind)
    assert psnr(pixels, round_trip(pixels)[1]) >= 40
    pixels[5, 5] = np.iinfo(kind).max
    result = round_trip(pixels)[1]
    assert result[5, 5] == pixels[5, 5] and psnr(pixels[8:], result[8:]) >= 39.5


@pytest.mark.quick
@pytest.mark.parametrize("sky", [0, 10, 1e4, 1e10, 3e38, np.inf, np.nan, -1])
def test_a_depth_pass_keeps_its_sky_and_its_subject(sky):
    hit, depth = REACH < 0.8, np.float32(2 + texture())
    size, result = round_trip(np.float32(np.where(hit, depth, sky)))
    np.testing.assert_array_equal(result[~hit], np.float32(sky))
    assert psnr(depth[hit], result[hit]) >= 40
    assert size < round_trip(depth)[0] + 200


@pytest.mark.parametrize("far", ["blended edges", "mountains", "sun"])
def test_far_values_of_many_sizes_do_not_drown_the_subject(far):
    others = {
        "blended edges": 1e10 * (40 * (REACH - 0.8)).clip(0, 1),
        "mountains": 1000 + 4000 * texture(1),
        "sun": 5e4 * np.exp(-300 * np.linalg.norm(np.indices((SIDE, SIDE)) / SIDE, axis=0)),
    }[far]
    hit, depth = REACH < 0.8, np.float32(2 + texture())
    pixels = np.float32(np.where(hit, depth, depth + others))
    result = round_trip(pixels)[1]
    assert psnr(depth[hit], result[hit]) >= (34 if far == "sun" else 39)
    np.testing.assert_allclose(result[~hit], pixels[~hit], rtol=0.1)


@pytest.mark.parametrize(("scales", "offsets"), [((1, 1, 1), (500, 0, -3e4)), ((100, 1, 1e-3), 0), ((1, 1, 0), 0.5)])
def test_each_channel_of_a_data_pass_keeps_its_own_range(scales, offsets):
    pixels = np.float32(np.dstack([texture(seed) for seed in range(3)]) * scales + offsets)
    result = round_trip(pixels)[1]
    for channel, scale in enumerate(scales):
        if scale == 0:
            np.testing.assert_array_equal(result[..., channel], pixels[..., channel])
        else:
            assert psnr(pixels[..., channel], result[..., channel]) >= 40


@pytest.mark.parametrize("kind", ["u1", "u2", "ids", "hashes"])
def test_labels_come_back_exactly(kind):
    ids = np.random.default_rng(0).permutation(250)[:144].reshape(12, 12).repeat(8, 0).repeat(8, 1)
    pixels = {"u1": np.uint8(ids), "u2": np.uint16(ids * 50), "ids": np.float32(ids), "hashes": np.float32(1.1**ids)}
    size, result = round_trip(pixels[kind])
    np.testing.assert_array_equal(result, pixels[kind])
    assert size < ids.size / 3


def test_a_slice_of_a_scan_keeps_its_soft_tissue():
    tissues = np.select([REACH < 0.15, REACH < 0.7, REACH < 0.8], [1089.0, 1059, 2800], 24)
    pixels = np.uint16(ndimage.gaussian_filter(tissues, 0.7) + 20 * texture(width=0.8))
    errors = round_trip(pixels)[1].astype(float) - pixels
    assert np.sqrt(np.mean(errors[REACH < 0.6] ** 2)) <= 10
