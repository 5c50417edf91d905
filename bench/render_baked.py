"""Renders a baked radiance field in Cycles, with the add-on's material, from the cameras of a transforms.json:
blender -b --factory-startup -P render_baked.py -- GRIDS.vdb CAMERAS.json FOLDER SIDE EVERY
"""

import json
import sys
from pathlib import Path

import bpy
from mathutils import Matrix

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "plugin/blender"))


def main() -> None:
    from skewfield.materials import radiance_material

    grids, cameras, folder, side, every = sys.argv[-5:]
    scene, settings = bpy.context.scene, json.loads(Path(cameras).read_text())
    for name in ("Cube", "Light"):
        bpy.data.objects.remove(bpy.data.objects[name])
    volume = bpy.data.volumes.new("field")
    volume.filepath = grids
    volume.materials.append(radiance_material("field"))
    scene.collection.objects.link(bpy.data.objects.new("field", volume))
    scene.render.engine, scene.render.film_transparent, scene.view_settings.view_transform = "CYCLES", True, "Standard"
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.filter_width = 4, False, 1
    scene.cycles.volume_bounces, scene.render.use_persistent_data, scene.world = 0, True, None
    scene.render.resolution_x = scene.render.resolution_y = int(side)
    scene.camera.data.angle_x = settings["camera_angle_x"]
    for frame in settings["frames"][:: int(every)]:
        scene.camera.matrix_world = Matrix(frame["transform_matrix"])
        scene.render.filepath = str(Path(folder, Path(frame["file_path"]).stem + ".png"))
        bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main()
