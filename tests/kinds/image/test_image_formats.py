"""Each decoder gives the pixels that another program wrote."""

import shutil
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from program import TESTS, run

ROWS, COLUMNS = np.indices((37, 53))
PIXELS = np.uint8(np.dstack([4 * COLUMNS, 6 * ROWS, 255 - 2 * (ROWS + COLUMNS), 40 + 3 * COLUMNS]))


def as_read(path):
    run("fit", path, "-o", "a.skf", "--max-error", 0, "--steps", 1)
    run("bake", "a.skf", "-o", "a.npy")
    return np.load("a.npy")


@pytest.mark.parametrize(
    ("name", "mode", "shown", "options"),
    [
        *((f"a.{kind}", mode, mode, {}) for kind in ("png", "tif", "tga") for mode in ("L", "LA", "RGB", "RGBA")),
        *((f"a.{kind}", "P", "RGB", {}) for kind in ("png", "tif", "tga", "bmp")),
        *((f"a.{kind}", "1", "L", {}) for kind in ("png", "tif", "bmp")),
        *(("a.tif", "RGB", "RGB", {"compression": way}) for way in ("tiff_lzw", "tiff_adobe_deflate", "packbits")),
        ("a.tif", "1", "L", {"compression": "group4"}),
        ("a.tif", "CMYK", "RGB", {}),
        ("a.png", "P", "RGBA", {"transparency": 3}),
        ("a.tga", "RGBA", "RGBA", {"compression": "tga_rle", "orientation": 1}),
        ("a.bmp", "RGB", "RGB", {}),
        ("a.bmp", "L", "L", {}),
        ("a.webp", "RGBA", "RGBA", {"lossless": True}),
        ("a.jpg", "RGB", "RGB", {"progressive": True}),
        ("a.jpg", "L", "L", {}),
        ("a.jpg", "CMYK", "RGB", {}),
    ],
)
def test_a_file_reads_as_pillow_shows_it(name, mode, shown, options):
    Image.fromarray(PIXELS[..., : 4 if "A" in mode else 3]).convert(mode).save(name, **options)
    expected = np.asarray(Image.open(name).convert(shown), int)
    np.testing.assert_allclose(as_read(name), expected, atol=1 if mode == "CMYK" else 0)


def test_a_tga_may_run_from_the_right():
    Image.fromarray(PIXELS).save("a.tga")
    content = bytearray(Path("a.tga").read_bytes())
    content[17] |= 0x10
    Path("a.tga").write_bytes(content)
    np.testing.assert_array_equal(as_read("a.tga"), PIXELS[:, ::-1])


def write_tiff(path, blocks, tags):
    """Big-endian, with its strips or tiles as they are given."""
    starts = 8 + np.cumsum([0, *map(len, blocks)])
    tiled = 322 in tags
    tags = tags | {324 if tiled else 273: starts[:-1], 325 if tiled else 279: np.diff(starts)}
    body, entries = b"".join(blocks), b""
    for tag, values in sorted(tags.items()):
        packed = np.array(values, ">u4").tobytes()
        entries += struct.pack(">HHI", tag, 4, len(packed) // 4)
        entries += packed if len(packed) == 4 else struct.pack(">I", 8 + len(body))
        body += packed
    Path(path).write_bytes(
        b"MM\0*" + struct.pack(">I", 8 + len(body)) + body + struct.pack(">H", len(tags)) + entries + bytes(4)
    )


@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize("tiled", [False, True])
def test_a_tiff_may_be_in_tiles_or_planes(planar, tiled):
    pixels = (PIXELS[..., :3].astype(int) * 251).astype(">u2")
    whole = np.pad(pixels, ((0, 11), (0, 11), (0, 0))).astype(">u2") if tiled else pixels
    width = 32 if tiled else 53
    blocks = [
        plane[top : top + 16, left : left + width].tobytes()
        for plane in (np.moveaxis(whole, 2, 0) if planar else [whole])
        for top in range(0, 37, 16)
        for left in range(0, 53, width)
    ]
    shape = {322: 32, 323: 16} if tiled else {278: 16}
    write_tiff("a.tif", blocks, {256: 53, 257: 37, 258: 16, 262: 2, 277: 3, 284: 1 + planar} | shape)
    np.testing.assert_array_equal(as_read("a.tif"), pixels)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")
@pytest.mark.parametrize(("kind", "flags"), [("png", ["-flags", "+ildct"]), ("ppm", []), ("dpx", []), ("sgi", [])])
def test_interlaced_and_rare_formats_are_read_by_their_content(kind, flags):
    Image.fromarray(PIXELS[..., :3]).save("source.png")
    subprocess.run(["ffmpeg", "-v", "error", "-i", "source.png", *flags, f"b.{kind}"], check=True)
    np.testing.assert_array_equal(as_read(shutil.move(f"b.{kind}", "c.png")), PIXELS[..., :3])


def test_without_ffmpeg_a_rare_format_is_refused_by_name():
    Image.fromarray(PIXELS[..., :3]).save("a.png", "PPM")
    assert "save this PPM as a PNG" in run("info", "a.png", code=1, env={"PATH": ""}).stderr


@pytest.mark.parametrize("seed", sorted((TESTS / "fuzz/seeds").glob("*.pixels")), ids=lambda path: path.stem)
def test_a_cut_file_is_refused(seed):
    content = seed.read_bytes()
    Path(seed.stem).write_bytes(content[: len(content) * 2 // 3])
    assert "cut short" in run("fit", seed.stem, "-o", "a.skf", code=1).stderr


def test_an_exr_cannot_claim_more_than_it_holds():
    Path("a.exr").write_bytes(b"v/1\x01\x02\0\0\0owner\0string\0" + struct.pack("<I", 2_000_000_000) + bytes(99))
    assert "an attribute runs past its end" in run("info", "a.exr", code=1).stderr


@pytest.mark.parametrize("progressive", [False, True])
@pytest.mark.parametrize("padding", [bytes(40), b"\x55" * 9])
def test_padding_in_a_jpeg_is_no_damage(progressive, padding):
    Image.fromarray(PIXELS[..., :3]).save("a.jpg", progressive=progressive)
    plain = Path("a.jpg").read_bytes()
    header, marker, scans = plain.partition(b"\xff\xda")
    for following in (b"\xff\xc4", b"\xff\xd9"):
        scans = scans.replace(following, padding + following)
    Path("padded.jpg").write_bytes(header + marker + scans)
    np.testing.assert_array_equal(as_read("padded.jpg"), Image.open("a.jpg"))
