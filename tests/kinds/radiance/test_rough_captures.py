"""Captures with the faults that real ones have, each beside the same capture without them."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from program import MISSED, report, run
from scipy.spatial.transform import Rotation
from sharing import shared
from yard import BALLS, FOCAL, HEIGHT, WIDTH, looking, picture, shoot, walk, write_capture

POSES, TEST_POSES = walk(), walk(9, start=0.4)
SHOTS = [shoot(pose) for pose in POSES]
# Twice as many would add only a quarter of a decibel.
CLEAN_STEPS = 600
# Shaken poses take this long to settle.
ROUGH_STEPS = 1200


def fitted_and_scored(scene, steps):
    write_capture(scene, TEST_POSES, name="transforms_test.json")
    fitted = report("fit", scene, "-o", scene / "a.skf", "--steps", steps)
    return fitted, report("eval", scene / "a.skf", scene)


def notes_of(scene, steps=1):
    return " ".join(report("fit", scene, "-o", "a.skf", "--steps", steps)["notes"])


@shared
def clean(folder):
    scene = write_capture(folder, POSES)
    fitted, scored = fitted_and_scored(scene, CLEAN_STEPS)
    assert fitted["target_met"] and not fitted["notes"]
    return scene / "a.skf", scored["psnr"]


def test_shaken_poses_drifting_exposure_and_a_wrong_photo_are_mended(clean):
    random = np.random.default_rng(3)
    poses = [pose.copy() for pose in POSES]
    for pose in poses:
        pose[:3, :3] = pose[:3, :3] @ Rotation.from_rotvec(random.normal(0, 0.35, 3), degrees=True).as_matrix()
    gains = np.exp(random.normal(0, 0.08, (len(poses), 1)) + random.normal(0, 0.02, (len(poses), 3)))
    pictures = [picture(shot * gain / gains.mean(0)) for shot, gain in zip(SHOTS, gains, strict=True)]
    pictures[5] = picture(SHOTS[17][::-1])
    fitted, scored = fitted_and_scored(write_capture("rough", poses, pictures), ROUGH_STEPS)
    assert fitted["notes"] == ["left out photos that are at odds with the others: transforms_5.png"]
    # The three faults cost 8 dB if nothing is mended, and 3.2 to 3.9 dB if they are.
    assert scored["adjusted_psnr"] > scored["psnr"] > clean[1] - 4.25


def test_a_held_out_photo_is_scored_as_given_and_adjusted(clean):
    off = TEST_POSES[0] @ np.block(
        [[Rotation.from_euler("y", 1, degrees=True).as_matrix(), np.zeros((3, 1))], [0, 0, 0, 1]]
    )
    exact = report("eval", clean[0], write_capture("exact", TEST_POSES[:1]))["psnr"]
    scene = write_capture("off", [off], [picture(1.1 * shoot(TEST_POSES[0]))])
    scored = report("eval", clean[0], scene)
    assert scored["psnr"] < exact - 3 and scored["adjusted_psnr"] > exact - 0.5
    assert "adjusted" in run("eval", clean[0], scene).stdout


@pytest.mark.parametrize("form", ["mask_path", "colmap", "instant-ngp", "clear border"])
def test_a_masked_pixel_counts_for_nothing(form):
    known = np.full((HEIGHT, WIDTH), 255, np.uint8)
    known[:, :3] = 0
    models = []
    for shade in (0, 1):
        shots = [np.where(known[..., None] > 0, shot, shade) for shot in SHOTS[::3]]
        pictures = [picture(np.dstack([shot, known / 255]) if form == "clear border" else shot) for shot in shots]
        scene = write_capture(f"{shade}/images", POSES[::3], pictures)
        cameras = json.loads((scene / "transforms.json").read_text())
        Path(f"{shade}/masks").mkdir()
        for frame in cameras["frames"]:
            name = frame["file_path"]
            if form == "mask_path":
                frame["mask_path"] = "known.png"
                Image.fromarray(known).save(scene / "known.png")
            elif form == "colmap":
                Image.fromarray(known).resize((2 * WIDTH, 2 * HEIGHT), 0).save(f"{shade}/masks/{name}.png")
            elif form == "instant-ngp":
                Image.fromarray(~known).save(scene / f"dynamic_mask_{name}")
        (scene / "transforms.json").write_text(json.dumps(cameras))
        models.append(report("fit", scene, "-o", f"{shade}.skf", "--steps", 2, "--crop=-2,-2,-1,2,2,3"))
    assert report("info", "0.skf")["background"]
    assert models[0]["psnr"] == pytest.approx(models[1]["psnr"], abs=0.1)


def on_the_balls(pose):
    across, down = np.meshgrid(*[(np.arange(side) + 0.5 - side / 2) / FOCAL for side in (WIDTH, HEIGHT)])
    rays = np.dstack([across, -down, -np.ones_like(down)]) @ pose[:3, :3].T
    rays /= np.linalg.norm(rays, axis=-1, keepdims=True)
    return np.any([np.linalg.norm(np.cross(rays, pose[:3, 3] - centre), axis=-1) < size for centre, size in BALLS], 0)


def write_masked(masks, alpha=False):
    outlines = [on_the_balls(pose) for pose in POSES]
    shots = [np.dstack([shot, outline]) if alpha else shot for shot, outline in zip(SHOTS, outlines, strict=True)]
    scene = write_capture("set/images", POSES, [picture(shot) for shot in shots])
    Path("set/masks").mkdir(exist_ok=True)
    for index, mask in enumerate(masks or outlines):
        picture(mask).save(f"set/masks/transforms_{index}.png")
    return scene


@pytest.mark.parametrize(("alpha", "flags"), [(False, ()), (True, ()), (True, ("--masks", "obstacles"))])
def test_masks_of_the_subject_leave_the_space_around_it_empty(alpha, flags):
    scene = write_masked(None, alpha)
    notes = " ".join(report("fit", scene, "-o", "a.skf", "--steps", 40, *flags)["notes"])
    assert ("as hiding obstacles" if flags else "as outlines of the subject") in notes
    assert not report("info", "a.skf")["background"]
    run("render", "a.skf", "--cameras", write_capture("new", walk(2, 0.1)), "-o", "views")
    opacity, subject = np.asarray(Image.open("views/transforms_0.png"))[..., 3] / 255, on_the_balls(walk(2, 0.1)[0])
    assert opacity[~subject].mean() < 0.03 and opacity[subject].mean() > 0.8


@pytest.mark.parametrize("hidden", ["passer-by", "sky", "fisheye's rim"])
def test_other_masks_hide_obstacles(hidden):
    down, across = np.indices((HEIGHT, WIDTH))
    masks = [
        {
            "passer-by": np.abs(across - 3 * index) > 12,
            "sky": down > HEIGHT / 3 + index / 3,
            "fisheye's rim": np.hypot(across - WIDTH / 2, down - HEIGHT / 2) < HEIGHT / 2,
        }[hidden]
        for index in range(len(POSES))
    ]
    assert "as hiding obstacles" in " ".join(report("fit", write_masked(masks), "-o", "a.skf", "--steps", 1)["notes"])


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda pose: pose @ np.diag([1, -1, -1, 1]), "camera-to-world, with OpenCV's"),
        (np.linalg.inv, "world-to-camera, with NeRF's"),
        (lambda pose: np.linalg.inv(pose @ np.diag([1, -1, -1, 1])), "world-to-camera, with OpenCV's"),
    ],
)
def test_other_conventions_are_mended_and_named(clean, change, named):
    scene = write_capture("other", [change(pose) for pose in POSES], [picture(shot) for shot in SHOTS])
    assert named in notes_of(scene)
    bounds = [report("info", model)["bounds"]["min"] for model in ("a.skf", clean[0])]
    np.testing.assert_allclose(*bounds, atol=0.05)
    scored = report("eval", clean[0], scene, "--holdout", 12)
    assert named in scored["notes"][0] and scored["psnr"] > clean[1] - 1


@pytest.mark.parametrize(("place", "cause"), [(900, "far from"), (np.nan, "not a finite"), (np.inf, "not a finite")])
def test_a_lost_camera_is_left_out_and_named(place, cause):
    poses = [pose.copy() for pose in POSES[:8]]
    poses[7][:3, 3] = place
    notes = notes_of(write_capture("lost", poses, [picture(shot) for shot in SHOTS]))
    assert cause in notes and "transforms_7.png" in notes


@pytest.mark.parametrize("kind", ["forward", "drone", "off centre"])
def test_the_bounds_hold_the_subject(kind):
    places = np.random.default_rng(4).uniform(-1, 1, (24, 2))
    poses = {
        "forward": [looking((x / 2, -3.5, 1.2 + y / 3), (x / 2, 0, 0.6 + y / 3)) for x, y in places],
        "drone": [looking((2 * x, 2 * y, 4.5), (2 * x, 2 * y, 0), (0, 1, 0)) for x, y in places],
        "off centre": [looking(pose[:3, 3], (-1, 0.5, 0.2)) for pose in POSES],
    }[kind]
    notes_of(write_capture("scene", poses))
    bounds = report("info", "a.skf")["bounds"]
    assert np.ptp([bounds["min"], bounds["max"]], axis=0).max() < 7
    for centre, radius in BALLS:
        assert np.all(bounds["min"] < centre - radius) and np.all(centre + radius < bounds["max"])


def test_photos_that_are_not_the_cameras_own_miss_the_target():
    order = np.random.default_rng(5).permutation(len(POSES))
    fitted = report(
        "fit",
        write_capture("mixed", POSES, [picture(SHOTS[at]) for at in order]),
        "-o",
        "a.skf",
        "--steps",
        100,
        code=MISSED,
    )
    assert not fitted["target_met"] and "does not explain" in fitted["notes"][-1]


def test_a_mesh_keeps_to_its_budget(clean):
    usual = report("bake", clean[0], "-o", "a.ply", "--resolution", 48)["triangles"]
    assert (
        0
        < report("bake", clean[0], "-o", "a.ply", "--resolution", 48, "--triangles", usual // 2)["triangles"]
        <= usual // 2
    )
