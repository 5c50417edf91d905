"""What the SOPs do, as an exchange of files with the program."""

from __future__ import annotations

import struct
import tempfile
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .runner.cache import Recipe
from .runner.combining import Combination, Operand
from .runner.live import Holder, info_of
from .runner.options import FitOptions
from .runner.program import Program, Progress, Report, SkewfieldError, Work

# A node has read its file by the end of its cook, so one holder serves them all.
holder = Holder()
# OpenVDB's signature, format 224, library 10.0 and a flag for offsets; then an identifier, no metadata and no grids.
EMPTY_VDB = struct.pack("<8s3I?36s2i", b" BDV", 224, 10, 0, True, str(uuid.UUID(int=0)).encode(), 0, 0)


def file_to_load(program: Program, recipe: Recipe, cache: str, frame: int) -> Work[Path | None]:
    """Bakes only that frame, and gives nothing if a sequence lacks it. `cache` is empty for the usual folder."""
    info = yield from info_of(program, recipe.model)
    if info["kind"] == "image":
        raise SkewfieldError(f"{recipe.model} holds an image; 'skewfield bake' writes it as .png or .exr")
    if frame not in info.get("frames", [frame]):
        return None
    report = yield from holder.bake(program, Program.run, recipe, frame, [f"--folder={cache}"] if cache else [])
    return Path(report["output"])


@dataclass(frozen=True)
class Input:
    volumes: bool  # or else polygons
    frames: Sequence[int]  # empty for the current one alone
    save: Callable[[Path, int | None], object]  # writes nothing for an empty frame


def fit(program: Program, source: Input, model: Path, options: FitOptions) -> Work[Report]:
    with tempfile.TemporaryDirectory(prefix="skewfield-") as scratch:
        path = Path(scratch, "frame_#.vdb" if source.frames else "input.vdb" if source.volumes else "input.obj")
        files = [path.with_name(f"frame_{frame}.vdb") for frame in source.frames] or [path]
        for index, file in enumerate(files):
            yield Progress("saving", index / len(files))
            source.save(file, source.frames[index] if source.frames else None)
        empty = [file for file in files if not file.exists()]
        if empty == files:
            raise SkewfieldError("The input has no VDB volumes and no polygons")
        for file in empty:
            file.write_bytes(EMPTY_VDB)
        flags = options.flags(source.volumes, sequence=bool(source.frames))
        return (yield from program.run("fit", path, "-o", model.absolute(), *flags))


def combine(
    program: Program, inputs: Sequence[Input], steps: Combination, model: Path, options: FitOptions
) -> Work[Report]:
    if not inputs:
        raise SkewfieldError("Connect the polygons or level sets to combine")
    with tempfile.TemporaryDirectory(prefix="skewfield-") as scratch:
        operands = []
        for number, source in enumerate(inputs, 1):
            yield Progress("saving", (number - 1) / len(inputs))
            path = Path(scratch, f"input{number}.{'vdb' if source.volumes else 'obj'}")
            source.save(path, None)
            if not path.exists():
                raise SkewfieldError(f"Input {number} has no VDB volumes and no polygons")
            operands.append(Operand(path))
        return (yield from steps.run(program, operands, model, options))
