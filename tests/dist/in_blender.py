"""Sends a mesh and a smoke round through the add-on, and writes `passed` if they render as before."""

import sys
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).parents[1] / "plugin/blender"))
from scene import EXAMPLES, add_volume, clear, frame_of, install, load, psnr, render

# With a few, whether each ray happens to scatter outweighs the fit's error.
SAMPLES = 64

install()
for add in (bpy.ops.mesh.primitive_torus_add, lambda: add_volume(EXAMPLES / "smoke.vdb")):
    clear()
    add()
    view = frame_of(bpy.context.active_object)
    before = render(*view, "before", samples=SAMPLES)[..., 3]
    assert bpy.ops.export_scene.skewfield(filepath=str(Path("a.skf").absolute()), quality="draft") == {"FINISHED"}
    clear()
    load("a.skf")
    assert before.max() > 0.2
    assert psnr(before, render(*view, "after", samples=SAMPLES)[..., 3]) > psnr(before, 0) + 15
Path("passed").touch()
