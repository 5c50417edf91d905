"""Uses the add-on in background mode. It writes `passed` if all goes well."""

import shutil
import sys
from pathlib import Path

import bpy
import numpy as np
from mathutils import Vector

sys.path.insert(0, str(Path(__file__).parent))
from scene import EXAMPLES, TESTS, add_volume, clear, frame_of, install, load, psnr, render

FOLDER = Path('a "b" l\'été #1').absolute()
figures = []


def fit(name, **options):
    assert bpy.ops.export_scene.skewfield(filepath=str(FOLDER / name), **options) == {"FINISHED"}
    clear()
    return FOLDER / name


def evaluated(item):
    return item.evaluated_get(bpy.context.evaluated_depsgraph_get())


def enclosed_volume(item):
    mesh = evaluated(item).data
    mesh.calc_loop_triangles()
    points = np.array([vertex.co for vertex in mesh.vertices])
    return np.linalg.det(points[[list(triangle.vertices) for triangle in mesh.loop_triangles]]).sum() / 6


def a_mesh_goes_round():
    bpy.ops.mesh.primitive_torus_add(location=(5, -3, 2), rotation=(0.4, 0.9, 0.2))
    torus = bpy.context.active_object
    torus.scale = (2, -1.2, 3)
    torus.modifiers.new("Twice", "ARRAY").relative_offset_displace = (0.6, 0, 0.3)
    view = frame_of(torus)
    original = render(*view, "mesh", 192, samples=8)[..., 3] > 0.5
    model = fit("mesh.skf")
    assert "Mean error" in bpy.context.scene.skewfield.summary
    for as_mesh in (False, True):
        item = load(model, as_mesh=as_mesh)
        assert item.type == ("MESH" if as_mesh else "VOLUME")
        result = render(*view, f"mesh {as_mesh}", 192, samples=8)[..., 3] > 0.5
        overlap = (original & result).sum() / (original | result).sum()
        figures.append(f"silhouettes overlap {overlap:.2%}")
        assert overlap >= 0.99, overlap
        surface = item if as_mesh else item.children[0]
        fine = len(evaluated(surface).data.polygons)
        item.skewfield.resolution = 64
        assert bpy.ops.object.skewfield_bake() == {"FINISHED"}
        coarse = len(evaluated(surface).data.polygons)
        # The model keeps its faces, so a mesh of it needs no voxels.
        assert 0 < coarse == fine if as_mesh else 0 < coarse < fine / 8
        assert enclosed_volume(surface) > 0
        clear()


def a_mesh_is_cut_by_a_placed_model():
    bpy.ops.mesh.primitive_cube_add()
    cutter = load(fit("cutter.skf"))
    cutter.location, cutter.scale = (11, 1, 1), (0.5, 0.5, 0.5)
    bpy.ops.mesh.primitive_cube_add(location=(10, 0, 0))
    cutter.children[0].select_set(True)
    assert bpy.ops.object.skewfield_combine(filepath=str(FOLDER / "cut.skf"), operation="subtract") == {"FINISHED"}
    assert bpy.context.active_object.name == "cut"
    assert abs(enclosed_volume(bpy.context.active_object) - (8 - 0.125)) < 0.002


def smoke_goes_round_and_its_cache_follows_the_blend():
    smoke = add_volume(EXAMPLES / "smoke.vdb")
    smoke.location, smoke.rotation_euler, smoke.scale = (1, 2, 3), (0.3, 0, 1), (2, 2, 2)
    view = frame_of(smoke)
    original = render(*view, "smoke")
    assert original[..., 3].max() > 0.3
    load(fit("smoke.skf"))
    score = psnr(original, render(*view, "smoke again"))
    figures.append(f"smoke {score:.1f} dB")
    assert score >= 35
    bpy.ops.wm.save_as_mainfile(filepath=str(FOLDER / "shot.blend"))
    (baked,) = FOLDER.glob("skewfield_cache/smoke-*/grids.vdb")
    shutil.rmtree(baked.parent)
    bpy.ops.wm.open_mainfile(filepath=str(FOLDER / "shot.blend"))
    assert bpy.data.objects["smoke"].data.filepath.startswith("//skewfield_cache")
    assert psnr(original, render(*view, "smoke reopened")) >= 35


def a_sequence_follows_the_timeline():
    item = add_volume("frames é/s_009.vdb")
    item.data.is_sequence, item.data.frame_start, item.data.frame_offset, item.data.frame_duration = True, 1, 8, 3
    for modifier in (False, True):
        if modifier:
            item.modifiers.new("Push", "VOLUME_DISPLACE")
        item = load(fit("sequence.skf"))
        assert "Frames: 9 to 11" in bpy.context.scene.skewfield.summary
        for shown, wanted in ((1, "frame_9.vdb"), (3, "frame_11.vdb"), (4, "")):
            bpy.context.scene.frame_set(shown)
            grids = evaluated(item).data.grids
            grids.load()
            assert (Path(grids.frame_filepath).name, len(grids)) == (wanted, bool(wanted))
        bpy.context.scene.frame_set(1)


def an_archive_is_updated_with_either_effort():
    for offset, effort, frames in ((8, "small", "9 to 10"), (10, "fast", "9 to 12")):
        data = add_volume("frames é/s_009.vdb").data
        data.is_sequence, data.frame_start, data.frame_offset, data.frame_duration = True, 1, offset, 2
        model = fit("growing.skf", effort=effort, update=True, quality="draft")
        assert f"Frames: {frames}" in bpy.context.scene.skewfield.summary
        assert (b"FRMSbrk3" in model.read_bytes()) == (effort == "fast")
        shutil.copy(model, FOLDER / f"{effort}.skf")
    for trimmed, duration in ((0, 4), (1, 1)):
        shutil.copy(FOLDER / "small.skf", model)
        data = load(model).data
        data.frame_start, data.frame_duration = 20, 2 - trimmed
        shutil.copy(FOLDER / "fast.skf", model)
        assert bpy.ops.object.skewfield_bake() == {"FINISHED"}
        assert (data.frame_start, data.frame_offset, data.frame_duration) == (20, 8, duration)
        clear()


def a_radiance_field_glows_in_its_colours():
    pixels = render(*frame_of(load(TESTS / "frozen/radiance_v1.skf", resolution=64)), "radiance", 192, samples=1)
    solid = pixels[pixels[..., 3] > 0.9]
    assert len(solid) > 300
    assert (solid[:, 0] - solid[:, 2]).max() > 0.2 < (solid[:, 2] - solid[:, 0]).max()
    assert load(TESTS / "frozen/image_v1.skf").data.size[0] == 96


def a_mesh_is_fitted_as_it_is_being_edited():
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.transform.resize(value=(1, 2, 3))
    assert bpy.ops.export_scene.skewfield(filepath=str(FOLDER / "edited.skf"), quality="draft") == {"FINISHED"}
    assert bpy.context.mode == "EDIT_MESH"
    np.testing.assert_allclose(
        load(FOLDER / "edited.skf", as_mesh=True, resolution=96).dimensions, (2, 4, 6), rtol=0.02
    )


def only_flame_glows_unless_heat_is_asked_to():
    def redness(name, grids, **options):
        add_volume("warm.vdb")
        pixels = render(*frame_of(load(fit(f"{name}.skf", grids=grids, look=30), **options)), name, 24)
        clear()
        assert pixels[..., 3].max() > 0.05
        return (pixels[..., 0] - pixels[..., 2]).max()

    assert redness("warm smoke", "density, temperature, fire") < 0.05
    assert redness("glowing smoke", "density, temperature", glow=True) > 0.1
    assert redness("fire", "") > 0.1


def a_far_and_tilted_capture_stands_up():
    item = load("survey.skf", resolution=64)
    assert (item.matrix_world.to_3x3() @ Vector(np.load("up.npy"))).z > 0.999
    assert item.location.length > 4e6
    item.location = (0, 0, 0)
    centre, size = frame_of(item)
    assert centre.length < size < 20
    assert (render(centre, size, "survey", 96, samples=1)[..., 3] > 0.9).sum() > 250


def a_folder_of_photos_is_fitted_and_imported():
    photo = str(next(Path("yard").absolute().glob("*.png")))
    assert bpy.ops.import_scene.skewfield_capture(filepath=photo, seconds=0.3) == {"FINISHED"}
    assert bpy.data.objects["yard"].type == "VOLUME" and Path("yard.skf").exists()


def errors_become_reports():
    (FOLDER / "bad.skf").write_text("not a model")
    preferences = bpy.context.preferences.addons[module].preferences
    for preferences.program, cause in (("", "not a .skf file"), ("/no/such/program", "Install")):
        try:
            load(FOLDER / "bad.skf")
        except RuntimeError as error:
            assert cause in str(error) and "Traceback" not in str(error)
        else:
            raise AssertionError(cause)


module = install()
FOLDER.mkdir()
for check in (
    a_mesh_goes_round,
    a_mesh_is_cut_by_a_placed_model,
    smoke_goes_round_and_its_cache_follows_the_blend,
    a_sequence_follows_the_timeline,
    an_archive_is_updated_with_either_effort,
    a_radiance_field_glows_in_its_colours,
    a_mesh_is_fitted_as_it_is_being_edited,
    only_flame_glows_unless_heat_is_asked_to,
    a_far_and_tilted_capture_stands_up,
    a_folder_of_photos_is_fitted_and_imported,
    errors_become_reports,
):
    clear()
    check()
bpy.ops.preferences.addon_disable(module=module)
Path("passed").write_text(f"Blender {bpy.app.version_string}: {', '.join(figures)}")
