"""Stages and the plugin, read by USD itself. scripts/usd.sh builds what they need; without it they are skipped."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from PIL import Image
from program import TESTS, run
from sharing import shared
from smoke import expect_same, puff

pytestmark = pytest.mark.skipif("SKEWFIELD_USD" not in os.environ, reason="scripts/usd.sh runs these")
USD = Path(os.environ.get("SKEWFIELD_USD", ""))
ODD_NAME = 'hé "at\\ @\n</x>'
PRELUDE = """
import json, os
from pathlib import Path
from pxr import Usd, UsdGeom, UsdUtils, UsdVol
stage = Usd.Stage.Open(STAGE)
volume = UsdVol.Volume(stage.GetDefaultPrim())
fields = {name: UsdVol.OpenVDBAsset(stage.GetPrimAtPath(path)) for name, path in volume.GetFieldPaths().items()}
def file_at(frame, name="density"): return fields[name].GetFilePathAttr().Get(frame).resolvedPath
def cached(): return sorted(path.name for path in Path("cache").glob("*/*.vdb"))
"""


def in_usd(*command, plugin=True, **variables):
    variables |= {"SKEWFIELD_CACHE": str(Path("cache").absolute()), "HOME": os.getcwd()}
    variables |= {"PXR_PLUGINPATH_NAME": str(USD / "plugin")} if plugin else {}
    variables["PATH"] = f"{USD}/env/bin:/usr/bin:/bin"
    return subprocess.run(command, env=variables, capture_output=True, text=True, check=False)


def asked(stage, expression, before="", **options):
    code = f"STAGE = {str(stage)!r}{PRELUDE}{before}\nprint(json.dumps({expression}))"
    result = in_usd(USD / "env/bin/python", "-c", code, **options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


@shared
def shot(folder):
    """It moves along x. Frame 1 is empty, and only the later ones have a second and a third grid."""
    for frame in range(1, 9):
        grids = [puff(frame, 12), puff(0, 4, ODD_NAME), puff(0, 5, ODD_NAME)][: min(frame - 1, 3)]
        for grid in grids:
            grid.mapOn(lambda value: 8 * value)
            grid.transform = vdb.createLinearTransform(
                [[0.1, 0, 0, 0], [0, 0.1, 0, 0], [0, 0, 0.1, 0], [frame / 4, 0, 0, 1]]
            )
        vdb.write(str(folder / f"s_{frame}.vdb"), grids=grids)
    run("fit", folder / "s_#.vdb", "-o", folder / "shot.skf")
    return folder


def staged(shot, *flags, model="shot.skf"):
    """Made in one place and moved to another, with awkward names."""
    Path("made/mod els").mkdir(parents=True)
    shutil.copy(shot / model, "made/mod els/a@é?.skf")
    run("bake", "made/mod els/a@é?.skf", "-o", "made/usd/1 shot.usda", *flags)
    return Path("made").rename("moved").absolute() / "usd/1 shot.usda"


@pytest.mark.parametrize("flags", [(), ("--live",)])
def test_a_stage_has_every_grid_frame_and_extent(shot, flags):
    stage = staged(shot, *flags, "--fps", 30, "--up", "z")
    found = asked(
        stage,
        """dict(
        names=sorted((field.GetFieldNameAttr().Get(), field.GetFieldIndexAttr().Get()) for field in fields.values()),
        time=[stage.GetStartTimeCode(), stage.GetEndTimeCode(), stage.GetTimeCodesPerSecond()],
        up=UsdGeom.GetStageUpAxis(stage), files=[file_at(1), file_at(5)],
        extent=[list(corner) for corner in volume.GetExtentAttr().Get(5)])""",
        plugin=bool(flags),
    )
    assert found["names"] == [["density", 0], [ODD_NAME, 0], [ODD_NAME, 1]]
    assert (found["time"], found["up"], found["files"][0]) == ([1, 8, 30], "Z", "")
    expect_same(shot / "s_5.vdb", found["files"][1])
    grid = vdb.read(str(shot / "s_5.vdb"), "density")
    box = np.add(grid.evalActiveVoxelBoundingBox(), [[-0.5], [0.5]])
    np.testing.assert_allclose(
        found["extent"], [grid.transform.indexToWorld(tuple(corner)) for corner in box], atol=1e-5
    )
    checked = in_usd(USD / "env/bin/usdchecker", stage, plugin=bool(flags))
    assert checked.returncode == 0, checked.stdout + checked.stderr


@pytest.mark.parametrize("model", ["volume_v2.skf", "box_v2.skf", "radiance_v2.skf"])
@pytest.mark.parametrize("flags", [(), ("--live",)])
def test_other_kinds_make_stages(model, flags):
    stage = staged(TESTS / "frozen", *flags, model=model)
    for name, file in asked(
        stage, "[(field.GetFieldNameAttr().Get(), file_at(0, name)) for name, field in fields.items()]"
    ):
        assert vdb.read(file, name).name == name
    assert len(os.listdir(stage.parent)) == (1 if flags else 2)


def test_listing_and_flattening_bake_nothing(shot):
    stage = staged(shot, "--live")
    before = "_, assets, lost = UsdUtils.ComputeAllDependencies(STAGE); stage.Export('flat.usdc')"
    assert asked(stage, "[assets, lost, cached()]", before) == [[str(stage.parents[1] / "mod els/a@é?.skf")], [], []]
    assert asked("flat.usdc", "[Path(file_at(3)).name, cached()]") == ["frame_3.vdb", ["frame_3.vdb"]]


def test_a_localised_stage_needs_no_plugin(shot):
    asked(staged(shot, "--live"), "UsdUtils.LocalizeAsset(STAGE, 'packed')", SKEWFIELD_CACHE_LIMIT="1")
    expect_same(shot / "s_5.vdb", asked("packed/1 shot.usda", "file_at(5)", plugin=False))


def test_a_process_holds_its_latest_frames_against_another(shot):
    stage = staged(shot, "--live")
    model = stage.parents[1] / "mod els/a@é?.skf"
    before = f"""
for frame in range(2, 8): file_at(frame)
import subprocess
subprocess.run([{os.environ["SKEWFIELD"]!r}, "cache", {str(model)!r}, "--frame=8"], capture_output=True)"""
    assert asked(stage, "cached()", before, SKEWFIELD_CACHE_LIMIT="1") == [
        f"frame_{frame}.vdb" for frame in range(4, 9)
    ]


def test_a_damaged_model_is_an_error_that_says_so(shot):
    stage = staged(shot, "--live")
    (stage.parents[1] / "mod els/a@é?.skf").write_text("something else")
    with pytest.raises(AssertionError, match=r"not a \.skf file"):
        asked(stage, "file_at(3)")


def test_storm_draws_the_model_where_it_is_with_no_file(shot):
    staged(shot, "--live")
    Path("view.usda").write_text("""#usda 1.0
(
    subLayers = [@./moved/usd/1 shot.usda@]
)
def Camera "camera"
{
    token projection = "orthographic"
    float horizontalAperture = 60
    float verticalAperture = 60
    double3 xformOp:translate = (0, 0, 10)
    uniform token[] xformOpOrder = ["xformOp:translate"]
}
""")
    drawn = in_usd(
        *("xvfb-run", "-a", "usdrecord", "--camera", "camera", "--imageWidth", "120", "--frames", "2,8"),
        *("view.usda", "storm.#.png"),
    )
    assert drawn.returncode == 0, drawn.stderr
    for frame in (2, 8):
        opacity = np.asarray(Image.open(f"storm.{frame}.png"), float)[..., 3] / 255
        values = np.zeros((24, 24, 24), np.float32)
        vdb.read(str(shot / f"s_{frame}.vdb"), "density").copyToArray(values, ijk=(-12,) * 3)
        expected = 1 - np.exp(-0.1 * values.sum(2))
        # A pixel is 0.05 wide, and a voxel 0.1.
        assert opacity.sum() * 0.05**2 == pytest.approx(expected.sum() * 0.1**2, rel=0.1)
        centre = np.average((np.arange(120) - 59.5) * 0.05, weights=opacity.sum(0))
        assert centre == pytest.approx(
            np.average(np.arange(-12, 12) * 0.1, weights=expected.sum(1)) + frame / 4, abs=0.02
        )
    assert not Path("cache").exists()
