"""Live sequences: a frame is baked just before Blender shows or renders it, and only the latest few are kept."""

import tempfile
from collections import defaultdict
from pathlib import Path

import bpy

from . import linking, settings
from .runner.cache import Baked, Recipe, joined_grids
from .runner.live import Holder, info_of
from .runner.program import Report, SkewfieldError, Work, finish
from .runner.server import Server

# A material is scaled by this many frames, spread through the shot.
FRAMES_SURVEYED = 5

# To start the program takes longer than to bake a small frame, so it is kept running.
server = Server()
holders: defaultdict[linking.Key, Holder] = defaultdict(Holder)
asked: dict[linking.Key, tuple[Recipe, int]] = {}
complaints: set[str] = set()


def bake(holder: Holder, recipe: Recipe, frame: int) -> Work[Baked]:
    """The nearest frame. The cache has no room beyond what is held, and goes with Blender's temporary folder."""
    program = settings.program()
    info = yield from info_of(program, recipe.model)
    if "frames" not in info:
        raise SkewfieldError(f"{recipe.model} is not a sequence, so it cannot be live")
    nearest = min(info["frames"], key=lambda other: abs(other - frame))
    folder = Path(bpy.app.tempdir or tempfile.gettempdir(), "skewfield_live")
    report = yield from holder.bake(program, server.run, recipe, nearest, [f"--folder={folder}", "--limit=1"])
    grids = joined_grids(info.get("grids", []), report.get("grids", []))
    return Baked(Path(report["output"]).parent.resolve(), {**info, "grids": grids, "file": "frame_#.vdb"})


def survey(recipe: Recipe, frames: list[int]) -> Work[Baked]:
    """What the shot's grids are like, without baking it all."""
    holder = Holder()
    grids: list[Report] = []
    try:
        for step in range(1, FRAMES_SURVEYED + 1):
            baked = yield from bake(holder, recipe, frames[(len(frames) - 1) * step // FRAMES_SURVEYED])
            grids = joined_grids(grids, baked.report["grids"])
    finally:
        holder.release()
    return Baked(baked.folder, {**baked.report, "grids": grids})


def show(item: bpy.types.Object, scene: bpy.types.Scene, volume: bpy.types.Volume) -> None:
    """`volume` is the object's own, or its evaluated copy, in which any animation of its timing has been applied."""
    key, recipe = linking.key_of(item.data), linking.recipe_of(item, item.skewfield.baked_resolution)
    asked[key] = recipe, linking.file_number(volume, scene)
    try:
        baked = finish(bake(holders[key], *asked[key]))
        if linking.folder_of(item.data) != baked.folder:
            # The model has changed, and perhaps its frames with it.
            linking.link(item.data, baked)
            finish(bake(holders[key], recipe, linking.file_number(item.data, scene)))
    except (SkewfieldError, OSError) as error:
        if (message := f"'{item.name}' is not shown: {error}") not in complaints:
            complaints.add(message)
            print(f"Skewfield: {message}")
            scene.skewfield.summary = message


def live_volumes() -> list[bpy.types.Object]:
    """Those outside the scene too, which it may have as instances."""
    return [item for item in linking.imported_volumes() if item.skewfield.live]


def is_asked_for(item: bpy.types.Object, scene: bpy.types.Scene, volume: bpy.types.Volume) -> bool:
    wanted = linking.recipe_of(item, item.skewfield.baked_resolution), linking.file_number(volume, scene)
    return asked.get(linking.key_of(item.data)) == wanted


@bpy.app.handlers.persistent
def show_all(scene: object = None, *_arguments: object) -> None:
    scene = scene if isinstance(scene, bpy.types.Scene) else bpy.context.scene
    for item in live_volumes():
        show(item, scene, item.data)


@bpy.app.handlers.persistent
def show_edited(scene: bpy.types.Scene, *_arguments: object) -> None:
    """Blender calls this at every edit, so it does nothing unless the frame to show is another."""
    for item in live_volumes():
        if not item.data.animation_data and not is_asked_for(item, scene, item.data):
            show(item, scene, item.data)


@bpy.app.handlers.persistent
def show_animated(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    """Keys and drivers on a volume's timing are applied only as the frame is evaluated."""
    for item in live_volumes():
        if item.data.animation_data and not is_asked_for(item, scene, volume := item.data.evaluated_get(depsgraph)):
            show(item, scene, volume)
            item.data.update_tag()


@bpy.app.handlers.persistent
def release_all(*_arguments: object) -> None:
    while holders:
        holders.popitem()[1].release()
    asked.clear()
    complaints.clear()
    server.stop()


def switch() -> None:
    """After a change to an object's Live setting."""
    asked.clear()
    linking.after_load()
    show_all()


HANDLERS = (
    (bpy.app.handlers.load_pre, release_all),
    (bpy.app.handlers.load_post, show_all),
    (bpy.app.handlers.undo_post, show_all),
    (bpy.app.handlers.redo_post, show_all),
    (bpy.app.handlers.frame_change_pre, show_all),
    (bpy.app.handlers.frame_change_post, show_animated),
    (bpy.app.handlers.depsgraph_update_pre, show_edited),
)


def register() -> None:
    settings.after_live_changes.append(switch)
    for handlers, handler in HANDLERS:
        handlers.append(handler)


def unregister() -> None:
    settings.after_live_changes.remove(switch)
    for handlers, handler in HANDLERS:
        handlers.remove(handler)
    release_all()
