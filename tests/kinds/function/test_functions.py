"""Functions fitted to tables."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from program import MISSED, queried, report, run
from sharing import shared

# A wavelength in metres, a time stamp and an angle.
LOW, SPAN = np.array([4e-7, 1.7e9, -90]), np.array([3e-7, 60, 180])


def waves(unit):
    return np.sin(3 * unit[:, 0] + 2 * unit[:, -1]) * np.cos(3 * unit[:, 1] - unit.mean(1))


def rows(count, dims, function=waves, seed=0):
    unit = np.random.default_rng(seed).random((count, dims))
    return np.c_[unit, function(unit)]


def fit(table, dims, *flags, code=0):
    np.save("in.npy", table)
    return report("fit", "in.npy", "-o", "a.skf", "--dimensions", dims, *flags, code=code)


def psnr(found, expected):
    return 20 * np.log10(np.ptp(expected, axis=0) / np.sqrt(np.mean((found - expected) ** 2, 0)))


@shared
def measured(folder):
    """From a spreadsheet, with units far from 1, and two columns of values."""
    table = rows(8000, 3)
    table = np.c_[LOW + SPAN * table[:, :3], 5e6 + 1e4 * table[:, 3], 1e-9 * table[:, 0] * table[:, 1]]
    lines = ["nm;time;angle;gain;loss", *(";".join(map(repr, row.tolist())).replace(".", ",") for row in table)]
    (folder / "in.csv").write_text("\r\n".join(lines), encoding="utf-8-sig")
    return folder / "a.skf", report("fit", folder / "in.csv", "-o", folder / "a.skf", "--dimensions", 3, "--psnr", 44)


@pytest.mark.quick
def test_the_error_that_is_reported_is_that_of_new_points(measured):
    model, fitted = measured
    assert (fitted["kind"], fitted["target_met"], fitted["held_out_rows"]) == ("function", True, 800)
    new = rows(5000, 3, seed=1)
    found = psnr(queried(model, LOW + SPAN * new[:, :3]), np.c_[5e6 + 1e4 * new[:, 3], 1e-9 * new[:, 0] * new[:, 1]])
    assert found == pytest.approx([channel["psnr"] for channel in fitted["channels"]], abs=1)
    assert fitted["psnr"] >= 44
    assert [axis["name"] for axis in report("info", model)["axes"]] == ["nm", "time", "angle"]
    assert report("eval", model, model.parent / "in.csv")["psnr"] == pytest.approx(fitted["psnr"], abs=1.5)


def test_the_gradient_is_in_the_tables_units(measured):
    unit = np.random.default_rng(2).uniform(0.1, 0.9, (500, 3))
    found = queried(measured[0], LOW + SPAN * unit, "--gradient")[:, 2:] * SPAN / 1e4
    expected = np.transpose([(waves(unit + step) - waves(unit - step)) / 2e-5 for step in 1e-5 * np.eye(3)])
    assert np.sqrt(np.mean((found - expected) ** 2)) < 0.25 * expected.std()


def test_a_query_finds_columns_by_name_and_stops_at_the_tables_edges(measured):
    Path("in.csv").write_text("angle,id,nm,time\n90,1,5e-7,1700000030\n1e9,2,5e-7,1700000030\nnan,3,5e-7,1700000030\n")
    run("query", measured[0], "in.csv", "-o", "out.csv")
    header, edge, past, unknown = Path("out.csv").read_text().split()
    assert (header, unknown) == ("gain,loss", "nan,nan")
    assert edge == past
    assert float(edge.split(",")[0]) == pytest.approx(5e6 + 1e4 * waves(np.array([[1 / 3, 0.5, 1]]))[0], abs=500)
    np.save("in.npy", np.zeros((4, 5)))
    assert "n by 3" in run("query", measured[0], "in.npy", "-o", "out.npy", code=1).stderr


def test_a_slice_shows_the_function(measured):
    run("render", measured[0], "-o", "a.png", "--width", 40, "--height", 30, "--slice", "y,1700000000,x")
    up, across = (np.mgrid[30:0:-1, 1:41].reshape(2, -1) - 0.5) / [[30], [40]]
    lightness = np.asarray(Image.open("a.png").convert("L")).ravel()
    assert np.corrcoef(lightness, waves(np.c_[up, 0 * up, across]))[0, 1] > 0.98
    assert "one x, one y" in run("render", measured[0], "-o", "a.png", "--slice", "x,y", code=2).stderr
    assert "gain, loss" in run("render", measured[0], "-o", "a.png", "--channel", "z", code=1).stderr


@pytest.mark.parametrize(("dims", "lattice"), [(2, "grid"), (5, "grid"), (5, "simplex"), (7, "simplex")])
def test_each_dimension_and_lattice_fits(dims, lattice):
    fitted = fit(rows(20000, dims), dims, "--quality", "draft", "--lattice", lattice)
    new = rows(2000, dims, seed=1)
    assert fitted["field"]["lattice"] == lattice
    assert psnr(queried("a.skf", new[:, :-1]), new[:, -1]) > 33


def test_the_tables_hold_detail_that_the_perceptron_cannot():
    fitted = fit(rows(60000, 2, lambda unit: np.sin(70 * unit[:, 0]) * np.sin(90 * unit[:, 1])), 2, "--psnr", 30)
    assert fitted["target_met"]
    assert fitted["field"]["levels"] > 3


def test_a_small_noisy_table_is_not_learned_by_heart():
    table, new = rows(300, 2), rows(3000, 2, seed=1)
    table[:, 2] += np.random.default_rng(3).normal(0, 0.15, 300)
    assert not fit(np.repeat(table, 3, 0), 2, "--steps", 20000, "--psnr", 40, code=MISSED)["target_met"]
    assert np.sqrt(np.mean((queried("a.skf", new[:, :2]) - new[:, 2]) ** 2)) < 0.1


def test_the_limits_are_kept():
    fitted = fit(rows(5000, 3), 3, "--max-size", 2000, "--steps", 900)
    assert fitted["bytes"] <= 2000
    assert fitted["steps"] <= 900
    assert fitted["psnr"] > 30


def test_an_axis_of_many_decades_is_spread_out():
    table = rows(5000, 2)
    table[:, 0] = 10 ** (8 * table[:, 0] - 4)
    fitted = fit(table, 2)
    assert [axis["warped"] for axis in fitted["axes"]] == [True, False]
    assert fitted["target_met"]


def test_bad_rows_and_constant_columns_are_named_and_do_no_harm():
    table = np.insert(rows(4000, 2), [1, 3], [7.5, -2], axis=1)
    table[10, 3], table[20, 0] = np.nan, np.inf
    fitted = fit(table, 3)
    assert fitted["target_met"]
    assert fitted["rows"] == 3998
    for cause in ("row 11, column 4", "'x1' is constant", "'value1' is constant"):
        assert any(cause in note for note in fitted["notes"])
    found = queried("a.skf", [[0.3, 7.5, 0.6], [0.3, 0, 0.6]])
    assert found[0].tolist() == found[1].tolist() == [pytest.approx(waves(np.array([[0.3, 0.6]]))[0], abs=0.06), -2]


@pytest.mark.parametrize(
    ("fill", "where", "scale"),
    [(-9999, "scattered", 1), (9.96921e36, "region", 1), (-9999, "region", 8000), (-1, "scattered", 0.01)],
)
def test_rows_with_no_data_are_left_out_and_named(fill, where, scale):
    table = rows(3000, 2) * [1, 1, scale]
    missing = np.arange(len(table)) % 7 == 0 if where == "scattered" else table[:, 0] > 0.8
    fitted = fit(np.c_[table[:, :2], np.where(missing, fill, table[:, 2])], 2)
    assert fitted["rows"] == len(table) - missing.sum() and f"{fill:g}" in fitted["notes"][0]
    assert psnr(queried("a.skf", table[~missing, :2]), table[~missing, 2]) > 39


@pytest.mark.parametrize(
    "function",
    [lambda unit: 10 ** (3 * waves(unit)), lambda unit: waves(unit) + 300 * np.exp(-300 * ((unit - 0.5) ** 2).sum(1))],
    ids=["decades", "peak"],
)
def test_small_values_keep_their_digits_beside_large_ones(function):
    fitted, new = fit(rows(20000, 2, function), 2), rows(2000, 2, function, seed=1)
    found = queried("a.skf", new[:, :2], "--gradient")
    assert fitted["channels"][0]["warped"] and psnr(found[:, 0], new[:, 2]) > 37
    assert np.median(np.abs(found[:, 0] - new[:, 2])) < 0.1 * np.median(np.abs(new[:, 2]))
    slopes = (function(new[:, :2] + [1e-6, 0]) - new[:, 2]) / 1e-6
    assert np.median(np.abs(found[:, 1] / slopes - 1)) < 0.3


def test_a_peak_over_noise_is_not_warped():
    table = rows(8000, 2, lambda unit: np.exp(-60 * ((unit - 0.5) ** 2).sum(1)))
    table[:, 2] += np.random.default_rng(1).normal(0, 0.003, len(table))
    assert not fit(table, 2)["channels"][0]["warped"]


@pytest.mark.quick
def test_too_few_dimensions_is_a_miss_that_says_so():
    fitted = fit(rows(3000, 3), 2, "--steps", 1000, "--quality", "draft", code=MISSED)
    assert not fitted["target_met"]
    assert any("--dimensions" in note for note in fitted["notes"])


@pytest.mark.parametrize(
    ("table", "flags", "code", "cause"),
    [
        (rows(100, 3), (), 2, "needs --dimensions"),
        (rows(100, 3), ("--dimensions", 4), 1, "leaves none for values"),
        (rows(100, 3), ("--dimensions", 8), 2, "from 2 to 7"),
        (rows(100, 3).T, ("--dimensions", 3), 1, "transposed"),
        (rows(12, 3), ("--dimensions", 3), 1, "too few rows"),
        (np.ones((500, 4)), ("--dimensions", 3), 1, "too few rows"),
        (np.full((100, 4), np.nan), ("--dimensions", 3), 1, "not finite"),
        (np.ones((9, 9, 9)), ("--dimensions", 3), 1, "rows and columns"),
    ],
)
def test_a_table_that_cannot_be_fitted_is_refused_with_its_cause(table, flags, code, cause):
    np.save("in.npy", table)
    assert cause in run("fit", "in.npy", "-o", "a.skf", *flags, code=code).stderr
    assert not Path("a.skf").exists()
