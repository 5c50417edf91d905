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
# Blender tells a handler nothing of Remap Relative. A volume with this path is saved with the rest, and shows it.
PROBE_PATH = "//skewfield_probe.vdb"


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
    probe: bpy.types.Volume | None = None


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


def mend(blend: Path, found: list[Reference], remap: bool, has_probe: bool) -> None:
    home, folder = blend_folder(), blend.parent.resolve()
    changes = []
    for reference in found:
        target = brought_to(folder / CACHE_NAME, reference.target) if reference.baked else reference.target
        path = stored_path(target, folder)
        if reference.remapped and remap and home and home != folder and path.startswith("//"):
            path = "//" + Path(os.path.relpath(target, home)).as_posix()
        changes.append((reference, getattr(reference.owner, reference.field), path))
    if not has_probe and all(old == new for _, old, new in changes):
        return
    for reference, _, new in changes:
        setattr(reference.owner, reference.field, new)
    try:
        write_again(blend, remap)
    finally:
        for reference, old, _ in changes if home != folder else ():
            setattr(reference.owner, reference.field, old)


def script_arguments() -> dict[str, object]:
    """Those of the call to the operator that saves, for Blender before 3.6, which does not give a handler the path."""
    frame = inspect.currentframe()
    while frame and not (frame.f_code.co_name == "__call__" and frame.f_globals.get("__name__") == "bpy.ops"):
        frame = frame.f_back
    return dict(frame.f_locals.get("kw", {})) if frame else {}


def was_remapped(blend: str, probe: str) -> bool:
    """Only a copy's paths are left to Blender when it is written again, since the open file's are right by then."""
    if Path(blend).resolve() == Path(bpy.data.filepath).resolve():
        return True
    with bpy.data.temp_data() as data:
        with data.libraries.load(blend, link=True) as (_, taken):
            taken.volumes = [probe]
        return bool(data.volumes[0].filepath != PROBE_PATH)


def drop_probe() -> str:
    """Gives its name, or nothing if there was none."""
    probe, state.probe = state.probe, None
    name = probe.name if probe else ""
    if probe:
        bpy.data.volumes.remove(probe)
    return name


def mend_and_report(blend: str, found: list[Reference], remap: bool, probe: str = "") -> None:
    state.mending = True
    try:
        mend(Path(blend).absolute(), found, was_remapped(blend, probe) if probe else remap, bool(probe))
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
def before_save(destination: object = None, *_arguments: object) -> None:
    if state.mending:
        return
    background.finish_all()
    state.references, state.own_file = references(), own_file()
    known = isinstance(destination, str) and destination
    if state.references and known and blend_folder() not in (None, Path(str(destination)).parent.resolve()):
        state.probe = bpy.data.volumes.new("Skewfield probe")
        state.probe.filepath, state.probe.use_fake_user = PROBE_PATH, True


@bpy.app.handlers.persistent
def after_save(written: object = None, *_arguments: object) -> None:
    found, state.references = state.references, []
    if not found:
        return
    given, probe = script_arguments(), drop_probe()
    if not isinstance(written, str):
        written = bpy.data.filepath if own_file() != state.own_file else given.get("filepath")
    if written:
        mend_and_report(str(written), found, bool(given.get("relative_remap", True)), probe)
    elif written is None and not bpy.app.background:
        bpy.app.timers.register(partial(mend_copy_from_menu, found, time.time() - CLOCK_SLACK))


@bpy.app.handlers.persistent
def after_failure(*_arguments: object) -> None:
    drop_probe()


def failed_saves() -> list[object]:
    """Their handlers. Blender has none before 3.6."""
    return getattr(bpy.app.handlers, "save_post_fail", [])


def register() -> None:
    bpy.app.handlers.save_pre.append(before_save)
    bpy.app.handlers.save_post.append(after_save)
    failed_saves().append(after_failure)


def unregister() -> None:
    bpy.app.handlers.save_pre.remove(before_save)
    bpy.app.handlers.save_post.remove(after_save)
    if after_failure in failed_saves():
        failed_saves().remove(after_failure)
