"""Makes a saved .blend whole: its baked files lie beside it, and it names them by relative paths.

Blender 3.4 does not say where a file will go, so one that turns out to need other paths is written a second time.
"""

import inspect
import os
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import bpy

from . import background
from .linking import blend_folder, imported_volumes, real_path, stored_path
from .runner.cache import CACHE_NAME, copy_to, found_in

# Seconds. Some file systems round their times down by this much.
CLOCK_SLACK = 2


@dataclass
class Reference:
    """A path in the .blend, and what it led to before the save."""

    owner: bpy.types.bpy_struct
    field: str
    target: Path
    baked: bool = False

    @property
    def remapped(self) -> bool:
        """Blender adjusts its own relative paths for another folder, and not an add-on's."""
        return isinstance(self.owner, bpy.types.ID)


@dataclass
class State:
    """What is kept from before a save until after it."""

    references: list[Reference]
    own_file: tuple[str, int] = ("", 0)
    mending: bool = False


state = State([])


def own_file() -> tuple[str, int]:
    """Blender writes a new file and renames it, so each save changes the inode."""
    path = bpy.data.filepath
    return path, Path(path).stat().st_ino if path and Path(path).exists() else 0


def references() -> list[Reference]:
    found = [
        Reference(item.skewfield, "model", real_path(item.skewfield.model))
        for item in bpy.data.objects
        if item.skewfield.model and not item.library
    ]
    for volume in {item.data for item in imported_volumes()}:
        file = real_path(volume.filepath, volume)
        if not volume.library and found_in(file.parent):
            found.append(Reference(volume, "filepath", file, baked=True))
        elif volume.library and not volume.library.parent:
            found.append(Reference(volume.library, "filepath", real_path(volume.library.filepath)))
    return found


def brought_to(cache: Path, file: Path) -> Path:
    folder, baked = cache / file.parent.name, found_in(file.parent)
    if baked and not found_in(folder):
        copy_to(folder, baked)
    return folder / file.name


def write_again(blend: Path, remap: bool) -> None:
    with blend.open("rb") as file:
        compressed = file.read(7) != b"BLENDER"
    # The backup must stay the version before this save.
    paths = bpy.context.preferences.filepaths
    versions, paths.save_version = paths.save_version, 0
    try:
        bpy.ops.wm.save_as_mainfile(filepath=str(blend), copy=True, compress=compressed, relative_remap=remap)
    finally:
        paths.save_version = versions


def mend(blend: Path, found: list[Reference], remap: bool) -> None:
    home, folder = blend_folder(), blend.parent.resolve()
    changes = []
    for reference in found:
        target = brought_to(folder / CACHE_NAME, reference.target) if reference.baked else reference.target
        path = stored_path(target, folder)
        if reference.remapped and remap and home and home != folder and path.startswith("//"):
            path = "//" + Path(os.path.relpath(target, home)).as_posix()
        changes.append((reference, getattr(reference.owner, reference.field), path))
    if all(old == new for _, old, new in changes):
        return
    for reference, _, new in changes:
        setattr(reference.owner, reference.field, new)
    try:
        write_again(blend, remap)
    finally:
        for reference, old, _ in changes if home != folder else ():
            setattr(reference.owner, reference.field, old)


def script_arguments() -> dict[str, object]:
    """Those of the call to the operator that saves, in the versions of Blender that make it through Python."""
    frame = inspect.currentframe()
    while frame and not (frame.f_code.co_name == "__call__" and frame.f_globals.get("__name__") == "bpy.ops"):
        frame = frame.f_back
    return dict(frame.f_locals.get("kw", {})) if frame else {}


def mend_and_report(blend: str, found: list[Reference], remap: bool) -> None:
    state.mending = True
    try:
        mend(Path(blend).absolute(), found, remap)
    except (OSError, RuntimeError) as error:
        message = f"The baked files were not put beside {blend}: {error}"
        print(f"Skewfield: {message}")
        bpy.context.scene.skewfield.summary = message
    finally:
        state.mending = False


def mend_copy_from_menu(found: list[Reference], written_at: float) -> None:
    """Before Blender 3.6, a copy's name is known only once its operator has ended."""
    last = bpy.context.window_manager.operator_properties_last("wm.save_as_mainfile")
    # A save of the startup file looks the same, and must not overwrite a copy from earlier.
    if last and last.copy and Path(last.filepath).is_file() and Path(last.filepath).stat().st_mtime >= written_at:
        mend_and_report(last.filepath, found, last.relative_remap)


@bpy.app.handlers.persistent
def before_save(*_arguments: object) -> None:
    if not state.mending:
        background.finish_all()
        state.references, state.own_file = references(), own_file()


@bpy.app.handlers.persistent
def after_save(written: object = None, *_arguments: object) -> None:
    found, state.references = state.references, []
    if not found:
        return
    given = script_arguments()
    if not isinstance(written, str):
        written = bpy.data.filepath if own_file() != state.own_file else given.get("filepath")
    if written:
        mend_and_report(str(written), found, bool(given.get("relative_remap", True)))
    elif written is None and not bpy.app.background:
        bpy.app.timers.register(partial(mend_copy_from_menu, found, time.time() - CLOCK_SLACK))


def register() -> None:
    bpy.app.handlers.save_pre.append(before_save)
    bpy.app.handlers.save_post.append(after_save)


def unregister() -> None:
    bpy.app.handlers.save_pre.remove(before_save)
    bpy.app.handlers.save_post.remove(after_save)
