"""What the SOPs do, as an exchange of files with the program."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .runner.cache import Baked, Recipe, bake
from .runner.program import Program, Progress, Report, SkewfieldError, Work

QUALITIES = ("draft", "standard", "high")
Stamp = tuple[Recipe, Path, int, int]
known: dict[Stamp, Baked] = {}


def file_to_load(program: Program, recipe: Recipe, cache: Path, frame: int) -> Work[Path | None]:
    """Nothing for a frame that a sequence lacks. A SOP asks at every frame, so the model is hashed only once."""
    try:
        status = recipe.model.stat()
    except OSError as error:
        raise SkewfieldError(f"{recipe.model}: {error.strerror}") from error
    stamp = (recipe, cache, status.st_size, status.st_mtime_ns)
    baked = known.get(stamp)
    if baked and baked.frames and frame not in baked.frames:
        return None
    if not (baked and baked.file(frame).is_file()):
        baked = known[stamp] = yield from bake(program, recipe, recipe.folder_in(cache))
    if baked.report["kind"] == "image":
        raise SkewfieldError(f"{recipe.model} holds an image; 'skewfield bake' writes it as .png or .exr")
    return baked.file(frame) if not baked.frames or frame in baked.frames else None


@dataclass(frozen=True)
class Input:
    volumes: bool  # or else polygons
    frames: Sequence[int]  # empty for the current one alone
    save: Callable[[Path, int | None], object]


def fit(program: Program, source: Input, model: Path, quality: str) -> Work[Report]:
    if source.frames and not source.volumes:
        raise SkewfieldError("Only VDB volumes can be fitted over a range of frames")
    with tempfile.TemporaryDirectory(prefix="skewfield-") as scratch:
        path = Path(scratch, "frame_#.vdb" if source.frames else "input.vdb" if source.volumes else "input.obj")
        for index, frame in enumerate(source.frames):
            yield Progress("saving frames", index / len(source.frames))
            source.save(path.with_name(f"frame_{frame}.vdb"), frame)
        if not source.frames:
            source.save(path, None)
        return (yield from program.run("fit", path, "-o", model.absolute(), "--quality", quality))
