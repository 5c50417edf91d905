"""Point clouds as scanners give them, of shapes whose distances are known."""

from pathlib import Path

import numpy as np
import pytest
from program import queried, report, run

RANDOM = np.random.default_rng(0)
PLACES = RANDOM.uniform(-1.4, 1.4, (20000, 3)) * (1, 1, 0.4)
QUICKLY = ("--quality", "draft", "--resolution", 96)


def ring(count=12000, noise=0.004):
    random = np.random.default_rng(1)
    around, over = random.uniform(0, 2 * np.pi, (2, count))
    normals = np.c_[np.cos(around) * np.cos(over), np.sin(around) * np.cos(over), np.sin(over)]
    return 0.9 * np.c_[np.cos(around), np.sin(around), 0 * over] + 0.3 * normals + random.normal(
        0, noise, (count, 3)
    ), normals


def from_ring(points):
    return np.hypot(np.hypot(points[:, 0], points[:, 1]) - 0.9, points[:, 2]) - 0.3


def write_ply(*columns):
    rows = np.hstack(columns)
    lines = "".join(f"property double {name}\n" for name in ("x", "y", "z", "nx", "ny", "nz")[: rows.shape[1]])
    head = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(rows)}\n{lines}element face 0\nend_header\n"
    Path("scan.ply").write_bytes(head.encode() + rows.tobytes())
    return "scan.ply"


def notes_of(scan, *flags):
    return " ".join(report("fit", scan, "-o", "a.skf", *QUICKLY, *flags)["notes"])


def expect_ring(within, origin=0):
    true = from_ring(PLACES)
    found = queried("a.skf", PLACES + origin)
    assert (np.sign(found) == np.sign(true))[np.abs(true) > within].all()
    # The noise alone is twice as much.
    assert np.abs(queried("a.skf", ring(2000, 0)[0] + origin)).mean() < 0.0016


@pytest.mark.parametrize("normals", ["none", "outward", "inward", "either way", "zeros"])
def test_noise_is_smoothed_whatever_the_normals(normals):
    points, outward = ring()
    signs = {"outward": 1, "inward": -1, "either way": RANDOM.choice([-1, 1], (len(points), 1)), "zeros": 0}
    notes = notes_of(write_ply(points, *([outward * signs[normals]] if normals in signs else [])))
    assert ("inward" in notes, "either side" in notes, "holes" in notes) == (
        normals == "inward",
        normals == "either way",
        False,
    )
    expect_ring(0.01)


def test_outliers_are_dropped_and_counted_far_from_the_origin():
    strays = RANDOM.uniform(-2, 2, (600, 3))
    strays = np.vstack([strays[np.abs(from_ring(strays)) > 0.1][:400], (1e7, 0, 0)])
    origin = np.array([5e5, 4.2e6, 80])
    notes = notes_of(write_ply(np.vstack([ring()[0], strays, (np.nan, 0, 0)]) + origin))
    assert "dropped 1 points that are not finite" in notes
    assert 401 <= int(notes.split(" outliers")[0].split()[-1]) < 430
    expect_ring(0.01, origin)


def test_a_hole_is_closed_with_a_note():
    points = ring()[0]
    assert "closed holes" in notes_of(write_ply(points[np.linalg.norm(points - (0.9, 0, 0.3), axis=1) > 0.2]))
    assert queried("a.skf", [(0.9, 0, 0.15), (0.9, 0, 0.35)]) == pytest.approx((-0.1, 0.09), abs=0.05)


def test_both_sides_of_a_thin_plate_face_outward():
    points = RANDOM.uniform(-1, 1, (30000, 3))
    points[:, 2] = np.sign(points[:, 2]) * 0.03
    rim = RANDOM.uniform(-1, 1, (1800, 3)) * (1, 1, 0.03)
    rim[:900, 0], rim[900:, 1] = np.sign(rim[:900, 0]), np.sign(rim[900:, 1])
    notes_of(write_ply(np.vstack([points, rim])), "--seed", 1)
    places = RANDOM.uniform(-0.9, 0.9, (500, 3)) * (1, 1, 0)
    assert (
        queried("a.skf", places).max()
        < 0
        < queried("a.skf", np.vstack([np.add(places, (0, 0, 0.06)), places - (0, 0, 0.06)])).min()
    )


def test_open_ground_is_given_a_back():
    points = RANDOM.uniform(-1, 1, (6000, 3))
    points[:, 2] = 0.1 * np.sin(3 * points[:, 0])
    assert "given a back" in notes_of(write_ply(points))
    inner = points[np.abs(points).max(1) < 0.8]
    np.testing.assert_allclose(queried("a.skf", np.add(inner, (0, 0, 0.1))), 0.1, atol=0.015)
    assert queried("a.skf", inner - (0, 0, 0.02)).max() < 0


def test_a_scan_in_lines_is_a_surface():
    around, over = (each.ravel() for each in np.meshgrid(np.linspace(0, 2 * np.pi, 4000), np.arange(40) * np.pi / 20))
    out = 0.9 + 0.3 * np.cos(over)
    assert "holes" not in notes_of(write_ply(np.c_[out * np.cos(around), out * np.sin(around), 0.3 * np.sin(over)]))
    expect_ring(0.01)


def test_a_crop_picks_one_of_two_things():
    points = ring()[0]
    notes_of(write_ply(np.vstack([points, np.add(points, (0, 0, 1))])), "--crop", "-2,-2,-1,2,2,0.5")
    expect_ring(0.01)
    assert report("eval", "a.skf", "scan.ply")["mean"] < 1e-3


@pytest.mark.quick
@pytest.mark.parametrize(
    ("head", "delimiter", "between"),
    [
        ("", " ", 0),
        ("//X Y Z R G B Nx Ny Nz\n", " ", 3),
        ("200\n", " ", 1),
        ("x,y,z,nx,ny,nz\n", ",", 0),
        ("\ufeff", "\t", 0),
    ],
)
def test_the_columns_of_an_xyz_file_are_found(head, delimiter, between):
    points, normals = ring(200)
    rows = np.c_[points, RANDOM.integers(2, 255, (200, between)), normals]
    Path("a.xyz").write_text(head + "".join(delimiter.join(f"{x:.4f}" for x in row) + "\r\n" for row in rows), "utf-8")
    found = report("info", "a.xyz")
    assert (found["kind"], found["points"], found["normals"]) == ("scan", 200, True)
    np.testing.assert_allclose(found["bounds"]["max"], points.max(0), atol=1e-4)


@pytest.mark.quick
@pytest.mark.parametrize("points", [ring(30)[0], np.ones((500, 3)), np.outer(np.arange(500.0), (1, 2, 3))])
def test_what_is_no_surface_is_refused(points):
    assert "on a surface" in run("fit", write_ply(points), "-o", "a.skf", code=1).stderr
