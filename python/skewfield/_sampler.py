"""A model as the C interface opens it for queries."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats
from ._library import PathLike, encoded, free_with, library

# Between two calls Python hears Ctrl-C, and only this many rows are converted at a time.
ROWS_PER_CALL = 1 << 16
# A larger file, such as a long sequence, is read from the disk as it is needed.
LARGEST_HELD = 1 << 28


def in_batches(call: Callable[..., object], inputs: Sequence[NDArray[Any]], widths: Sequence[int]) -> list[Floats]:
    """Calls `call(*inputs, count, *outputs)` on rows of doubles. The outputs keep the inputs' leading axes."""
    rows = [array.reshape(-1, array.shape[-1]) for array in inputs]
    outputs = [np.empty((len(rows[0]), width)) for width in widths]
    for first in range(0, max(1, len(rows[0])), ROWS_PER_CALL):
        batch = slice(first, first + ROWS_PER_CALL)
        given = [np.require(array[batch], np.float64, ["C", "A"]) for array in rows]
        call(*(array.ctypes for array in given), len(given[0]), *(array[batch].ctypes for array in outputs))
    return [array.reshape(*inputs[0].shape[:-1], array.shape[-1]) for array in outputs]


class OpenFile:
    """What every selection from one file shares. With `content`, the name is only what messages call it."""

    def __init__(self, name: PathLike, content: bytes | None = None, cache_bytes: int | None = None) -> None:
        # A copy in memory outlives a change to its file.
        if (
            content is None
            and os.path.isfile(name)
            and os.access(name, os.R_OK)
            and os.path.getsize(name) <= LARGEST_HELD
        ):
            content = Path(name).read_bytes()
        self.path, self.content, self.cache_bytes = os.path.abspath(name), content, cache_bytes
        self.handle = ctypes.c_void_p()
        if content is None:
            library.skf_file_open(encoded(name), ctypes.byref(self.handle))
        else:
            library.skf_file_open_memory(content, len(content), encoded(name), ctypes.byref(self.handle))
        free_with(self, library.skf_file_close, self.handle)
        if cache_bytes is not None:
            library.skf_file_set_cache_budget(self.handle, min(cache_bytes, sys.maxsize))

    def read(self) -> bytes:
        return Path(self.path).read_bytes() if self.content is None else self.content


class Sampler:
    def __init__(self, file: OpenFile, grid: str | None, frame: float | None) -> None:
        self.handle = ctypes.c_void_p()
        name = None if grid is None else encoded(grid)
        time = None if frame is None else ctypes.byref(ctypes.c_double(float(frame)))
        library.skf_file_model(file.handle, name, time, ctypes.byref(self.handle))
        free_with(self, library.skf_close, self.handle)
        self.axes = self.names(library.skf_axis_count, library.skf_axis_name)
        self.channels = self.names(library.skf_channel_count, library.skf_channel_name)

    def names(self, count: Callable[..., int], name: Callable[..., bytes]) -> tuple[str, ...]:
        return tuple(name(self.handle, index).decode(errors="replace") for index in range(count(self.handle)))

    def bounds(self) -> Floats:
        corners = np.empty((2, len(self.axes)))
        library.skf_bounds_n(self.handle, len(self.axes), corners.ctypes)
        return corners

    def evaluate(self, points: object, count: int, values: object, gradients: object = None) -> None:
        library.skf_evaluate_n(self.handle, len(self.axes), points, count, values, gradients)

    def closest(self, *arguments: object) -> None:
        library.skf_closest_points(self.handle, *arguments)

    def cast(self, *arguments: object) -> None:
        library.skf_cast_rays(self.handle, *arguments)
