"""Files that are baked as a host shows them, in the program's cache of bounded size."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from .cache import Recipe, name_for
from .program import Program, Report, SkewfieldError, Work

if sys.platform != "win32":
    import fcntl

# A frame, and the two beside it that motion blur reads.
FILES_HELD = 3
# Another process may trim a full cache between the program's end and our opening of its file.
MOST_TRIES = 8

Stamp = tuple[Path, int, int]
# Program.run, or a server's.
Run = Callable[..., Work[Report]]
infos: dict[Stamp, Report] = {}


def stamp_of(model: Path) -> Stamp:
    try:
        status = model.stat()
    except OSError as error:
        raise SkewfieldError(f"{model}: {error.strerror}") from error
    return model.absolute(), status.st_size, status.st_mtime_ns


def info_of(program: Program, model: Path) -> Work[Report]:
    if (stamp := stamp_of(model)) not in infos:
        infos[stamp] = yield from program.run("info", model)
    return infos[stamp]


def is_removed(file: BinaryIO) -> bool:
    return os.fstat(file.fileno()).st_nlink == 0


def hold(path: Path) -> BinaryIO:
    """The cache leaves an open file alone. The lock tells other machines too."""
    file = path.open("rb")
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_SH)
    if is_removed(file):
        file.close()
        raise FileNotFoundError(path)
    return file


@dataclass
class Holder:
    """Keeps the latest few files that one object or node has asked for."""

    held: dict[object, tuple[BinaryIO, Report]] = field(default_factory=dict)

    def bake(self, program: Program, run: Run, recipe: Recipe, frame: int, flags: list[str]) -> Work[Report]:
        """The report's output is the file. A model that has no frames ignores that one."""
        info = yield from info_of(program, recipe.model)
        flags = flags + ([f"--frame={frame}"] if "frames" in info else [])
        flags += [f"--resolution={recipe.resolution}"] if recipe.resolution else []
        flags += ["--mesh"] if name_for(recipe, info).endswith(".ply") else []
        key = (stamp_of(recipe.model), *flags)
        found = self.held.pop(key, None)
        if found and is_removed(found[0]):
            found[0].close()
            found = None
        self.release(keeping=FILES_HELD - 1)
        self.held[key] = found or (yield from bake_and_hold(program, run, recipe.model, flags))
        return self.held[key][1]

    def release(self, keeping: int = 0) -> None:
        while len(self.held) > keeping:
            self.held.pop(next(iter(self.held)))[0].close()


def bake_and_hold(program: Program, run: Run, model: Path, flags: list[str]) -> Work[tuple[BinaryIO, Report]]:
    for _ in range(MOST_TRIES):
        report = yield from run(program, "cache", model, *flags)
        with contextlib.suppress(FileNotFoundError):
            return hold(Path(report["output"])), report
    raise SkewfieldError(f"{report['output']} cannot be kept open")
