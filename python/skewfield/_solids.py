"""Solids that are made from others, and the shapes to start from."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import numbers
from ._errors import UsageError
from ._fitting import fit
from ._jobs import Report
from ._model import Model
from ._sampler import OpenFile
from ._sources import Given, Source, given_steps

# Around a sphere or a cylinder. The flat faces then stray from the round ones by under 1e-4 of the radius on average.
SEGMENTS = 192


class Solid(Model):
    """A distance field that is fitted when it is first used, at the standard quality. `fit(solid, ...)` sets another.

    `Solid(source)` starts one from anything that `fit` makes a distance field of.
    """

    def __init__(self, source: Source) -> None:
        self._operands: tuple[Source, ...] = (source,)
        self._steps: tuple[str, ...] = ()
        self._grid = self._frame = None

    def __repr__(self) -> str:
        return super().__repr__() if "_fitted" in vars(self) else "<skewfield.Solid, not fitted yet>"

    @functools.cached_property
    def _fitted(self) -> Model:
        return fit(self)

    @property
    def _file(self) -> OpenFile:
        return self._fitted._file

    @property
    def report(self) -> Report | None:
        return self._fitted.report

    def _given(self) -> Given:
        return given_steps(self._operands, self._steps)

    def _then(self, steps: list[str], *others: Source) -> Solid:
        result = Solid(self)
        result._operands, result._steps = (*self._operands, *others), (*self._steps, *steps)
        return result


def sizes_of(value: ArrayLike, name: str, count: int) -> NDArray[Any]:
    sizes = numbers(value, name).astype(float)
    if sizes.shape not in ((), (count,)) or not (np.isfinite(sizes) & (sizes > 0)).all():
        raise UsageError(f"{name} must be above 0, and is {value!r}")
    return np.full(count, sizes)


def placed(vertices: NDArray[Any], faces: NDArray[Any], centre: ArrayLike) -> Solid:
    middle = numbers(centre, "the centre's numbers")
    if middle.shape != (3,):
        raise UsageError("the centre must be three numbers")
    return Solid((vertices + middle, faces))


def lathed(radii: NDArray[Any], heights: NDArray[Any], ends: NDArray[Any], centre: ArrayLike) -> Solid:
    """Rings around the z axis, from the lowest up, closed by a fan to the axis at each end."""
    angles = np.linspace(0, 2 * np.pi, SEGMENTS, endpoint=False)
    rings = np.stack(
        np.broadcast_arrays(np.outer(radii, np.cos(angles)), np.outer(radii, np.sin(angles)), heights[:, None]), -1
    )
    vertices = np.vstack([rings.reshape(-1, 3), np.outer(ends, (0, 0, 1))])
    own = np.arange(len(vertices) - 2).reshape(-1, SEGMENTS)
    own = np.vstack([np.full(SEGMENTS, own.size), own, np.full(SEGMENTS, own.size + 1)])
    beside = np.roll(own, -1, 1)
    lower, upper = np.stack([own[:-1], beside[:-1], beside[1:]], -1), np.stack([own[:-1], beside[1:], own[1:]], -1)
    return placed(vertices, np.vstack([lower[1:], upper[:-1]]).reshape(-1, 3), centre)


def sphere(radius: float = 1, centre: ArrayLike = (0, 0, 0)) -> Solid:
    """Of flat faces, which lie as much outside the true sphere as inside."""
    step = 2 * np.pi / SEGMENTS
    outer = sizes_of(radius, "the radius", 1) * (1 + step**2 * 5 / 36)
    angles = step * np.arange(1, SEGMENTS // 2)
    return lathed(outer * np.sin(angles), -outer * np.cos(angles), outer * (-1, 1), centre)


def cylinder(radius: float = 1, height: float = 1, centre: ArrayLike = (0, 0, 0)) -> Solid:
    """Along the z axis, with flat faces as a sphere has."""
    outer = sizes_of(radius, "the radius", 1) * (1 + (2 * np.pi / SEGMENTS) ** 2 / 12)
    ends = sizes_of(height, "the height", 1) * (-0.5, 0.5)
    return lathed(outer * (1, 1), ends, ends, centre)


def box(size: ArrayLike = 1, centre: ArrayLike = (0, 0, 0)) -> Solid:
    """`size` is the length of every side, or of the three."""
    corners = np.indices((2, 2, 2)).reshape(3, -1).T - 0.5
    quads = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])
    return placed(corners * sizes_of(size, "the size", 3), quads, centre)
