"""Volumes beside SZ3, SPERR, zfp, NanoVDB and half floats: size against PSNR, speed, and growth with the voxels.

Given a path, it also saves the plot there.
"""

import itertools
import lzma
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pyopenvdb as vdb
import zfpy
from array_peers import FILTERS, bytes_at, round_trip
from common import BIN, EFFORTS, Scorecard, public_data, skewfield
from numpy.typing import NDArray

SOURCES = {
    "cloud": ("wdas_cloud_sixteenth.vdb", "density"),
    "smoke": ("openvdb_smoke.vdb", "density"),
    "fire": ("fire/embergen_fire_a_55.vdb", "temperature"),
}
BAKE_TARGETS = {"fast": 1.5, "small": 5}
Curve = list[tuple[float, float]]  # PSNR and bytes
Values = NDArray[np.float32]


def peer(*arguments: str | Path) -> list[float]:
    result = subprocess.run([BIN / "skewfield-volume-peers", *arguments], capture_output=True, check=True)
    return [float(word) for word in result.stdout.split()]


def dense(grid: Any) -> tuple[Values, NDArray[np.bool_]]:
    low, high = (np.array(corner) for corner in grid.evalActiveVoxelBoundingBox())
    values, mask = np.zeros(high - low + 1, np.float32), np.zeros(high - low + 1, bool)
    grid.copyToArray(values, ijk=tuple(map(int, low)))
    for item in grid.citerOnValues():
        mask[tuple(map(slice, item.min - low, item.max - low + 1))] = True
    return values, mask


def psnr_of(result: Any, values: Values, mask: NDArray[np.bool_]) -> float:
    return float(20 * np.log10(np.ptp(values[mask]) / max(np.sqrt(np.mean((result - values)[mask] ** 2)), 1e-30)))


def zfp_curve(values: Values, mask: NDArray[np.bool_], tolerance_bits: range) -> Curve:
    mask_bytes, peak = len(lzma.compress(np.packbits(mask).tobytes())), float(np.ptp(values[mask]))
    streams = (zfpy.compress_numpy(values, tolerance=peak * 2.0**-bits) for bits in tolerance_bits)
    return [(psnr_of(zfpy.decompress_numpy(s), values, mask), len(lzma.compress(s)) + mask_bytes) for s in streams]


def zfp_bytes_at_40_db(grid: Any) -> float:
    psnrs, sizes = zip(*zfp_curve(*dense(grid), range(5)), strict=True)
    assert psnrs[0] <= 40 <= psnrs[-1], psnrs
    return float(np.exp(np.interp(40, psnrs, np.log(sizes))))


def peer_curves(source: Path, scratch: Path) -> dict[str, Curve]:
    values, mask = dense(vdb.readAll(str(source))[0][0])
    peak = float(np.ptp(values[mask]))
    peer("half", source, scratch / "half.vdb")
    nano = peer("nano", source, scratch / "a.nvdb")
    mask_bytes, curves = len(lzma.compress(np.packbits(mask).tobytes())), {}
    for name in FILTERS:
        trips = (round_trip(name, values, 2.0**-bits) for bits in range(4, 15))
        curves[f"{name}, with its mask"] = [
            (psnr_of(back, values, mask), size + mask_bytes + 0.0) for back, size in trips
        ]
        alone = bytes_at(name, values, lambda decoded: psnr_of(decoded, values, mask), 40)
        print(f"  {name} at 40 dB: {alone / 1000:.0f} KB, and {mask_bytes / 1000:.0f} KB for the mask")
    return curves | {
        "zfp + xz, with its mask": zfp_curve(values, mask, range(-1, 13)),
        "NanoVDB Fp4, Fp8 + Blosc": [(20 * np.log10(peak / nano[at + 1]), nano[at]) for at in (0, 2)],
        "half-float VDB (or exact)": [
            (min(psnr_of(values.astype(np.float16), values, mask), 90), (scratch / "half.vdb").stat().st_size)
        ],
    }


def bake_ratio(source: Path, model: Path, scratch: Path) -> float:
    rounds = [
        (skewfield("bake", model, "-o", scratch / "a.vdb")["seconds"], peer("copy", source, scratch / "b.vdb")[0])
        for _ in range(7)
    ]
    return float(min(ours for ours, _ in rounds) / min(theirs for _, theirs in rounds))


def compare_sizes(name: str, axes: Any, scratch: Path, card: Scorecard) -> None:
    file, grid = SOURCES[name]
    source, model = scratch / "source.vdb", scratch / "model.skf"
    vdb.write(str(source), grids=[vdb.read(str(public_data() / "vdb" / file), grid)])
    curves: dict[str, Curve] = {f"Skewfield, {effort}": [] for effort in EFFORTS}
    for effort, psnr in itertools.product(EFFORTS, (28, 34, 40, 46, 55, 65, 80)):
        fit = skewfield("fit", source, "-o", model, "--psnr", psnr, "--effort", effort)
        curves[f"Skewfield, {effort}"].append((fit["grids"][0]["psnr"], fit["bytes"]))
        if psnr == 40:
            print(f"{name} at {psnr} dB, {effort}: {fit['bytes'] / 1000:.1f} KB in {fit['seconds']:.2f} s")
            card.at_most(
                "  bake over OpenVDB's read and write", bake_ratio(source, model, scratch), BAKE_TARGETS[effort]
            )
    curves |= peer_curves(source, scratch)
    zfp_bytes = zfp_bytes_at_40_db(vdb.readAll(str(source))[0][0])
    smallest = curves["Skewfield, small"][2][1]
    card.at_least(f"{name}: zfp's {zfp_bytes / 1000:.0f} KB over the small effort's", zfp_bytes / smallest, 1.3)
    for label, curve in curves.items():
        axes.semilogy([psnr for psnr, _ in curve], [size / 1000 for _, size in curve], "o-", label=label)
    axes.set(title=name, xlabel="PSNR (dB)", ylabel="file size (KB)", xlim=(25, 92))
    ticks = [30, 50, 100, 200, 500, 1000, 2000]
    axes.set_yticks(ticks, labels=map(str, ticks))
    axes.minorticks_off()
    axes.grid(alpha=0.3)


def placed(values: Values, corners: list[tuple[int, int, int]], scratch: Path) -> tuple[float, ...]:
    """Seconds and peak memory to fit, then to bake, copies of an array."""
    grid = vdb.FloatGrid()
    for corner in corners:
        grid.copyFromArray(values, ijk=corner)
    vdb.write(str(scratch / "placed.vdb"), grids=[grid])
    fit = skewfield("fit", scratch / "placed.vdb", "-o", scratch / "placed.skf")
    bake = skewfield("bake", scratch / "placed.skf", "-o", scratch / "a.vdb")
    print(
        f"{grid.activeVoxelCount()} voxels: fit {fit['seconds']:.1f} s, {fit['peak_mb']:.0f} MB; "
        f"bake {bake['seconds']:.2f} s, {bake['peak_mb']:.0f} MB"
    )
    return fit["seconds"], fit["peak_mb"], bake["seconds"], bake["peak_mb"]


def compare_growth(scratch: Path, card: Scorecard) -> None:
    smoke = dense(vdb.read(str(public_data() / "vdb" / SOURCES["smoke"][0]), "density"))[0]
    puff = smoke[30:80, :50, 30:80].copy()
    one, ten = (
        placed(smoke, [(113 * (at % 5), 0, 115 * (at // 5)) for at in range(count)], scratch) for count in (1, 10)
    )
    near, far = (placed(puff, [(0, 0, 0), (gap, gap, gap)], scratch) for gap in (64, 100_000))
    for at, cost in enumerate(("fit time", "fit memory", "bake time", "bake memory")):
        card.at_most(f"{cost}, ten smokes over one", ten[at] / one[at], 12)
        card.at_most(f"{cost}, puffs 100,000 voxels apart over 64", far[at] / near[at], 3)


def main(scratch: Path) -> None:
    card = Scorecard()
    figure, panels = plt.subplots(1, len(SOURCES), figsize=(13, 4.5), layout="constrained")
    for name, axes in zip(SOURCES, panels, strict=True):
        compare_sizes(name, axes, scratch, card)
    # Inside a panel the legend would cover a curve.
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="lower center", ncols=4, frameon=False)
    figure.get_layout_engine().set(rect=(0, 0.12, 1, 0.88))
    if len(sys.argv) > 1:
        figure.savefig(sys.argv[1], dpi=90)
    compare_growth(scratch, card)
    card.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
