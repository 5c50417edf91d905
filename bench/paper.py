"""The paper's experiments, simplex against grid at equal memory: paper.py [PLOT.png]"""

import sys
from collections.abc import Sequence
from pathlib import Path

import matplotlib.pyplot as plot
import numpy as np
from common import ROOT, kernel_rates, public_data, rows_from, scratch_folder, skewfield

LATTICES, DIMENSIONS = ("simplex", "grid"), range(2, 8)
FITS = (*LATTICES, "simplex in the grid's time")
PAPER_KERNEL_RATIOS = (1.05, 1.27, 1.69, 2.28, 3.91, 8.02)
RADIANCE_SECONDS = (10, 30)


def table(head: Sequence[object], *rows: Sequence[object]) -> None:
    for cells in (head, ["---"] * len(head), *rows):
        print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|")
    print(flush=True)


def cases(*arguments: str | Path, size: int) -> list[list[list[str]]]:
    """The rows of each case, which come together."""
    rows = rows_from("skewfield-paper", *arguments)
    return [rows[first : first + size] for first in range(0, len(rows), size)]


def dimensions() -> tuple[list[float], list[float]]:
    rates, noise = kernel_rates("^encode/"), cases("noise", size=3)
    kernels = [rates[f"encode/simplex/{dims}"] / rates[f"encode/grid/{dims}"] for dims in DIMENSIONS]
    fits = [float(grid[3]) / float(simplex[3]) for simplex, grid, _ in noise]
    table(
        ["dimensions", *DIMENSIONS],
        ["encoding time, grid over simplex", *kernels],
        ["the same in the paper", *PAPER_KERNEL_RATIOS],
        ["time to fit noise, grid over simplex", *fits],
        *([f"noise, dB with {name}", *(float(case[side][2]) for case in noise)] for side, name in enumerate(FITS)),
    )
    return kernels, fits


def rendering() -> None:
    rays = cases("rays", size=2)
    table(
        ["samples per ray", *(simplex[0] for simplex, _ in rays)],
        ["time, grid over simplex", *(float(grid[2]) / float(simplex[2]) for simplex, grid in rays)],
    )


def vertex_shares() -> dict[int, dict[int, float]]:
    shares: dict[int, dict[int, float]] = {dims: {} for dims in DIMENSIONS}
    for dims, resolution, share in rows_from("skewfield-paper", "vertices"):
        shares[int(dims)][int(resolution)] = 100 * float(share)
    rows = (
        [dims, *(row.get(level, "") for level in shares[2]), 100 * (dims + 1) ** (0.5 - dims / 2)]
        for dims, row in shares.items()
    )
    table(["% used, by dimensions and level", *shares[2], "limit"], *rows)
    return shares


def equal_quality(scratch: Path) -> None:
    def fit(source: Path, lattice: str, *flags: object) -> dict[str, float]:
        return skewfield("fit", source, "-o", scratch / "model.skf", "--lattice", lattice, *flags)

    data, rows = public_data(), []
    for source in (data / "meshes/armadillo.obj", data / "meshes/fandisk.obj"):
        fits = [fit(source, lattice, "--basis", "linear") for lattice in LATTICES]
        rows.append([source.stem, *(made["seconds"] for made in fits), *(made["bytes"] / 1000 for made in fits)])
    scene, times, sizes, scores = ROOT / "example_scenes/lighthouse", [], [], []
    for lattice in LATTICES:
        fits = [fit(scene, lattice, "--time", seconds, "--holdout", 12) for seconds in RADIANCE_SECONDS]
        scores.append([made["psnr"] for made in fits])
        sizes.append(fits[-1]["bytes"] / 1000)
    goal = min(score[-1] for score in scores)
    times = [float(np.exp(np.interp(goal, score, np.log(RADIANCE_SECONDS)))) for score in scores]
    rows.append([f"lighthouse, to {goal:.1f} dB", *times, *sizes])
    table(["", *(f"{unit}, {lattice}" for unit in ("seconds", "KB") for lattice in LATTICES)], *rows)


def draw(path: str, kernels: list[float], fits: list[float], shares: dict[int, dict[int, float]]) -> None:
    figure, (speed, use) = plot.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    for ratios, style, label in (
        (kernels, "o-", "encoding"),
        (fits, "s-", "whole fit"),
        (PAPER_KERNEL_RATIOS, "x--", "the paper's kernels"),
    ):
        speed.plot(DIMENSIONS, ratios, style, label=label)
    speed.set(xlabel="dimensions", ylabel="grid's time over simplex's", ylim=(0, None))
    for dims, row in shares.items():
        use.loglog(list(row), list(row.values()), "o-", label=f"{dims}D")
    use.set(xlabel="level's resolution", ylabel="% of vertices used")
    use.set_xticks(list(shares[2]), map(str, shares[2]))
    use.set_xticks([], minor=True)
    for axes in (speed, use):
        axes.legend(frameon=False)
    figure.savefig(path, dpi=100)


def main(scratch: Path) -> None:
    kernels, fits = dimensions()
    rendering()
    rows = zip(FITS, rows_from("skewfield-paper", "image", public_data() / "images/kodim05.png"), strict=True)
    table(["kodim05", "dB", "seconds"], *([name, f"{float(row[1]):.2f}", float(row[2])] for name, row in rows))
    shares = vertex_shares()
    equal_quality(scratch)
    if len(sys.argv) > 1:
        draw(sys.argv[1], kernels, fits, shares)


if __name__ == "__main__":
    main(scratch_folder("paper"))
