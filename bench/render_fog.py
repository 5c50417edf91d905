"""Renders fog grids in Cycles, all alike and with the same noise, each into a PNG of linear light in 16 bits:
blender -b --factory-startup -P render_fog.py -- DENSITY AZIMUTH ELEVATION GRID.vdb...
"""

import math
import sys
from pathlib import Path

import bpy
from mathutils import Euler, Vector

WIDTH, HEIGHT, SAMPLES = 240, 360, 256


def fog_material(density: float) -> bpy.types.Material:
    material = bpy.data.materials.new("fog")
    material.use_nodes = True
    nodes = material.node_tree.nodes
    nodes.remove(nodes["Principled BSDF"])
    fog = nodes.new("ShaderNodeVolumePrincipled")
    fog.inputs["Density"].default_value, fog.inputs["Color"].default_value = density, (0.9, 0.9, 0.9, 1)
    material.node_tree.links.new(fog.outputs[0], nodes["Material Output"].inputs["Volume"])
    return material


def main() -> None:
    density, azimuth, elevation, *paths = sys.argv[sys.argv.index("--") + 1 :]
    scene, sun = bpy.context.scene, bpy.data.objects["Light"]
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    sun.data.type = "SUN"
    sun.data.energy, sun.rotation_euler = 12, (0.9, 0.2, math.radians(float(azimuth)) + 1)
    volume = bpy.data.volumes.new("fog")
    volume.materials.append(fog_material(float(density)))
    holder = bpy.data.objects.new("fog", volume)
    # The grids have y up.
    holder.rotation_euler.x = math.pi / 2
    scene.collection.objects.link(holder)
    scene.render.engine, scene.view_settings.view_transform, scene.render.dither_intensity = "CYCLES", "Raw", 0
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.use_adaptive_sampling = SAMPLES, False, False
    scene.render.resolution_x, scene.render.resolution_y, scene.world = WIDTH, HEIGHT, None
    scene.render.image_settings.color_mode, scene.render.image_settings.color_depth = "BW", "16"
    volume.filepath = paths[0]
    bpy.context.view_layer.update()
    box = holder.evaluated_get(bpy.context.evaluated_depsgraph_get()).bound_box
    low, high = (holder.matrix_world @ Vector(box[corner]) for corner in (0, 6))
    turn = Euler((math.radians(90 - float(elevation)), 0, math.radians(float(azimuth))))
    scene.camera.rotation_euler, scene.camera.data.clip_end = turn, 1e5
    scene.camera.location = (low + high) / 2 + turn.to_matrix() @ Vector((0, 0, 1.35 * (high - low).length))
    for path in paths:
        volume.filepath, scene.render.filepath = path, str(Path(path).with_suffix(".png"))
        bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main()
