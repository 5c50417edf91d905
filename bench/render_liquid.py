"""Renders meshes whose Z is up as glossy water under a chequered ceiling, each into a PNG beside it:
blender -b --factory-startup -P render_liquid.py -- MESH.ply...
"""

import math
import sys
from pathlib import Path

import bpy

WIDTH, HEIGHT, SAMPLES = 400, 260, 24


def material(name: str, shader: str) -> tuple[bpy.types.Material, bpy.types.Node]:
    made = bpy.data.materials.new(name)
    made.use_nodes = True
    node = made.node_tree.nodes.new(shader)
    made.node_tree.links.new(node.outputs[0], made.node_tree.nodes["Material Output"].inputs["Surface"])
    return made, node


def add_ceiling() -> None:
    lit, glow = material("ceiling", "ShaderNodeEmission")
    squares = lit.node_tree.nodes.new("ShaderNodeTexChecker")
    squares.inputs["Scale"].default_value, squares.inputs["Color2"].default_value = 160, (0.02, 0.03, 0.06, 1)
    lit.node_tree.links.new(squares.outputs["Color"], glow.inputs["Color"])
    bpy.ops.mesh.primitive_plane_add(size=400, location=(0, 0, 20))
    bpy.context.active_object.data.materials.append(lit)


def main() -> None:
    scene = bpy.context.scene
    for name in ("Cube", "Light"):
        bpy.data.objects.remove(bpy.data.objects[name])
    add_ceiling()
    water, mirror = material("water", "ShaderNodeBsdfGlossy")
    mirror.inputs["Roughness"].default_value = 0
    scene.camera.location, scene.camera.rotation_euler = (4.4, -6.2, 9), (math.radians(47), 0, 0)
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", SAMPLES, False
    scene.render.resolution_x, scene.render.resolution_y, scene.render.dither_intensity = WIDTH, HEIGHT, 0
    for path in sys.argv[sys.argv.index("--") + 1 :]:
        bpy.ops.import_mesh.ply(filepath=path)
        bpy.ops.object.shade_smooth()
        bpy.context.active_object.data.materials.append(water)
        scene.render.filepath = str(Path(path).with_suffix(".png"))
        bpy.ops.render.render(write_still=True)
        bpy.data.objects.remove(bpy.context.active_object)


if __name__ == "__main__":
    main()
