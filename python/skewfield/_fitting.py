from __future__ import annotations

import os
import tempfile
from typing import TYPE_CHECKING

from ._errors import UsageError
from ._files import File, MemoryFile, PathLike
from ._jobs import flags_of, run
from ._model import Model, held
from ._progress import Progress
from ._sampler import OpenFile
from ._sources import Source, VoxelFile, file_of
from .keywords import FitOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


def fit(
    source: Source, output: PathLike | None = None, *, progress: Progress = None, **options: Unpack[FitOptions]
) -> Model:
    """Fits a model to a path, a (vertices, faces) pair, a trimesh, or an array of voxels, pixels or rows.

    The keywords are the flags of `skewfield fit`. With `output` the model is written there too, and a long fit can be
    resumed. A fit that misses its target warns, returns its best, and replaces no file: `report["output"]` says where
    it went.
    """
    flags = list(flags_of(options, FitOptions))
    if options.get("resume") and output is None:
        raise UsageError("resume needs the output of the fit that was stopped")
    given = file_of(source, is_table=options.get("dimensions") is not None)
    if isinstance(given, VoxelFile):
        flags.append(f"--metadata={given.metadata}")

    def fit_into(file: File) -> Model:
        report = run("fit", given, "-o", file, *flags, progress=progress)
        if output is None:
            del report["output"]
        elif not report["target_met"] and ".missed" in os.path.basename(report["output"]):
            file = File(report["output"])
        return Model(OpenFile(held(file, "the model", always=output is None)), report=report)

    if output is not None:
        return fit_into(File(output))
    if isinstance(given, MemoryFile):
        return fit_into(MemoryFile("model.skf", "the model"))
    # Sequences and photos keep their unfinished work beside the model.
    with tempfile.TemporaryDirectory(prefix="skewfield-") as folder:
        return fit_into(File(os.path.join(folder, "model.skf")))
