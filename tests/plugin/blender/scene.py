"""What the scripts that run inside Blender share."""

import sys
from pathlib import Path

import bpy
import numpy as np
from mathutils import Vector

TESTS = Path(__file__).resolve().parents[2]
EXAMPLES = TESTS.parent / "example_scenes"


def install():
    if bpy.app.version >= (4, 2):
        bpy.ops.extensions.package_install_files(filepath=sys.argv[-1], repo="user_default", enable_on_install=True)
        return "bl_ext.user_default.skewfield"
    bpy.ops.preferences.addon_install(filepath=sys.argv[-1])
    bpy.ops.preferences.addon_enable(module="skewfield")
    return "skewfield"


def clear():
    for item in list(bpy.data.objects):
        bpy.data.objects.remove(item)


def add(name, data):
    item = bpy.data.objects.new(name, data)
    bpy.context.collection.objects.link(item)
    item.select_set(True)
    bpy.context.view_layer.objects.active = item
    return item


def add_volume(path):
    item = add("volume", bpy.data.volumes.new("volume"))
    item.data.filepath = str(Path(path).absolute())
    return item


def load(path, **options):
    assert bpy.ops.import_scene.skewfield(filepath=str(Path(path).absolute()), **options) == {"FINISHED"}
    return bpy.context.active_object


def frame_of(item):
    bpy.context.view_layer.update()
    box = item.evaluated_get(bpy.context.evaluated_depsgraph_get()).bound_box
    corners = [item.matrix_world @ Vector(corner) for corner in box]
    return sum(corners, Vector()) / 8, (corners[0] - corners[6]).length


def render(centre, size, name, side=48, samples=4, animation=False):
    """Premultiplied RGBA from Cycles, with a sun and a grey sky."""
    scene = bpy.context.scene
    added = [
        bpy.data.objects.new("camera", bpy.data.cameras.new("camera")),
        bpy.data.objects.new("sun", bpy.data.lights.new("sun", "SUN")),
    ]
    for item, toward in zip(added, (Vector((0.5, -1, 0.4)), Vector((-0.5, -1, 1))), strict=True):
        scene.collection.objects.link(item)
        item.location, item.rotation_euler = centre + 1.2 * size * toward, toward.to_track_quat("Z", "Y").to_euler()
    scene.camera, added[1].data.energy, added[0].data.clip_end = added[0], 5, 10 * size
    scene.render.engine, scene.render.film_transparent, scene.view_settings.view_transform = "CYCLES", True, "Standard"
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.use_adaptive_sampling = samples, False, False
    # Blender 5 would otherwise survey each volume first, which takes far longer than these few samples.
    if hasattr(scene.cycles, "volume_biased"):
        scene.cycles.volume_biased = True
    scene.render.resolution_x = scene.render.resolution_y = side
    scene.render.filepath = str(Path(f"{name}.png").absolute())
    bpy.ops.render.render(write_still=True, animation=animation)
    if animation:
        scene.render.filepath = scene.render.frame_path(frame=scene.frame_end)
    for item in added:
        bpy.data.objects.remove(item)
    # Under Wine, Blender cannot map a file, so it is given the bytes.
    image, data = bpy.data.images.load(scene.render.filepath), Path(scene.render.filepath).read_bytes()
    image.pack(data=data, data_len=len(data))
    pixels = np.array(image.pixels[:]).reshape(side, side, 4)
    bpy.data.images.remove(image)
    pixels[..., :3] *= pixels[..., 3:]
    return pixels


def psnr(one, other):
    return -10 * np.log10(np.mean((one - other) ** 2) + 1e-12)
