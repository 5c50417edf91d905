"""The whole process of the armadillo's default fit, beside OpenVDB making and writing a level set of 256 voxels."""

import os
import subprocess
import time
from pathlib import Path

from common import BIN, Scorecard, public_data, scratch_folder
from level_set import read_obj, write_level_set

ROUNDS = 3


def fit_seconds(mesh: Path, model: Path) -> float:
    start = time.perf_counter()
    subprocess.run([BIN / "skewfield", "fit", mesh, "-o", model, "--device", "cpu"], check=True, capture_output=True)
    return time.perf_counter() - start


def main(scratch: Path) -> None:
    mesh = public_data() / "meshes/armadillo.obj"
    # Reading it in Python is slow, and not OpenVDB's doing, so that is left out of its time.
    triangles = read_obj(mesh)
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    # Taking turns and keeping each one's best round evens out a noisy machine.
    rounds = [
        (fit_seconds(mesh, scratch / "model.skf"), write_level_set(scratch / "peer.vdb", triangles))
        for _ in range(ROUNDS)
    ]
    ours, theirs = map(min, zip(*rounds, strict=True))
    card = Scorecard()
    card.at_most(f"the fit's {ours:.1f} s over OpenVDB's {theirs:.1f}", ours / theirs, 4)
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("fit_time"))
