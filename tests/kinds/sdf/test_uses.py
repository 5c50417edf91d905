"""Closest points, rays, bakes and pictures, on frozen models of a box and a room."""

import json
import struct
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from PIL import Image
from program import TESTS, report, run
from solids import box, box_distance, is_closed, query, read_obj, volume_of, write_obj

BOX, OLD_BOX, ROOM = (TESTS / "frozen" / name for name in ("box_v2.skf", "box_simplex_v1.skf", "room_v2.skf"))
LOW, HIGH = np.zeros(3), np.array([1, 2, 1.5])


@pytest.mark.parametrize("model", [BOX, OLD_BOX])
def test_closest_points_are_on_the_surface_and_nearest(model):
    random = np.random.default_rng(0)
    points = HIGH / 2 + random.normal(size=(4000, 3)) * 10 ** random.uniform(-1, 2, (4000, 1))
    answers = query(model, points, "--gradient", "--closest")
    assert np.abs(query(model, answers[:, 4:])).max() < 1e-4
    assert np.linalg.norm(answers[:, 4:] - points, axis=1) == pytest.approx(
        np.abs(box_distance(points, LOW, HIGH)), abs=0.015 if model == BOX else 0.04
    )
    extreme = query(model, [(np.nan, 0, 0), (1e300, 1, 1)], "--closest")
    assert np.isnan(extreme[0]).all()
    assert extreme[1, 1] == pytest.approx(1, abs=0.02)


@pytest.mark.quick
def test_rays_hit_from_outside_and_from_inside():
    random = np.random.default_rng(0)
    targets = random.uniform((0.1, 2, 0.1), (0.9, 2, 1.4), (3000, 3))
    origins = np.concatenate([random.uniform((-5, 4, -5), (5, 9, 5), (2000, 3)), random.uniform(0.1, 0.9, (1000, 3))])
    hits = query(BOX, np.hstack([origins, (targets - origins) * 1e-3]), "--rays")
    assert hits[:, 0] == pytest.approx(np.linalg.norm(targets - origins, axis=1), abs=5e-3)
    assert hits[:, 1:4] == pytest.approx(targets, abs=5e-3)
    assert hits[:, 5].min() > 0.99


def test_a_miss_is_infinite_and_a_bad_ray_is_not_a_number():
    Path("rays.csv").write_text("x,y,z,dx,dy,dz\n0.5,2.01,-3,0,0,1\n0.5,3,0.5,0,1,0\n0,0,0,0,0,0\n")
    run("query", BOX, "rays.csv", "-o", "hits.csv", "--rays")
    header, *rows = Path("hits.csv").read_text().splitlines()
    assert header == "distance,hit_x,hit_y,hit_z,normal_x,normal_y,normal_z"
    assert rows == ["inf" + ",nan" * 6] * 2 + ["nan" + ",nan" * 6]
    assert "neither" in run("query", BOX, "rays.csv", "-o", "a.csv", "--rays", "--closest", code=2).stderr
    volume = TESTS / "frozen/volume_fine_v2.skf"
    assert "distance field" in run("query", volume, "rays.csv", "-o", "a.csv", "--rays", code=2).stderr


def test_a_mesh_is_simplified_to_the_models_error_or_to_a_budget():
    baked = report("bake", BOX, "-o", "a.obj")
    vertices, faces = read_obj("a.obj")
    assert len(faces) == baked["triangles"] < 20000
    assert is_closed(faces)
    assert np.abs(box_distance(vertices[faces].mean(1), LOW, HIGH)).max() < 0.015
    assert baked["mean"] < 1.5e-4
    for budget in (60, 30000):
        run("bake", BOX, "-o", "a.obj", "--triangles", budget, "--resolution", 100)
        vertices, faces = read_obj("a.obj")
        assert 0.8 * budget < len(faces) <= budget
        assert is_closed(faces)
        assert volume_of(vertices, faces) == pytest.approx(3, rel=0.03)
    assert "applies to a mesh" in run("bake", BOX, "-o", "a.vdb", "--triangles", 60, code=2).stderr


@pytest.mark.quick
def test_an_array_holds_the_distance_at_each_voxels_centre():
    baked = report("bake", BOX, "-o", "a.npy", "--resolution", 32)
    values, about = np.load("a.npy"), json.loads(Path("a.npy.json").read_text())
    assert list(values.shape) == about["size"] == [18, 32, 25]
    assert about["bounds"] == baked["bounds"]
    centres = about["bounds"]["min"] + (np.indices(values.shape).transpose(1, 2, 3, 0) + 0.5) * about["voxel_size"]
    assert centres[-1, -1, -1] + about["voxel_size"] / 2 == pytest.approx(about["bounds"]["max"])
    assert values.ravel() == pytest.approx(query(BOX, centres.reshape(-1, 3)), abs=1e-6)
    assert "limit" in run("bake", BOX, "-o", "b.npy", "--resolution", 4000, code=1).stderr
    assert not list(Path().glob("*b.npy*"))


def test_textures_hold_the_same_with_x_changing_fastest():
    for name in ("a.npy", "a.ktx2", "a.dds"):
        bounds = report("bake", BOX, "-o", name, "--resolution", 32)["bounds"]
    texels, ktx, dds = (
        np.load("a.npy").T.astype("<f2").tobytes(),
        Path("a.ktx2").read_bytes(),
        Path("a.dds").read_bytes(),
    )
    assert struct.unpack_from("<12s9I", ktx) == (b"\xabKTX 20\xbb\r\n\x1a\n", 76, 2, 18, 32, 25, 0, 1, 1, 0)
    start, size = struct.unpack_from("<2Q", ktx, 80)
    assert ktx[start:] == texels
    assert size == len(texels)
    stored = ktx.split(b"skewfield.bounds\0")[1].split(b"\0")[0].split()
    assert list(map(float, stored)) == bounds["min"] + bounds["max"]
    assert struct.unpack_from("<4sI4x4I", dds) == (b"DDS ", 124, 32, 18, 36, 25)
    assert struct.unpack_from("<4s40x2I", dds, 84) == (b"DX10", 54, 4)
    assert dds[148:] == texels


@pytest.mark.quick
def test_a_rooms_level_set_has_solid_walls_and_an_outside():
    assert "room" in report("bake", ROOM, "-o", "a.vdb", "--voxel-size", 0.1)["notes"][0]
    values = vdb.read("a.vdb", "surface").getConstAccessor()
    assert [np.sign(values.getValue((x, 10, 7))) for x in (5, -1, -4, -30)] == [1, -1, -1, 1]


def test_a_room_is_drawn_without_its_nearer_walls():
    run("render", ROOM, "-o", "a.png", "--width", 64, "--height", 64)
    pixels = np.asarray(Image.open("a.png").convert("RGB")).astype(int)
    clay = pixels[..., 0] > pixels[..., 2]
    assert 0.15 < clay.mean() < 0.8
    assert len(np.unique(pixels[clay, 0] // 16)) > 2


def test_the_picture_shows_what_is_proud_and_what_is_missing():
    def count(colour):
        pixels = np.asarray(Image.open("a.png").convert("RGB"))[:, :1280].astype(int)
        return np.count_nonzero((pixels @ colour) > 60)

    red, blue, yellow = (1, -1, 0), (0, -1, 1), (0, 1, -1)
    run("eval", BOX, write_obj("a.obj", box(LOW, HIGH)), "--picture", "a.png")
    assert count(yellow) == 0
    # The box's sides are the same. Its top is a little lower, which leaves the model proud there.
    assert report("eval", BOX, write_obj("a.obj", box(LOW, HIGH - (0, 0.02, 0))), "--picture", "a.png")["picture"]
    assert count(red) > 5000 > count(blue)
    run("eval", BOX, write_obj("a.obj", box(LOW, HIGH), box((0.5, 1.9, 0.5), (0.51, 2.5, 0.51))), "--picture", "a.png")
    assert count(yellow) > 50
    assert "must end in" in run("eval", BOX, "a.obj", "--picture", "a.jpg", code=2).stderr
