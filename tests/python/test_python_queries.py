import html
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import skewfield
from program import TESTS, queried
from sharing import shared

pytestmark = pytest.mark.quick

FROZEN = TESTS / "frozen"
BOX = FROZEN / "box_v2.skf"


@shared
def box(_folder):
    return skewfield.open(BOX)


def around(model, count=50):
    low, high = model.bounds
    return np.random.default_rng(0).uniform(low - 0.2 * (high - low), high + 0.2 * (high - low), (count, len(low)))


@pytest.mark.parametrize(
    ("name", "picks"),
    [
        ("box_v2", {}),
        ("box_grid_v1", {}),
        ("density_v2", {}),
        ("function_v2", {}),
        ("radiance_v2", {}),
        ("volume_v2", {"grid": "velocity"}),
        ("sequence_v2", {"frame": 2}),
        ("density_frames_v2", {"frame": 2.5}),
    ],
)
def test_every_kind_answers_as_the_command_does(name, picks):
    model = skewfield.open(FROZEN / f"{name}.skf", **picks)
    flags = [f"--{key}={value}" for key, value in picks.items()]
    np.testing.assert_array_equal(model.evaluate(around(model)), queried(FROZEN / f"{name}.skf", around(model), *flags))
    assert model.render(width=12, height=8).shape == (8, 12, 4)
    values, bounds = model.to_numpy(6, with_bounds=True)
    cells = np.array(values.shape[: len(model.axes)])
    assert cells.max() == 6
    index = cells // 2
    middle = bounds[0] + (index + 0.5) * (bounds[1] - bounds[0]) / cells
    np.testing.assert_allclose(values[tuple(index)], model.evaluate(middle), rtol=1e-4, atol=1e-5)


def test_gradients_closest_points_and_rays_are_the_commands(box):
    points = around(box)
    expected = queried(BOX, points, "--gradient", "--closest")
    np.testing.assert_array_equal(np.hstack([box.gradient(points), box.closest(points)]), expected[:, 1:])
    directions = np.random.default_rng(1).normal(size=points.shape)
    hits = box.raycast(points, directions)
    assert 0 < np.isinf(hits.distances).sum() < len(points)
    np.testing.assert_allclose(np.column_stack(hits), queried(BOX, np.hstack([points, directions]), "--rays"))
    assert box.raycast(points, (0, 0, 1)).points.shape == points.shape


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        np.ma.array,
        lambda points: points.astype(">f8"),
        lambda points: points.astype(np.float16),
        lambda points: points.astype(np.int8),
        lambda points: points.astype(np.longdouble),
        lambda points: np.repeat(points, 2, 1)[:, ::2],
        lambda points: points[::-1].copy()[::-1],
        lambda points: np.frombuffer(b"." + points.tobytes(), offset=1).reshape(-1, 3),
    ],
)
def test_any_dtype_order_or_stride_gives_the_same_answers(box, form):
    points = np.round(3 * around(box))
    np.testing.assert_array_equal(box.evaluate(form(points)), box.evaluate(points))


def test_answers_keep_the_points_leading_axes_and_their_order_past_a_batch(box):
    points = around(box, 140_000)
    np.testing.assert_array_equal(box.evaluate(points.reshape(7, -1, 3))[-1, -5:], box.evaluate(points[-5:]))
    assert (box.evaluate(points[0]).shape, box.evaluate([]).shape, box.gradient([]).shape) == ((), (0,), (0, 3))


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (np.zeros((3, 5)), r"shape \(3, 5\)"),
        (np.zeros((2, 3), complex), "complex128"),
        (np.zeros((2, 3), bool), "bool"),
        ([["1", "2", "3"]], "U1"),
        (None, "object"),
        (np.ma.array(np.zeros((1, 3)), mask=[[0, 1, 0]]), "masked"),
    ],
)
def test_what_is_not_points_is_refused_by_name(box, points, cause):
    with pytest.raises(skewfield.UsageError, match=cause):
        box.evaluate(points)


def test_a_failure_has_the_programs_message_and_the_users_path():
    with pytest.raises(skewfield.Error, match=r"missing\.skf: there is no such file"):
        skewfield.open("missing.skf")
    Path("cut.skf").write_bytes(BOX.read_bytes()[:100])
    with pytest.raises(skewfield.Error, match=r"^cut\.skf: "):
        skewfield.open("cut.skf")
    volume = skewfield.open(FROZEN / "volume_v2.skf")
    with pytest.raises(skewfield.UsageError, match="velocity"):
        volume.evaluate([0, 0, 0])
    with pytest.raises(skewfield.UsageError):
        volume.select("density").closest([0, 0, 0])


@pytest.mark.parametrize("cache_bytes", [None, 0])
def test_selections_of_one_file_answer_as_frames_opened_alone(cache_bytes):
    path = FROZEN / "sequence_v2.skf"
    shot = pickle.loads(pickle.dumps(skewfield.open(path, cache_bytes=cache_bytes)))
    for frame in (4, 1, 2, 4):
        alone = skewfield.open(path, frame=frame).to_numpy()
        assert alone.max() > 0
        np.testing.assert_array_equal(shot.select(frame=frame).to_numpy(), alone)
    with pytest.raises(skewfield.UsageError, match="negative"):
        skewfield.open(path, cache_bytes=-1)


def test_a_model_outlives_its_file_a_pickle_and_threads(box):
    model = skewfield.open(shutil.copy(BOX, "-é.skf"))
    Path("-é.skf").unlink()
    model.save("new/b.skf")
    assert Path("new/b.skf").read_bytes() == BOX.read_bytes()
    copy = pickle.loads(pickle.dumps(model))
    with ThreadPoolExecutor(4) as pool:
        for answers in pool.map(copy.evaluate, [around(box)] * 8):
            np.testing.assert_array_equal(answers, box.evaluate(around(box)))


def test_a_bake_heeds_keywords_and_the_selection(box):
    assert box.bake("a.vdb", resolution=16, as_="fog")["active_voxels"] > 0
    skewfield.open(FROZEN / "sequence_v2.skf", frame=2).bake("out/#.vdb")
    assert [path.name for path in Path("out").iterdir()] == ["2.vdb"]
    with pytest.raises(TypeError, match="did you mean 'resolution'"):
        box.bake("a.vdb", resolutoin=16)
    with pytest.raises(skewfield.UsageError, match="--resolution"):
        box.bake("a.vdb", resolution=1)


def test_a_notebook_shows_a_model_s_page():
    frame = skewfield.open(TESTS / "frozen/box_v2.skf")._repr_html_()
    assert frame.startswith('<iframe sandbox="allow-scripts"') and frame.count("<") == 2
    assert html.unescape(frame.split('srcdoc="')[1]).startswith("<!DOCTYPE html>")
    assert skewfield.open(TESTS / "frozen/image_v2.skf")._repr_html_() is None
