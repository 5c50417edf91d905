"""A photograph beside AVIF and JPEG at the same PSNR, and memory on an image of the paper's size: images.py [SIDE]

With `field` first, it stores both as neural fields instead, on each lattice.
"""

import io
import re
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
from common import Scorecard, public_data, scratch_folder, skewfield
from PIL import Image

BAND = 64


def jpeg_bytes(source: Path, psnr: float) -> int:
    """The smallest that reaches the PSNR, with or without chroma subsampling."""
    image, sizes = Image.open(source).convert("RGB"), []
    for subsampling in (0, 2):
        for quality in range(50, 101):
            image.save(file := io.BytesIO(), "JPEG", quality=quality, subsampling=subsampling, optimize=True)
            error = np.asarray(Image.open(file), float) - np.asarray(image)
            if 10 * np.log10(255**2 / np.mean(error**2)) >= psnr:
                sizes.append(len(file.getvalue()))
    return min(sizes)


def avif_bytes(source: Path, psnr: float, scratch: Path) -> float:
    """With libaom tuned for PSNR, in 10 bits, with or without chroma subsampling. Read off each curve."""
    image, sizes = np.asarray(Image.open(source).convert("RGB"), float), []
    for chroma in ("444", "420"):
        curve: list[tuple[float, float]] = []
        for quantiser in range(32, -1, -4):
            level = ["--min", quantiser, "--max", quantiser]
            for command in (
                ["avifenc", "-s", 2, "-d", 10, "-y", chroma, "-a", "tune=psnr", *level, source, scratch / "a.avif"],
                ["avifdec", "-d", 8, scratch / "a.avif", scratch / "avif.png"],
            ):
                subprocess.run(list(map(str, command)), check=True, capture_output=True)
            error = np.asarray(Image.open(scratch / "avif.png").convert("RGB")) - image
            curve.append((10 * np.log10(255**2 / np.mean(error**2)), np.log((scratch / "a.avif").stat().st_size)))
            if curve[-1][0] >= psnr:
                sizes.append(float(np.exp(np.interp(psnr, *np.transpose(curve)))))
                break
    return min(sizes)


def photograph(card: Scorecard, scratch: Path, source: Path) -> None:
    fit = skewfield("fit", source, "-o", scratch / "photo.skf")
    skewfield("bake", scratch / "photo.skf", "-o", scratch / "photo.png")
    command = ["oiiotool", str(source), str(scratch / "photo.png"), "--diff"]
    (psnr,) = re.findall(r"Peak SNR = (\S+)", subprocess.run(command, capture_output=True, text=True).stdout)
    jpeg = jpeg_bytes(source, fit["psnr"])
    print(f"{source.name}: {fit['bytes'] / 1000:.0f} KB in {fit['seconds']:.0f} s; JPEG {jpeg / 1000:.0f} KB")
    print(f"  AVIF {avif_bytes(source, fit['psnr'], scratch) / 1000:.0f} KB at {fit['psnr']:.1f} dB")
    card.at_least("  dB by oiiotool", float(psnr), 40)


def write_waves(path: Path, side: int) -> None:
    """A PNG written a band at a time, so that this script stays small too."""

    def chunk(kind: bytes, body: bytes) -> bytes:
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    packer, x = zlib.compressobj(1), np.arange(side, dtype=np.float32)
    across = (64 + 60 * np.sin(np.outer(x + x * x / side, (0.011, 0.017, 0.005)))).astype(np.uint8).ravel()
    with path.open("wb") as file:
        file.write(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)))
        for top in range(0, side, BAND):
            rows = (np.roll(across, 3 * (y // 3)) + int(60 + 60 * np.sin(y / 70)) for y in range(top, side)[:BAND])
            file.write(chunk(b"IDAT", packer.compress(b"".join(b"\0" + row.tobytes() for row in rows))))
        file.write(chunk(b"IDAT", packer.flush()) + chunk(b"IEND", b""))


def large(card: Scorecard, scratch: Path, side: int) -> None:
    write_waves(scratch / "large.png", side)
    fit = skewfield("fit", scratch / "large.png", "-o", scratch / "large.skf", "--steps", 1000, "--quality", "draft")
    bake = skewfield("bake", scratch / "large.skf", "-o", scratch / "large.png")
    (scratch / "large.png").unlink()
    print(f"{side} a side: {fit['psnr']:.1f} dB in {fit['bytes'] / 1e6:.0f} MB, after {fit['steps']} steps")
    print(f"  fit {fit['seconds']:.0f} s, bake {bake['seconds']:.0f} s")
    card.at_most("  GB to fit", fit["peak_mb"] / 1000, 4)
    card.at_most("  GB to bake", bake["peak_mb"] / 1000, 4)


def fields(card: Scorecard, scratch: Path, side: int) -> None:
    write_waves(scratch / "large.png", side)
    for lattice in ("simplex", "grid"):
        flags = ("-o", scratch / f"{lattice}.skf", "--storage", "field", "--lattice", lattice)
        fit = skewfield("fit", public_data() / "images/kodim23.png", *flags, "--psnr", 34)
        card.at_least(f"kodim23 on the {lattice} in {fit['seconds']:.0f} s, dB", fit["psnr"], 34)
        card.at_most("  KB", fit["bytes"] / 1000, 120)
        fit = skewfield("fit", scratch / "large.png", *flags, "--time", 120)
        print(f"{side} a side: {fit['psnr']:.1f} dB in {fit['bytes'] / 1e6:.2f} MB, after {fit['steps']} steps")
        card.at_most(f"  in {fit['seconds']:.0f} s, GB", fit["peak_mb"] / 1000, 2)
    (scratch / "large.png").unlink()


def main(scratch: Path) -> None:
    card, side = Scorecard(), int(sys.argv[-1]) if sys.argv[-1].isdigit() else 21450
    if "field" in sys.argv[1:]:
        fields(card, scratch, side)
    else:
        photograph(card, scratch, public_data() / "images/kodim23.png")
        large(card, scratch, side)
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("images"))
