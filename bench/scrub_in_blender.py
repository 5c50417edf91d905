"""Runs in Blender: scrubs a live import and a baked one of a model, and writes the frames a second of each."""

import json
import random
import sys
import time
from pathlib import Path

import bpy

ROUNDS = 4

program, addon, model, output = sys.argv[-4:]
bpy.ops.preferences.addon_install(filepath=addon)
bpy.ops.preferences.addon_enable(module="skewfield")
bpy.context.preferences.addons["skewfield"].preferences.program = program
rates = {}
for name in ("baked", "live"):
    bpy.ops.import_scene.skewfield(filepath=model, live=name == "live")
    item = bpy.context.active_object
    frames = list(range(item.data.frame_start, item.data.frame_start + item.data.frame_duration))
    random.Random(0).shuffle(frames)
    start = time.perf_counter()
    for frame in frames * ROUNDS:
        bpy.context.scene.frame_set(frame)
        grids = item.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.grids
        assert grids.load() and all(grid.load() for grid in grids)
    rates[name] = len(frames) * ROUNDS / (time.perf_counter() - start)
    bpy.data.objects.remove(item)
Path(output).write_text(json.dumps(rates))
