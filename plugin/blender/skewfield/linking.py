"""Keeps imported objects pointed at whole baked files beside the .blend."""

import shutil
import tempfile
from pathlib import Path

import bpy

from . import settings
from .runner.cache import CACHE_NAME, Baked, Recipe, bake, found_in
from .runner.program import SkewfieldError, Work, finish
from .stepping import STEP_SECONDS


def cache() -> Path:
    """An unsaved file uses Blender's own temporary folder."""
    beside = Path(bpy.data.filepath).parent if bpy.data.filepath else Path(bpy.app.tempdir or tempfile.gettempdir())
    return beside / CACHE_NAME


def stored_path(path: Path) -> str:
    """Relative if it lies under the .blend's folder, so that a project can move."""
    if bpy.data.filepath and path.is_relative_to(Path(bpy.data.filepath).parent):
        return "//" + path.relative_to(Path(bpy.data.filepath).parent).as_posix()
    return str(path)


def real_path(path: str, owner: bpy.types.ID | None = None) -> Path:
    return Path(bpy.path.abspath(path, library=owner.library if owner else None)).resolve()


def link(volume: bpy.types.Volume, baked: Baked) -> None:
    # Blender pads frame numbers to the digits of this name, and reads no sign in it.
    volume.filepath = stored_path(baked.file(max(0, min(baked.frames, default=0))))
    volume.grids.unload()


def linked_volumes() -> list[tuple[str, Recipe]]:
    return [
        (item.data.name, Recipe(real_path(item.skewfield.model, item), item.skewfield.baked_resolution))
        for item in bpy.data.objects
        if item.type == "VOLUME" and item.skewfield.model and not item.data.library
    ]


def restore() -> Work[None]:
    """Bakes what is missing or out of date. A volume whose model has gone keeps the files that it has."""
    for name, recipe in linked_volumes():
        try:
            folder = recipe.folder_in(cache())
            baked = found_in(folder) or (yield from bake(settings.program(), recipe, folder))
        except SkewfieldError as error:
            print(f"Skewfield: '{name}' was not baked again: {error}")
            continue
        if volume := bpy.data.volumes.get(name):
            link(volume, baked)


@bpy.app.handlers.persistent
def after_load(*_arguments: object) -> None:
    work = restore()
    if bpy.app.background:
        finish(work)
    else:
        bpy.app.timers.register(lambda: STEP_SECONDS if next(work, None) else None)


@bpy.app.handlers.persistent
def after_save(*_arguments: object) -> None:
    """The cache follows a file that is saved for the first time, or to another folder."""
    for name, _ in linked_volumes():
        volume = bpy.data.volumes[name]
        old = real_path(volume.filepath).parent
        new = cache() / old.name
        if not found_in(new) and found_in(old):
            try:
                shutil.copytree(old, new, dirs_exist_ok=True)
            except OSError as error:
                print(f"Skewfield: the cache was not copied: {error}")
        if old != new.resolve() and (baked := found_in(new)):
            link(volume, baked)


def register() -> None:
    bpy.app.handlers.load_post.append(after_load)
    bpy.app.handlers.save_post.append(after_save)


def unregister() -> None:
    bpy.app.handlers.load_post.remove(after_load)
    bpy.app.handlers.save_post.remove(after_save)
