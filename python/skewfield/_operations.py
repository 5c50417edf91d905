"""The steps of `skewfield combine`, as methods of every model."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import numbers
from ._errors import UsageError
from ._jobs import words_of
from ._sources import Given, Source

if TYPE_CHECKING:
    from ._solids import Solid


class Operations:
    """Each gives a `Solid`. The other operand is a model, or anything that `fit` makes a distance field of."""

    # NumPy would otherwise take an operator for its own.
    __array_ufunc__ = None

    def _given(self) -> Given:
        raise NotImplementedError

    def _then(self, steps: list[str], *others: Source) -> Solid:
        from ._solids import Solid

        return Solid(self)._then(steps, *others)

    def union(self, other: Source, *, blend: float = 0) -> Solid:
        """`blend` rounds the seam to that radius."""
        return self._then([f"--blend={blend}", "--union=next"], other)

    def subtract(self, other: Source, *, blend: float = 0) -> Solid:
        return self._then([f"--blend={blend}", "--subtract=next"], other)

    def intersect(self, other: Source, *, blend: float = 0) -> Solid:
        return self._then([f"--blend={blend}", "--intersect=next"], other)

    def __or__(self, other: Source) -> Solid:
        return self.union(other)

    def __sub__(self, other: Source) -> Solid:
        return self.subtract(other)

    def __and__(self, other: Source) -> Solid:
        return self.intersect(other)

    def offset(self, distance: float) -> Solid:
        """Grown by a distance, or shrunk if that is negative."""
        return self._then([f"--offset={distance}"])

    def hollow(self, thickness: float) -> Solid:
        """Only a wall of this thickness under its surface."""
        return self._then([f"--hollow={thickness}"])

    def transformed(
        self,
        matrix: ArrayLike | None = None,
        *,
        scale: ArrayLike | None = None,
        rotate: ArrayLike | None = None,
        translate: ArrayLike | None = None,
    ) -> Solid:
        """Scaled, turned by degrees about x, y and z, moved, and placed by a 4 by 4 matrix that acts on columns."""
        from ._solids import Solid

        if matrix is not None:
            matrix = numbers(matrix, "the matrix's numbers")
            if matrix.shape != (4, 4) or not np.allclose(matrix[3], (0, 0, 0, 1)):
                raise UsageError("the matrix must be 4 by 4, with a last row of 0, 0, 0, 1")
            matrix = matrix[:3]
        given = {"scale": scale, "rotate": rotate, "translate": translate, "matrix": matrix}
        # As the first steps of a new solid, they place all of this one and not its last operand.
        steps = [f"--{name}={words_of(value, False)[0]}" for name, value in given.items() if value is not None]
        return Solid(self)._then(steps)
