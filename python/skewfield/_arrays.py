"""Takes any array-like, and refuses by name what cannot be read as numbers."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import UsageError

Floats = NDArray[np.float64]


def numbers(given: ArrayLike, what: str, kinds: str = "iuf") -> NDArray[Any]:
    """`kinds` are NumPy's letters for the dtypes to take."""
    if np.ma.is_masked(given):  # type: ignore[no-untyped-call,unused-ignore]
        raise UsageError(f"{what} have masked entries; fill them or leave them out")
    try:
        array = np.asarray(given)
    except (TypeError, ValueError) as error:
        raise UsageError(f"{what} are not an array of numbers: {error}") from error
    if array.dtype.kind not in kinds:
        raise UsageError(f"{what} have the dtype {array.dtype}, and must be real numbers")
    return array


def vectors(given: ArrayLike, what: str, width: int) -> NDArray[Any]:
    """With `width` numbers along the last axis."""
    array = numbers(given, what)
    if array.shape == (0,):
        return array.reshape(0, width)
    if array.shape[-1:] != (width,):
        raise UsageError(f"{what} have the shape {array.shape}, and must be n by {width}")
    return array


def singles(array: NDArray[Any], what: str) -> NDArray[np.float32]:
    """In C's order. Casting would silently turn large numbers to infinity, and small ones to zero."""
    with np.errstate(over="ignore", under="ignore"):
        result = np.require(array, np.float32, ["C", "A"])
    if array.dtype.itemsize > result.dtype.itemsize and (
        np.isinf(result).sum() > np.isinf(array).sum() or (array.any() and not result.any())
    ):
        raise UsageError(f"{what} are beyond the range of float32; scale them")
    return result
