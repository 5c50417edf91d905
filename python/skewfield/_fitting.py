from __future__ import annotations

import ctypes
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike, NDArray

from ._errors import Error, UsageError
from ._jobs import Job, flags_of, run
from ._library import PathLike, encoded, library
from ._model import Model
from ._progress import Progress
from ._sampler import OpenFile
from ._sources import PATH, Formula, Source, given_as
from .keywords import FitOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


def fit(
    source: Source | Callable[[NDArray[Any]], ArrayLike],
    output: PathLike | None = None,
    *,
    bounds: ArrayLike | None = None,
    progress: Progress = None,
    **options: Unpack[FitOptions],
) -> Model:
    """Fits a model to a path, a (vertices, faces) pair, a trimesh, or an array of voxels, pixels or rows.

    A distance field is also made from `Points`, from a `Solid`, from a model of a capture, and from a function that is
    negative inside, which needs `bounds`.

    The keywords are the flags of `skewfield fit`. With `output` the model is written there too, and a long fit can be
    resumed. A fit that misses its target warns, returns its best, and replaces no file: `report["output"]` says where
    it went.
    """
    if bounds is not None:
        if not callable(source):
            raise UsageError("bounds go with a function; crop= picks a part of a scan or a capture")
        source = Formula(source, bounds)
    flags = list(flags_of(options, FitOptions))
    if options.get("resume") and output is None:
        raise UsageError("resume needs the output of the fit that was stopped")
    given = given_as(source, is_table=options.get("dimensions") is not None)

    def fit_into(path: PathLike | None) -> Job:
        name = None if path is None else encoded(path)
        try:
            return run(
                lambda *rest: library.skf_fit_source(ctypes.byref(given), name, *rest), [*flags, *given.flags], progress
            )
        except Error:
            for failure in given.failures():
                raise failure from None
            raise

    if output is not None:
        report = fit_into(output).report
        missed = not report["target_met"] and ".missed" in os.path.basename(report["output"])
        return Model(OpenFile(report["output"] if missed else output), report=report)
    if given.kind != PATH:
        job = fit_into(None)
        return Model(OpenFile("the model", job.array.tobytes()), report=job.report)
    # Sequences and photos keep their unfinished work beside the model.
    with tempfile.TemporaryDirectory(prefix="skewfield-") as folder:
        path = Path(folder, "model.skf")
        report = fit_into(path).report
        del report["output"]
        return Model(OpenFile("the model", path.read_bytes()), report=report)
