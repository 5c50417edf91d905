"""`combine`, and the fits that go by way of another kind's solid, against distances that are worked out here."""

from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from program import EXAMPLES, MISSED, queried, report, run
from smoke import puff
from solids import ball, box, box_distance, is_closed, read_obj, volume_of, write_obj

POINTS = np.random.default_rng(0).uniform(-1, 3, (6000, 3))
QUICKLY = ("--resolution", 64, "--quality", "draft")


@pytest.fixture(autouse=True)
def cube():
    write_obj("cube.obj", box((0, 0, 0), (2, 2, 2)))


def combine(*steps):
    return report("combine", *steps, "-o", "made.skf")


def volume():
    run("bake", "made.skf", "-o", "made.obj")
    vertices, faces = read_obj("made.obj")
    assert is_closed(faces)
    return volume_of(vertices, faces)


def level_set(radius=1.0, name="surface"):
    grid = vdb.createLevelSetSphere(radius, (1, 1, 1), 0.05)
    grid.name = name
    return grid


@pytest.mark.quick
@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("--union cube.obj --translate 1,1,1", 15),
        ("--intersect cube.obj --translate 1,1,1", 1),
        ("--subtract cube.obj --translate -1,-1,-1", 7),
        # Faces in one plane, which run the same way or opposite ways.
        ("--union cube.obj", 8),
        ("--union cube.obj --translate 2,0,0", 16),
        ("--union cube.obj --translate 1,0,0", 12),
        ("--subtract cube.obj --translate 2,1,0", 8),
        ("--subtract cube.obj --scale 0.5,0.5,1 --translate 0.5,0.5,0", 6),
        ("--subtract cube.obj --scale 0.5 --translate 0.5,0.5,0.5", 7),
        ("--subtract cube.obj --scale 0.5 --subtract cube.obj --scale 0.5 --translate 0.5,0,0", 6.5),
        ("--scale -1,1,1 --intersect cube.obj --translate -1,0,0", 4),
        ("--intersect cube.obj --rotate 0,0,45", 8 * (np.sqrt(2) - 1)),
        ("--intersect cube.obj --matrix 1,0,0,1,0,0.5,0,0,0,0,1,0", 2),
        ("--subtract cube.obj --scale 0.5 --union cube.obj --scale 0.25", 7.125),
    ],
)
def test_exact_solids_give_an_exact_one(steps, expected):
    assert combine("cube.obj", *steps.split())["storage"] == "faces"
    assert volume() == pytest.approx(expected, abs=1e-3)


def test_a_hole_has_true_distances_and_can_be_cut_again():
    combine("cube.obj", "--subtract", write_obj("ball.obj", ball((2, 2, 2), 1, 64)))
    Path("made.skf").rename("first.skf")
    assert combine("first.skf", "--intersect", "cube.obj", "--translate", "0,0,1")["storage"] == "faces"
    assert volume() == pytest.approx(4 - np.pi / 6, abs=0.005)
    # From the missing corner the cut is a radius away, where the operands' own distances would give nothing.
    np.testing.assert_allclose(queried("made.skf", [(2, 2, 2), (1, 1, 0)]), 1, atol=0.002)
    assert [source["name"] for source in report("info", "made.skf")["sources"]] == ["first.skf", "cube.obj"]


def test_an_offset_rounds_the_corners_of_what_came_before_it():
    combine("cube.obj", "--intersect", "cube.obj", "--translate", "1,1,1", "--offset", 0.4, *QUICKLY)
    true = box_distance(POINTS, (1, 1, 1), (2, 2, 2)) - 0.4
    near = np.abs(true) < 0.1
    np.testing.assert_allclose(queried("made.skf", POINTS[near]), true[near], atol=0.01)


def test_hollow_leaves_a_wall():
    combine("cube.obj", "--hollow", 0.2, *QUICKLY)
    np.testing.assert_allclose(queried("made.skf", [(1, 1, 1), (0.1, 1, 1), (-0.3, 1, 1)]), (0.8, -0.1, 0.3), atol=0.01)
    assert "changed nothing" in combine("cube.obj", "--hollow", 1.5)["notes"][0]


def test_a_blend_fills_a_seam_to_its_radius():
    combine(
        "cube.obj", "--blend", 0.5, "--union", "cube.obj", "--scale", "2,0.5,0.25", "--translate", "0,0.5,0.5", *QUICKLY
    )
    arc = [(2.5 - 0.5 * np.cos(angle), 1, 1.5 - 0.5 * np.sin(angle)) for angle in np.linspace(0, np.pi / 2, 7)]
    np.testing.assert_allclose(queried("made.skf", arc), 0, atol=0.01)


def test_a_door_is_cut_into_a_room():
    run("fit", write_obj("room.obj", box((0, 0, 0), (2, 2, 2))[:, ::-1]), "-o", "room.skf", "--keep-orientation")
    combine("room.skf", "--subtract", "cube.obj", "--scale", 0.5, "--translate", "1.5,0.5,0.5")
    np.testing.assert_allclose(queried("made.skf", [(2.3, 1, 1), (1, 1, 1), (9, 1, 1)]), (0.2, 1, -6.5), atol=0.002)


def test_an_open_sheet_takes_part_with_its_shell():
    write_obj("card.obj", box((-0.5, -0.5, 0), (2.5, 2.5, 1))[[5, 11]])
    combine("cube.obj", "--subtract", "card.obj", "--shell", 0.2, "--quality", "draft")
    np.testing.assert_allclose(queried("made.skf", [(1, 1, 1), (1, 1, 1.3)]), (0.1, -0.2), atol=0.01)


def test_fields_and_level_sets_are_operands():
    vdb.write("ball.vdb", [level_set(1.2)])
    assert report("fit", "ball.vdb", "-o", "field.skf", "--storage", "field", "--quality", "draft")["kind"] == "sdf"
    np.testing.assert_allclose(queried("field.skf", [(4, 1, 1)], "--closest")[0], (1.8, 2.2, 1, 1), atol=0.06)
    assert report("eval", "field.skf", "ball.vdb")["mean"] < 3.5e-4
    assert "cannot give the source back" in run("verify", "field.skf", "ball.vdb", code=1).stderr
    run("fit", "ball.vdb", "-o", "voxels.skf")
    for operand in ("ball.vdb", "voxels.skf", "field.skf"):
        combine("cube.obj", "--subtract", operand, "--quality", "draft")
        true = np.maximum(box_distance(POINTS, (0, 0, 0), (2, 2, 2)), 1.2 - np.linalg.norm(POINTS - 1, axis=1))
        clear = np.abs(true) > 0.01
        assert (np.sign(queried("made.skf", POINTS[clear])) == np.sign(true[clear])).all()


def test_no_grid_beside_a_level_set_is_dropped_unasked():
    vdb.write("both.vdb", [level_set(), puff(0, 6)])
    assert "only by itself" in run("fit", "both.vdb", "-o", "a.skf", "--storage", "field", code=1).stderr
    flags = ("--storage", "field", "--grid", "surface", "--steps", 4)
    assert report("fit", "both.vdb", "-o", "a.skf", *flags)["kind"] == "sdf"


@pytest.mark.quick
@pytest.mark.parametrize(
    ("steps", "code", "cause"),
    [
        ("--subtract cube.obj", 1, "the result is empty"),
        ("--intersect cube.obj --translate 5,0,0", 1, "the result is empty"),
        ("--intersect cube.obj --translate 2,0,0", 1, "the result is empty"),
        ("--offset -1.5", 1, "the result is empty"),
        ("--union missing.obj", 1, "missing.obj"),
        ("--union smoke.vdb", 1, "smoke.vdb: it has no level set"),
        ("--union cube.obj --blend 0.1", 2, "give it before"),
        ("--scale 1,0,1", 2, "not zero"),
        ("--offset nan", 2, "--offset"),
        ("--union made.skf", 2, "would replace the input"),
    ],
)
def test_a_failure_names_its_cause_and_replaces_nothing(steps, code, cause):
    vdb.write("smoke.vdb", [puff(0, 6)])
    combine("cube.obj")
    before = Path("made.skf").read_bytes()
    assert cause in run("combine", "cube.obj", *steps.split(), "-o", "made.skf", code=code).stderr
    assert Path("made.skf").read_bytes() == before


def test_a_wall_whose_distances_a_field_cannot_hold_gets_faces():
    steps = (EXAMPLES / "stone.ply", "--hollow", 0.004, "--resolution", 100)
    missed = report("combine", *steps, "--storage", "field", "-o", "field.skf", code=MISSED)["missed"]
    assert [miss["limit"] for miss in missed] == ["contact_degrees"]
    made = combine(*steps)
    assert made["storage"] == "faces"
    assert made["contact_degrees"] < 5
