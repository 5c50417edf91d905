"""Baked files, kept in a folder for each model and set of options."""

from __future__ import annotations

import hashlib
import json
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .program import Program, Report, SkewfieldError, Work

CACHE_NAME = "skewfield_cache"
REPORT_NAME = "report.json"
BYTES_HASHED = 1 << 20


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

    def is_whole(self) -> bool:
        return all(self.file(frame).is_file() for frame in self.frames or [0])


@dataclass(frozen=True)
class Recipe:
    model: Path
    resolution: int = 0  # 0 for the model's own
    mesh: bool = False

    def folder_in(self, cache: Path) -> Path:
        """Named by the content, so a copied project keeps its cache and a model fitted again does not."""
        digest = hashlib.sha256(f"{self.resolution} {self.mesh}".encode())
        try:
            with self.model.open("rb") as file:
                while piece := file.read(BYTES_HASHED):
                    digest.update(piece)
        except OSError as error:
            raise SkewfieldError(f"{self.model}: {error.strerror}") from error
        # Hosts expand characters such as # and $ in paths.
        stem = "".join(letter if letter.isalnum() else "_" for letter in self.model.stem[:40])
        return cache / f"{stem}-{digest.hexdigest()[:16]}"


def found_in(folder: Path) -> Baked | None:
    try:
        baked = Baked(folder, json.loads((folder / REPORT_NAME).read_text(encoding="utf-8")))
        return baked if baked.is_whole() else None
    except (OSError, ValueError, KeyError):
        return None


def name_for(recipe: Recipe, info: Report) -> str:
    if info["kind"] == "image":
        return "image.exr" if info["depth"] in ("half", "float") else "image.png"
    if info["kind"] == "sequence":
        return "frame_#.vdb"
    has_surface = info["kind"] != "volume" or [grid["class"] for grid in info["grids"]] == ["level set"]
    return "surface.ply" if recipe.mesh and has_surface else "grids.vdb"


def bake(program: Program, recipe: Recipe, folder: Path) -> Work[Baked]:
    """Fills the recipe's folder, unless it is whole. Other hosts may be doing the same."""
    if baked := found_in(folder):
        return baked
    info = yield from program.run("info", recipe.model)
    name = name_for(recipe, info)
    flags = ["--resolution", recipe.resolution] if recipe.resolution else []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="unfinished-", dir=folder) as scratch:
            report = yield from program.run("bake", recipe.model, "-o", Path(scratch).absolute() / name, *flags)
            report = {**info, **report, "file": name}
            (Path(scratch) / REPORT_NAME).write_text(json.dumps(report), encoding="utf-8")
            for made in sorted(Path(scratch).iterdir(), key=lambda path: path.name == REPORT_NAME):
                shutil.move(made, folder / made.name)
    except OSError as error:
        raise SkewfieldError(f"{folder} cannot be written: {error.strerror}") from error
    return Baked(folder, report)
