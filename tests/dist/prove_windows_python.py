"""The Windows wheel and add-on under Wine, in conda-forge's Python for Windows and PyPI's bpy."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from manual import python_examples
from packages import FOLDER, MUJOCO, ROOT, call, do_the_main_jobs, package, runner

PYTHON = "3.11"
# So that a process that never exits fails its test.
PATIENCE_SECONDS = 900


def under_wine(*command, **variables):
    return call("wine", *command, stdin=subprocess.DEVNULL, env=os.environ | variables, timeout=PATIENCE_SECONDS)


@pytest.fixture(scope="module")
def scripts(wine, tmp_path_factory):
    """The Scripts folder of a virtual environment that has the wheel."""
    folder = tmp_path_factory.mktemp("python")
    base, wheels, environment = folder / "base", folder / "wheels", folder / FOLDER
    channel = ("--override-channels", "--channel", "conda-forge")
    call("micromamba", "create", "--yes", "--prefix", base, "--platform", "win-64", *channel, f"python={PYTHON}")
    # micromamba puts pip where Linux would have it, and Wine takes that folder for Lib.
    shutil.rmtree(base / "lib", ignore_errors=True)
    # pip weighs a requirement's conditions for this machine, so it would leave out pytest's colorama.
    wanted = ("bpy", MUJOCO, "pytest", "filelock", "colorama", package("{}-py3-none-win_amd64.whl"))
    target = ("--platform", "win_amd64", "--python-version", PYTHON, "--only-binary", ":all:")
    call(ROOT / "build/venv/bin/pip", "download", "--dest", wheels, *target, *wanted)
    under_wine(base / "python.exe", "-m", "venv", environment)
    offline = ("--no-index", "--no-compile", "--find-links", f"Z:{wheels}")
    installed = ("skewfield", "bpy", MUJOCO, "pytest", "filelock")
    under_wine(environment / "Scripts/python.exe", "-m", "pip", "install", *offline, *installed)
    yield environment / "Scripts"
    shutil.rmtree(folder)


def test_the_wheel_has_the_command(scripts):
    do_the_main_jobs(runner("wine", scripts / "skewfield.exe"), Path(FOLDER), FOLDER)


def test_the_examples_of_the_manual_run(scripts):
    shutil.copytree(ROOT / "example_scenes", "example_scenes")
    Path("examples.py").write_text(python_examples())
    under_wine(scripts / "python.exe", "examples.py")
    assert Path("gem.vdb").exists()


def test_the_plugin_works_in_mujoco(scripts):
    assert "The peg is 30 mm deep" in under_wine(scripts / "python.exe", f"Z:{ROOT}/examples/peg_in_hole.py")


def test_the_suite_of_queries_passes(scripts):
    pytest_on = (scripts / "python.exe", "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider")
    variables = {"SKEWFIELD": f"Z:{scripts}/skewfield.exe", "PYTHONPATH": f"Z:{ROOT}/tests/support"}
    under_wine(*pytest_on, f"Z:{ROOT}/tests/python/test_python_queries.py", **variables)


@pytest.mark.parametrize("first", ["bpy", "skewfield"])
def test_the_wheel_shares_a_process_with_bpy(scripts, first):
    under_wine(scripts / "python.exe", "-B", f"Z:{ROOT}/tests/python/beside_bpy.py", first)


def test_installing_the_add_ons_zip_is_all_there_is_to_do(scripts):
    addon = package("blender-{}-windows-x86_64.zip")
    under_wine(scripts / "python.exe", "-B", f"Z:{ROOT}/tests/dist/in_blender.py", "--", f"Z:{addon}")
    assert Path("passed").exists()
