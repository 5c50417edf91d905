"""An include and its buffer answer as `query` does, on llvmpipe."""

import subprocess
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from program import TESTS, public_data, queried, report, run
from smoke import level_set, puff, write_frames
from solids import ball, box, triangles_of, write_obj
from viewers import computed, program

FROZEN = TESTS / "frozen"


def points_around(model, count=3000):
    """In the bounds, beside the surface, and far away."""
    low, high = map(np.array, report("info", model)["bounds"].values())
    random, diagonal = np.random.default_rng(1), np.linalg.norm(high - low)
    within = random.uniform(low - 0.1 * diagonal, high + 0.1 * diagonal, (count, 3))
    offsets = random.normal(size=(count, 3)) * diagonal * 10 ** random.uniform(-4, -1.5, (count, 1))
    far = (low + high) / 2 + random.normal(size=(count // 10, 3)) * 3 * diagonal
    return np.float32(np.r_[within, queried(model, within, "--closest")[:, 1:] + offsets, far]), diagonal


def expect_same_distances(model):
    baked = report("bake", model, "-o", "part.glsl")
    points, diagonal = points_around(model)
    expected = queried(model, points, "--gradient")
    found = computed(["part.glsl"], "part_distance_and_gradient(p)", points)
    assert np.abs(found[:, 3] - expected[:, 0]).max() < 1e-5 * diagonal
    # Where two faces are equally near, either's gradient is right.
    assert np.quantile(np.linalg.norm(found[:, :3] - expected[:, 1:], axis=1), 0.98) < 0.01
    return baked


def compiles_as_hlsl(model, call):
    run("bake", model, "-o", "part.hlsl")
    entry = f"RWStructuredBuffer<float4> rows;\n[numthreads(1, 1, 1)] void main() {{ rows[0] = {call}(rows[0].xyz); }}"
    Path("main.hlsl").write_text(Path("part.hlsl").read_text() + entry)
    command = [program("glslangValidator"), "-D", "-V", "-S", "comp", "-e", "main", "--amb", "main.hlsl"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("name", [pytest.param("box_v2.skf", marks=pytest.mark.quick), "room_v2.skf"])
def test_a_field(name):
    expect_same_distances(FROZEN / name)
    compiles_as_hlsl(FROZEN / name, "part_distance_and_gradient")


@pytest.mark.parametrize("shape", ["rod and ball", "overlapping", "sheet"])
def test_faces(shape):
    sheet = triangles_of([[(0, 0, 2), (2, 0, 2), (2, 1, 2.5), (0, 1, 2)]])
    parts = {
        "rod and ball": [box((0, 0, 0), (5, 0.01, 0.01)), ball((2, 1.5, 0), 1, 12)],
        "overlapping": [box((0, 0, 0), (1, 1, 1)), ball((1, 1, 1), 0.7, 12)],
        "sheet": [box((0, 0, 0), (1, 1, 1)), sheet],
    }
    write_obj("a.obj", *parts[shape])
    run("fit", "a.obj", "-o", "a.skf", "--storage", "faces")
    expect_same_distances("a.skf")
    compiles_as_hlsl("a.skf", "part_distance_and_gradient")


@pytest.mark.parametrize("name", ["armadillo.obj", "fandisk.obj"])
def test_public_meshes(name):
    run("fit", public_data() / "meshes" / name, "-o", "a.skf")
    assert expect_same_distances("a.skf")["buffer_bytes"] == Path("part.glsl.bin").stat().st_size <= 6e6


@pytest.mark.parametrize("storage", ["voxels", "field"])
def test_a_density(storage):
    grid = puff(0, 14)
    grid.transform = vdb.createLinearTransform([[0.06, 0.02, 0, 0], [-0.02, 0.07, 0, 0], [0, 0, 0.08, 0], [3, 2, 1, 1]])
    if storage == "voxels":
        grid.fill((16, 0, 0), (23, 7, 7), 0.5)
    vdb.write("a.vdb", grids=[grid])
    run("fit", "a.vdb", "-o", "a.skf", "--storage", storage, "--steps", 60)
    run("bake", "a.skf", "-o", "part.glsl")
    points = np.float32(np.random.default_rng(0).normal((3, 2, 1), 0.6, (4000, 3)))
    expected = queried("a.skf", points, "--gradient")
    found = computed(["part.glsl"], "part_density_and_gradient(p)", points)
    assert expected[:, 0].max() > 0.5
    np.testing.assert_allclose(found[:, 3], expected[:, 0], atol=2e-5)
    np.testing.assert_allclose(found[:, :3], expected[:, 1:], atol=2e-3)
    compiles_as_hlsl("a.skf", "part_density_and_gradient")


def test_two_models_share_a_shader_whatever_their_names():
    vdb.write("a.vdb", grids=[level_set(np.linalg.norm(np.indices((20,) * 3) - 10, axis=0) - 6)])
    run("fit", "a.vdb", "-o", "a.skf")
    run("bake", "a.skf", "-o", "3 drops -- é.glsl")
    run("bake", FROZEN / "box_v2.skf", "-o", "gl.glsl")
    points = np.float32(np.random.default_rng(0).uniform(0, 2, (200, 3)))
    found = computed(
        ["3 drops -- é.glsl", "gl.glsl"], "vec4(model_3_drops_distance(p), model_gl_distance(p), 0, 0)", points
    )
    np.testing.assert_allclose(
        found[:, :2], np.c_[queried("a.skf", points), queried(FROZEN / "box_v2.skf", points)], atol=1e-4
    )


def test_the_frames_of_a_sequence_differ_only_in_their_buffers():
    write_frames("s_{}.vdb", (1, 2), 8)
    run("fit", "s_#.vdb", "-o", "a.skf")
    run("bake", "a.skf", "-o", "smoke_##.glsl")
    assert Path("smoke_01.glsl").read_text() == Path("smoke_02.glsl").read_text()
    points = np.float32(np.random.default_rng(0).uniform(-1, 1, (200, 3)))
    found = computed(["smoke_02.glsl"], "vec4(smoke_density(p))", points)[:, 0]
    np.testing.assert_allclose(found, queried("a.skf", points, "--frame", 2), atol=1e-5)


def test_what_no_shader_can_do_is_refused_and_a_user_s_own_is_kept():
    assert "linear" in run("bake", FROZEN / "box_linear_v2.skf", "-o", "a.glsl", code=1).stderr
    assert "--resolution" in run("bake", FROZEN / "box_v2.skf", "-o", "a.glsl", "--resolution", 8, code=2).stderr
    Path("a.glsl").write_text("// Draws a Skewfield model.")
    assert "--overwrite" in run("bake", FROZEN / "box_v2.skf", "-o", "a.glsl", code=1).stderr
    for flags in (("--overwrite",), ()):
        run("bake", FROZEN / "box_v2.skf", "-o", "a.glsl", *flags)
