"""Keeps imported objects pointed at whole baked files beside their .blend."""

import os
import tempfile
from pathlib import Path

import bpy

from . import background, settings
from .runner.cache import CACHE_NAME, Baked, Recipe, bake, bake_the_rest, begun_in, found_in
from .runner.program import SkewfieldError, Work

# Undo frees Blender's data, so work holds its name and that of its library.
Key = tuple[str, str | None]
# A volume keeps the first and last frames that its model had, since a live one has no folder to say so.
FRAMES_KEY = "skewfield_frames"


def blend_folder() -> Path | None:
    return Path(bpy.data.filepath).parent.resolve() if bpy.data.filepath else None


def cache() -> Path:
    """An unsaved file uses Blender's own temporary folder."""
    return (blend_folder() or Path(bpy.app.tempdir or tempfile.gettempdir())) / CACHE_NAME


def cache_of(volume: bpy.types.Volume) -> Path:
    """A linked volume's is beside its library, where it is found without the add-on."""
    folder = real_path(volume.library.filepath).parent if volume.library else None
    return folder / CACHE_NAME if folder and os.access(folder, os.W_OK) else cache()


def stored_path(path: Path, folder: Path | None) -> str:
    """Relative if it lies under the .blend's folder, so that a project can move."""
    return "//" + path.relative_to(folder).as_posix() if folder and path.is_relative_to(folder) else str(path)


def real_path(path: str, owner: bpy.types.ID | None = None) -> Path:
    return Path(bpy.path.abspath(path, library=owner.library if owner else None)).resolve()


def folder_of(volume: bpy.types.Volume) -> Path:
    return real_path(volume.filepath, volume).parent


def key_of(volume: bpy.types.Volume) -> Key:
    return volume.name, volume.library.filepath if volume.library else None


def follow_frames(volume: bpy.types.Volume, frames: list[int], before: list[int]) -> None:
    """A model has gained or lost frames. Each stays at its time, and an end that the user has trimmed stays too."""
    first, shift = volume.frame_offset + 1, volume.frame_start - volume.frame_offset - 1
    last = first + volume.frame_duration - 1
    first = frames[0] if not before or first == before[0] else first
    last = frames[-1] if not before or last == before[-1] else last
    volume.frame_start, volume.frame_offset, volume.frame_duration = first + shift, first - 1, max(0, last - first + 1)


def link(volume: bpy.types.Volume, baked: Baked) -> None:
    if volume.is_sequence and baked.frames and folder_of(volume).name != baked.folder.name:
        old = begun_in(folder_of(volume))
        follow_frames(volume, baked.frames, list(volume.get(FRAMES_KEY, old.frames if old else [])))
    if baked.frames:
        volume[FRAMES_KEY] = baked.frames[0], baked.frames[-1]
    # Blender pads frame numbers to the digits of this name, and reads no sign in it.
    file = baked.file(max(0, min(baked.frames, default=0)))
    if real_path(volume.filepath, volume) != file:
        volume.filepath = stored_path(file, None if volume.library else blend_folder())
    volume.grids.unload()
    volume.update_tag()


def recipe_of(item: bpy.types.Object, resolution: int) -> Recipe:
    kept = item.skewfield
    return Recipe(real_path(kept.model, item), resolution, kept.mesh, kept.origin)


def imported_volumes() -> list[bpy.types.Object]:
    return [item for item in bpy.data.objects if item.type == "VOLUME" and item.skewfield.model]


def file_number(volume: bpy.types.Volume, scene: bpy.types.Scene) -> int:
    """Of the file that the timeline is at, as Blender works it out. Past a clip's ends it is the nearest."""
    place, length = int(scene.frame_current_final) - int(volume.frame_start), max(1, int(volume.frame_duration))
    if volume.sequence_mode == "REPEAT":
        place %= length
    elif volume.sequence_mode == "PING_PONG":
        place = length - 1 - abs(length - 1 - place % max(1, 2 * length - 2))
    return min(max(place, 0), length - 1) + 1 + int(volume.frame_offset)


def frame_shown(key: Key) -> int:
    volume, scene = bpy.data.volumes.get(key), bpy.context.scene
    return file_number(volume, scene) if volume and volume.is_sequence else int(scene.frame_current)


def fill(key: Key, recipe: Recipe, baked: Baked) -> Work[Baked]:
    """Bakes the frames that a sequence still lacks, those at the timeline first."""

    def show(grown: Baked) -> None:
        volume = bpy.data.volumes.get(key)
        if volume and folder_of(volume) == grown.folder.resolve():
            link(volume, grown)

    return (yield from bake_the_rest(settings.program(), recipe, baked, lambda: frame_shown(key), show))


def fill_behind(volume: bpy.types.Volume, recipe: Recipe, baked: Baked) -> None:
    def work(key: Key) -> Work[None]:
        yield from fill(key, recipe, baked)

    if baked.missing():
        background.start(work(key_of(volume)))


def restore() -> Work[None]:
    """Bakes what is missing or out of date. A volume whose model has gone keeps the files that it has."""
    wanted = [
        (key_of(item.data), recipe_of(item, item.skewfield.baked_resolution), folder_of(item.data), cache_of(item.data))
        for item in imported_volumes()
        if not item.skewfield.live
    ]
    unfinished = []
    for key, recipe, old, home in wanted:
        try:
            folder = recipe.folder_in(home)
            # A library that cannot be written to may still have its own.
            own = found_in(old) if key[1] and old.name == folder.name else None
            baked = own or found_in(folder) or (yield from bake(settings.program(), recipe, folder, frame_shown(key)))
        except SkewfieldError as error:
            print(f"Skewfield: '{key[0]}' was not baked again: {error}")
            continue
        if volume := bpy.data.volumes.get(key):
            link(volume, baked)
            unfinished += [(key, recipe, baked)] if baked.missing() else []
    for key, recipe, baked in unfinished:
        yield from fill(key, recipe, baked)


@bpy.app.handlers.persistent
def after_load(*_arguments: object) -> None:
    background.start(restore())


def register() -> None:
    bpy.app.handlers.load_post.append(after_load)


def unregister() -> None:
    bpy.app.handlers.load_post.remove(after_load)
