"""Renders the photo sets and the image with Cycles: blender -b --factory-startup -P make_photos.py [-- NAME...]"""

import json
import math
import random
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy
from mathutils import Vector

HERE = Path(__file__).resolve().parent
SIDE, TRAINING_VIEWS, TEST_VIEWS, DISTANCE, ANGLE = 320, 48, 6, 4.0, 0.62
Colour = tuple[float, float, float]


def paint(colour: Colour, roughness: float = 0.6, second: Colour | None = None, scale: float = 14) -> Any:
    material = bpy.data.materials.new("paint")
    material.use_nodes = True
    nodes, links = material.node_tree.nodes, material.node_tree.links
    surface = nodes["Principled BSDF"]
    surface.inputs["Base Color"].default_value = (*colour, 1)
    surface.inputs["Roughness"].default_value = roughness
    if second:
        noise, ramp = nodes.new("ShaderNodeTexNoise"), nodes.new("ShaderNodeValToRGB")
        noise.inputs["Scale"].default_value = scale
        links.new(nodes.new("ShaderNodeNewGeometry").outputs["Position"], noise.inputs["Vector"])
        links.new(noise.outputs["Fac"], ramp.inputs["Fac"])
        for stop, position, shade in zip(ramp.color_ramp.elements, (0.4, 0.6), (colour, second), strict=True):
            stop.position, stop.color = position, (*shade, 1)
        links.new(ramp.outputs["Color"], surface.inputs["Base Color"])
    return material


def add(shape: str, material: Any, location: Sequence[float], **settings: Any) -> None:
    getattr(bpy.ops.mesh, f"primitive_{shape}_add")(location=location, **settings)
    bpy.context.object.data.materials.append(material)


def around(radius: float, turn: float, height: float, centre: Sequence[float] = (0, 0)) -> tuple[float, float, float]:
    return centre[0] + radius * math.cos(turn * math.tau), centre[1] + radius * math.sin(turn * math.tau), height


def build_tower(white: Any, red: Any, iron: Any) -> None:
    centre = (-0.25, 0.1)
    for band in range(6):
        below, above = 0.25 - 0.016 * band, 0.25 - 0.016 * (band + 1)
        height = -0.45 + 0.19 * band
        add("cone", red if band % 2 else white, (*centre, height), radius1=below, radius2=above, depth=0.19)
        add("cube", iron, around(above, 0.7 + 0.37 * band, height, centre), scale=(0.025, 0.025, 0.04))
    add("cylinder", iron, (*centre, 0.61), radius=0.26, depth=0.025)
    add("cylinder", paint((1, 0.7, 0.15), 0.2), (*centre, 0.72), radius=0.11, depth=0.2)
    add("cone", red, (*centre, 0.89), radius1=0.18, depth=0.16)
    for height in (0.67, 0.73):
        add("torus", iron, (*centre, height), major_radius=0.245, minor_radius=0.006)
    for post in range(16):
        add("cylinder", iron, around(0.245, post / 16, 0.675, centre), radius=0.006, depth=0.11)
        if post % 2:
            add("cylinder", iron, around(0.115, post / 16, 0.72, centre), radius=0.007, depth=0.2)


def build_lighthouse() -> None:
    chance = random.Random(1)
    white, red, iron = paint((0.85, 0.83, 0.78)), paint((0.6, 0.04, 0.03), 0.35), paint((0.03, 0.04, 0.05), 0.4)
    rock, wood = paint((0.16, 0.15, 0.14), 0.9, (0.4, 0.36, 0.3), 25), paint((0.35, 0.18, 0.07))
    leaves = paint((0.02, 0.13, 0.04), 0.8, (0.06, 0.25, 0.05), 50)
    add("cylinder", paint((0.02, 0.16, 0.35), 0.3, (0.1, 0.4, 0.55), 9), (0, 0, -0.72), radius=0.98, depth=0.06)
    add("cone", paint((0.1, 0.3, 0.04), 0.9, (0.3, 0.42, 0.08)), (0, 0, -0.61), radius1=0.75, radius2=0.66, depth=0.16)
    for stone in range(46):
        size = [chance.uniform(0.05, 0.11) for _ in range(3)]
        place = around(chance.uniform(0.7, 0.82), stone / 46, -0.65)
        add("ico_sphere", rock, place, subdivisions=1, scale=size, rotation=(stone, 2 * stone, 0))
    build_tower(white, red, iron)
    add("cube", white, (0.27, -0.15, -0.43), scale=(0.2, 0.13, 0.11))
    add("cylinder", red, (0.27, -0.15, -0.32), vertices=4, radius=0.15, depth=0.44, rotation=(0, math.pi / 2, 0))
    add("cube", rock, (0.38, -0.1, -0.2), scale=(0.025, 0.025, 0.08))
    for window in (0.15, 0.27, 0.39):
        add("cube", paint((0.05, 0.2, 0.4), 0.15), (window, -0.15, -0.44), scale=(0.028, 0.135, 0.033))
    for post in range(26):
        add("cube", wood, around(0.62, 0.45 + post / 50, -0.48), scale=(0.009, 0.009, 0.06))
    for tree in ((0.3, 0.35), (0.08, 0.5), (0.5, 0.2)):
        for tier in range(4):
            add("cone", leaves, (*tree, -0.42 + 0.09 * tier), vertices=9, radius1=0.14 - 0.027 * tier, depth=0.17)


def build_plume() -> None:
    bpy.ops.object.volume_import(filepath=str(HERE / "smoke.vdb"))
    material = bpy.data.materials.new("smoke")
    material.use_nodes = True
    nodes, links = material.node_tree.nodes, material.node_tree.links
    nodes.clear()
    volume = nodes.new("ShaderNodeVolumePrincipled")
    volume.inputs["Density"].default_value = 30
    volume.inputs["Color"].default_value = (0.8, 0.8, 0.8, 1)
    links.new(volume.outputs["Volume"], nodes.new("ShaderNodeOutputMaterial").inputs["Volume"])
    bpy.context.object.data.materials.append(material)
    bpy.context.object.data.render.step_size = 0.03
    add_sun((0.15, 0.45, 1), 7, (1.2, 0, 3.6))


def add_sun(colour: Colour, strength: float, rotation: Sequence[float]) -> None:
    bpy.ops.object.light_add(type="SUN", rotation=rotation)
    light = bpy.context.object.data
    light.color, light.energy, light.angle = colour, strength, 0.1


def start_scene(sunlight: Colour, strength: float) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.cycles.use_denoising, scene.cycles.samples, scene.cycles.max_bounces = False, 48, 3
    scene.render.film_transparent, scene.render.use_persistent_data = True, True
    scene.render.resolution_x = scene.render.resolution_y = SIDE
    scene.render.dither_intensity, scene.render.image_settings.compression = 0, 100
    scene.view_settings.view_transform = "Standard"
    scene.world = bpy.data.worlds.new("sky")
    scene.world.color = (0.3, 0.36, 0.45)
    add_sun(sunlight, strength, (0.9, 0, 0.6))
    bpy.ops.object.camera_add()
    scene.camera = bpy.context.object
    scene.camera.data.angle = ANGLE


def shoot(path: Path, turn: float, elevation: float) -> list[list[float]]:
    scene = bpy.context.scene
    scene.camera.location = Vector(around(math.cos(elevation), turn, math.sin(elevation))) * DISTANCE
    scene.camera.rotation_euler = scene.camera.location.to_track_quat("Z", "Y").to_euler()
    scene.cycles.seed += 1
    scene.render.filepath = str(path)
    bpy.ops.render.render(write_still=True)
    return [[round(number, 7) for number in row] for row in scene.camera.matrix_world]


def shoot_set(folder: Path) -> None:
    spiral = [(view * 0.381966, math.asin(0.97 * (view + 0.5) / TRAINING_VIEWS)) for view in range(TRAINING_VIEWS)]
    ring = [(0.8 + view / TEST_VIEWS, 0.3 + 0.2 * (view % 2)) for view in range(TEST_VIEWS)]
    for part, views in (("test", ring), ("train", spiral)):
        frames = [
            {"file_path": f"./{part}/r_{index}", "transform_matrix": shoot(folder / part / f"r_{index}.png", *view)}
            for index, view in enumerate(views)
        ]
        (folder / f"transforms_{part}.json").write_text(json.dumps({"camera_angle_x": ANGLE, "frames": frames}) + "\n")


def main() -> None:
    names = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else ["lighthouse", "plume", "island"]
    for name in names:
        if name == "plume":
            start_scene((1, 0.5, 0.2), 9)
            build_plume()
        else:
            start_scene((1, 0.93, 0.8), 3)
            build_lighthouse()
        if name != "island":
            shoot_set(HERE / name)
            continue
        scene = bpy.context.scene
        scene.render.resolution_x, scene.render.resolution_y, scene.cycles.samples = 640, 640, 128
        scene.render.film_transparent, scene.render.image_settings.color_mode = False, "RGB"
        shoot(HERE / "island.png", 0.88, 0.4)


if __name__ == "__main__":
    main()
