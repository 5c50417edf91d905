"""SZ3 and SPERR, the strongest open compressors of dense arrays, through their HDF5 filters."""

import io
from collections.abc import Callable
from typing import Any

import h5py
import hdf5plugin
import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float32]
# Each takes the size of error to aim at, as a share of the values' range, and then that range.
FILTERS: dict[str, Callable[[float, float], Any]] = {
    "SZ3": lambda share, span: hdf5plugin.SZ3(absolute=share * span),
    # SPERR takes its axes in the opposite order to NumPy's.
    "SPERR": lambda share, _span: hdf5plugin.Sperr(peak_signal_to_noise_ratio=-20 * np.log10(share), swap=True),
}


def stored(name: str, values: Values, share: float) -> io.BytesIO:
    with h5py.File(file := io.BytesIO(), "w") as writer:
        writer.create_dataset("values", data=values, chunks=values.shape, **FILTERS[name](share, float(np.ptp(values))))
    return file


def read_back(file: io.BytesIO) -> tuple[Values, int]:
    """The decoded values, and the bytes of the stream alone."""
    with h5py.File(file, "r") as reader:
        return reader["values"][...], reader["values"].id.get_storage_size()


def round_trip(name: str, values: Values, share: float) -> tuple[Values, int]:
    return read_back(stored(name, values, share))


def bytes_at(name: str, values: Values, score: Callable[[Values], float], target: float) -> int:
    """The smallest stream whose score reaches the target, by bisection."""
    passing, failing, best = 1e-5, 0.3, values.nbytes
    for _ in range(10):
        share = (passing * failing) ** 0.5
        decoded, size = round_trip(name, values, share)
        if score(decoded) >= target:
            passing, best = share, min(best, size)
        else:
            failing = share
    return best
