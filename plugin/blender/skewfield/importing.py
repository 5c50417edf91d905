import math

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy_extras.io_utils import ImportHelper
from mathutils import Matrix

from . import linking, objects, settings
from .runner.cache import Recipe, bake
from .runner.program import SkewfieldError, Work
from .stepping import SteppedOperator


class ImportModel(SteppedOperator, bpy.types.Operator, ImportHelper):
    """Load a Skewfield model, in place and ready to render"""

    bl_idname = "import_scene.skewfield"
    bl_label = "Import Skewfield"
    bl_options = {"UNDO"}
    filename_ext = ".skf"

    filter_glob: StringProperty(default="*.skf", options={"HIDDEN"})
    resolution: settings.resolution_property()
    as_mesh: BoolProperty(name="As Mesh", description="Make a mesh of a surface or a radiance field, not a Volume")
    y_up: BoolProperty(name="Y Up", description="Stand up a model from a program in which Y points up")

    def work(self, _context: bpy.types.Context) -> Work[None]:
        recipe = Recipe(linking.real_path(self.filepath), self.resolution, self.as_mesh)
        baked = yield from bake(settings.program(), recipe, recipe.folder_in(linking.cache()))
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        made = objects.object_for(recipe.model.stem, baked)
        if self.y_up:
            made.matrix_world = Matrix.Rotation(math.pi / 2, 4, "X") @ made.matrix_world
        made.skewfield.model = linking.stored_path(recipe.model)
        made.skewfield.resolution = made.skewfield.baked_resolution = recipe.resolution
        made.skewfield.mesh = made.type == "MESH"
        for item in bpy.context.selected_objects:
            item.select_set(False)
        made.select_set(True)
        bpy.context.view_layer.objects.active = made
        for note in baked.report["notes"]:
            self.report({"WARNING"}, note)


def imported_object(context: bpy.types.Context) -> bpy.types.Object | None:
    """The active one, or the Volume whose surface that is."""
    active = context.active_object
    return next((item for item in (active, active and active.parent) if item and item.skewfield.model), None)


class BakeAgain(SteppedOperator, bpy.types.Operator):
    """Bake the active object from its model, at the resolution above"""

    bl_idname = "object.skewfield_bake"
    bl_label = "Bake Again"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return context.mode == "OBJECT" and imported_object(context) is not None

    def work(self, context: bpy.types.Context) -> Work[None]:
        item = imported_object(context)
        assert item is not None
        name, kept = item.name, item.skewfield
        recipe = Recipe(linking.real_path(kept.model, item), kept.resolution, kept.mesh)
        baked = yield from bake(settings.program(), recipe, recipe.folder_in(linking.cache()))
        item = bpy.data.objects.get(name)
        if item is None:
            raise SkewfieldError(f"'{name}' was renamed or removed while it was baking")
        if item.type != {".vdb": "VOLUME", ".ply": "MESH"}.get(baked.file().suffix, "EMPTY"):
            raise SkewfieldError(f"{recipe.model} now holds another kind of field; import it again")
        objects.replace_data(item, baked)
        if item.type == "VOLUME" and item.data.is_sequence != bool(baked.frames):
            objects.follow_timeline(item.data, baked)
        item.skewfield.baked_resolution = recipe.resolution
