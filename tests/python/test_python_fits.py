import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import skewfield
from manual import python_examples
from PIL import Image
from program import BUILD, EXAMPLES, TESTS
from smoke import write_frames
from solids import BOX_QUADS, box_distance

ROOT = TESTS.parent
LOW, HIGH = np.array([100, 0, 0]), np.array([101, 2, 3])
CORNERS = np.array([np.where([corner & 1, corner & 2, corner & 4], HIGH, LOW) for corner in range(8)])
QUADS = np.array(BOX_QUADS)
pytestmark = pytest.mark.filterwarnings("ignore::skewfield.Note")


def cloud(shape=(20, 14, 9)):
    """Lopsided, and empty along one side."""
    x, y, z = np.indices(shape)
    return np.maximum(0, x - 2.5) * (1.5 + np.sin(y / 3) + z / 9)


def test_a_mesh_of_arrays_is_fitted_in_place(no_temporary_files):
    mesh = SimpleNamespace(vertices=np.asfortranarray(CORNERS), faces=QUADS.astype(np.uint16))
    model = skewfield.fit(mesh, quality="draft")
    points = np.random.default_rng(0).uniform(LOW - 0.05, HIGH + 0.05, (500, 3))
    assert np.abs(model.evaluate(points) - box_distance(points, LOW, HIGH)).mean() < 0.02
    assert (model.kind, model.report["target_met"]) == ("sdf", True)
    assert model.compare((CORNERS, QUADS))["mean"] < 3e-4
    assert max(model.to_numpy(resolution=32).shape) == 32


@pytest.mark.parametrize(
    "values", [cloud(), np.asfortranarray(cloud() - 9), cloud() > 5, cloud((8, 9, 10))[..., None] * (1, -2, 3)]
)
def test_voxels_come_back_in_their_places(values, no_temporary_files):
    np.testing.assert_allclose(skewfield.fit(values, max_error=0.01, steps=20).to_numpy(), values, atol=0.0101)


@pytest.mark.quick
def test_voxels_keep_their_size_origin_and_name():
    model = skewfield.fit(skewfield.Voxels(cloud(), 0.25, (-5, 0, 7), "heat"), max_error=0, metadata={"by": "é"})
    assert model.evaluate([-5 + 0.25 * 10, 0.25 * 3, 7 + 0.25 * 2]) == pytest.approx(cloud()[10, 3, 2])
    assert (model.info["grids"][0]["name"], model.info["metadata"]["by"]) == ("heat", "é")
    assert model.bake("a.vdb")["active_voxels"] == np.count_nonzero(cloud())


@pytest.mark.parametrize("shape", [(9, 13), (9, 13, 2), (9, 13, 3), (9, 13, 4)])
@pytest.mark.parametrize("dtype", ["u1", ">u2", "f2", "f8"])
def test_pixels_come_back(shape, dtype, no_temporary_files):
    pixels = np.random.default_rng(0).uniform(0.2, 1, shape) * {"u1": 255, ">u2": 65535}.get(dtype, 1)
    pixels = pixels.astype(dtype)
    floats = "f" in dtype
    result = skewfield.fit(skewfield.Image(pixels), max_error=0.005 if floats else 0, steps=5).to_numpy()
    np.testing.assert_allclose(result, pixels, atol=0.006 if floats else 0)


@pytest.mark.quick
def test_a_table_is_fitted(no_temporary_files):
    places = np.random.default_rng(0).random((2000, 2))
    model = skewfield.fit(np.column_stack([places, places @ (1, 2)]), dimensions=2, quality="draft", steps=300)
    assert model.evaluate([0.25, 0.5]) == pytest.approx(1.25, abs=0.1)


def test_paths_of_every_kind_are_fitted():
    write_frames("frames/{}.vdb", range(1, 3), 6)
    Image.new("RGB", (9, 7), "red").save("a.png")
    assert skewfield.fit("frames", steps=10).select(frame=2).to_numpy().max() > 0
    assert skewfield.fit(Path("a.png"), "out/a.skf", max_error=0).to_numpy()[0, 0].tolist() == [255, 0, 0]
    assert skewfield.open("out/a.skf").kind == "image"
    assert len(skewfield.fit(EXAMPLES / "lighthouse", downscale=16, steps=2).channels) == 4


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ((CORNERS, QUADS + 1), "vertex 8"),
        ((CORNERS, QUADS - 1), "vertex -1"),
        ((CORNERS, QUADS + 0.5), r"vertex \d\.5"),
        ((CORNERS.T, QUADS), r"vertices have the shape \(3, 8\)"),
        ((CORNERS * np.nan, QUADS), "^the mesh: "),
        (np.ones((9, 9, 3)), "skewfield.Image, or in skewfield.Voxels"),
        (np.ones((9, 3)), "dimensions="),
        (np.ones((9, 9, 9, 9)), r"\(9, 9, 9, 9\)"),
        (np.ones((0, 9, 9)), "each side"),
        (np.full((9, 9, 9), 1e300), "float32"),
        (skewfield.Voxels(cloud(), voxel_size=0), "voxel size"),
        (skewfield.Image(np.ones((9, 9), int)), "int64"),
        ({}, "dict"),
    ],
)
def test_a_wrong_source_is_refused_by_name(source, cause):
    with pytest.raises(skewfield.Error, match=cause):
        skewfield.fit(source)


def test_notes_and_a_missed_target_are_warnings_at_the_callers_line():
    with pytest.warns(skewfield.Note) as notes:
        skewfield.fit((CORNERS, QUADS[1:]), error=1e-5, steps=5, storage="field", keep_orientation=False)
    assert len(notes) > 1
    assert "missed" in str(notes[-1].message)
    assert {note.filename for note in notes} == {__file__}


@pytest.mark.quick
def test_a_missed_fit_replaces_no_file_and_returns_its_own_model():
    skewfield.fit(cloud(), "a.skf", max_error=0)
    good = Path("a.skf").read_bytes()
    with pytest.warns(skewfield.Note, match="a size of 2 bytes"):
        model = skewfield.fit(cloud(), "a.skf", max_size=2)
    assert (model.report["target_met"], model.report["output"]) == (False, "a.missed.skf")
    assert model.info["bytes"] == Path("a.missed.skf").stat().st_size
    assert Path("a.skf").read_bytes() == good
    assert skewfield.open("a.skf").verify(cloud())["verified"]
    with pytest.raises(skewfield.Error, match="missed its target of a PSNR"):
        model.verify(cloud())


@pytest.mark.quick
def test_save_follows_the_rule_for_outputs():
    volume, sequence = (skewfield.open(TESTS / f"frozen/{kind}_v2.skf") for kind in ("volume", "sequence"))
    Path("a.skf").symlink_to("store/a.skf")
    volume.save("a.skf")
    Path("a.skf").chmod(0o600)
    sequence.save("a.skf")
    assert Path("a.skf").is_symlink()
    assert Path("store/a.skf").stat().st_mode & 0o777 == 0o600
    with pytest.raises(skewfield.Error, match="would be lost"):
        volume.save("a.skf")
    volume.save("a.skf", overwrite=True)
    Path("a.skf").chmod(0o444)
    with pytest.raises(skewfield.Error, match="read-only"):
        sequence.save("a.skf", overwrite=True)
    assert Path("a.skf").read_bytes() == (TESTS / "frozen/volume_v2.skf").read_bytes()


def test_ctrl_c_stops_a_fit_while_other_threads_run_and_progress_shows(capsys):
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        skewfield.fit(EXAMPLES / "lighthouse", downscale=8, time=900, progress=True)
    assert time.monotonic() - start < 300
    assert "%" in capsys.readouterr().err
    time.sleep(0.2)
    assert "skewfield" not in [thread.name for thread in threading.enumerate()]


@pytest.mark.quick
def test_the_keywords_are_the_declared_options():
    command = [sys.executable, ROOT / "python/write_keywords.py", BUILD / "options.json"]
    assert subprocess.check_output(command, text=True) == (ROOT / "python/skewfield/keywords.py").read_text()


def test_the_version_is_the_add_ons():
    assert (
        f'\nversion = "{skewfield.__version__}"'
        in (ROOT / "plugin/blender/skewfield/blender_manifest.toml").read_text()
    )


def test_the_examples_of_the_manual_run():
    Path("example_scenes").symlink_to(EXAMPLES)
    exec(python_examples(), {})


@pytest.mark.parametrize("first", ["bpy", "skewfield"])
def test_it_shares_a_process_with_bpy(first):
    python = ROOT / "build/bpy/bin/python"
    if not python.exists():
        pytest.skip("bpy is not installed")
    variables = os.environ | {"PYTHONPATH": str(BUILD / "python"), "HOME": os.getcwd()}
    subprocess.run([python, "-B", TESTS / "python/beside_bpy.py", first], env=variables, check=True)


def test_voxels_may_have_three_sizes():
    values = np.random.default_rng(0).random((6, 7, 8), np.float32) + 1
    model = skewfield.fit(skewfield.Voxels(values, (0.5, 0.25, 2), (1, 2, 3)), max_error=0)
    np.testing.assert_allclose(model.evaluate([[2, 2.75, 11]]), values[2, 3, 4], rtol=1e-6)
    np.testing.assert_allclose(model.to_numpy(), values, rtol=1e-5)
