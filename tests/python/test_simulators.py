"""Distance fields in real MuJoCo and PyTorch."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import skewfield
from program import BUILD, TESTS, run
from solids import ball, box, write_obj

MUJOCO = BUILD / "mujoco/bin/python"


def in_mujoco(*arguments):
    if not MUJOCO.exists():
        pytest.skip("MuJoCo is not installed")
    environment = {**os.environ, "PYTHONPATH": str(BUILD / "python")}
    done = subprocess.run([MUJOCO, "-B", *arguments], env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.quick
def test_balls_rest_on_several_models_in_one_scene():
    run("fit", write_obj("slab.obj", box((1, 2, 0.25), (1.4, 2.3, 0.3))), "-o", "slab.skf")
    run("fit", write_obj("card.obj", box((0, 0, 0.1), (0.4, 0.3, 0.1005))), "-o", "card.skf")
    run(
        "fit",
        write_obj("dome.obj", ball((-1, 0, 0), 0.2) * (1, 1, 0.2)),
        "-o",
        "dome.skf",
        "--storage",
        "field",
        "--steps",
        20,
    )
    found = json.loads(in_mujoco(Path(__file__).with_name("in_mujoco.py")))
    assert found["heights"] == pytest.approx([0.31, 0.1105, 0.05], abs=1e-3)
    assert found["copied"] == found["heights"]
    assert "missing.skf" in found["missing"]


def test_the_example_puts_its_peg_in_its_hole():
    assert "The peg is 30 mm deep" in in_mujoco(TESTS.parent / "examples/peg_in_hole.py")


@pytest.fixture
def cube():
    corners = box((0, 0, 0), (1, 1, 1)).reshape(-1, 3)
    return skewfield.fit((corners, np.arange(36).reshape(-1, 3)))


def test_a_value_comes_with_its_gradient(cube):
    values, gradients = cube.value_and_gradient([[(0.5, 0.5, 3), (0.1, 0.5, 0.5)]])
    assert values == pytest.approx(np.array([[2, -0.1]]))
    assert gradients == pytest.approx(np.array([[(0, 0, 1), (-1, 0, 0)]]))


def test_torch_differentiates_a_model_by_its_points(cube):
    torch = pytest.importorskip("torch")
    from skewfield.torch import Field

    field = Field(cube)
    points = torch.tensor([[(1.5, 1.4, 0.3), (0.2, 0.5, 0.6)], [(-1, -2, 3), (0.5, 0.4, 1.2)]], dtype=torch.float64)
    assert torch.autograd.gradcheck(field, points.requires_grad_(), atol=1e-4)
    assert field(points.float()).dtype == torch.float32
    assert field(torch.tensor([[2, 0, 0]])).tolist() == pytest.approx([1])


def test_the_tutorials_scan_is_cut_and_holds_its_marbles():
    page = (TESTS.parent / "docs/tutorial.md").read_text().replace("\\\n", "")
    Path("example_scenes").symlink_to(TESTS.parent / "example_scenes")
    for line in page.splitlines():
        if line.startswith(("skewfield fit example_scenes/stone", "skewfield combine")):
            run(*line.split()[1:], "--quality", "draft", "--resolution", 80)
    assert "6 of 6" in in_mujoco(TESTS.parent / "examples/drop_marbles.py", "out/bowl.skf")
