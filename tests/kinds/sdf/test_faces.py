"""Machined parts are stored as their own faces, and every answer about them is exact."""

from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from program import MISSED, public_data, report, run
from scipy.spatial.transform import Rotation
from solids import ball, box, box_distance, is_closed, query, read_obj, triangles_of, volume_of, write_obj

HIGH = np.array([1, 0.5, 0.25])
# A step of the grid that the vertices are rounded to, for a part of about this size.
STEP = 2e-5


def fit(*parts, flags=(), code=0):
    return report("fit", write_obj("a.obj", *parts), "-o", "a.skf", *flags, code=code)


def scattered(low=-0.3, high=1.3, count=20000):
    return np.random.default_rng(0).uniform(low, high, (count, 3))


def baked():
    run("bake", "a.skf", "-o", "out.obj")
    return read_obj("out.obj")


@pytest.mark.quick
@pytest.mark.parametrize("turn", [(0, 0, 0), (0.3, 1.1, -0.7)])
def test_a_box_answers_every_query_exactly(turn):
    matrix = Rotation.from_rotvec(turn).as_matrix()
    fitted = fit(box((0, 0, 0), HIGH) @ matrix.T)
    assert (fitted["storage"], fitted["storage_reason"]) == ("faces", "it has flat faces")
    assert fitted["bytes"] < 300
    assert report("info", "a.skf")["faces"] == 12
    points = np.concatenate([scattered(), scattered(-1e6, 1e6, 100)])
    expected = box_distance(points, (0, 0, 0), HIGH)
    found = query("a.skf", points @ matrix.T, "--gradient", "--closest")
    assert found[:, 0] == pytest.approx(expected, abs=STEP, rel=1e-6)
    assert np.abs(box_distance(found[:, 4:] @ matrix, (0, 0, 0), HIGH)).max() < STEP
    assert (points @ matrix.T - found[:, :1] * found[:, 1:4])[:-100] == pytest.approx(found[:-100, 4:], abs=1e-6)
    rays = np.array([[(0.5, 0.2, 3), (0, 0, -2)], [(0.5, 0.2, 0.1), (1, 0, 0)], [(2, 0, 0), (1, 0, 0)]]) @ matrix.T
    assert query("a.skf", rays.reshape(-1, 6), "--rays")[:, 0] == pytest.approx([2.75, 0.5, np.inf], abs=STEP)


def test_the_storage_follows_the_shape_unless_it_is_named():
    globe, cube, quick = ball((0, 0, 0), 1), box((0, 0, 0), HIGH), ("--steps", 1)
    assert fit(globe, flags=quick)["storage"] == "field"
    assert fit(globe, flags=("--storage", "faces"))["storage"] == "faces"
    assert fit(globe, ball((0, 0, 0), 0.995)[:, ::-1])["storage_reason"] == "it has thin walls"
    for flags in (("--storage", "field"), ("--basis", "smooth"), ("--lattice", "simplex")):
        assert fit(cube, flags=(*flags, *quick))["storage"] == "field"
    for flags in (("--storage", "voxels"), ("--storage", "faces", "--basis", "linear")):
        assert "--storage" in run("fit", "a.obj", "-o", "b.skf", *flags, code=2).stderr


def test_a_fine_zigzag_is_told_by_its_creases():
    turns = np.linspace(0, 2 * np.pi, 201)
    radii = np.where(np.arange(201) % 2, 1, 0.97)

    def at(row, column):
        return (radii[row] * np.cos(turns[column % 200]), radii[row] * np.sin(turns[column % 200]), row / 50)

    quads = [[at(r, c), at(r, c + 1), at(r + 1, c + 1), at(r + 1, c)] for r in range(200) for c in range(200)]
    lids = [[(0, 0, 0), at(0, c + 1), at(0, c)] for c in range(200)]
    lids += [[(0, 0, 4), at(200, c), at(200, c + 1)] for c in range(200)]
    assert fit(triangles_of(quads), np.array(lids))["storage_reason"] == "it has creases"


@pytest.mark.parametrize(
    ("end", "start"), [(0.7, 0.4), (0.6, 0.6), (1, 0.3)], ids=["overlapping", "touching", "within"]
)
def test_flush_parts_become_one_box(end, start):
    assert fit(box((0, 0, 0), (end, *HIGH[1:])), box((start, 0, 0), HIGH))["target_met"]
    assert query("a.skf", scattered()) == pytest.approx(box_distance(scattered(), (0, 0, 0), HIGH), abs=STEP)
    vertices, faces = baked()
    assert is_closed(faces)
    assert len(faces) == 12
    assert volume_of(vertices, faces) == pytest.approx(HIGH.prod(), rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_parts_that_cross_at_any_angle_have_the_sign_and_the_volume_of_their_union(seed):
    random = np.random.default_rng(seed)
    turns, middles = Rotation.random(4, random).as_matrix(), random.uniform(0.35, 0.65, (4, 3))
    parts = [box(-HIGH / 2, HIGH / 2) @ turn.T + middle for turn, middle in zip(turns, middles, strict=True)]
    assert fit(*parts)["target_met"]
    points = scattered(-0.3, 1.3, 200000)
    each = [box_distance((points - mid) @ turn, -HIGH / 2, HIGH / 2) for turn, mid in zip(turns, middles, strict=True)]
    union, found = np.min(each, 0), query("a.skf", points)
    # Wedges between two parts are filled where they are narrower than the weld.
    assert found[union > 0.01] == pytest.approx(union[union > 0.01], abs=2 * STEP)
    assert (found[union < -STEP] <= union[union < -STEP] + 2 * STEP).all()
    assert (found < union - 0.05).any()
    vertices, faces = baked()
    assert is_closed(faces)
    assert volume_of(vertices, faces) == pytest.approx((union < 0).mean() * 1.6**3, rel=0.02)


def test_a_welded_gap_is_solid_and_bakes_closed():
    lid = box((0.2, 0.2, 0.3), (0.8, 0.8, 0.6))
    lid[..., 2] += 0.001 * (lid[..., 0] - 0.3)
    assert fit(box((0, 0, 0), (1, 1, 0.3)), lid)["target_met"]
    middle = query("a.skf", [(0.5, 0.5, 0.3001), (0.7, 0.5, 0.3002), (0.9, 0.5, 0.31)])
    assert middle == pytest.approx([-0.3, -0.1, 0.01], abs=1e-3)
    vertices, faces = baked()
    assert is_closed(faces)
    assert volume_of(vertices, faces) == pytest.approx(0.408, rel=1e-3)


def test_a_hole_is_capped_and_a_sheet_has_its_thickness():
    assert fit(box((0, 0, 0), (1, 1, 1))[1:])["target_met"]
    points = scattered()
    expected = box_distance(points, (0, 0, 0), (1, 1, 1))
    assert (np.sign(query("a.skf", points)) == np.sign(expected))[np.abs(expected) > 0.1].all()
    assert is_closed(baked()[1])

    square = triangles_of([[(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]])
    assert fit(square, flags=("--shell", 0.02, "--storage", "faces"))["target_met"]
    assert query("a.skf", points) == pytest.approx(box_distance(points, (0, 0, 0), (1, 1, 0)) - 0.01, abs=STEP)
    assert query("a.skf", [(0.5, 0.5, 1, 0, 0, -1)], "--rays")[0, 0] == pytest.approx(0.99, abs=1e-4)
    assert is_closed(baked()[1])


def test_a_level_set_has_the_exact_distances_throughout_its_band():
    fit(box((0, 0, 0), HIGH))
    run("bake", "a.skf", "-o", "a.vdb", "--voxel-size", 0.03)
    grid, values = vdb.readAll("a.vdb")[0][0], np.zeros((50, 50, 50), np.float32)
    grid.copyToArray(values, (-8, -8, -8))
    places = 0.03 * (np.moveaxis(np.indices(values.shape), 0, -1) - 8)
    assert values == pytest.approx(box_distance(places, (0, 0, 0), HIGH).clip(-0.09, 0.09), abs=STEP)


def test_a_speck_is_a_solid():
    fit(box((0, 0, 0), (10, 10, 10)), box((100, 0, 0), (100.01, 0.01, 0.01)))
    assert query("a.skf", [(99.9, 0.005, 0.005), (100.005, 0.005, 0.005)]) == pytest.approx([0.1, -0.005], abs=3e-4)


def test_the_limits_trade_faces_for_bytes():
    globe = ball((0, 0, 0), 1)
    exact, rough = (fit(globe, flags=("--storage", "faces", "--error", error)) for error in (1e-5, 3e-3))
    assert rough["bytes"] < exact["bytes"] / 2
    assert rough["target_met"]
    assert fit(globe, flags=("--storage", "faces", "--max-error", 1e-5))["max_error"] <= 1e-5
    limit = rough["bytes"] * 2 // 3
    small = fit(globe, flags=("--storage", "faces", "--max-size", limit))
    assert 0.7 * limit < small["bytes"] <= limit
    assert query("a.skf", [(0, 0, 0)]) == pytest.approx([-1], abs=0.1)
    missed = fit(globe, flags=("--storage", "faces", "--max-size", limit, "--error", 1e-5), code=MISSED)["missed"]
    assert "mean" in [miss["limit"] for miss in missed]


@pytest.mark.parametrize(
    ("name", "most"),
    [("hard/drawer.stl", 1000), ("fandisk.obj", 24000), ("hard/nut.obj", 38000), ("hard/lego.obj", 9000)],
)
def test_real_parts_are_small_and_exact(name, most):
    fitted = report("fit", public_data() / "meshes" / name, "-o", "a.skf")
    assert fitted["storage"] == "faces"
    assert fitted["bytes"] == Path("a.skf").stat().st_size <= most
    assert fitted["contact_distance"] < 0.01
    assert fitted["wrong_sign_share"] == 0
