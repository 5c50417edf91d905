"""How true a field's distances and gradients are outside its mesh, against libigl's exact ones."""

from pathlib import Path

import igl
import numpy as np
from common import public_data, scratch_folder, skewfield
from numpy.typing import NDArray

MESHES = ("armadillo", "dragon", "scorpion", "spot")
POINTS = 20_000
# True distances, over the diagonal.
BANDS = ((0.01, 0.04), (0.04, 0.4), (0.4, 4))
Numbers = NDArray[np.float64]


def points_in(band: tuple[float, float], vertices: Numbers, faces: NDArray[np.int64]) -> tuple[Numbers, Numbers]:
    """Random points at those distances, and the nearest point of the mesh to each."""
    near, far = np.multiply(band, np.linalg.norm(np.ptp(vertices, axis=0)))
    random, found = np.random.default_rng(0), np.empty((0, 6))
    while len(found) < POINTS:
        points = random.uniform(vertices.min(0) - far, vertices.max(0) + far, (4 * POINTS, 3))
        distances, _, nearest, _ = igl.signed_distance(
            points, vertices, faces, igl.SIGNED_DISTANCE_TYPE_FAST_WINDING_NUMBER
        )
        found = np.vstack([found, np.hstack([points, nearest])[(distances > near) & (distances < far)]])
    return found[:POINTS, :3], found[:POINTS, 3:]


def errors(model: Path, points: Numbers, nearest: Numbers) -> list[float]:
    np.save(model.with_name("points.npy"), points)
    skewfield("query", model, model.with_name("points.npy"), "-o", model.with_name("answers.npy"), "--gradient")
    answers = np.load(model.with_name("answers.npy"))
    truth, gradients = np.linalg.norm(points - nearest, axis=1), answers[:, 1:]
    ratios = answers[:, 0] / truth
    cosines = np.sum(gradients * (points - nearest), axis=1) / (truth * np.linalg.norm(gradients, axis=1))
    angles = np.degrees(np.arccos(cosines.clip(-1, 1)))
    return [float(np.quantile(np.abs(ratios - 1), 0.99)), ratios.max(), *np.quantile(angles, (0.5, 0.9))]


def main(scratch: Path) -> None:
    found = []
    for name in MESHES:
        mesh, model = public_data() / f"meshes/{name}.obj", scratch / f"{name}.skf"
        skewfield("fit", mesh, "-o", model)
        vertices, faces = igl.read_triangle_mesh(str(mesh))
        found.append([errors(model, *points_in(band, vertices, faces)) for band in BANDS])
    print("| true distance | relative error, 99% within | largest ratio | gradient's error: median, 90% within |")
    print("|---|---|---|---|")
    for (near, far), (error, ratio, median, most) in zip(BANDS, np.max(found, axis=0), strict=True):
        print(f"| {near:.0%} to {far:.0%} | {error:.2g} | {ratio:.2f} | {median:.1f}°, {most:.0f}° |")


if __name__ == "__main__":
    main(scratch_folder("far_distances"))
