"""Baked files that travel with a project, in a folder for each model and set of options."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
import shutil
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .files import move_if_missing, replace
from .program import Program, Report, SkewfieldError, Work

CACHE_NAME = "skewfield_cache"
REPORT_NAME = "report.json"
# A bake that has written nothing for this many seconds was killed with its host.
ABANDONED_AFTER = 24 * 3600
BYTES_HASHED = 1 << 20
DIGEST_LETTERS = 16
# Each run of frames starts the program anew, so a sequence is baked in a few.
RUNS, SHORTEST_RUN = 16, 8


@dataclass(frozen=True)
class Baked:
    folder: Path
    report: Report

    @property
    def frames(self) -> list[int]:
        """Empty unless it is a sequence."""
        return list(self.report.get("frames", []))

    def file(self, frame: int = 0) -> Path:
        name: str = self.report["file"]
        return self.folder / name.replace("#", str(frame))

    def missing(self) -> list[int]:
        return [frame for frame in self.frames or [0] if not self.file(frame).is_file()]


@dataclass(frozen=True)
class Recipe:
    model: Path
    resolution: int = 0  # 0 for the model's own
    mesh: bool = False
    origin: str = ""  # as X,Y,Z, of a radiance field that is baked around another point

    def folder_in(self, cache: Path) -> Path:
        """Named by the content, so a copied project keeps its cache and a model fitted again does not."""
        digest = hashlib.sha256(f"{self.resolution} {self.mesh}{self.origin}".encode())
        try:
            with self.model.open("rb") as file:
                while piece := file.read(BYTES_HASHED):
                    digest.update(piece)
        except OSError as error:
            raise SkewfieldError(f"{self.model}: {error.strerror}") from error
        # Hosts expand characters such as # and $ in paths.
        stem = "".join(letter if letter.isalnum() else "_" for letter in self.model.stem[:40])
        return cache / f"{stem}-{digest.hexdigest()[:DIGEST_LETTERS]}"


def folders_in(cache: Path) -> list[Path]:
    """Those that a recipe named."""
    found = cache.glob("*-" + "[0-9a-f]" * DIGEST_LETTERS)
    return [folder for folder in found if folder.is_dir() and not folder.is_symlink()]


def begun_in(folder: Path) -> Baked | None:
    try:
        report = json.loads((folder / REPORT_NAME).read_text(encoding="utf-8"))
        return Baked(folder, report) if "file" in report else None
    except (OSError, ValueError, TypeError):
        return None


def found_in(folder: Path) -> Baked | None:
    """Only if it is whole."""
    baked = begun_in(folder)
    return baked if baked and not baked.missing() else None


def write_report(baked: Baked) -> None:
    """It marks the folder as usable, so it goes last. A cache travels, so it names no path of this machine."""
    text = json.dumps({key: value for key, value in baked.report.items() if key != "output"})
    replace(baked.folder / REPORT_NAME, lambda partial: partial.write_text(text, encoding="utf-8"))


def copy_to(folder: Path, baked: Baked) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    copy = Baked(folder, baked.report)
    for frame in copy.missing():
        replace(copy.file(frame), functools.partial(shutil.copyfile, baked.file(frame)))
    write_report(copy)


def clear_abandoned(folder: Path) -> None:
    for scratch in folder.glob("unfinished-*"):
        with contextlib.suppress(OSError):
            if time.time() - scratch.stat().st_mtime > ABANDONED_AFTER:
                shutil.rmtree(scratch)


def name_for(recipe: Recipe, info: Report) -> str:
    if info["kind"] == "image":
        return "image.exr" if info["depth"] in ("half", "float") else "image.png"
    if info["kind"] == "sequence":
        return "frame_#.vdb"
    has_surface = info["kind"] != "volume" or [grid["class"] for grid in info["grids"]] == ["level set"]
    return "surface.ply" if recipe.mesh and has_surface else "grids.vdb"


def joined_grids(known: list[Report], added: list[Report]) -> list[Report]:
    """What is known of a sequence's grids, from more of its frames."""
    grids = {grid["label"]: grid for grid in known}
    for grid in added:
        old = grids.get(grid["label"], grid)
        ends = [*(old["range"] or ()), *(grid["range"] or ())]
        extent = max(old["extent"], grid["extent"])
        grids[grid["label"]] = {**grid, "range": [min(ends), max(ends)] if ends else None, "extent": extent}
    return list(grids.values())


def bake_frames(program: Program, recipe: Recipe, baked: Baked, frames: Sequence[int]) -> Work[Baked]:
    """Other hosts may be doing the same, so files appear only when they are complete."""
    flags = [f"--resolution={recipe.resolution}"] if recipe.resolution else []
    flags += [f"--origin={recipe.origin}"] if recipe.origin else []
    flags += [f"--frames={frames[0]}-{frames[-1]}"] if baked.frames else []
    try:
        baked.folder.mkdir(parents=True, exist_ok=True)
        clear_abandoned(baked.folder)
        with tempfile.TemporaryDirectory(prefix="unfinished-", dir=baked.folder) as scratch:
            output = Path(scratch).absolute() / baked.report["file"]
            report = {**baked.report, **(yield from program.run("bake", recipe.model, "-o", output, *flags))}
            if baked.frames:
                report.update(frames=baked.frames, grids=joined_grids(baked.report.get("grids", []), report["grids"]))
            for made in Path(scratch).iterdir():
                move_if_missing(made, baked.folder / made.name)
            write_report(Baked(baked.folder, report))
    except OSError as error:
        raise SkewfieldError(f"{baked.folder} cannot be written: {error.strerror}") from error
    return Baked(baked.folder, report)


def plan(program: Program, recipe: Recipe, folder: Path) -> Work[Baked]:
    """What the folder is to hold, whether or not it does yet."""
    if baked := begun_in(folder):
        return baked
    info = yield from program.run("info", recipe.model)
    return Baked(folder, {**info, "file": name_for(recipe, info)})


def bake(program: Program, recipe: Recipe, folder: Path, frame: int) -> Work[Baked]:
    """Fills the recipe's folder if it must. Of a sequence it bakes only the frame nearest to this one."""
    baked = yield from plan(program, recipe, folder)
    nearest = min(baked.frames or [0], key=lambda other: abs(other - frame))
    if not (baked.file(nearest).is_file() and (folder / REPORT_NAME).is_file()):
        baked = yield from bake_frames(program, recipe, baked, [nearest])
    return baked


def bake_the_rest(
    program: Program, recipe: Recipe, baked: Baked, wanted: Callable[[], int], show: Callable[[Baked], object]
) -> Work[Baked]:
    """In runs that start from the frame that is wanted at the time. `show` is called after each."""
    length = max(SHORTEST_RUN, len(baked.frames) // RUNS)
    while missing := baked.missing():
        start = wanted()
        run = ([frame for frame in missing if frame >= start] or missing)[:length]
        baked = yield from bake_frames(program, recipe, baked, run)
        if not all(baked.file(frame).is_file() for frame in run):
            raise SkewfieldError(f"{recipe.model} changed while it was being baked")
        show(baked)
    return baked
