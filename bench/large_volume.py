"""A volume of 45 million voxels, beside OpenVDB reading and writing it: fit, bake, first query and warm queries."""

from pathlib import Path

import numpy as np
import pyopenvdb as vdb
from common import ROOT, Scorecard, public_data, rows_from, scratch_folder, skewfield
from scipy import ndimage
from volumes import SOURCES, dense, peer

ZOOM, ROUNDS = 3.5, 3


def write_large(path: Path) -> None:
    """The smoke, magnified, with grain for the detail that a finer simulation would have."""
    density = ndimage.zoom(
        dense(vdb.read(str(public_data() / "vdb" / SOURCES["smoke"][0]), "density"))[0], ZOOM, order=1
    )
    grain = ndimage.gaussian_filter(np.random.default_rng(1).standard_normal(density.shape, np.float32), 1.5)
    density *= np.exp(grain / (4 * grain.std()))
    density[density < 1e-4] = 0
    grid = vdb.FloatGrid()
    grid.copyFromArray(density)
    grid.name, grid.gridClass, grid.saveFloatAsHalf = "density", "fog volume", True
    vdb.write(str(path), grids=[grid])


def main(scratch: Path) -> None:
    source, model, baked = scratch / "large.vdb", scratch / "large.skf", scratch / "baked.vdb"
    if not source.exists():
        write_large(source)
    (scratch / "point.csv").write_text("190,300,190\n")
    fit = skewfield("fit", source, "-o", model)
    copy = min(peer("copy", source, baked)[0] for _ in range(ROUNDS))
    bake, query, idle = (
        min((skewfield(*command) for _ in range(ROUNDS)), key=lambda report: report["seconds"])
        for command in (
            ("bake", model, "-o", baked),
            ("query", model, scratch / "point.csv", "-o", scratch / "value.csv"),
            ("info", ROOT / "tests/frozen/part_v2.skf"),
        )
    )
    grid = fit["grids"][0]
    print(f"{grid['active_voxels']} voxels in {fit['bytes'] / 1e6:.2f} MB; OpenVDB reads and writes it in {copy:.2f} s")
    print(f"peak MB: {fit['peak_mb']:.0f} to fit, {bake['peak_mb']:.0f} to bake")
    card = Scorecard()
    card.at_least("look", grid["look"], 40)
    card.at_most("fit over OpenVDB", fit["seconds"] / copy, 6)
    card.at_most("bake over OpenVDB", bake["seconds"] / copy, 1.5)
    card.at_most("opening and one query over OpenVDB", query["seconds"] / copy, 0.1)
    card.at_most("MB of that over a program that opens a tiny file", query["peak_mb"] - idle["peak_mb"], 60)
    ours, theirs = map(float, rows_from("skewfield-volume-queries", model, baked)[0])
    card.at_most(f"warm queries over OpenVDB's sampler, at {ours * 1e9:.0f} ns", ours / theirs, 2)
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("large_volume"))
