"""The sidebar panel and the entries of the File menu."""

import textwrap
from dataclasses import asdict

import bpy

from . import background
from .clearing import ClearCache
from .combining import CombineSelection
from .exporting import FitCapture, FitSelection
from .importing import BakeAgain, ImportModel, imported_object
from .sources import chosen_objects
from .stepping import running

MENU_TEXT = "Skewfield (.skf)"
LETTER_WIDTH = 6.3


class Sidebar(bpy.types.Panel):
    bl_idname = "VIEW3D_PT_skewfield"
    bl_label = "Skewfield"
    bl_category = "Skewfield"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"

    def draw(self, context: bpy.types.Context) -> None:
        layout, kept = self.layout, context.scene.skewfield
        layout.operator(ImportModel.bl_idname, text="Import...", icon="IMPORT")
        layout.operator(FitCapture.bl_idname, text="Fit Photos or Video...", icon="CAMERA_DATA")
        if item := imported_object(context):
            box = layout.box()
            box.prop(item.skewfield, "model", text="")
            box.prop(item.skewfield, "resolution")
            if item.type == "VOLUME" and item.data.is_sequence:
                box.prop(item.skewfield, "live")
            box.operator(BakeAgain.bl_idname, icon="FILE_REFRESH")
        layout.operator(ClearCache.bl_idname, icon="TRASH")

        layout.separator()
        layout.row().prop(kept, "quality", expand=True)
        chosen = chosen_objects(context)
        layout.prop(kept, "max_size")
        if chosen and chosen[0].type == "VOLUME":
            for name in ("look", "grids", "storage", "effort", "update", "overwrite"):
                layout.prop(kept, name)
        button = layout.column()
        button.enabled = bool(chosen)
        subject = chosen[0].name if len(chosen) == 1 else "Selection"
        fit = button.operator(FitSelection.bl_idname, text=f"Fit {subject}...", icon="EXPORT")
        combine = button.operator(CombineSelection.bl_idname, text="Combine...", icon="MOD_BOOLEAN")
        for name, value in asdict(kept.fit_options()).items():
            setattr(fit, name, value)
            setattr(combine, name, value)
        lines = list(map(str, running.values())) or kept.summary.splitlines()
        if running.keys() - {id(background.queue)}:
            lines.append("Esc cancels")
        if lines:
            column = layout.box().column(align=True)
            letters = max(16, int((context.region.width / context.preferences.system.ui_scale - 55) / LETTER_WIDTH))
            for line in lines:
                for part in textwrap.wrap(line, letters):
                    column.label(text=part)


def import_entry(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    menu.layout.operator(ImportModel.bl_idname, text=MENU_TEXT)
    menu.layout.operator(FitCapture.bl_idname, text="Skewfield from Photos or Video")


def export_entry(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    menu.layout.operator(FitSelection.bl_idname, text=MENU_TEXT)


def register() -> None:
    bpy.utils.register_class(Sidebar)
    bpy.types.TOPBAR_MT_file_import.append(import_entry)
    bpy.types.TOPBAR_MT_file_export.append(export_entry)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(export_entry)
    bpy.types.TOPBAR_MT_file_import.remove(import_entry)
    bpy.utils.unregister_class(Sidebar)
