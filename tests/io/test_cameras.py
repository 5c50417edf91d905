"""Camera files as their tools write them, read through `info`."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from program import TESTS, public_data, report, run

POSE = [[1, 0, 0, 1], [0, 0, -1, 2], [0, 1, 0, 3], [0, 0, 0, 1]]


def photo(name, size=(40, 20)):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", size).save(name)


def write_transforms(frames, **settings):
    frames = [{"transform_matrix": POSE} | frame for frame in frames]
    Path("transforms.json").write_text(json.dumps({"camera_angle_x": np.pi / 2, "frames": frames} | settings))


def write_colmap(folder, names, model="PINHOLE 40 20 20 20 20 10"):
    Path(folder).mkdir(parents=True)
    Path(folder, "cameras.txt").write_text(f"# a comment\n1 {model}\n")
    Path(folder, "images.txt").write_text(
        "".join(f"{at} 1 0 0 0 {at} 0 0 1 {name}\n\n" for at, name in enumerate(names))
    )


@pytest.mark.parametrize(
    "name",
    ["./my set/a.1", "my set\\a.1.png", "C:\\scans\\my set\\a.1.png", "/home/x/my set/A.1.JPG", "my set/a.1.jpg"],
)
def test_a_photo_is_found_by_a_stale_path(name):
    photo("my set/a.1.png")
    write_transforms([{"file_path": name}])
    (camera,) = report("info", ".")["cameras"]
    assert Path(camera["photo"]).samefile("my set/a.1.png")
    assert camera["focal"] == pytest.approx([20, 20])


def test_a_missing_photo_is_not_taken_from_another_folder():
    for name in ("left/0.png", "left/1.png", "right/1.png", "0.png"):
        photo(name)
    write_transforms([{"file_path": f"{side}/{at}"} for side in ("left", "right") for at in (0, 1)])
    assert report("info", "transforms.json")["missing"] == 1


def test_a_frames_own_intrinsics_win_and_a_scaled_rotation_is_a_rotation():
    scaled = (np.array(POSE) * [3, 3, 3, 1]).tolist()
    frames = [{"file_path": "a"}, {"file_path": "b", "camera_angle_x": np.pi / 2, "w": 80, "transform_matrix": scaled}]
    write_transforms(frames, fl_x=7, w=40, h=20)
    first, second = report("info", "transforms.json")["cameras"]
    assert (first["focal"], second["focal"]) == ([7, 7], pytest.approx([40, 40]))
    assert first["forward"] == second["forward"] == [0, 1, 0]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"camera_model": "EQUIRECTANGULAR"}, "EQUIRECTANGULAR"),
        ({"latlong": True}, "latlong"),
        ({"camera_angle_x": 40}, "radians"),
        ({"frames": [{"file_path": "a", "transform_matrix": np.transpose(POSE).tolist()}]}, "transposed"),
    ],
)
def test_an_unusable_camera_is_refused_by_its_cause(settings, cause):
    Path("transforms.json").write_text(
        json.dumps(
            {"w": 4, "h": 4, "camera_angle_x": 1, "frames": [{"file_path": "a", "transform_matrix": POSE}]} | settings
        )
    )
    assert cause in run("info", ".", code=1).stderr


def test_the_largest_colmap_model_is_taken_and_named():
    names = ["shot #1.png", "shot 2.png", "10.png"]
    write_colmap("sparse/0", names[:1])
    write_colmap("sparse/1", names)
    for name in names:
        photo(f"images/{name}")
    found = report("info", ".")
    assert (len(found["cameras"]), found["missing"]) == (3, 0)
    assert "sparse/1" in found["notes"][0]


def test_each_model_of_a_splatting_folder_gets_its_own_photos():
    names = ["a.png", "b.png", "c.png"]
    write_colmap("distorted/sparse/0", names, "OPENCV 40 20 20 20 20 10 0.1 0 0 0")
    write_colmap("sparse/0", names[:2])
    for name in names:
        photo(f"input/{name}")
        photo(f"images/{name}")

    def pairing(*arguments):
        cameras = report("info", *arguments)["cameras"]
        return len(cameras), {Path(camera["photo"] or "none/").resolve().parent.name for camera in cameras}

    assert pairing(".") == pairing("sparse/0") == (2, {"images"})
    assert pairing("distorted") == pairing("distorted/sparse/0") == pairing(".", "--images", "input") == (3, {"input"})
    Path("input").rename("gone")
    assert report("info", "distorted/sparse/0")["missing"] == 3
    Path("gone").rename("input")
    Path("images").rename("gone")
    assert pairing(".") == (3, {"input"})


@pytest.mark.parametrize(
    ("lists", "train", "test"),
    [
        ({"train": "ab", "val": "c", "test": "d"}, "ab", "d"),
        ({"train": "ab", "val": "c"}, "ab", "c"),
        ({"train": "ab"}, "ab", "cd"),
        ({"val": "a", "test": "b"}, "cd", "b"),
    ],
)
def test_nerfstudios_lists_split_the_frames(lists, train, test):
    named = {f"{key}_filenames": [f".\\images\\{name}.png" for name in names] for key, names in lists.items()}
    write_transforms([{"file_path": f"images/{name}.png"} for name in "abcd"], w=4, h=4, **named)
    assert "".join(camera["name"][0] for camera in report("info", ".")["cameras"]) == train
    run("render", TESTS / "frozen/box_v2.skf", "--cameras", ".", "-o", "views")
    assert "".join(sorted(path.stem for path in Path("views").iterdir())) == test


def test_the_views_of_a_rig_are_kept_apart():
    names = ["left/0.png", "left/1.png", "right/0.png"]
    write_transforms([{"file_path": f"../rig/{name}"} for name in names], w=4, h=4)
    run("render", TESTS / "frozen/box_v2.skf", "--cameras", ".", "-o", "views")
    assert sorted(str(path.relative_to("views")) for path in Path("views").rglob("*.png")) == names


def test_colmap_lenses_that_are_not_supported_are_named():
    write_colmap("text", ["a.png"], "FOV 40 20 20 20 20 10 0.9")
    assert "FOV" in run("info", "text", code=1).stderr
    Path("cameras.bin").write_bytes(struct.pack("<QIIQQ", 1, 1, 10, 40, 20))
    Path("images.bin").write_bytes(struct.pack("<Q", 0))
    assert "THIN_PRISM_FISHEYE" in run("info", "cameras.bin", code=1).stderr


def test_missing_and_turned_photos_stop_a_fit_with_the_way_out():
    write_colmap("model", ["a.png", "b.png"])
    assert "--images" in run("fit", "model", "-o", "a.skf", code=1).stderr
    photo("far/a.png")
    photo("far/b.png", (20, 40))
    assert report("info", "model", "--images", "far")["missing"] == 0
    assert "b.png: it is 20 by 40" in run("fit", "model", "--images", "far", "-o", "a.skf", code=1).stderr


def test_the_three_forms_of_a_colmap_scene_give_the_same_cameras():
    folder = public_data() / "scenes/colmap_small"

    def invariants(form):
        cameras = report("info", folder / form)["cameras"]
        places = np.array([camera["position"] for camera in cameras])
        places = (places - places.mean(0)) / np.linalg.norm(places - places.mean(0))
        axes = [np.array([camera[key] for camera in cameras]) for key in ("forward", "up")]
        vectors = np.concatenate([places, *axes, np.cross(*axes)])
        lenses = [camera["focal"] + camera["centre"] for camera in cameras]
        return np.concatenate([np.ravel(vectors @ vectors.T), np.ravel(lenses)])

    for form in ("colmap_text", "colmap_sparse"):
        np.testing.assert_allclose(invariants(form), invariants("transforms.json"), atol=1e-5)
