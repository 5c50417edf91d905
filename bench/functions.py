"""Functions from tables of random rows, scored on new points, on both lattices."""

from collections.abc import Callable

import numpy as np
from common import Scorecard, scratch_folder, skewfield
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
ROWS, NEW_ROWS = 400_000, 50_000


def wave(turns: Numbers) -> Numbers:
    return np.asarray(np.sin(2 * np.pi * turns), np.float64)


def gentle(points: Numbers) -> Numbers:
    """No factor has much more than a period along the box's diagonal."""
    a, b, c, d, e = points.T
    first = wave(0.6 * a + 0.5 * b) * wave(0.7 * c - 0.5 * d + 0.1)
    return first + 0.7 * wave(0.5 * (a - e) + 0.4 * c) * wave(0.6 * b + 0.5 * e + 0.2) * wave(0.4 * (a + b + d))


def brisk(points: Numbers) -> Numbers:
    """A period along each axis, and so two along a diagonal."""
    a, b, c, d, e = points.T
    return wave(a + b) * wave(c - d) * wave(e + a / 2) + wave(b - e) * wave(c + a)


def detailed(points: Numbers) -> Numbers:
    x, y = points.T
    return wave(24 * x * y) * wave(6 * y)


def score(name: str, function: Callable[[Numbers], Numbers], dims: int, seconds: int, lattice: str) -> float:
    scratch, points = scratch_folder("functions"), np.random.default_rng(1).random((ROWS + NEW_ROWS, dims))
    table = np.c_[points, function(points)]
    np.save(scratch / "rows.npy", table[:ROWS])
    np.save(scratch / "new.npy", table[ROWS:])
    flags = ("--dimensions", dims, "--time", seconds, "--lattice", lattice)
    fit = skewfield("fit", scratch / "rows.npy", "-o", scratch / "model.skf", *flags)
    psnr = float(skewfield("eval", scratch / "model.skf", scratch / "new.npy")["psnr"])
    cells = f"{psnr:.1f} | {fit['psnr']:.1f} | {fit['field']['levels']} | {fit['bytes'] / 1000:.0f}"
    print(f"| {name} | {lattice} | {seconds} | {cells} |", flush=True)
    return psnr


def main() -> None:
    print("| | lattice | `--time` | dB on new points | dB held out | levels | KB |\n|---|---|---|---|---|---|---|")
    least = min(score(function.__name__, function, 5, 30, "simplex") for function in (gentle, brisk))
    score("brisk", brisk, 5, 30, "grid")
    for lattice in ("simplex", "grid"):
        score("detailed", detailed, 2, 10, lattice)
    card = Scorecard()
    card.at_least("dB of five variables", least, 34)
    card.finish()


if __name__ == "__main__":
    main()
