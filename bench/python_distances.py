"""A million signed distances near the armadillo, from Python, beside libigl's from a tree that is kept."""

import importlib
import os
import sys
import time
from collections.abc import Callable
from functools import partial

import igl
import numpy as np
from common import ROOT, Scorecard, public_data

POINTS, ROUNDS = 1_000_000, 3
# The points lie within this share of the diagonal from the surface.
NEAR = 0.01


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    # An installed wheel comes first, and else the build's own package.
    sys.path.append(str(ROOT / "build/python"))
    skewfield = importlib.import_module("skewfield")
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    vertices, faces = igl.read_triangle_mesh(str(public_data() / "meshes/armadillo.obj"))
    model = skewfield.fit((vertices, faces), device="cpu")
    diagonal = np.linalg.norm(np.ptp(vertices, axis=0))
    random = np.random.default_rng(0)
    points = igl.random_points_on_mesh(POINTS, vertices, faces)[2]
    points += random.uniform(-1, 1, points.shape) * NEAR * diagonal / np.sqrt(3)

    # This leaves out libigl's sign, which only a call that builds its tree again can give.
    tree = igl.AABB()
    tree.init(vertices, faces)
    work = {
        "libigl": partial(tree.squared_distance, vertices, faces, points),
        "Skewfield": partial(model.evaluate, points),
    }
    rounds = [{name: seconds(each) for name, each in work.items()} for _ in range(ROUNDS)]
    best = {name: min(times[name] for times in rounds) for name in work}
    for name, taken in best.items():
        print(f"{name}: {taken:.3f} s")
    error = np.abs(np.abs(work["Skewfield"]()) - np.sqrt(work["libigl"]()[0])) / diagonal
    print(f"against libigl, over the diagonal: mean {error.mean():.1e}, worst {error.max():.1e}")
    card = Scorecard()
    card.at_least("times as fast as libigl", best["libigl"] / best["Skewfield"], 20)
    card.finish()


if __name__ == "__main__":
    main()
