"""The regular grid of points that `to_numpy` reads a model at."""

from __future__ import annotations

import json
import math
import operator
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats
from ._errors import UsageError
from ._jobs import Report
from ._sources import ARRAY_KEY

DEFAULT_RESOLUTION = 128
# As for the program's own dense bakes.
MOST_CELLS = 1 << 30


class Cells(NamedTuple):
    #: The outer corners. Each value is that at the middle of a cell.
    bounds: Floats
    shape: tuple[int, ...]

    def read(self, evaluate: Callable[[Floats], Floats], channels: int) -> NDArray[np.float32]:
        if math.prod(self.shape) > MOST_CELLS:
            raise UsageError(f"the shape {self.shape} is past the limit of {MOST_CELLS} cells; lower the resolution")
        values = np.empty(self.shape + (channels,) * (channels > 1), np.float32)
        axes = [low + (np.arange(n) + 0.5) * (high - low) / n for low, high, n in zip(*self.bounds, self.shape)]
        for index, first in enumerate(axes[0]):
            values[index] = evaluate(np.stack(np.meshgrid(first, *axes[1:], indexing="ij"), -1)[0])
        return values


def cells_of(info: Report, grid: str | None, bounds: Floats, resolution: int | None) -> Cells:
    if resolution is not None and operator.index(resolution) < 2:
        raise UsageError(f"the resolution must be 2 or more, not {resolution}")
    if info["kind"] == "function":
        # Its axes have units of their own, so each gets as many cells.
        return Cells(bounds, (resolution or DEFAULT_RESOLUTION,) * bounds.shape[1])
    if ARRAY_KEY in info.get("metadata", {}):
        array = json.loads(info["metadata"][ARRAY_KEY])
        bounds = array["origin"] + (np.array([(0, 0, 0), array["shape"]]) - 0.5) * array["voxel_size"]
        if resolution is None:
            return Cells(bounds, tuple(array["shape"]))
    sides = bounds[1] - bounds[0]
    if not (sides > 0).all():
        return Cells(np.zeros((2, 3)), (0, 0, 0))
    own = [entry["voxel_size"] for entry in info.get("grids", []) if grid in (None, entry["name"], entry["label"])]
    size = own[0] if own and resolution is None else sides.max() / (resolution or DEFAULT_RESOLUTION)
    # A side that is whole but for rounding gets no further cell.
    shape = np.maximum(1, np.ceil(sides / size - 1e-3))
    return Cells(bounds.mean(0) + np.outer((-0.5, 0.5), shape * size), tuple(map(int, shape)))
