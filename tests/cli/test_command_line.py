"""The program as a pipeline sees it: exit codes, streams, signals and files."""

import json
import os
import resource
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from program import TESTS, signalled
from program import run_program as run

pytestmark = pytest.mark.quick

MODEL = TESTS / "frozen/box_simplex_v1.skf"
VOLUME = TESTS / "frozen/volume_v1.skf"
MESH = TESTS / "fuzz/seeds/box.obj"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "name a command"),
        (["fit", MESH], "--output"),
        (["fit", MESH, "-o", "a.skf", "--quality", "best"], "draft"),
        (["fit", MESH, "-o", "a.skf", "--error", "nan"], "--error"),
        (["fit", MESH, "-o", "a.skf", "--max-size", "12 parsecs"], "200K"),
        (["fit", MESH, "-o", "a.vdb"], ".skf"),
        (["bake", MODEL, "-o", "a.vdb", "--resolution", "64", "--voxel-size", "1"], "not both"),
        (["bake", MODEL, "-o", "a.txt"], ".nvdb"),
        (["bake", MODEL, "-o", MODEL], "replace the input"),
    ],
)
def test_wrong_usage_exits_2_and_writes_nothing(arguments, cause):
    assert cause in run(*arguments, code=2).stderr
    assert not os.listdir()


def test_a_failure_exits_1_and_names_the_file():
    result = run("fit", "gone.obj", "-o", "a.skf", "--json", code=1)
    assert "gone.obj: there is no such file" in result.stderr
    assert "gone.obj" in json.loads(result.stdout)["error"]


def test_json_result_and_progress_survive_odd_names():
    name = os.fsdecode(b'a "b" $(c) \xff\n.skf')
    result = run("fit", MESH, "-o", name, "--steps", "3", "--json", "--progress", "json")
    assert json.loads(result.stdout)["bytes"] == Path(name).stat().st_size
    done = [event["done"] for event in map(json.loads, result.stderr.splitlines()) if event.get("stage") == "training"]
    assert done == sorted(done)
    assert done[-1] == 1
    assert json.loads(run("info", name, "--json").stdout)["bounds"]["max"] == [1, 2, 1.5]


def test_ctrl_c_keeps_the_best_so_far():
    stopped = json.loads(signalled("fit", MESH, "-o", "a.skf", "--storage", "field", "--steps", 20000, after=0.03))
    assert (stopped["interrupted"], stopped["target_met"]) == (True, False)
    assert json.loads(run("eval", "a.skf", MESH, "--json").stdout)["mean"] < 0.005


@pytest.mark.parametrize("name", ["a.vdb", "a.nvdb", "a.obj"])
def test_a_full_disk_leaves_the_old_file(name):
    Path(name).write_text("old")
    result = run(
        "bake",
        MODEL,
        "-o",
        name,
        "--resolution",
        "64",
        "--overwrite",
        code=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)),
    )
    assert f"{name}: it cannot be written" in result.stderr
    assert os.listdir() == [name]
    assert Path(name).read_text() == "old"


def test_query_speaks_numpy_and_csv():
    points = np.array([[0.1, 1, 0.75], [1.04, 1, 0.75]])
    np.save("in.npy", np.asfortranarray(points.astype(">f4")))
    run("query", MODEL, "in.npy", "-o", "out.npy")
    assert np.load("out.npy") == pytest.approx([-0.1, 0.04], abs=0.005)
    np.savetxt("in.csv", points, delimiter=",")
    run("query", MODEL, "in.csv", "-o", "out.csv", "--gradient")
    assert np.loadtxt("out.csv", delimiter=",")[:, 1] == pytest.approx([-1, 1], abs=0.15)


def test_render_frames_a_lit_model():
    run("render", MODEL, "-o", "a.png", "--width", "80", "--height", "60")
    light = np.asarray(Image.open("a.png").convert("L"))
    assert light.shape == (60, 80)
    assert light[30, 35] > 130
    assert max(light[0].max(), light[-1].max(), light[:, 0].max(), light[:, -1].max()) < 80


def test_cameras_give_straight_alpha_in_the_right_place():
    pose = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 5.5], [0, 0, 0, 1]]
    cameras = {"w": 64, "h": 64, "fl_x": 42, "frames": [{"file_path": "photos/front.jpg", "transform_matrix": pose}]}
    Path("cameras.json").write_text(json.dumps(cameras))
    run("render", MODEL, "--cameras", "cameras.json", "-o", "views")
    pixels = np.asarray(Image.open("views/front.png")).astype(int)
    assert pixels[12:31, 33:42, 3].min() == 255
    assert pixels[..., 3].sum() / 255 == pytest.approx(10.5 * 21, rel=0.03)
    assert 0 < pixels[20, 42, 3] < 255
    assert pixels[20, 42, 0] > 0.8 * pixels[20, 38, 0]


def test_without_a_visible_card_cuda_fails_and_auto_takes_the_cpu():
    hidden = os.environ | {"CUDA_VISIBLE_DEVICES": ""}
    assert (
        "--device cuda cannot be used: "
        in run("fit", MESH, "-o", "a.skf", "--device", "cuda", code=1, env=hidden).stderr
    )
    assert not os.listdir()
    assert json.loads(run("fit", MESH, "-o", "a.skf", "--steps", "1", "--json", env=hidden).stdout)[
        "device"
    ].startswith("CPU")


def test_a_volume_renders_as_lit_smoke_and_fire_glows():
    run("render", VOLUME, "-o", "smoke.png", "--width", "64", "--height", "64", "--grid", "density")
    smoke = np.asarray(Image.open("smoke.png")).astype(int)
    assert smoke[26, 27, 0] > smoke[38, 38, 0] + 15 > smoke[0, 0, 0] + 30
    run("render", VOLUME, "-o", "fire.png", "--width", "64", "--height", "64", "--grid", "flame")
    red, _, blue, _ = np.asarray(Image.open("fire.png")).astype(int)[32, 32]
    assert red > blue + 80


def test_grids_are_picked_by_repeating_the_flag():
    run("bake", VOLUME, "-o", "a.vdb", "--grid", "flame", "--grid", "[0]")
    assert [grid["name"] for grid in json.loads(run("info", "a.vdb", "--json").stdout)["grids"]] == ["", "flame"]
    assert "--psnr" in run("fit", "a.vdb", "-o", "a.skf", "--error", "1e-4", code=2).stderr
