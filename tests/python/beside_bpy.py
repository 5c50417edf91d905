"""Fits and bakes in the process that has Blender's own OpenVDB, TBB and Embree: beside_bpy.py FIRST_MODULE"""

import importlib
import sys
from pathlib import Path

importlib.import_module(sys.argv[1])
bpy, skewfield = map(importlib.import_module, ("bpy", "skewfield"))

cube = bpy.data.meshes["Cube"]
model = skewfield.fit(([v.co[:] for v in cube.vertices], [p.vertices[:] for p in cube.polygons]), steps=4)
assert abs(model.evaluate([1.05, 0, 0]) - 0.05) < 0.01
model.bake("cube.vdb", resolution=24)
volume = bpy.data.volumes.new("cube")
volume.filepath = str(Path("cube.vdb").absolute())
assert volume.grids.load()
assert volume.grids[0].load()
assert skewfield.fit("cube.vdb", steps=10).evaluate([0.9, 0, 0]) < 0
