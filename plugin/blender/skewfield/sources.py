"""Turns the selection into a file that the program can fit, and the flags that go with it."""

import json
import re
from array import array
from pathlib import Path

import bpy

from .linking import real_path
from .placing import PLACE_KEY
from .runner.program import Progress, SkewfieldError, Work

MESH_TYPES = ("MESH", "CURVE", "SURFACE", "FONT", "META")
Source = tuple[Path, list[str]]


def chosen_objects(context: bpy.types.Context) -> list[bpy.types.Object]:
    """One Volume, or every selected surface."""
    selected = [item for item in context.selected_objects if item.type in (*MESH_TYPES, "VOLUME")]
    volumes = [item for item in selected if item.type == "VOLUME"]
    if context.active_object in volumes:
        return [context.active_object]
    return [item for item in selected if item.type != "VOLUME"] or volumes[:1]


def write_surfaces(context: bpy.types.Context, items: list[bpy.types.Object], path: Path) -> None:
    """A binary PLY in world space, with modifiers applied and instances made real."""
    for item in items:
        item.update_from_editmode()
    points, corners = array("f"), array("I")
    for instance in context.evaluated_depsgraph_get().object_instances:
        owner = instance.parent if instance.is_instance else instance.object
        # Curves and text come again as instances of their meshes.
        if owner.original not in items or instance.object.type != "MESH":
            continue
        # In Edit Mode the data itself may be an empty shell.
        mesh = instance.object.to_mesh()
        mesh.transform(instance.matrix_world)
        if instance.matrix_world.is_negative:
            mesh.flip_normals()
        mesh.calc_loop_triangles()
        own_points = array("f", bytes(12 * len(mesh.vertices)))
        own_corners = array("I", bytes(12 * len(mesh.loop_triangles)))
        mesh.vertices.foreach_get("co", own_points)
        mesh.loop_triangles.foreach_get("vertices", own_corners)
        instance.object.to_mesh_clear()
        first = len(points) // 3
        corners.extend((corner + first for corner in own_corners) if first else own_corners)
        points.extend(own_points)
    if not corners:
        raise SkewfieldError("The selection has no faces")
    faces = array("I", [3]) * (len(corners) // 3 * 4)
    for corner in range(3):
        faces[corner + 1 :: 4] = corners[corner::3]
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(points) // 3}"]
    header += [f"property float {axis}" for axis in "xyz"]
    header += [f"element face {len(faces) // 4}", "property list uint uint vertex_indices", "end_header\n"]
    path.write_bytes("\n".join(header).encode() + points.tobytes() + faces.tobytes())


def save_grids(name: str, path: Path) -> None:
    grids = bpy.data.objects[name].evaluated_get(bpy.context.evaluated_depsgraph_get()).data.grids
    if not (grids.load() and grids.save(str(path))):
        raise SkewfieldError(f"The grids of '{name}' cannot be saved. {grids.error_message}")


def volume_source(item: bpy.types.Object, scratch: Path) -> Work[Source]:
    """Its own files if they are all there is to it. The object's place goes in the metadata."""
    name, volume = item.name, item.data
    delay = volume.frame_start - volume.frame_offset - 1 if volume.is_sequence else 0
    place = {"matrix": [list(row) for row in item.matrix_world], "delay": delay}
    flags = ["--metadata", f"{PLACE_KEY}={json.dumps(place)}"]
    path = real_path(volume.filepath, volume)
    plain = volume.filepath and not item.modifiers and not volume.packed_file and not item.skewfield.live
    if not volume.is_sequence:
        if not plain:
            save_grids(name, path := scratch / "volume.vdb")
        return path, flags
    first, last = volume.frame_offset + 1, volume.frame_offset + volume.frame_duration
    if plain:
        return path.with_stem(re.sub(r"\d+(?=\D*$)", "#", path.stem)), [*flags, f"--frames={first}-{last}"]
    shown = bpy.context.scene.frame_current
    try:
        for frame in range(first, last + 1):
            bpy.context.scene.frame_set(frame + delay)
            save_grids(name, scratch / f"frame_{frame}.vdb")
            yield Progress("saving frames", (frame - first) / (last - first + 1))
    finally:
        bpy.context.scene.frame_set(shown)
    return scratch / "frame_#.vdb", flags


def source_of(context: bpy.types.Context, scratch: Path) -> Work[Source]:
    items = chosen_objects(context)
    if not items:
        raise SkewfieldError("Select a mesh or a Volume to fit")
    if items[0].type == "VOLUME":
        return (yield from volume_source(items[0], scratch))
    write_surfaces(context, items, scratch / "selection.ply")
    return scratch / "selection.ply", []
