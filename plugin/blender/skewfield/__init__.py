"""Skewfield for Blender: an add-on for 3.4 and later, and an extension from 4.2."""

import bpy

from . import background, clearing, combining, exporting, importing, interface, linking, live, saving, settings

bl_info = {
    "name": "Skewfield",
    "description": "Import and fit Skewfield models",
    "version": (0, 3, 0),
    "blender": (3, 4, 0),
    "location": "File > Import-Export, and the 3D view's sidebar",
    "category": "Import-Export",
}

MODULES = (settings, background, linking, live, saving, interface)
OPERATORS = (
    importing.ImportModel,
    importing.BakeAgain,
    exporting.FitSelection,
    exporting.FitCapture,
    combining.CombineSelection,
    clearing.ClearCache,
)


def register() -> None:
    for operator in OPERATORS:
        bpy.utils.register_class(operator)
    for module in MODULES:
        module.register()


def unregister() -> None:
    for module in reversed(MODULES):
        module.unregister()
    for operator in OPERATORS:
        bpy.utils.unregister_class(operator)
