"""Radiance fields, on photos of a ball that are worked out here."""

import json
import signal
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from PIL import Image
from program import EXAMPLES, TESTS, report, run, signalled
from sharing import shared

CENTRE, RADIUS, SIDE, FOCAL = np.array([10.0, -4, 2]), 3, 64, 70
STEPS = ("--steps", 130)


def colour_of(normals):
    return 0.5 + 0.4 * normals


def make_scene(folder, fisheye=False, background=False, mode="RGBA", scale=1, gloss=0):
    folder.mkdir(exist_ok=True)
    across, down = np.meshgrid(*[(np.arange(SIDE * scale) + 0.5 - SIDE * scale / 2) / (FOCAL * scale)] * 2)
    radius = np.hypot(across, down)
    local = np.stack([across, -down, -radius / np.tan(radius) if fisheye else -np.ones_like(down)], -1)
    frames = []
    for view in range(24):
        height, turn = 0.9 - 1.8 * (view + 0.5) / 24, 2.4 * view
        if background:  # a walk round the ball, so that other photos see what is behind it
            height, turn = 0.2 + 0.1 * (view % 3), 2 * np.pi * view / 24
        back = np.array([np.cos(turn) * np.sqrt(1 - height**2), np.sin(turn) * np.sqrt(1 - height**2), height])
        right = np.cross([0, 0, 1], back) / np.sqrt(1 - height**2)
        axes = np.stack([right, np.cross(back, right), back], 1)
        rays = local @ axes.T / np.linalg.norm(local, axis=-1, keepdims=True)
        along = -10 * rays @ back
        gap = RADIUS**2 - 100 + along**2
        normals = (10 * back + rays * (along - np.sqrt(np.abs(gap)))[..., None]) / RADIUS
        colour = np.where(gap[..., None] > 0, colour_of(normals), 0.5 - 0.3 * rays)
        if background:  # without a pattern, nothing would tell how far off a surface is
            places = np.where(gap[..., None] > 0, 4 * normals, 9 * rays)
            colour = 0.7 * colour + 0.15 + 0.15 * np.sin(places + 2 * np.sin(places[..., ::-1]))
        # A coloured light, mirrored in the ball.
        mirrored = rays - 2 * normals * np.sum(rays * normals, -1, keepdims=True)
        colour = (1 - gloss) * colour + gloss * (0.5 + 0.5 * np.clip(mirrored[..., ::-1], -1, 1))
        pixels = np.dstack([colour, (gap > 0) | background])
        Image.fromarray(np.uint8(pixels * 255 + 0.5)).convert(mode).save(folder / f"{view}.png")
        matrix = np.column_stack([axes, CENTRE + 10 * back]).tolist()
        frames.append({"file_path": f"{view}.png", "transform_matrix": matrix})
    settings = {"w": SIDE, "h": SIDE, "fl_x": FOCAL, "is_fisheye": fisheye, "frames": frames}
    (folder / "transforms.json").write_text(json.dumps(settings))
    return folder


@shared
def ball(folder):
    scene = make_scene(folder)
    return scene, scene / "ball.skf", report("fit", scene, "-o", scene / "ball.skf", "--holdout", 8, *STEPS)


def on_white(path):
    pixels = np.asarray(Image.open(path).convert("RGBA")) / 255
    return pixels[..., :3] * pixels[..., 3:] + 1 - pixels[..., 3:]


@pytest.mark.quick
def test_held_out_views_match_and_the_reported_scores_are_true(ball):
    scene, model, fitted = ball
    assert [view["name"] for view in fitted["views"]] == ["0.png", "8.png", "16.png"]
    assert fitted["psnr"] > 26
    assert 0.9 < fitted["ssim"] < 1
    assert report("eval", model, scene, "--holdout", 8)["views"] == fitted["views"]
    run("render", model, "--cameras", scene, "-o", "views")
    error = on_white("views/8.png") - on_white(scene / "8.png")
    assert -10 * np.log10(np.mean(error**2)) == pytest.approx(fitted["views"][1]["psnr"], abs=0.1)


@pytest.mark.quick
def test_baked_grids_lie_in_the_cameras_world_with_linear_colour(ball):
    run("bake", ball[1], "-o", "ball.vdb", "--voxel-size", 0.1)
    density, colour = (vdb.read("ball.vdb", name) for name in ("density", "color"))
    corners = [density.transform.indexToWorld(corner) for corner in density.evalActiveVoxelBoundingBox()]
    np.testing.assert_allclose(corners, [CENTRE - RADIUS, CENTRE + RADIUS], atol=0.6)
    line = [
        density.transform.worldToIndexCellCentered(tuple(CENTRE + np.array([x, 0, 0]))) for x in np.arange(4, 0, -0.1)
    ]
    depths = 0.1 * np.array([density.getConstAccessor().getValue(voxel) for voxel in line])
    weights = np.exp(depths - np.cumsum(depths)) * (1 - np.exp(-depths))
    seen = weights @ [colour.getConstAccessor().getValue(voxel) for voxel in line]
    np.testing.assert_allclose(seen, ((colour_of(np.array([1, 0, 0])) + 0.055) / 1.055) ** 2.4, atol=0.1)


def test_a_baked_mesh_has_the_surface_and_its_colours(ball):
    run("bake", ball[1], "-o", "ball.obj")
    rows = np.array([line.split()[1:] for line in Path("ball.obj").read_text().splitlines() if line[0] == "v"], float)
    offsets = rows[:, :3] - CENTRE
    outer = np.abs(np.linalg.norm(offsets, axis=1) - RADIUS) < 0.35
    assert outer.mean() > 0.9
    assert np.abs(rows[outer, 3:] - colour_of(offsets[outer] / RADIUS)).mean() < 0.08
    for name in ("ball.ply", "ball.glb"):
        assert report("bake", ball[1], "-o", name)["triangles"] == report("info", name)["triangles"]


def test_a_turntable_goes_round(ball):
    run("render", ball[1], "--turntable", 4, "--width", 32, "--height", 32, "-o", "turn")
    middles = [on_white(f"turn/000{view}.png")[16, 16] for view in (1, 3)]
    np.testing.assert_allclose((middles[0] + middles[1])[:2], 1, atol=0.12)
    assert np.abs(middles[0] - middles[1]).max() > 0.4


@pytest.mark.parametrize(
    ("scene", "flags"),
    [
        ({"fisheye": True, "scale": 2}, STEPS),
        ({"background": True, "mode": "L"}, ("--steps", 450, "--max-size", "30K")),
    ],
    ids=["resized fisheye", "grey with a background"],
)
def test_other_captures_fit(scene, flags):
    fitted = report("fit", make_scene(Path("scene"), **scene), "-o", "a.skf", "--holdout", 12, *flags)
    assert fitted["psnr"] > 24
    assert fitted["target_met"]
    assert report("info", "a.skf")["background"] == ("background" in scene)


def test_coloured_reflections_follow_the_direction_of_view():
    scene = make_scene(Path("scene"), gloss=0.6)
    # White highlights reach 23.6 dB here, and a shader that learns its 21 photos by heart reaches 22.
    assert report("fit", scene, "-o", "a.skf", "--holdout", 8, "--steps", 200)["psnr"] > 27


def test_baked_density_is_kept_whole_where_half_floats_cannot_hold_it(ball):
    run("bake", ball[1], "-o", "usual.vdb", "--resolution", 24)
    assert all(vdb.read("usual.vdb", name).saveFloatAsHalf for name in ("density", "color"))
    settings = json.loads((make_scene(Path("vast")) / "transforms.json").read_text())
    for frame in settings["frames"]:
        for row in frame["transform_matrix"]:
            row[3] *= 1e5
    Path("vast/transforms.json").write_text(json.dumps(settings))
    run("fit", "vast", "-o", "vast.skf", "--steps", 40)
    run("bake", "vast.skf", "-o", "vast.vdb", "--resolution", 24)
    density = vdb.read("vast.vdb", "density")
    assert not density.saveFloatAsHalf
    assert 0 < density.evalMinMax()[0] < 2**-14


def test_an_interrupted_fit_resumes_from_its_checkpoint(ball):
    command = ("fit", ball[0], "-o", "a.skf", *STEPS)
    stopped = json.loads(signalled(*command, after=0.3, sending=signal.SIGTERM))
    assert (stopped["interrupted"], stopped["target_met"]) == (True, False)
    assert "other photos" in run(*command, "--resume", "--holdout", 3, code=1).stderr
    resumed = report(*command)
    assert f"after {stopped['steps']} steps" in resumed["notes"][0]
    assert (resumed["steps"], resumed["interrupted"]) == (STEPS[1], False)
    assert resumed["psnr"] > 26
    assert not Path("a.skf.checkpoint").exists()


@pytest.mark.quick
def test_another_command_neither_takes_a_checkpoint_nor_writes_over_it(ball):
    command = ("fit", ball[0], "-o", "a.skf", "--downscale", 4)
    signalled(*command, "--steps", 5000, after=0.005)
    first = Path("a.skf.checkpoint").read_bytes()
    other = json.loads(signalled(*command, "--steps", 40, after=0.3))
    assert "left alone" in other["notes"][0]
    assert len(list(Path().glob("*.checkpoint"))) == 2
    assert f"after {other['steps']} steps" in report(*command, "--steps", 40)["notes"][0]
    assert [path.read_bytes() for path in Path().glob("*.checkpoint")] == [first]


def test_space_that_only_steep_cameras_see_behind_the_subject_is_left_out():
    run("fit", EXAMPLES / "lighthouse", "-o", "a.skf", "--steps", 5, "--downscale", 2)
    assert report("info", "a.skf")["bounds"]["min"][2] > -1.8


def test_the_frozen_radiance_field_of_version_1_still_opens():
    assert report("eval", TESTS / "frozen/radiance_v1.skf", EXAMPLES / "lighthouse", "--downscale", 8)["psnr"] > 24


def test_the_frozen_radiance_field_with_a_background_of_version_1_still_opens():
    scene = make_scene(Path("scene"), background=True, mode="L")
    assert report("eval", TESTS / "frozen/radiance_background_v1.skf", scene, "--holdout", 6)["psnr"] > 29
