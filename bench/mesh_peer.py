"""What a careful user would do to shrink a mesh: quadric simplification, then Draco at its slowest setting."""

import subprocess
from pathlib import Path

import numpy as np
import pymeshlab

POSITION_BITS = (10, 11, 12, 13)
SURFACE_POINTS = 100_000


def mean_error(source: Path, result: Path) -> float:
    """From points on the source to the result, as a share of the source's diagonal: the measure of a fit."""
    meshes = pymeshlab.MeshSet()
    meshes.load_new_mesh(str(source))
    diagonal = meshes.current_mesh().bounding_box().diagonal()
    meshes.load_new_mesh(str(result))
    found = meshes.get_hausdorff_distance(
        sampledmesh=0, targetmesh=1, samplevert=False, sampleface=True, samplenum=SURFACE_POINTS
    )
    return float(found["mean"] / diagonal)


def through_draco(source: Path, simplified: Path, bits: int) -> tuple[float, int]:
    packed, decoded = simplified.with_suffix(".drc"), simplified.with_suffix(".decoded.ply")
    for command in (
        ["draco_encoder", "-i", simplified, "-o", packed, "-qp", bits, "-cl", 10],
        ["draco_decoder", "-i", packed, "-o", decoded],
    ):
        subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return mean_error(source, decoded), packed.stat().st_size


def draco_bytes(source: Path, error: float, scratch: Path) -> float:
    """The least over the bits of a position, each read off its curve of size against error."""
    meshes = pymeshlab.MeshSet()
    meshes.load_new_mesh(str(source))
    meshes.meshing_remove_duplicate_vertices()
    curves: dict[int, list[tuple[float, int]]] = {bits: [] for bits in POSITION_BITS}
    faces = meshes.current_mesh().face_number()
    while not curves[POSITION_BITS[-1]] or curves[POSITION_BITS[-1]][-1][0] < error:
        meshes.meshing_decimation_quadric_edge_collapse(targetfacenum=faces, optimalplacement=True, planarquadric=True)
        mesh, simplified = meshes.current_mesh(), scratch / "simplified.obj"
        bare = pymeshlab.MeshSet()
        bare.add_mesh(pymeshlab.Mesh(mesh.vertex_matrix(), mesh.face_matrix()))
        bare.save_current_mesh(str(simplified), save_vertex_normal=False, save_vertex_color=False)
        for bits, curve in curves.items():
            curve.append(through_draco(source, simplified, bits))
        faces = int(faces * 0.7)
    return min(
        float(np.exp(np.interp(np.log(error), *np.log(sorted(curve)).T)))
        for curve in curves.values()
        if min(curve)[0] <= error
    )
