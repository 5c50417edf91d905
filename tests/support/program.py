"""Runs the program under test."""

import json
import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

PROGRAM = os.environ["SKEWFIELD"]
BUILD = Path(os.environ.get("SKEWFIELD_BUILD", Path(PROGRAM).parents[1]))
TESTS = Path(__file__).resolve().parents[1]
EXAMPLES = TESTS.parent / "example_scenes"


def run(*arguments, code=0, **options):
    result = subprocess.run(
        [PROGRAM, *map(str, arguments)], capture_output=True, text=True, errors="replace", check=False, **options
    )
    assert result.returncode == code, result.stderr
    return result


def report(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


def queried(model, points, *flags):
    np.save("points.npy", np.asarray(points, float))
    run("query", model, "points.npy", "-o", "answers.npy", *flags)
    return np.load("answers.npy")


def signalled(*arguments, after, sending=signal.SIGINT):
    """Sends the signal once that share of the training is done, and returns the standard output."""
    command = [PROGRAM, *map(str, arguments), "--json", "--progress", "json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        for event in map(json.loads, process.stderr):
            if event.get("stage") == "training" and event["done"] >= after:
                break
        process.send_signal(sending)
        return process.communicate()[0]


def public_data():
    if "SKEWFIELD_TEST_DATA" not in os.environ:
        pytest.skip("SKEWFIELD_TEST_DATA is not set")
    return Path(os.environ["SKEWFIELD_TEST_DATA"])
