"""Renders a mesh whose Y is up in Cycles: blender -b --factory-startup -P render_mesh.py -- MESH.ply OUT.png SIDE"""

import math
import sys

import bpy
from mathutils import Vector


def main() -> None:
    source, output, side = sys.argv[-3:]
    scene = bpy.context.scene
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    bpy.ops.import_mesh.ply(filepath=source)
    mesh = bpy.context.active_object
    mesh.rotation_euler.x, mesh.scale = math.pi / 2, Vector.Fill(3, 4.7 / max(mesh.dimensions))
    bpy.context.view_layer.update()
    mesh.location = -(mesh.matrix_world @ (Vector(mesh.bound_box[0]) + Vector(mesh.bound_box[6])) / 2)
    scene.camera.data.lens, scene.camera.location.z = 72, 5.05
    scene.render.engine, scene.render.film_transparent = "CYCLES", True
    scene.cycles.samples, scene.cycles.use_denoising = 32, False
    scene.render.resolution_x = scene.render.resolution_y = int(side)
    scene.render.filepath = output
    bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main()
