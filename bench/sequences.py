"""Sizes of sequences beside zfp, flicker at the ends of chunks, memory against length, and encoding in 4D."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pyopenvdb as vdb
from common import EFFORTS, ROOT, Scorecard, blender, kernel_rates, public_data, scratch_folder, skewfield
from numpy.typing import NDArray
from volumes import zfp_bytes_at_40_db

SIDE = 96


def worst_psnr(fit: dict[str, Any]) -> float:
    return float(min((grid["psnr"] or np.inf) if grid["same_topology"] else 0 for grid in fit["grids"]))


def fire(card: Scorecard, scratch: Path) -> None:
    folder = public_data() / "vdb/fire"
    peer = sum(zfp_bytes_at_40_db(grid) for path in folder.iterdir() for grid in vdb.readAll(str(path))[0])
    for effort in EFFORTS:
        fit = skewfield("fit", folder, "-o", scratch / "fire.skf", "--effort", effort)
        print(f"fire, {effort}: {fit['bytes'] / 1e6:.2f} MB, zfp {peer / 1e6:.2f} MB")
        card.at_least("  dB of the worst grid", worst_psnr(fit), 40)
        card.at_most("  size over zfp's", fit["bytes"] / peer, 1)
        card.at_least("  look of the worst grid", min(grid["look"] for grid in fit["grids"]), 40)


def density(path: Path) -> NDArray[np.float32]:
    values = np.zeros((SIDE,) * 3, np.float32)
    vdb.read(str(path), "density").copyToArray(values)
    return values


def flicker(card: Scorecard, scratch: Path, source: Path, fit: dict[str, Any]) -> None:
    skewfield("bake", fit["output"], "-o", scratch / "slow/#.vdb")
    truth = np.array([density(path) for path in sorted(source.iterdir())])
    errors = np.array([density(scratch / f"slow/{frame}.vdb") for frame in fit["frames"]]) - truth
    sizes, changes, motion = (
        np.sqrt(np.mean(values**2, (1, 2, 3))) for values in (errors, np.diff(errors, axis=0), np.diff(truth, axis=0))
    )
    boundary = fit["frames"].index(fit["chunks"][1]["first"])
    within = np.delete(changes, boundary - 1).mean()
    print(
        f"  a voxel's error changes {changes[boundary - 1] / within:.2f} times as much at a boundary as within a chunk"
    )
    print(f"  there, that is {changes[boundary - 1] / motion[boundary - 1]:.2f} of the smoke's own change")
    card.at_most(
        "  dB by which the error jumps at a boundary", abs(20 * np.log10(sizes[boundary] / sizes[boundary - 1])), 0.5
    )


def simulated_smoke() -> Path:
    source = scratch_folder("sequences") / "simulated/data"
    if not source.exists():
        subprocess.run(blender(ROOT / "bench/simulate_smoke.py", source.parent), check=True, capture_output=True)
    return source


def slow_smoke(card: Scorecard, scratch: Path) -> None:
    source = simulated_smoke()
    grids = ("--grid", "density", "--grid", "temperature", "--grid", "velocity")
    moving, frames, fast = (
        skewfield("fit", source, "-o", scratch / f"{form}-{effort}.skf", "--form", form, "--effort", effort, *grids)
        for form, effort in (("4d", "small"), ("frames", "small"), ("frames", "fast"))
    )
    print(
        "slow smoke, KB in 4D, as small frames and as fast ones:", *(f["bytes"] // 1000 for f in (moving, frames, fast))
    )
    card.at_least("  dB of the worst grid", min(map(worst_psnr, (moving, frames, fast))), 40)
    card.at_least("  frames over 4D", frames["bytes"] / moving["bytes"], 1.5)
    flicker(card, scratch, source, moving)
    flicker(card, scratch, source, fast)


def memory(card: Scorecard, scratch: Path) -> None:
    files, peaks = sorted((scratch / "simulated/data").iterdir()), []
    for count in (16, 160):
        shutil.rmtree(folder := scratch / "repeated", ignore_errors=True)
        folder.mkdir()
        for frame in range(count):
            (folder / f"{frame}.vdb").symlink_to(files[frame % len(files)])
        fit = skewfield("fit", folder, "-o", scratch / "long.skf", "--grid", "density")
        peaks.append((fit["peak_mb"], skewfield("bake", scratch / "long.skf", "-o", folder / "out/#.vdb")["peak_mb"]))
    for job, short, long in zip(("fit", "bake"), *peaks, strict=True):
        card.at_most(f"memory to {job} 160 frames over 16 ({short:.0f} MB)", long / short, 1.2)


def main(scratch: Path) -> None:
    card = Scorecard()
    for case in (fire, slow_smoke, memory):
        case(card, scratch)
    rates = kernel_rates("^encode/.*/4/")
    card.at_least("4D encoding, simplex over grid", rates["encode/simplex/4"] / rates["encode/grid/4"], 2.5)
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("sequences"))
