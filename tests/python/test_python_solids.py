"""Solids from operators, formulas and points."""

import pickle

import numpy as np
import pytest
import skewfield
from solids import box_distance

POINTS = np.random.default_rng(0).uniform(-1.3, 1.3, (4000, 3))
QUICKLY = {"resolution": 64, "quality": "draft"}
BOUNDS = ((-1.2,) * 3, (1.2,) * 3)


@pytest.mark.quick
def test_the_shapes_have_their_own_distances():
    across, along = np.hypot(*POINTS[:, :2].T) - 0.5, np.abs(POINTS[:, 2] - 0.2) - 0.75
    for shape, true in (
        (skewfield.sphere(0.8, (0.1, 0, 0)), np.linalg.norm(POINTS - (0.1, 0, 0), axis=1) - 0.8),
        (skewfield.box((1, 2, 0.5)), box_distance(POINTS, (-0.5, -1, -0.25), (0.5, 1, 0.25))),
        (
            skewfield.cylinder(0.5, 1.5, (0, 0, 0.2)),
            np.hypot(across.clip(0), along.clip(0)) + np.maximum(across, along).clip(None, 0),
        ),
    ):
        np.testing.assert_allclose(shape.evaluate(POINTS), true, atol=2e-4)


def test_operators_nest_and_nothing_is_fitted_early(no_temporary_files):
    bar = skewfield.box((2, 0.5, 0.5))
    cross = bar | bar.transformed(rotate=(0, 0, 90))
    cut = (cross - (skewfield.box(1) & skewfield.cylinder(0.2, 2))).transformed(translate=(0, 0, 1))
    assert all("not fitted" in repr(each) for each in (bar, cross, cut))
    np.testing.assert_allclose(cut.evaluate([(0, 0, 1), (0, 0.7, 1), (0.7, 0, 0)]), (0.2, -0.25, 0.75), atol=1e-3)
    assert cut.report["storage"] == "faces" and "not fitted" in repr(cross)
    again = pickle.loads(pickle.dumps(cut)).transformed(np.diag([2, 2, 2, 1]))
    assert again.evaluate([0, 0, 2]) == pytest.approx(0.4, abs=1e-3)


def test_a_blend_is_only_of_its_own_step():
    post = skewfield.box((0.5, 0.5, 2))
    solid = skewfield.box((4, 2, 0.5)).union(post.transformed(translate=(1, 0, 0)), blend=0.3) | post.transformed(
        translate=(-1, 0, 0)
    )
    filled, sharp = skewfield.fit(solid, **QUICKLY).evaluate([(1.29, 0, 0.29), (-1.29, 0, 0.29)])
    assert filled < -0.02 and sharp > 0.02


@pytest.mark.parametrize("steepness", [1e-6, 1, 1e6])
def test_a_formula_of_any_steepness_gets_true_distances(steepness):
    model = skewfield.fit(lambda p: steepness * ((p * p).sum(1) - 1), bounds=BOUNDS, **QUICKLY)
    true = np.linalg.norm(POINTS, axis=1) - 1
    near = np.abs(true) < 0.1
    np.testing.assert_allclose(model.evaluate(POINTS[near]), true[near], atol=0.012)


def test_a_formula_keeps_its_corners_and_is_asked_only_within_its_bounds():
    def slab(points):
        assert np.abs(points).max() <= 1.2
        return np.abs(points[:, 2]) - 0.3

    with pytest.warns(skewfield.Note, match="cut off"):
        model = skewfield.fit(slab, bounds=BOUNDS, resolution=24, storage="faces")
    np.testing.assert_allclose(
        model.evaluate(POINTS), box_distance(POINTS, (-1.2, -1.2, -0.3), (1.2, 1.2, 0.3)), atol=1e-3
    )


def test_a_small_solid_that_only_jumps_is_found_in_wide_bounds():
    model = skewfield.fit(lambda p: np.where((p * p).sum(1) < 0.01, -1, 1), bounds=BOUNDS, quality="draft")
    assert np.abs(model.evaluate(0.1 * POINTS / np.linalg.norm(POINTS, axis=1)[:, None])).max() < 1e-3


@pytest.mark.quick
@pytest.mark.parametrize(
    ("function", "error", "cause"),
    [
        (lambda p: 1 / 0, ZeroDivisionError, "division"),
        (lambda p: p, skewfield.UsageError, "shape"),
        (lambda p: p[:, 0] > 0, skewfield.UsageError, "bool"),
        (lambda p: p[:, 0] * np.nan, skewfield.Error, "NaN at"),
        (lambda p: p[:, 0] + 9, skewfield.Error, "empty"),
    ],
)
def test_a_faulty_formula_says_what_is_wrong(function, error, cause):
    with pytest.raises(error, match=cause):
        (skewfield.box() & skewfield.Formula(function, BOUNDS)).evaluate(POINTS)


def test_points_are_a_scan():
    with pytest.warns(skewfield.Note, match="noise"):
        model = skewfield.fit(skewfield.Points(POINTS / np.linalg.norm(POINTS, axis=1)[:, None]), **QUICKLY)
    np.testing.assert_allclose(model.evaluate([(0, 0, 0.9), (0, 1.1, 0)]), (-0.1, 0.1), atol=0.012)
