"""Makes Blender's objects from baked files."""

import bpy

from . import materials
from .linking import link
from .placing import stored_place
from .runner.cache import Baked


def new_object(name: str, data: bpy.types.ID | None) -> bpy.types.Object:
    made = bpy.data.objects.new(name, data)
    bpy.context.collection.objects.link(made)
    return made


def read_mesh(baked: Baked) -> bpy.types.Mesh:
    before = set(bpy.data.objects)
    if bpy.app.version >= (4, 0):
        bpy.ops.wm.ply_import(filepath=str(baked.file()), forward_axis="Y", up_axis="Z")
    else:
        bpy.ops.import_mesh.ply(filepath=str(baked.file()))
    (carrier,) = set(bpy.data.objects) - before
    mesh = carrier.data
    bpy.data.objects.remove(carrier)
    mesh.polygons.foreach_set("use_smooth", [True] * len(mesh.polygons))
    return mesh


def add_surface(volume: bpy.types.Object, grid: str) -> None:
    """Renderers take every volume for fog, so a child meshes the level set."""
    surface = new_object(f"{volume.name} surface", bpy.data.meshes.new(volume.name))
    surface.parent = volume
    mesher = surface.modifiers.new("Surface", "VOLUME_TO_MESH")
    mesher.object, mesher.grid_name, mesher.threshold, mesher.use_smooth_shade = volume, grid, 0, True
    align_surface(surface)


def align_surface(surface: bpy.types.Object) -> None:
    """Before 5.0, Volume to Mesh moves its result by half a voxel."""
    mesher = surface.modifiers.get("Surface")
    if bpy.app.version >= (5, 0) or not mesher or not mesher.object:
        return
    grids = mesher.object.data.grids
    grids.load()
    grid = grids.get(mesher.grid_name)
    for axis, size in zip("XYZ", grid.matrix_object.to_scale() if grid else (), strict=False):
        shift = surface.modifiers.get(f"Align {axis}") or surface.modifiers.new(f"Align {axis}", "DISPLACE")
        shift.direction, shift.mid_level, shift.strength, shift.show_expanded = axis, 0, -abs(size) / 2, False


def follow_timeline(volume: bpy.types.Volume, baked: Baked) -> None:
    volume.is_sequence = bool(baked.frames)
    if baked.frames:
        first, last = baked.frames[0], baked.frames[-1]
        volume.frame_start, volume.frame_duration = first + stored_place(baked.report)[1], last - first + 1
        volume.frame_offset, volume.sequence_mode = first - 1, "CLIP"


def fog_material(name: str, baked: Baked, glow: bool) -> bpy.types.Material | None:
    fog = [grid for grid in baked.report.get("grids", []) if grid["class"] != "level set"]
    return materials.fog_material(name, fog, max(float(grid["extent"]) for grid in fog) or 1, glow) if fog else None


def volume_object(name: str, baked: Baked, glow: bool) -> bpy.types.Object:
    made = new_object(name, bpy.data.volumes.new(name))
    link(made.data, baked)
    follow_timeline(made.data, baked)
    if baked.report["kind"] == "radiance":
        made.data.materials.append(materials.radiance_material(name))
        return made
    grids = [{"name": "surface", "class": "level set"}] if baked.report["kind"] == "sdf" else baked.report["grids"]
    for grid in grids:
        if grid["class"] == "level set":
            add_surface(made, grid["name"])
    if material := fog_material(name, baked, glow):
        made.data.materials.append(material)
    elif grids:
        made.hide_render, made.display_type = True, "BOUNDS"
    return made


def object_for(name: str, baked: Baked, glow: bool) -> bpy.types.Object:
    if baked.file().suffix == ".vdb":
        return volume_object(name, baked, glow)
    if baked.file().suffix == ".ply":
        made = new_object(name, read_mesh(baked))
        for colours in made.data.color_attributes:
            made.data.materials.append(materials.vertex_colour_material(name, colours.name))
        return made
    made = new_object(name, None)
    made.empty_display_type = "IMAGE"
    replace_data(made, baked)
    return made


def replace_data(item: bpy.types.Object, baked: Baked) -> None:
    """Keeps the object's place, materials and modifiers."""
    if item.type == "VOLUME":
        link(item.data, baked)
        for child in item.children:
            align_surface(child)
    elif item.type == "MESH":
        mesh = read_mesh(baked)
        for material in item.data.materials:
            mesh.materials.append(material)
        item.data = mesh
    else:
        item.data = bpy.data.images.load(str(baked.file()))
        item.data.pack()
