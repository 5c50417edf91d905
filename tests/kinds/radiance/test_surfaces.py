"""The meshes and solids of a capture, against the balls and the ground that it shows."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest
from program import TESTS, queried, report, run
from sharing import shared
from solids import read_obj
from yard import BALLS, walk, write_capture


@shared
def yard(folder):
    fitted = report("fit", write_capture(folder, walk(32)), "-o", folder / "a.skf", "--steps", 800)
    return folder / "a.skf", fitted


def test_round_things_are_round_and_the_ground_is_flat(yard):
    run("bake", yard[0], "-o", "a.obj")
    vertices, faces = read_obj("a.obj")
    corners = vertices[faces][..., :3]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas, places = np.linalg.norm(normals, axis=1) + 1e-12, corners.mean(1)
    (centre, radius), _ = BALLS
    away = np.linalg.norm(places - centre, axis=1)
    on_ball = (away < radius + 0.15) & (places[:, 2] > 0.65)
    on_ground = (np.abs(places[:, 2]) < 0.15) & (places[:, 0] < -0.8) & (np.abs(places[:, :2]).max(1) < 1.3)
    for chosen, off, way in (
        (on_ball, away - radius, (places - centre) / away[:, None]),
        (on_ground, places[:, 2], (0, 0, 1)),
    ):
        degrees = np.degrees(np.arccos(((normals * way).sum(1) / areas).clip(-1, 1)))
        # A pixel is 0.045 wide there.
        assert np.average(np.abs(off[chosen]), weights=areas[chosen]) < 0.03
        assert np.average(degrees[chosen], weights=areas[chosen]) < 8


def test_a_glb_is_upright_smooth_and_matte(yard):
    run("bake", yard[0], "-o", "a.glb", "--crop", "-1,-1,0.3,1,1,2", "--resolution", 40)
    data = Path("a.glb").read_bytes()
    scene = json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])
    (primitive,) = scene["meshes"][0]["primitives"]
    places = scene["accessors"][primitive["attributes"]["POSITION"]]
    assert (places["min"][1], places["max"][1]) == pytest.approx((0.3, 1.4), abs=0.06)
    assert {"NORMAL", "COLOR_0"} < primitive["attributes"].keys()
    assert scene["materials"][primitive["material"]]["pbrMetallicRoughness"]["metallicFactor"] == 0


def test_a_cropped_capture_is_a_solid(yard):
    flags = ("--crop", "-1,-1,0.1,0.8,1,2", "--resolution", 64, "--quality", "draft")
    assert report("fit", yard[0], "-o", "solid.skf", *flags)["kind"] == "sdf"
    found = queried("solid.skf", [(0, 0, 0.9), (0, 0, 1.8), (-1.2, 0, 0.7), (0, 0, -0.4)])
    np.testing.assert_allclose(found, (-0.5, 0.4, 0.5, 0.5), atol=0.06)
    assert report("eval", "solid.skf", yard[0])["mean"] < 1e-3


def test_the_score_is_of_photos_that_it_had_not_seen(yard):
    model, fitted = yard
    later = {view["name"]: view["psnr"] for view in report("eval", model, model.parent)["views"]}
    assert len(fitted["views"]) == 2
    assert min(later[view["name"]] - view["psnr"] for view in fitted["views"]) > 0.5


@pytest.mark.parametrize("version", [1, 2])
def test_a_model_that_does_not_record_its_cameras_has_a_surface(version):
    assert (
        report("bake", TESTS / f"frozen/radiance_v{version}.skf", "-o", "a.ply", "--resolution", 48)["triangles"] > 500
    )
