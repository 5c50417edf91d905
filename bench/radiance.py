"""Quality against time on lego and the fox, and lego's baked grids in Cycles. Name cases to run only those."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from common import ROOT, Scorecard, blender, public_data, scratch_folder, skewfield
from numpy.typing import NDArray
from PIL import Image

EVERY_IN_CYCLES = 5


def on_white(path: Path) -> NDArray[np.float64]:
    pixels = np.asarray(Image.open(path).convert("RGBA")) / 255
    return np.asarray(pixels[..., :3] * pixels[..., 3:] + 1 - pixels[..., 3:])


def mean_psnr(views: Path, photos: Path) -> float:
    errors = [np.mean((on_white(view) - on_white(photos / view.name)) ** 2) for view in views.glob("*.png")]
    return float(np.mean(-10 * np.log10(errors)))


def lego(card: Scorecard, scratch: Path, seconds: int, least: float) -> None:
    scene, model = public_data() / "scenes/lego", scratch / f"lego{seconds}.skf"
    fit = skewfield("fit", scene, "-o", model, "--time", seconds)
    skewfield("render", model, "--cameras", scene / "transforms_test.json", "-o", scratch / f"lego{seconds}")
    print(f"lego, {seconds} s: {fit['samples'] / 1e6:.0f} million samples, {fit['seconds']:.0f} s in all")
    card.at_least("  dB on the test views", mean_psnr(scratch / f"lego{seconds}", scene / "test"), least)
    card.at_most("  MB of file", fit["bytes"] / 1e6, 1.1)
    card.at_most("  GB of memory", fit["peak_mb"] / 1000, 3)


def cycles(card: Scorecard, scratch: Path) -> None:
    scene = public_data() / "scenes/lego"
    skewfield("bake", max(scratch.glob("lego*.skf"), key=lambda path: path.stat().st_mtime), "-o", scratch / "lego.vdb")
    card.at_most("lego's grids, MB", (scratch / "lego.vdb").stat().st_size / 1e6, 45)
    arguments = (scratch / "lego.vdb", scene / "transforms_test.json", scratch / "cycles", 800, EVERY_IN_CYCLES)
    subprocess.run(blender(ROOT / "bench/render_baked.py", *arguments), check=True, capture_output=True)
    card.at_least("lego's grids in Cycles, dB", mean_psnr(scratch / "cycles", scene / "test"), 26)


def fox(card: Scorecard, scratch: Path, seconds: int, downscale: int) -> None:
    flags = ("--downscale", downscale, "--holdout", 8, "--time", seconds)
    fit = skewfield("fit", public_data() / "scenes/fox", "-o", scratch / "fox.skf", *flags)
    print(f"fox: {fit['samples'] / 1e6:.0f} million samples, {fit['bytes'] / 1e6:.1f} MB, SSIM {fit['ssim']:.2f}")
    card.at_least("  dB on the held-out photos", fit["psnr"], 25)


def in_steps(card: Scorecard, scratch: Path, scene: str, least: float) -> None:
    flags = ("--downscale", 2, "--holdout", 8, "--steps", 2000)
    fit = skewfield("fit", public_data() / "scenes" / scene, "-o", scratch / f"{scene}2000.skf", *flags)
    card.at_least(f"{scene}, 2,000 steps in {fit['seconds']:.0f} s: dB on the held-out photos", fit["psnr"], least)


def main(scratch: Path) -> None:
    card = Scorecard()
    cases = {
        "lego60": lambda: lego(card, scratch, 60, 28),
        "lego120": lambda: lego(card, scratch, 120, 33.2),
        "lego600": lambda: lego(card, scratch, 600, 34.5),
        "cycles": lambda: cycles(card, scratch),
        "fox40": lambda: fox(card, scratch, 40, 4),
        "fox2000": lambda: in_steps(card, scratch, "fox", 30.4),
        "king2000": lambda: in_steps(card, scratch, "king", 19.4),
        "fox": lambda: fox(card, scratch, 600, 2),
    }
    for name in sys.argv[1:] or cases:
        cases[name]()
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("radiance"))
