"""Uses the panel in a real window, and leaves panel.png. It writes `passed` if all goes well."""

import sys
import traceback
from functools import partial
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).parent))
from scene import clear, install

bpy.context.preferences.view.show_splash = False
# Every redraw is in software here.
bpy.context.preferences.system.viewport_aa = "OFF"
running = sys.modules[f"{install()}.stepping"].running
MODEL = str(Path("ball.skf").absolute())


def press(window, key, x=400, y=400):
    window.event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
    yield
    for value in ("PRESS", "RELEASE"):
        window.event_simulate(key, value, x=x, y=y)
        yield


def until(condition):
    while not condition():
        yield


def session():
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    region = next(region for region in area.regions if region.type == "WINDOW")

    def in_view(operator, **options):
        with bpy.context.temp_override(window=window, area=area, region=region):
            return operator(**options)

    clear()
    area.spaces[0].overlay.show_overlays = False
    area.spaces[0].shading.type = "WIREFRAME"
    bpy.ops.wm.save_as_mainfile(filepath=str(Path("shot.blend").absolute()))
    # So smooth a ball becomes a field, whose training there is time to cancel.
    in_view(bpy.ops.mesh.primitive_uv_sphere_add, segments=96, ring_count=48)
    area.spaces[0].show_region_ui = True
    assert in_view(bpy.ops.export_scene.skewfield, filepath=MODEL, quality="high") == {"RUNNING_MODAL"}
    yield from until(lambda: any(progress.stage == "training" for progress in running.values()))
    yield from press(window, "ESC")
    yield from until(lambda: not running)
    assert not Path(MODEL).exists()

    in_view(bpy.ops.export_scene.skewfield, filepath=MODEL, quality="draft")
    yield from until(lambda: not running)
    bpy.data.objects["Sphere"].location.x = -3
    in_view(bpy.ops.import_scene.skewfield, filepath=MODEL, resolution=48)
    yield from until(lambda: not running)
    assert bpy.data.objects["ball"].type == "VOLUME"
    bpy.data.objects["Sphere"].select_set(True)
    in_view(bpy.ops.view3d.view_all)
    bpy.data.objects["ball"].select_set(False)
    sidebar = next(region for region in area.regions if region.type == "UI")
    # The fourth tab. Blender 3.4 has no call that picks one.
    yield from press(window, "LEFTMOUSE", sidebar.x + sidebar.width - 10, sidebar.y + sidebar.height - 175)
    area.spaces[0].shading.type = "SOLID"
    yield from range(3)
    in_view(bpy.ops.screen.screenshot, filepath=str(Path("panel.png").absolute()))
    area.spaces[0].shading.type = "WIREFRAME"
    yield from a_sequence_shows_its_frame_first_and_a_copy_is_whole(window, in_view)
    Path("passed").write_text("The window stayed alive through a cancelled fit, a fit, two imports and a copy")


def a_sequence_shows_its_frame_first_and_a_copy_is_whole(window, in_view):
    bpy.context.scene.frame_set(30)
    in_view(bpy.ops.import_scene.skewfield, filepath=str(Path("long.skf").absolute()))
    yield from until(lambda: "long" in bpy.data.objects)
    (folder,) = Path("skewfield_cache").glob("long-*")
    assert (folder / "frame_30.vdb").exists() and not (folder / "frame_1.vdb").exists()
    yield from until(lambda: not running and len(list(folder.glob("*.vdb"))) == 40)

    copy = Path("copy/shot.blend").absolute()
    copy.parent.mkdir()
    in_view(partial(bpy.ops.wm.save_as_mainfile, "INVOKE_DEFAULT"), filepath=str(copy), copy=True)
    yield from range(10)
    browser = bpy.context.window_manager.windows[-1]
    with bpy.context.temp_override(window=browser, area=browser.screen.areas[0]):
        bpy.ops.file.execute()
    yield from until((copy.parent / folder / "report.json").exists)
    yield from press(window, "ESC")
    with bpy.data.temp_data() as data:
        with data.libraries.load(str(copy), link=True) as (_, taken):
            taken.volumes = ["long"]
        assert data.volumes[0].filepath == f"//{folder}/frame_1.vdb"


def step(steps=session()):  # noqa: B008
    try:
        next(steps)
        return 0.1
    except StopIteration:
        pass
    except Exception:
        traceback.print_exc()
    bpy.ops.wm.quit_blender()


bpy.app.timers.register(step, first_interval=1)
