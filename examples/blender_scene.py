"""Stands the tutorial's three models in a row and renders them, with no window.

blender --background --factory-startup --python examples/blender_scene.py -- ADDON.zip FOLDER
"""

import sys
from pathlib import Path

import bpy
from mathutils import Vector

# Each model, and whether its Y points up.
MODELS = {"armillary.skf": True, "smoke.skf": False, "lighthouse.skf": False}


def install(archive: Path) -> None:
    if bpy.app.version >= (4, 2):
        bpy.ops.extensions.package_install_files(filepath=str(archive), repo="user_default", enable_on_install=True)
    else:
        bpy.ops.preferences.addon_install(filepath=str(archive))
        bpy.ops.preferences.addon_enable(module="skewfield")


def place(item: bpy.types.Object, x: float) -> None:
    """Models come in their source's place and units. This makes one two units across, centred at x."""
    bpy.context.view_layer.update()
    box = item.evaluated_get(bpy.context.evaluated_depsgraph_get()).bound_box
    low, high = (item.matrix_world @ Vector(box[corner]) for corner in (0, 6))
    scale = 2 / max(map(abs, high - low))
    item.scale *= scale
    item.location = Vector((x, 0, 0)) - (low + high) / 2 * scale


def main(archive: Path, folder: Path) -> None:
    install(archive)
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "scene.blend"))
    for index, (name, y_up) in enumerate(MODELS.items()):
        bpy.ops.import_scene.skewfield(filepath=str(folder / name), y_up=y_up)
        place(bpy.context.active_object, 2.2 * (index - 1))
    scene, sun = bpy.context.scene, bpy.data.objects["Light"]
    sun.data.type, sun.data.energy = "SUN", 4
    scene.camera.location, scene.camera.rotation_euler = (0, -9.5, 1.6), (1.405, 0, 0)
    scene.render.engine, scene.view_settings.view_transform = "CYCLES", "Standard"
    scene.cycles.samples, scene.cycles.use_denoising = 32, False
    scene.render.resolution_x, scene.render.resolution_y = 750, 280
    scene.render.filepath = str(folder / "scene.png")
    bpy.ops.render.render(write_still=True)
    bpy.ops.wm.save_mainfile()


if __name__ == "__main__":
    main(*(Path(word).absolute() for word in sys.argv[-2:]))
