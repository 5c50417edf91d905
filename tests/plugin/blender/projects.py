"""Saves, moves and reopens projects in background mode. It writes `passed` if all goes well."""

import shutil
import sys
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).parent))
from scene import TESTS, clear, frame_of, install, load, render

MODELS = ("volume_v2.skf", "sequence_v2.skf")


def new_project(name, models=MODELS):
    """In a scene that has never been saved."""
    bpy.ops.wm.read_homefile(use_empty=True)
    folder = Path(f"{name} é").absolute()
    folder.mkdir()
    for model in models:
        load(shutil.copy(TESTS / "frozen" / model, folder))
    return folder


def save(path, **options):
    path.parent.mkdir(exist_ok=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(path), **options)


def expect_whole(blend, count=2):
    """Once moved, and with no add-on to mend it."""
    moved = blend.parent.rename(f"{blend.parent} moved")
    bpy.ops.preferences.addon_disable(module=module)
    bpy.ops.wm.open_mainfile(filepath=str(moved / blend.name))
    expect_grids(moved, count)
    bpy.ops.preferences.addon_enable(module=module)
    return moved / blend.name


def expect_grids(folder, count=2):
    bpy.context.scene.frame_set(2)
    volumes = [item for item in bpy.context.evaluated_depsgraph_get().objects if item.type == "VOLUME"]
    assert len(volumes) == count
    for item in volumes:
        assert item.data.grids.load() and len(item.data.grids), item.data.filepath
        assert Path(item.data.grids.frame_filepath).resolve().is_relative_to(folder), item.data.grids.frame_filepath


def one_save_is_enough():
    blend = new_project("first") / "shot.blend"
    save(blend)
    assert not blend.with_suffix(".blend1").exists()
    blend = expect_whole(blend)
    assert render(*frame_of(bpy.data.objects["volume_v2"]), "moved", 16)[..., 3].max() > 0.05
    shutil.rmtree(blend.with_name("skewfield_cache"))
    bpy.ops.wm.open_mainfile(filepath=str(blend))
    expect_grids(blend.parent)


def save_as_and_save_copy_take_the_cache_along():
    for name, saved_before, copy in (("as", True, False), ("copy", True, True), ("new copy", False, True)):
        folder = new_project(name)
        if saved_before:
            save(folder / "shot.blend")
        other = folder.with_name(f"{name} elsewhere") / "other.blend"
        save(other, copy=copy, compress=True)
        assert not other.read_bytes().startswith(b"BLENDER")
        if saved_before:
            file = Path(bpy.path.abspath(bpy.data.volumes["volume_v2"].filepath)).resolve()
            assert file.is_relative_to(folder if copy else other.parent)
        bpy.ops.wm.open_mainfile(filepath=str(expect_whole(other)))
        assert all(Path(bpy.path.abspath(item.skewfield.model)).is_file() for item in bpy.data.objects)


def a_copy_remaps_the_users_paths_only_if_asked():
    for remap in (False, True):
        folder = new_project(f"remap {remap}")
        save(folder / "shot.blend")
        own = bpy.data.volumes.new("own")
        own.filepath, own.use_fake_user = "//own.vdb", True
        other = folder.with_name(f"remap {remap} elsewhere") / "other.blend"
        save(other, copy=True, relative_remap=remap)
        assert len(bpy.data.volumes) == 3
        bpy.ops.wm.open_mainfile(filepath=str(expect_whole(other)))
        assert len(bpy.data.volumes) == 3
        assert bpy.data.volumes["own"].filepath == (f"//../{folder.name}/own.vdb" if remap else "//own.vdb")


def a_library_brings_its_own_cache():
    folder = new_project("show", ())
    (folder / "assets").mkdir()
    load(shutil.copy(TESTS / "frozen/volume_v2.skf", folder / "assets"))
    save(folder / "assets/smoke.blend")
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(folder / "assets/smoke.blend"), link=True) as (offered, taken):
        taken.objects = offered.objects
    bpy.context.collection.objects.link(taken.objects[0])
    save(folder / "shot.blend")
    blend = expect_whole(folder / "shot.blend", 1)
    shutil.rmtree(blend.parent / "assets/skewfield_cache")
    bpy.ops.wm.open_mainfile(filepath=str(blend))
    expect_grids(blend.parent / "assets", 1)


def frozen_scenes_open():
    for version in (1, 2, 3):
        folder = new_project(f"frozen {version}", ())
        for name in (f"scene_{version}.blend", f"volume_v{version}.skf", f"sequence_v{version}.skf"):
            shutil.copy(TESTS / "frozen" / name, folder)
        bpy.ops.wm.open_mainfile(filepath=str(folder / f"scene_{version}.blend"))
        # The last has a live sequence, whose frames are among the temporary files.
        expect_grids(folder if version < 3 else Path.cwd())


def only_unused_cache_is_cleared():
    folder = new_project("clearing", MODELS[:1])
    save(folder / "other.blend", compress=True)
    save(folder / "shot.blend")
    (folder / "skewfield_cache/mine").mkdir()
    for bpy.context.active_object.skewfield.resolution in (16, 24):
        bpy.ops.object.skewfield_bake()
    assert len(list(folder.glob("skewfield_cache/*"))) == 4
    bpy.ops.wm.skewfield_clear_cache()
    assert len(list(folder.glob("skewfield_cache/*"))) == 3
    expect_grids(folder, 1)
    expect_whole(folder / "other.blend", 1)


module = install()
clear()
one_save_is_enough()
save_as_and_save_copy_take_the_cache_along()
a_copy_remaps_the_users_paths_only_if_asked()
a_library_brings_its_own_cache()
frozen_scenes_open()
only_unused_cache_is_cleared()
Path("passed").write_text(f"Blender {bpy.app.version_string}")
