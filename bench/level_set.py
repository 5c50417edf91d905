"""The peer for a mesh fit: OpenVDB's own level set."""

import time
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
from numpy.typing import NDArray

Triangles = NDArray[np.float32]


def read_obj(path: Path) -> Triangles:
    rows = [line.split() for line in path.read_text().splitlines()]
    points = np.array([row[1:4] for row in rows if row[:1] == ["v"]], np.float32)
    faces = np.array([[int(word.split("/")[0]) - 1 for word in row[1:4]] for row in rows if row[:1] == ["f"]])
    return np.asarray(points[faces])


def write_level_set(path: Path, triangles: Triangles) -> float:
    """At 256 voxels. Returns the seconds taken."""
    start = time.perf_counter()
    points = triangles.reshape(-1, 3)
    transform = vdb.createLinearTransform(voxelSize=float(np.ptp(points, axis=0).max()) / 256)
    faces = np.arange(len(points), dtype=np.int32).reshape(-1, 3)
    grid = vdb.FloatGrid.createLevelSetFromPolygons(points, triangles=faces, transform=transform)
    grid.saveFloatAsHalf = True
    vdb.write(str(path), grids=[grid])
    return time.perf_counter() - start
