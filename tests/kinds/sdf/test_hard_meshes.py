"""Thin parts, gaps, sheets and rooms are kept, or else the fit says that they are not."""

import numpy as np
import pytest
from program import MISSED, TESTS, report, run
from solids import ball, box, box_distance, is_closed, pieces_of, query, read_obj, triangles_of, volume_of, write_obj

BASE = box((0, 0, 0), (0.6, 0.4, 0.1))
BOTH = pytest.mark.parametrize("storage", ["field", "faces"])
ROD = box((0.2, 0.2, 0.05), (0.202, 0.202, 0.6))


def fit(*parts, flags=("--quality", "draft"), storage="field", code=0):
    return report("fit", write_obj("a.obj", *parts), "-o", "a.skf", "--storage", storage, *flags, code=code)


def test_a_rod_stays_whole_and_bakes_into_one_piece():
    assert fit(BASE, ROD)["target_met"]
    assert (query("a.skf", np.linspace((0.201, 0.201, 0.1), (0.201, 0.201, 0.59), 500)) < 0).all()
    assert report("bake", "a.skf", "-o", "out.obj")["voxel_size"] == pytest.approx(0.001, rel=0.01)
    _, faces = read_obj("out.obj")
    assert is_closed(faces)
    assert pieces_of(faces) == 1
    assert "0.002 thick" in report("bake", "a.skf", "-o", "out.vdb", "--resolution", 64)["notes"][0]


def test_a_rod_that_a_size_limit_loses_is_named():
    # No file is so small, so every fine term is pruned, whatever the seed and the processor.
    fitted = fit(BASE, ROD, flags=("--quality", "draft", "--max-size", 100), code=MISSED)
    assert not fitted["target_met"]
    assert "shape" in [miss["limit"] for miss in fitted["missed"]]
    (lost,) = fitted["lost"]
    assert lost["what"] == "wall"
    assert lost["thickness"] == pytest.approx(0.002, rel=0.01)
    assert lost["at"][:2] == pytest.approx([0.201, 0.201], abs=0.002)
    assert fitted["max_error"] > 0.02


@BOTH
def test_a_gap_between_two_balls_stays_open(storage):
    assert fit(ball((0, 0, 0), 1), ball((2.01, 0, 0), 1), storage=storage)["target_met"]
    assert query("a.skf", np.linspace((1, 0, 0), (1.01, 0, 0), 11)).max() > 0


def test_a_gap_that_a_model_lacks_is_named():
    write_obj("slotted.obj", box((0, 0, 0), (1, 0.99, 1.5)), box((0, 1.01, 0), (1, 2, 1.5)))
    checked = report("verify", TESTS / "frozen/box_v2.skf", "slotted.obj", code=1)
    assert "shape" in [reason["limit"] for reason in checked["reasons"]]
    assert [lost["what"] for lost in checked["lost"]] == ["gap"]


@BOTH
def test_a_ground_plane_under_a_crate_is_a_sealed_wall(storage):
    plane = triangles_of([[(-2, -2, 0), (2, -2, 0), (2, 2, 0), (-2, 2, 0)]])
    assert fit(plane, box((0, 0, 0), (1, 1, 1)), storage=storage)["target_met"]
    ground = np.random.default_rng(0).uniform((-1.98, -1.98, 0), (1.98, 1.98, 0), (5000, 3))
    assert np.count_nonzero(query("a.skf", ground) >= 0) <= 5
    assert np.sign(query("a.skf", [(0.5, 0.5, 0.5), (0.5, 0.5, -0.1), (-1, -1, 0.1)])).tolist() == [-1, 1, 1]


@BOTH
def test_a_room_has_its_air_outside_in_every_output(storage):
    flags = ("--quality", "draft", "--keep-orientation")
    assert fit(box((0, 0, 0), (5, 4, 3))[:, ::-1], box((1, 1, 0), (2, 2, 1)), flags=flags, storage=storage)[
        "target_met"
    ]
    places = [(3.5, 3, 1.5), (1.5, 1.5, 0.8), (-0.2, 2, 2), (-20, 2, 2)]
    assert query("a.skf", places) == pytest.approx([1, -0.2, -0.2, -20], rel=0.1, abs=0.07)
    assert report("eval", "a.skf", "a.obj")["wrong_sign_share"] == 0
    run("bake", "a.skf", "-o", "out.obj", "--resolution", 100)
    assert volume_of(*read_obj("out.obj")) == pytest.approx(-59, rel=0.01)


@pytest.mark.parametrize(("basis", "bound"), [("smooth", 0.004), ("linear", 0.008)])
def test_the_worst_error_is_bounded_both_ways(basis, bound):
    high = (1, 0.5, 0.25)
    fitted = fit(box((0, 0, 0), high), flags=("--basis", basis, "--max-error", bound))
    assert fitted["target_met"]
    assert bound / 4 < fitted["max_error"] <= bound
    random = np.random.default_rng(0)
    # Most of these land on an edge or a corner.
    on_mesh = random.uniform(-1, 2, (20000, 3)).clip(0, 1) * high
    on_mesh = on_mesh[box_distance(on_mesh, (0, 0, 0), high) == 0]
    assert np.linalg.norm(query("a.skf", on_mesh, "--closest")[:, 1:] - on_mesh, axis=1).max() <= bound
    on_model = query("a.skf", random.uniform(-0.1, 1.1, (20000, 3)) * high, "--closest")[:, 1:]
    assert np.abs(box_distance(on_model, (0, 0, 0), high)).max() <= bound


def test_the_gradient_above_a_face_is_its_normal():
    fit(box((0, 0, 0), (1, 1, 1)), flags=())
    answers = query(
        "a.skf", np.random.default_rng(0).uniform((0.1, 0.1, 1.02), (0.9, 0.9, 1.5), (2000, 3)), "--gradient"
    )
    degrees = np.degrees(np.arccos(answers[:, 3] / np.linalg.norm(answers[:, 1:], axis=1)))
    assert np.quantile(degrees, [0.5, 1]) == pytest.approx([0, 0], abs=10)
    assert np.median(degrees) < 2


def test_a_field_that_is_wrong_beside_the_surface_is_a_miss():
    write_obj("box.obj", box((0, 0, 0), (1, 2, 1.5)))
    good = report("eval", TESTS / "frozen/box_v2.skf", "box.obj")
    write_obj("larger.obj", box((-0.02, -0.02, -0.02), (1.02, 2.02, 1.52)))
    checked = report("verify", TESTS / "frozen/box_v2.skf", "larger.obj", code=1)
    assert "contact_distance" in [reason["limit"] for reason in checked["reasons"]]
    assert checked["contact_distance"] > 1 > good["contact_distance"]
