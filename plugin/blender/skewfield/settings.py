"""The preference, and what is kept with each imported object and each scene."""

from collections.abc import Callable
from dataclasses import fields
from pathlib import Path

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty, StringProperty

from .runner.options import FitOptions
from .runner.program import Program

RELATIVE_PATH = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()
QUALITIES = [
    ("draft", "Draft", "A look and a PSNR of 34 dB, or a mean error of 3e-4 of the diagonal"),
    ("standard", "Standard", "A look and a PSNR of 40 dB, or a mean error of 1e-4 of the diagonal"),
    ("high", "High", "A look and a PSNR of 46 dB, or a mean error of 3e-5 of the diagonal"),
]
STORAGES = [
    ("voxels", "Voxels", "Every grid, coded for size"),
    ("field", "Field", "Density alone, as a smooth field that is queried without unpacking"),
]
EFFORTS = [
    ("fast", "Fast", "Frames that are quick to fit and to open, for a shot in work"),
    ("small", "Small", "A learned coder that is many times slower, for cold storage"),
]
LIVE = "Bake a sequence's frames as they are shown, and keep only a few. It then needs the add-on wherever it renders"

after_live_changes: list[Callable[[], None]] = []


class FitSettings:
    """Shared by the panel and the operator."""

    quality: EnumProperty(name="Quality", items=QUALITIES, default="standard")
    max_size: StringProperty(name="Max Size", description="The largest file to write, such as 200K; empty for any")
    look: FloatProperty(
        name="Look", description="The PSNR of pictures of each density, in dB; 0 for the quality's", min=0, max=100
    )
    grids: StringProperty(name="Grids", description="The grids to keep, between commas; empty for all")
    storage: EnumProperty(name="Storage", items=STORAGES, default="voxels")
    effort: EnumProperty(name="Effort", items=EFFORTS, default="fast")
    update: BoolProperty(
        name="Update", description="Add new frames to the file and replace changed ones, and keep the rest (--update)"
    )
    overwrite: BoolProperty(
        name="Drop Frames", description="Replace the file even if it has frames that this fit does not (--overwrite)"
    )

    def fit_options(self) -> FitOptions:
        return FitOptions(**{field.name: getattr(self, field.name) for field in fields(FitOptions)})


def resolution_property() -> object:
    description = "Voxels along the longest side; 0 for the model's own"
    return IntProperty(name="Resolution", description=description, min=0, max=16384, soft_max=1024)


class Preferences(bpy.types.AddonPreferences):
    bl_idname = __package__

    program: StringProperty(
        name="Program", description="Leave empty for the one in the add-on, or else on PATH", subtype="FILE_PATH"
    )

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.prop(self, "program")


def live_changed(_settings: bpy.types.PropertyGroup, _context: bpy.types.Context) -> None:
    for action in after_live_changes:
        action()


class ObjectSettings(bpy.types.PropertyGroup):
    model: StringProperty(
        name="Model", description="The .skf file that this is baked from", subtype="FILE_PATH", options=RELATIVE_PATH
    )
    resolution: resolution_property()
    live: BoolProperty(name="Live", description=LIVE, update=live_changed, options=set())
    baked_resolution: IntProperty(options={"HIDDEN"})
    mesh: BoolProperty(options={"HIDDEN"})
    origin: StringProperty(options={"HIDDEN"})


class SceneSettings(FitSettings, bpy.types.PropertyGroup):
    summary: StringProperty(options={"HIDDEN"})


def program() -> Program:
    addon = bpy.context.preferences.addons.get(__package__)
    preferred = addon.preferences.program if addon else ""
    # As a Python module, Blender has no program of its own.
    host = Path(bpy.app.binary_path or bpy.__file__).resolve().parent
    return Program(bpy.path.abspath(preferred), host)


CLASSES = (Preferences, ObjectSettings, SceneSettings)


def register() -> None:
    for kind in CLASSES:
        bpy.utils.register_class(kind)
    bpy.types.Object.skewfield = PointerProperty(type=ObjectSettings)
    bpy.types.Scene.skewfield = PointerProperty(type=SceneSettings)


def unregister() -> None:
    del bpy.types.Object.skewfield, bpy.types.Scene.skewfield
    for kind in CLASSES:
        bpy.utils.unregister_class(kind)
