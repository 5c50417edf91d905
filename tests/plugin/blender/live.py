"""Plays, renders and saves a live sequence in background mode. It writes `passed` if all goes well."""

import os
import shutil
import sys
from pathlib import Path

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).parent))
from scene import clear, frame_of, install, load, render


def kept():
    return [path.name for folder in (bpy.app.tempdir, "project") for path in Path(folder).rglob("frame_*.vdb")]


def shown_at(frame):
    """The number of the file that Blender itself picks, once it has loaded that."""
    bpy.context.scene.frame_set(frame)
    return shown()


def shown():
    grids = bpy.data.objects["shot"].evaluated_get(bpy.context.evaluated_depsgraph_get()).data.grids
    return grids.frame if grids.load() and len(grids) else None


def every_timing_is_followed_with_a_few_files(item):
    assert [shown_at(frame) for frame in range(14)] == [None, *range(1, 13), None]
    assert len(kept()) <= 3
    item.data.frame_start, item.data.frame_offset, item.data.frame_duration = 4, 2, 6
    for item.data.sequence_mode in ("EXTEND", "REPEAT", "PING_PONG"):
        assert all(shown_at(frame) for frame in range(-9, 30, 4))
    item.data.sequence_mode = "CLIP"
    assert shown_at(4) == 3
    item.data.frame_offset = 10
    assert shown() == 11
    for frame, item.data.frame_offset in ((4, 0), (5, 6)):
        item.data.keyframe_insert("frame_offset", frame=frame)
    assert [shown_at(frame) for frame in (4, 5, 4)] == [1, 8, 1]
    item.data.animation_data_clear()
    item.data.frame_start, item.data.frame_offset, item.data.frame_duration = 1, 0, 12


def an_animation_renders_as_the_baked_one_does(item):
    scene = bpy.context.scene
    scene.frame_set(1)
    view, pictures = frame_of(item), {}
    for item.skewfield.live in (False, True):
        scene.frame_set(1)
        scene.frame_start = scene.frame_end = 9
        pictures[item.skewfield.live] = render(*view, f"live {item.skewfield.live}", 24, animation=True)
    assert pictures[True][..., 3].max() > 0.05
    np.testing.assert_allclose(pictures[True], pictures[False], atol=1e-6)


def a_saved_scene_has_no_frames_and_follows_its_model():
    bpy.ops.wm.save_as_mainfile(filepath=str(Path("project/shot.blend").absolute()))
    assert sorted(os.listdir("project")) == ["shot.blend", "shot.skf"]
    os.rename("project", "moved")
    shutil.copy("longer.skf", "moved/shot.skf")
    bpy.ops.wm.open_mainfile(filepath=str(Path("moved/shot.blend").absolute()))
    assert [shown(), shown_at(14)] == [1, 14]
    bpy.context.view_layer.objects.active = bpy.data.objects["shot"]
    bpy.context.active_object.skewfield.resolution = 8
    bpy.ops.object.skewfield_bake()
    assert shown() == 14
    bpy.ops.export_scene.skewfield(filepath=str(Path("again.skf").absolute()), quality="draft")
    assert "Frames: 1 to 14" in bpy.context.scene.skewfield.summary
    os.remove("moved/shot.skf")
    assert shown_at(2) is None
    assert "No such file" in bpy.context.scene.skewfield.summary


install()
clear()
shot = load("project/shot.skf", live=True)
assert shot.active_material
every_timing_is_followed_with_a_few_files(shot)
an_animation_renders_as_the_baked_one_does(shot)
a_saved_scene_has_no_frames_and_follows_its_model()
Path("passed").write_text(f"Blender {bpy.app.version_string}")
