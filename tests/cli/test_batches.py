"""A fit of several inputs makes a model of each, whatever becomes of the others."""

import json
from pathlib import Path

import pytest
from program import MISSED, run_program
from solids import box, query, write_obj


def boxes():
    return [write_obj(f"part{side}.obj", box((0, 0, 0), (side, 1, 1))) for side in (1, 2, 3)]


@pytest.mark.quick
def test_one_bad_input_stops_no_other():
    Path("bad.obj").write_text("v 0 0 0\n")
    done = run_program("fit", "bad.obj", *boxes(), "-o", "new/models/", code=1)
    assert "1 of 4 inputs failed" in done.stderr
    rows = done.stdout.splitlines()
    assert [row.split()[0] for row in rows] == ["input", "bad.obj", "part1.obj", "part2.obj", "part3.obj"]
    assert "failed: bad.obj" in rows[1]
    assert [query(f"new/models/part{side}.skf", [(5, 0.5, 0.5)])[0] for side in (1, 2, 3)] == pytest.approx([4, 3, 2])


def test_each_has_its_own_report_and_a_miss_replaces_nothing():
    run_program("fit", *boxes(), "-o", "models/")
    before = Path("models/part2.skf").read_bytes()
    done = run_program("fit", *boxes(), "-o", "models", "--max-size", 60, "--json", code=MISSED)
    report = json.loads(done.stdout)
    assert not report["target_met"]
    assert [Path(model["output"]).name for model in report["models"]] == [f"part{n}.missed.skf" for n in (1, 2, 3)]
    assert Path("models/part2.skf").read_bytes() == before


def test_models_that_would_share_a_name_are_refused_before_any_is_made():
    Path("other").mkdir()
    clash = write_obj("other/Part1.obj", box((0, 0, 0), (1, 1, 1)))
    assert "both become" in run_program("fit", *boxes(), clash, "-o", "models/", code=2).stderr
    assert "need a folder" in run_program("fit", *boxes(), "-o", "a.skf", code=2).stderr
    assert not Path("models").exists()
