import tempfile
from pathlib import Path

import bpy
from bpy.props import EnumProperty, FloatProperty, StringProperty
from bpy_extras.io_utils import ExportHelper
from mathutils import Matrix

from . import settings
from .exporting import show_outcome
from .linking import real_path
from .runner.combining import OPERATIONS, Combination, Operand
from .runner.program import SkewfieldError, Work
from .sources import MESH_TYPES, save_grids, write_surfaces
from .stepping import SteppedOperator


def chosen_solids(context: bpy.types.Context) -> list[bpy.types.Object]:
    """The active one first. An imported Volume stands for the surface that it shows."""

    def solid_of(item: bpy.types.Object) -> bpy.types.Object:
        shows_parent = item.parent and any(getattr(each, "object", None) == item.parent for each in item.modifiers)
        return item.parent if shows_parent and item.parent.skewfield.model else item

    selected = sorted(context.selected_objects, key=lambda item: item != context.active_object)
    return list(dict.fromkeys(solid_of(item) for item in selected if item.type in (*MESH_TYPES, "VOLUME")))


def operand_of(context: bpy.types.Context, item: bpy.types.Object, stem: Path) -> Operand:
    if item.type != "VOLUME":
        write_surfaces(context, [item], stem.with_suffix(".ply"))
        return Operand(stem.with_suffix(".ply"))
    if item.skewfield.model and not item.modifiers and not item.data.is_sequence:
        # The model is finer than its bake, and a capture's bake is no solid.
        origin = [-float(part) for part in (item.skewfield.origin or "0,0,0").split(",")]
        return Operand(real_path(item.skewfield.model, item), item.matrix_world @ Matrix.Translation(origin))
    save_grids(item.name, stem.with_suffix(".vdb"))
    return Operand(stem.with_suffix(".vdb"), item.matrix_world.copy())


class CombineSelection(SteppedOperator, settings.FitSettings, bpy.types.Operator, ExportHelper):
    """Combine the active object with the other selected ones, save the solid as a .skf file, and import it"""

    bl_idname = "object.skewfield_combine"
    bl_label = "Combine Solids"
    bl_options = {"UNDO"}
    filename_ext = ".skf"

    filter_glob: StringProperty(default="*.skf", options={"HIDDEN"})
    operation: EnumProperty(name="Operation", items=[(name, name.capitalize(), "") for name in OPERATIONS])
    blend: FloatProperty(name="Blend", description="The radius that the seams are rounded to", min=0, unit="LENGTH")
    offset: FloatProperty(name="Offset", description="How far the result grows, or shrinks if negative", unit="LENGTH")
    hollow: FloatProperty(name="Hollow", description="The wall to leave; 0 keeps it solid", min=0, unit="LENGTH")

    def draw(self, _context: bpy.types.Context) -> None:
        for name in ("operation", "blend", "offset", "hollow", "quality", "max_size"):
            self.layout.prop(self, name)

    def work(self, context: bpy.types.Context) -> Work[None]:
        items = chosen_solids(context)
        if not items:
            raise SkewfieldError("Select the meshes, level sets or imported models to combine")
        steps = Combination(self.operation, self.blend, self.offset, self.hollow)
        with tempfile.TemporaryDirectory(prefix="skewfield-") as scratch:
            operands = [
                operand_of(context, item, Path(scratch, f"{number}_{bpy.path.clean_name(item.name)}"))
                for number, item in enumerate(items)
            ]
            report = yield from steps.run(settings.program(), operands, real_path(self.filepath), self.fit_options())
        show_outcome(self, report)
        bpy.ops.import_scene.skewfield(filepath=report["output"], as_mesh=True)
