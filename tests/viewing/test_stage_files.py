"""What `bake -o OUT.usda` writes and refuses. tests/plugin/usd has USD read the stages."""

import os
import re
from pathlib import Path

import pytest
from program import TESTS, run

pytestmark = pytest.mark.quick
SHOT = TESTS / "frozen/sequence_v2.skf"


def assets_in(stage):
    return set(re.findall("@(.+)@", Path(stage).read_text()))


def test_a_stage_names_just_the_files_beside_it():
    run("bake", SHOT, "-o", "out/shot.usda", "--frames", "2-3")
    assert assets_in("out/shot.usda") == {"./shot_vdb/shot.0002.vdb", "./shot_vdb/shot.0003.vdb"}
    assert sorted(os.listdir("out/shot_vdb")) == ["shot.0002.vdb", "shot.0003.vdb"]


def test_a_live_stage_is_one_file_that_points_into_the_model():
    run("bake", SHOT, "-o", "shot.usda", "--live", "--frames", "2")
    model = os.path.relpath(SHOT)
    assert assets_in("shot.usda") == {model, f"skewfield:{model}?frame=2"}
    assert os.listdir() == ["shot.usda"]


def test_a_users_own_stage_and_misplaced_options_are_refused():
    Path("shot.usda").write_text("#usda 1.0\n")
    assert "only copy" in run("bake", SHOT, "-o", "shot.usda", code=1).stderr
    assert "applies to .usda" in run("bake", SHOT, "-o", "a_#.vdb", "--live", code=2).stderr
    assert "live stage" in run("bake", SHOT, "-o", "a.usda", "--live", "--resolution", 8, code=2).stderr
    assert os.listdir() == ["shot.usda"]
