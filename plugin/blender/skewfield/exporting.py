import tempfile
from pathlib import Path

import bpy
from bpy.props import StringProperty
from bpy_extras.io_utils import ExportHelper

from . import settings
from .linking import real_path
from .runner.program import Work
from .runner.summary import summary_of
from .sources import source_of
from .stepping import SteppedOperator


class FitSelection(SteppedOperator, settings.FitSettings, bpy.types.Operator, ExportHelper):
    """Fit the selected meshes or Volume, and save the model as a .skf file"""

    bl_idname = "export_scene.skewfield"
    bl_label = "Fit Skewfield"
    filename_ext = ".skf"

    filter_glob: StringProperty(default="*.skf", options={"HIDDEN"})

    def work(self, context: bpy.types.Context) -> Work[None]:
        program, model = settings.program(), real_path(self.filepath)
        with tempfile.TemporaryDirectory(prefix="skewfield-") as scratch:
            source, flags = yield from source_of(context, Path(scratch))
            flags += self.fit_options().flags(volumes=source.suffix != ".ply")
            report = yield from program.run("fit", source, "-o", model, *flags)
        lines = [model.name, *summary_of(report)]
        bpy.context.scene.skewfield.summary = "\n".join(lines)
        for note in report["notes"]:
            self.report({"WARNING"}, note)
        self.report({"INFO" if report["target_met"] else "WARNING"}, "; ".join(lines))
