"""The tags by which PNG and OpenEXR name a colour space."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from exr import exr_field, write_exr
from PIL import Image
from program import report, run

P3 = (0.3127, 0.329, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06)
# To sRGB's primaries, in linear light.
FROM_P3 = np.array([[1.2249, -0.2249, 0], [-0.0421, 1.0421, 0], [-0.0196, -0.0786, 1.0983]])
FROM_2020 = np.array([[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]])
FROM_ACESCG = np.array([[1.7051, -0.6218, -0.0833], [-0.1303, 1.1408, -0.0105], [-0.024, -0.129, 1.153]])
COLOUR = np.array([153, 102, 51]) / 255
SRGB = ((COLOUR + 0.055) / 1.055) ** 2.4


def chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def gamma(power):
    return chunk(b"gAMA", struct.pack(">I", round(1e5 * power)))


def tagged_png(chunks, colour=COLOUR):
    Image.fromarray(np.uint8(np.tile(255 * colour + 0.5, (4, 4, 1)))).save("in.png")
    plain = Path("in.png").read_bytes()
    Path("in.png").write_bytes(plain[:33] + chunks + plain[33:])
    return "in.png"


def baked(source, output):
    notes = report("fit", source, "-o", "a.skf", "--steps", 1)["notes"]
    run("bake", "a.skf", "-o", output, "--overwrite")
    return " ".join(notes)


def light_of(source):
    baked(source, "out.exr")
    baked("out.exr", "out.npy")
    return np.load("out.npy")[0, 0]


@pytest.mark.parametrize(
    ("chunks", "light"),
    [
        (gamma(1), COLOUR),
        (gamma(1 / 1.8), COLOUR**1.8),
        (gamma(0.45455), SRGB),
        (chunk(b"sRGB", b"\0") + gamma(0.45455), SRGB),
        (gamma(1) + chunk(b"cHRM", struct.pack(">8I", *(round(1e5 * number) for number in P3))), FROM_P3 @ COLOUR),
        (chunk(b"cICP", bytes([12, 13, 0, 1])) + gamma(1), FROM_P3 @ SRGB),
        (chunk(b"cICP", bytes([1, 8, 0, 0])), (255 * COLOUR - 16) / 219),
        # These signals are 244, 32.4 and 2.43 cd/m², where diffuse white is 203.
        (chunk(b"cICP", bytes([9, 16, 0, 1])), FROM_2020 @ [244, 32.45, 2.429] / 203),
    ],
    ids=["linear", "1.8", "2.2", "sRGB", "cHRM", "P3", "narrow", "PQ"],
)
def test_a_pngs_tags_give_its_light_and_outlive_a_bake(chunks, light):
    np.testing.assert_allclose(light_of(tagged_png(chunks)), light, atol=0.004)
    baked("in.png", "again.png")
    np.testing.assert_array_equal(Image.open("again.png"), Image.open("in.png"))
    np.testing.assert_allclose(light_of("again.png"), light, atol=0.004)


def test_a_bake_has_the_plain_tags_too_and_hlgs_white_is_white():
    baked(tagged_png(gamma(1)), "out.png")
    assert Image.open("out.png").info["gamma"] == 1
    hlg = chunk(b"cICP", bytes([9, 18, 0, 1]))
    np.testing.assert_allclose(light_of(tagged_png(hlg, np.full(3, 0.75))), 1, atol=0.015)
    baked("in.png", "out.png")
    assert hlg in Path("out.png").read_bytes()
    assert "number 99" in baked(tagged_png(chunk(b"cICP", bytes([1, 99, 0, 1]))), "out.png")


def exr_in(space, colour):
    write_exr("in.exr", {key: np.full((4, 4), colour[at]) for at, key in enumerate("RGB")}, interop_id=space)
    return "in.exr"


def test_an_exrs_interop_id_is_applied_for_a_png_and_kept_in_an_exr():
    baked(exr_in("lin_ap1_scene", np.linalg.inv(FROM_ACESCG) @ SRGB), "out.png")
    np.testing.assert_allclose(light_of("out.png"), SRGB, atol=0.004)
    baked("in.exr", "out.exr")
    assert exr_field("out.exr", "colorInteropID", "string", "13s") == (b"lin_ap1_scene",)
    np.testing.assert_allclose(light_of(exr_in("srgb_p3d65_display", COLOUR)), FROM_P3 @ SRGB, atol=0.004)
    assert "studio:log" in baked(exr_in("studio:log", COLOUR), "out.exr")
