"""Densities stored as a field alone: size, memory and speed beside NanoVDB, and frames between frames."""

import shutil
from pathlib import Path

import numpy as np
from common import Scorecard, public_data, rows_from, scratch_folder, skewfield
from sequences import density, simulated_smoke

FIELD = ("--storage", "field")
# Every second frame of the slow smoke, and then every fourth.
STRIDES = (2, 4)


def volumes(card: Scorecard, scratch: Path) -> None:
    print("| | KB | look | PSNR | target met | seconds | peak MB |\n|---|---|---|---|---|---|---|")
    fits = {}
    for name in ("openvdb_smoke", "wdas_cloud_sixteenth"):
        fit = fits[name] = skewfield("fit", public_data() / f"vdb/{name}.vdb", "-o", scratch / f"{name}.skf", *FIELD)
        grid = fit["grids"][0]
        cells = f"{fit['bytes'] / 1000:.0f} | {grid['look']:.1f} | {grid['psnr']:.1f} | {fit['target_met']}"
        print(f"| {name} | {cells} | {fit['seconds']:.0f} | {fit['peak_mb']:.0f} |")
    card.at_least("the smoke's look", fits["openvdb_smoke"]["grids"][0]["look"], 40)
    card.at_most("its KB", fits["openvdb_smoke"]["bytes"] / 1000, 150)
    for lattice in ("simplex", "grid"):
        flags = (*FIELD, "--basis", "linear", "--lattice", lattice, "--look", 40)
        fit = skewfield("fit", public_data() / "vdb/openvdb_smoke.vdb", "-o", scratch / "neural.skf", *flags)
        card.at_least(f"as a neural field on the {lattice}, in {fit['seconds']:.0f} s", fit["grids"][0]["look"], 40)
        card.at_most("  KB", fit["bytes"] / 1000, 280)


def queries(card: Scorecard, scratch: Path) -> None:
    skewfield("fit", public_data() / "vdb/openvdb_smoke.vdb", "-o", scratch / "exact.skf", "--max-error", 0)
    skewfield("bake", scratch / "exact.skf", "-o", scratch / "exact.nvdb")
    *rows, (peak,) = rows_from("skewfield-density-queries", scratch / "openvdb_smoke.skf", scratch / "exact.nvdb")
    print("| | MB | million queries/s along rays | at random | with gradients |\n|---|---|---|---|---|")
    for name, *numbers in rows:
        print(f"| {name} |", " | ".join(f"{float(number) / 1e6:.2f}" for number in numbers), "|")
    card.at_most("memory over NanoVDB's", float(rows[0][1]) / float(rows[1][1]), 0.5)
    card.at_most("the same, at its peak while opening", float(peak) / float(rows[1][1]), 0.5)


def between_frames(scratch: Path, stride: int) -> None:
    files = sorted(simulated_smoke().iterdir())
    shutil.rmtree(folder := scratch / "kept", ignore_errors=True)
    folder.mkdir()
    for frame in range(0, len(files), stride):
        (folder / f"{frame}.vdb").symlink_to(files[frame])
    truth = np.array([density(path) for path in files])
    print(f"One frame in {stride}:\n| | KB | dB at the frames kept | dB midway |\n|---|---|---|---|")
    kept = np.arange(0, len(files), stride)
    midway = kept[:-1] + stride // 2

    def psnr(found: list[object], frames: object) -> str:
        expected = truth[np.asarray(frames)]
        return f"{20 * np.log10(truth.max() / np.sqrt(np.mean((np.array(found) - expected)[expected > 0] ** 2))):.1f}"

    print(
        f"| the source, blended linearly | | exact | {psnr(list((truth[kept[:-1]] + truth[kept[1:]]) / 2), midway)} |"
    )
    for name, flags in (("voxels, blended linearly", ("--effort", "small")), ("field", FIELD)):
        fit = skewfield("fit", folder, "-o", scratch / "kept.skf", "--grid", "density", *flags)
        skewfield("bake", scratch / "kept.skf", "-o", scratch / "all/#.vdb", "--retime", 1)
        scores = (psnr([density(scratch / f"all/{frame}.vdb") for frame in part], part) for part in (kept, midway))
        print(
            f"| {name}, target met: {fit['target_met']} | {fit['bytes'] / 1000:.0f} |",
            " | ".join(scores),
            "|",
            flush=True,
        )


def main(scratch: Path) -> None:
    card = Scorecard()
    volumes(card, scratch)
    queries(card, scratch)
    for stride in STRIDES:
        between_frames(scratch, stride)
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("fields"))
