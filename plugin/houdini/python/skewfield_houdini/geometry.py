"""Turns a SOP's geometry into what Houdini's .vdb and .obj writers can save. They skip the rest without a word."""

from __future__ import annotations

import hou

from .runner.program import SkewfieldError

PACKED = ("PackedPrim", "PackedGeometry", "PackedFragment", "AlembicRef", "Agent")
CURVED = ("PolySoup", "Mesh", "NURBSSurface", "BezierSurface", "Sphere", "Tube", "Circle", "Metaball", "TriangleStrip")
DEEPEST_PACKING = 32


def contains(geometry: hou.Geometry, *kinds: str) -> bool:
    """Versions of Houdini differ in which kinds they know."""
    known = [getattr(hou.primType, kind) for kind in kinds if hasattr(hou.primType, kind)]
    return any(geometry.containsPrimType(kind) for kind in known)


def through(verb_name: str, geometry: hou.Geometry) -> hou.Geometry:
    """What that SOP makes of it with its default settings, whose names change between versions."""
    result, verb = hou.Geometry(), hou.sopNodeTypeCategory().nodeVerb(verb_name)
    if not isinstance(verb, hou.SopVerb):
        raise SkewfieldError(f"Put a {verb_name.capitalize()} SOP before this one")
    verb.execute(result, [geometry])
    return result


def savable(geometry: hou.Geometry) -> hou.Geometry:
    for _ in range(DEEPEST_PACKING):
        if not contains(geometry, *PACKED):
            break
        geometry = through("unpack", geometry)
    else:
        raise SkewfieldError(
            "The input's packed primitives do not unpack; for USD, put an Unpack USD SOP before this one"
        )
    if contains(geometry, "Volume"):
        raise SkewfieldError("The input has Houdini volumes; put a Convert VDB SOP before this one")
    return through("convert", geometry) if contains(geometry, *CURVED) and not contains(geometry, "VDB") else geometry
