"""Runs the program under test."""

import json
import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from library import run_in_process

PROGRAM = os.environ["SKEWFIELD"]
BUILD = Path(os.environ.get("SKEWFIELD_BUILD", Path(PROGRAM).parents[1]))
LIBRARY = BUILD / "lib/libskewfield.so"
TESTS = Path(__file__).resolve().parents[1]
EXAMPLES = TESTS.parent / "example_scenes"
MISSED = 3


def command_of(*arguments):
    """SKEWFIELD_TEST_SEED gives every fit another seed, to find the tests that pass by luck."""
    words = list(map(str, arguments))
    if words[:1] == ["fit"] and "--seed" not in words and "SKEWFIELD_TEST_SEED" in os.environ:
        words += ["--seed", os.environ["SKEWFIELD_TEST_SEED"]]
    return [PROGRAM, *words]


def run_program(*arguments, code=0, **options):
    result = subprocess.run(
        command_of(*arguments), capture_output=True, text=True, errors="replace", check=False, **options
    )
    return with_status(result, code)


def run(*arguments, code=0, **options):
    """A command that should succeed goes through the library, if that is built, since it is quicker."""
    if code != 0 or options or not LIBRARY.exists() or "SKEWFIELD_TEST_SANITIZED" in os.environ:
        return run_program(*arguments, code=code, **options)
    return with_status(run_in_process(LIBRARY, command_of(*arguments)), code)


def with_status(result, code):
    assert result.returncode in np.ravel(code), result.stderr + result.stdout[-2000:]
    return result


def report(*arguments, code=0):
    return json.loads(run(*arguments, "--json", code=code).stdout)


def queried(model, points, *flags):
    np.save("points.npy", np.asarray(points, float))
    run("query", model, "points.npy", "-o", "answers.npy", *flags)
    return np.load("answers.npy")


def started(*arguments, after=0, stage="training"):
    """The process, once that share of the stage is done."""
    command = command_of(*arguments, "--json", "--progress", "json")
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    assert any(event.get("stage") == stage and event["done"] >= after for event in map(json.loads, process.stderr))
    return process


def signalled(*arguments, after, sending=signal.SIGINT):
    """Sends the signal once that share of the training is done, and returns the standard output."""
    with started(*arguments, after=after) as process:
        process.send_signal(sending)
        printed = process.communicate()[0]
    assert process.returncode == (-sending if sending == signal.SIGKILL else MISSED)
    return printed


def public_data():
    if "SKEWFIELD_TEST_DATA" not in os.environ:
        pytest.skip("SKEWFIELD_TEST_DATA is not set")
    return Path(os.environ["SKEWFIELD_TEST_DATA"])
