import bpy
from bpy.props import BoolProperty, StringProperty
from bpy_extras.io_utils import ImportHelper

from . import background, linking, live, materials, objects, placing, settings
from .runner.cache import Baked, Recipe, bake
from .runner.live import info_of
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
    upright: BoolProperty(name="Stand Up", description="Stand a capture up by its cameras", default=True)
    glow: BoolProperty(
        name="Heat Glows", description="Light a temperature or heat grid as fire, though it has no flame"
    )
    live: BoolProperty(name="Live", description=settings.LIVE)

    def work(self, _context: bpy.types.Context) -> Work[None]:
        program, model = settings.program(), linking.real_path(self.filepath)
        info = yield from info_of(program, model)
        recipe = Recipe(model, self.resolution, self.as_mesh, placing.origin_for(info))
        shown = bpy.context.scene.frame_current - placing.stored_place(info)[1]
        is_live = self.live and "frames" in info
        if is_live:
            baked = yield from live.survey(recipe, info["frames"])
        else:
            baked = yield from bake(program, recipe, recipe.folder_in(linking.cache()), shown)
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        made = objects.object_for(model.stem, baked, self.glow)
        made.matrix_world = placing.place_for(info, recipe.origin, self.y_up, self.upright)
        made.skewfield.model, made.skewfield.origin = linking.stored_path(model, linking.blend_folder()), recipe.origin
        made.skewfield.resolution = made.skewfield.baked_resolution = recipe.resolution
        made.skewfield.mesh = made.type == "MESH"
        for item in bpy.context.selected_objects:
            item.select_set(False)
        made.select_set(True)
        bpy.context.view_layer.objects.active = made
        for note in baked.report["notes"]:
            self.report({"WARNING"}, note)
        if is_live:
            made.skewfield.live = True
        elif baked.missing():
            untouched = materials.settings_of(made.active_material)
            background.start(finish_sequence(linking.key_of(made.data), recipe, baked, self.glow, untouched))


def finish_sequence(key: linking.Key, recipe: Recipe, baked: Baked, glow: bool, untouched: object) -> Work[None]:
    """The material was made from two frames. Unless it has been edited since, it is made again from them all."""
    baked = yield from linking.fill(key, recipe, baked)
    volume = bpy.data.volumes.get(key)
    if not volume or materials.settings_of(old := next(iter(volume.materials), None)) != untouched:
        return
    name = old.name if old else volume.name
    if new := objects.fog_material(name, baked, glow):
        if old:
            old.user_remap(new)
            bpy.data.materials.remove(old)
        else:
            volume.materials.append(new)
        new.name = name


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
        name, recipe = item.name, linking.recipe_of(item, item.skewfield.resolution)
        if item.skewfield.live:
            key = linking.key_of(item.data)
            baked = yield from live.bake(live.holders[key], recipe, linking.frame_shown(key))
        else:
            shown = linking.frame_shown(linking.key_of(item.data)) if item.type == "VOLUME" else 0
            baked = yield from bake(settings.program(), recipe, recipe.folder_in(linking.cache()), shown)
        item = bpy.data.objects.get(name)
        if item is None:
            raise SkewfieldError(f"'{name}' was renamed or removed while it was baking")
        if item.type != {".vdb": "VOLUME", ".ply": "MESH"}.get(baked.file().suffix, "EMPTY"):
            raise SkewfieldError(f"{recipe.model} now holds another kind of field; import it again")
        objects.replace_data(item, baked)
        if item.type == "VOLUME" and item.data.is_sequence != bool(baked.frames):
            objects.follow_timeline(item.data, baked)
        item.skewfield.baked_resolution = recipe.resolution
        if item.skewfield.live:
            live.show_all()
        elif item.type == "VOLUME":
            linking.fill_behind(item.data, recipe, baked)
