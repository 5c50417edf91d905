"""Volumes at equal look: sizes beside SZ3 and SPERR, and how the smoke holds in Cycles.

Given a path, it also saves there a render of the smoke's source, its default fit, and its fit to a PSNR alone.
"""

import lzma
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
from array_peers import FILTERS, Values, bytes_at
from common import EFFORTS, ROOT, Scorecard, blender, public_data, scratch_folder, skewfield
from PIL import Image
from volumes import SOURCES, dense

LOOK = 40
# The peers code each of these roots of the density, which take in the curves that Skewfield chooses for these grids.
ROOTS = (1.5, 2, 3)
# Nine in ten columns have less optical depth than this. It is the look's thickest, where the smoke scores worst.
DEPTH = 16
AZIMUTH, ELEVATION = 35, 15


def look_of(values: Values, scratch: Path) -> float:
    """By Skewfield's own measure, through a lossless fit."""
    source = vdb.read(str(scratch / "source.vdb"), "density")
    result = vdb.FloatGrid()
    result.name, result.transform = source.name, source.transform
    result.copyFromArray(values, ijk=source.evalActiveVoxelBoundingBox()[0])
    vdb.write(str(scratch / "peer.vdb"), grids=[result])
    skewfield("fit", scratch / "peer.vdb", "-o", scratch / "peer.skf", "--max-error", 0)
    return float(skewfield("eval", scratch / "peer.skf", scratch / "source.vdb")["grids"][0]["look"] or np.inf)


def peer_bytes(name: str, root: float, scratch: Path) -> int:
    values, mask = dense(vdb.read(str(scratch / "source.vdb"), "density"))

    def score(decoded: Values) -> float:
        return look_of((mask * decoded.clip(0) ** root).astype(np.float32), scratch)

    return bytes_at(name, values ** (1 / root), score, LOOK) + len(lzma.compress(np.packbits(mask).tobytes()))


def compare_sizes(name: str, scratch: Path, card: Scorecard) -> None:
    shutil.copy(public_data() / "vdb" / SOURCES[name][0], scratch / "source.vdb")
    fit = ("fit", scratch / "source.vdb", "-o", scratch / "a.skf", "--look", LOOK, "--effort")
    ours = {effort: skewfield(*fit, effort)["bytes"] for effort in EFFORTS}
    peers = {peer: min(peer_bytes(peer, root, scratch) for root in ROOTS) for peer in FILTERS}
    print(f"{name}, KB at look {LOOK}:", *(f"{coder} {size / 1000:.0f}" for coder, size in (ours | peers).items()))
    card.at_most("  the small effort's over the best peer's, with its mask", ours["small"] / min(peers.values()), 1)


def compare_in_cycles(scratch: Path, card: Scorecard) -> None:
    grids = [scratch / f"{name}.vdb" for name in ("source", "default", "psnr")]
    shutil.copy(public_data() / "vdb" / SOURCES["smoke"][0], grids[0])
    for grid, flags in zip(grids[1:], [(), ("--psnr", 40)], strict=True):
        skewfield("fit", grids[0], "-o", scratch / "a.skf", *flags)
        skewfield("bake", scratch / "a.skf", "-o", grid)
    smoke = vdb.read(str(grids[0]), "density")
    depths = dense(smoke)[0].sum(0) * smoke.transform.voxelSize()[0]
    density = DEPTH / np.quantile(depths[depths > 0], 0.9)
    command = blender(ROOT / "bench/render_fog.py", density, AZIMUTH, ELEVATION, *grids)
    subprocess.run(command, check=True, capture_output=True)
    source, *results = (np.asarray(Image.open(grid.with_suffix(".png")), float) / 65535 for grid in grids)
    ours, alone = (
        -10 * np.log10(np.mean((result - source)[np.maximum(result, source) > 1 / 255] ** 2)) for result in results
    )
    card.at_least(f"dB in Cycles, where a PSNR alone gives {alone:.1f}", ours, LOOK)
    if len(sys.argv) > 1:
        shown = 255 * np.hstack([source, *results]) ** (1 / 2.2)
        Image.fromarray(shown.astype(np.uint8)).save(sys.argv[1], optimize=True)


def main(scratch: Path) -> None:
    card = Scorecard()
    compare_in_cycles(scratch, card)
    for name in ("smoke", "cloud"):
        compare_sizes(name, scratch, card)
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("looks"))
