"""Where an imported model stands."""

import json
import math

from mathutils import Matrix, Vector

from .runner.program import Report

PLACE_KEY = "blender_object"
# This many of its own sizes from the origin, single precision begins to show in a model's voxels.
FAR_SIZES = 64


def stored_place(report: Report) -> tuple[Matrix, int]:
    """The matrix of the object that was fitted, and how far its timeline ran ahead of its files' numbers."""
    try:
        place = json.loads(report["metadata"][PLACE_KEY])
        return Matrix(place["matrix"]).to_4x4(), int(place["delay"])
    except (KeyError, TypeError, ValueError):
        return Matrix(), 0


def origin_for(info: Report) -> str:
    """The point to bake a far capture around, as X,Y,Z, which an object's location holds exactly. Or nothing."""
    if info["kind"] != "radiance":
        return ""
    low, high = info["bounds"]["min"], info["bounds"]["max"]
    centre = [(one + other) / 2 for one, other in zip(low, high, strict=True)]
    return ",".join(map(repr, Vector(centre))) if math.hypot(*centre) > FAR_SIZES * math.dist(low, high) else ""


def place_for(report: Report, origin: str, y_up: bool, upright: bool) -> Matrix:
    place = Matrix.Translation([float(part) for part in origin.split(",")]) if origin else stored_place(report)[0]
    if y_up:
        return Matrix.Rotation(math.pi / 2, 4, "X") @ place
    if upright and "up" in report:
        return Vector(report["up"]).rotation_difference((0, 0, 1)).to_matrix().to_4x4() @ place
    return place
