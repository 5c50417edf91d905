"""Calm water with drops above it: the error of its normals, and its reflections in Cycles.

Given a path, it also saves there a render of the source, its default fit, and a fit that leaves the normals free.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
from common import ROOT, Scorecard, blender, scratch_folder, skewfield
from PIL import Image

SHAPE, VOXEL, BAND = (180, 140, 48), 0.05, 3
# About the PSNR at which the distances alone meet the standard quality.
FITS = {
    "source": ("--max-error", 0),
    "fast": (),
    "small": ("--effort", "small"),
    "distances": ("--psnr", 46),
}


def write_pond(path: Path) -> None:
    x, y, z = np.indices(SHAPE)
    ripples = sum(0.12 * np.cos(0.2 * r) / (1 + r / 30) for r in (np.hypot(x - 60, y - 60), np.hypot(x - 130, y - 90)))
    parts = [
        np.maximum.reduce([z - 20.3 - ripples - 0.5 * np.sin(0.03 * x), 5 - z, abs(x - 90) - 85, abs(y - 70) - 65])
    ]
    for a, b, c, radius in np.random.default_rng(2).uniform((50, 50, 26, 0.9), (70, 70, 42, 2.5), (8, 4)):
        parts.append(np.sqrt((x - a) ** 2 + (y - b) ** 2 + (z - c) ** 2) - radius)
    grid = vdb.FloatGrid(BAND * VOXEL)
    grid.copyFromArray(np.float32(VOXEL * np.where(np.abs(distances := np.min(parts, 0)) < BAND, distances, BAND)))
    grid.signedFloodFill()
    grid.name, grid.gridClass, grid.transform = "surface", "level set", vdb.createLinearTransform(VOXEL)
    vdb.write(str(path), grids=[grid])


def main(scratch: Path) -> None:
    card = Scorecard()
    write_pond(scratch / "pond.vdb")
    for name, flags in FITS.items():
        fit = skewfield("fit", scratch / "pond.vdb", "-o", scratch / "pond.skf", *flags)
        degrees = skewfield("eval", scratch / "pond.skf", scratch / "pond.vdb")["grids"][0]["normal_error_degrees"]
        skewfield("bake", scratch / "pond.skf", "-o", scratch / f"{name}.ply")
        print(f"{name}: {fit['bytes'] / 1000:.0f} KB, {fit['ratio']:.1f} times smaller, {degrees or 0:.2f} degrees")
        if name in ("fast", "small"):
            card.at_most("  degrees", degrees, 0.2)
    shown = [scratch / f"{name}.ply" for name in ("source", "fast", "distances")]
    subprocess.run(blender(ROOT / "bench/render_liquid.py", *shown), check=True, capture_output=True)
    if len(sys.argv) > 1:
        pictures = [np.asarray(Image.open(mesh.with_suffix(".png")).convert("L")) for mesh in shown]
        Image.fromarray(np.hstack(pictures)).save(sys.argv[1], optimize=True)
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("liquids"))
