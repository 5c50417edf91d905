"""Projects whole fits and bakes onto 16 cores, from each phase's work and chain. Name cases to run only those."""

import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from common import BIN, Scorecard, public_data, scratch_folder
from large_volume import write_large
from numpy.typing import NDArray
from shots import wall_of_fires

CORES = 16
LEAST_GAINS = {"mesh": 7, "large": 10, "lego": 10, "shot": 12}


def phases(*arguments: object) -> dict[str, NDArray[np.float64]]:
    """The seconds of work, of the longest chain, and on the cores. Phases are the stages of a command's progress."""
    command = [str(BIN / "skewfield-scaling"), str(CORES), *map(str, arguments), "--device", "cpu", "--overwrite"]
    found: dict[str, NDArray[np.float64]] = defaultdict(lambda: np.zeros(3))
    for line in subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines():
        name, *seconds = line.split("\t")
        found[f"{arguments[0]}: {name}"] += np.array(seconds, float)
    return found


def main(scratch: Path) -> None:
    data, large, table = public_data(), scratch / "large.vdb", scratch / "table.npy"
    points = np.random.default_rng(1).random((200_000, 4))
    np.save(table, np.column_stack([points, np.sin(6 * points).prod(axis=1)]))
    cases: dict[str, tuple[list[object], str]] = {
        "mesh": ([data / "meshes/armadillo.obj"], "out.vdb"),
        "large": ([large], "out.vdb"),
        "lego": ([data / "scenes/lego", "--steps", 600], "out.vdb"),
        "sequence": ([data / "vdb/fire"], "out.####.vdb"),
        "shot": ([scratch_folder("shots") / "wall"], "out.####.vdb"),
        "image": ([data / "images/kodim23.png"], "out.png"),
        "function": ([table], ""),
    }
    card = Scorecard()
    for name in sys.argv[1:] or cases:
        if name == "large" and not large.exists():
            write_large(large)
        if name == "shot":
            wall_of_fires(scratch_folder("shots") / "wall")
        (source, baked), model = cases[name], scratch / f"{name}.skf"
        costs = phases("fit", *source, "-o", model) | (phases("bake", model, "-o", scratch / baked) if baked else {})
        costs["all"] = np.sum(list(costs.values()), axis=0)
        print(f"\n| {name} | work, s | longest chain, s | on {CORES} cores, s | gain |\n|---|---|---|---|---|")
        for phase, (work, chain, projected) in costs.items():
            print(f"| {phase} | {work:.2f} | {chain:.2f} | {projected:.2f} | {work / projected:.1f} |", flush=True)
        if name in LEAST_GAINS:
            card.at_least(f"{name}, projected gain", costs["all"][0] / costs["all"][2], LEAST_GAINS[name])
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("scaling"))
