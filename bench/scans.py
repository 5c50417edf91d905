"""Noisy scans of the armadillo beside screened Poisson reconstruction, and one of ten million points."""

import sys
import time
from pathlib import Path

import numpy as np
import pymeshlab
from common import Scorecard, public_data, scratch_folder, skewfield
from mesh_peer import mean_error
from numpy.typing import NDArray

POINTS, MANY_POINTS, NOISE = 200_000, 10_000_000, 5e-4
POISSON_DEPTHS = (8, 9)
NORMAL_NEIGHBOURS = 30


def scan_of(source: Path, count: int) -> NDArray[np.float64]:
    """Rows of a point and its normal."""
    meshes, random = pymeshlab.MeshSet(), np.random.default_rng(0)
    meshes.load_new_mesh(str(source))
    corners = meshes.current_mesh().vertex_matrix()[meshes.current_mesh().face_matrix()]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = np.linalg.norm(normals, axis=1)
    faces = random.choice(len(areas), count, p=areas / areas.sum())
    points = np.einsum("nc,ncx->nx", random.dirichlet(np.ones(3), count), corners[faces])
    points += random.normal(0, NOISE * meshes.current_mesh().bounding_box().diagonal(), points.shape)
    return np.hstack([points, normals[faces] / areas[faces, None]])


def write_ply(path: Path, rows: NDArray[np.float64]) -> Path:
    names = "".join(f"property float {name}\n" for name in ("x", "y", "z", "nx", "ny", "nz")[: rows.shape[1]])
    head = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(rows)}\n{names}end_header\n"
    path.write_bytes(head.encode() + rows.astype("<f4").tobytes())
    return path


def poisson(source: Path, scan: Path, has_normals: bool, depth: int) -> tuple[float, float]:
    """The mean error and the seconds."""
    meshes, start = pymeshlab.MeshSet(), time.perf_counter()
    meshes.load_new_mesh(str(scan))
    if not has_normals:
        meshes.compute_normal_for_point_clouds(k=NORMAL_NEIGHBOURS)
    meshes.generate_surface_reconstruction_screened_poisson(depth=depth, threads=2)
    seconds = time.perf_counter() - start
    meshes.save_current_mesh(str(result := scan.with_suffix(".poisson.ply")))
    return mean_error(source, result), seconds


def main(scratch: Path) -> None:
    card, source, model = Scorecard(), public_data() / "meshes/armadillo.obj", scratch / "scan.skf"
    cases = {"normals": (POINTS, 6, 3e-4), "bare": (POINTS, 3, 5e-4), "many": (MANY_POINTS, 6, 3e-4)}
    for name in sys.argv[1:] or cases:
        count, columns, most = cases[name]
        scan = write_ply(scratch / f"{name}.ply", scan_of(source, count)[:, :columns])
        fit = skewfield("fit", scan, "-o", model)
        found = skewfield("eval", model, source)
        print(f"{name}: {fit['bytes'] / 1e3:.0f} KB in {fit['seconds']:.1f} s")
        card.at_most("  mean error", found["mean"], most)
        card.at_most("  share of wrong signs", found["wrong_sign_share"], 0)
        card.at_most("  GB of memory", fit["peak_mb"] / 1000, 2)
        if count == POINTS:
            error, seconds = min(poisson(source, scan, columns == 6, depth) for depth in POISSON_DEPTHS)
            print(f"  screened Poisson at its best depth: {error:.3g} in {seconds:.1f} s")
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("scans"))
