#!/usr/bin/python3
"""Writes smoke.vdb: a plume of particles carried by a swirling flow. Needs NumPy and pyopenvdb."""

from pathlib import Path

import numpy as np
import pyopenvdb
from numpy.typing import NDArray

Array = NDArray[np.float64]
VOXEL, SHAPE, LOW = 0.016, (112, 112, 144), np.array([-0.896, -0.896, -1.1])
PARTICLES, STEPS, WAVES = 600_000, 60, 24


def carried(points: Array, ages: Array, random: np.random.Generator) -> Array:
    """Each wave moves at right angles to its own direction, so the flow neither gathers nor thins the smoke."""
    directions = random.normal(size=(WAVES, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    frequencies = np.geomspace(4, 30, WAVES)[:, None]
    pushes = np.cross(directions, random.normal(size=(WAVES, 3))) * frequencies**-0.7
    phases = random.uniform(0, 2 * np.pi, WAVES)
    for step in range(STEPS):
        moving = ages > 1 - (step + 1) / STEPS
        here = points[moving]
        swirl = np.sin((here @ (directions * frequencies).T + phases + 0.05 * step).astype(np.float32)) @ pushes
        points[moving] = here + (swirl * (0.25 + 0.45 * (here[:, 2:] + 1)) + [0, 0, 1.75]) / STEPS
    return points


def blurred(density: Array) -> Array:
    for axis in range(3):
        density = (2 * density + np.roll(density, 1, axis) + np.roll(density, -1, axis)) / 4
    return density


def main() -> None:
    random = np.random.default_rng(3)
    ages = random.uniform(size=PARTICLES) ** 0.7
    points = carried(random.normal(size=(PARTICLES, 3)) * [0.06, 0.06, 0.02] - [0, 0, 1], ages, random)
    edges = [LOW[axis] + VOXEL * (np.arange(SHAPE[axis] + 1) - 0.5) for axis in range(3)]
    density = blurred(np.histogramdd(points, edges)[0])
    density = np.maximum(np.tanh(density / 25) - 0.01, 0)
    grid = pyopenvdb.FloatGrid()
    grid.copyFromArray(density.astype(np.float32))
    grid.name, grid.gridClass = "density", pyopenvdb.GridClass.FOG_VOLUME
    grid.transform = pyopenvdb.createLinearTransform(VOXEL)
    grid.transform.translate(tuple(LOW))
    pyopenvdb.write(str(Path(__file__).with_name("smoke.vdb")), [grid])


if __name__ == "__main__":
    main()
