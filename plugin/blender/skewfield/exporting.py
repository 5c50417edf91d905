import tempfile
from pathlib import Path

import bpy
from bpy.props import FloatProperty, StringProperty
from bpy_extras.io_utils import ExportHelper, ImportHelper

from . import settings
from .linking import real_path
from .runner.program import Report, SkewfieldError, Work
from .runner.summary import summary_of
from .sources import source_of
from .stepping import SteppedOperator

PHOTO_SUFFIXES = (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".webp", ".exr", ".heic")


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
            flags += self.fit_options().flags(
                volumes=source.suffix != ".ply", sequence="#" in source.name and not source.exists()
            )
            report = yield from program.run("fit", source, "-o", model, *flags)
        show_outcome(self, report)


class FitCapture(SteppedOperator, settings.FitSettings, bpy.types.Operator, ImportHelper):
    """Fit a video, a folder of photos or a camera file, and import the result"""

    bl_idname = "import_scene.skewfield_capture"
    bl_label = "Fit Photos or Video"

    model: StringProperty(
        name="Model", description="The .skf file to write; by default, beside the photos' folder or the video"
    )
    seconds: FloatProperty(name="Seconds", description="How long to train; 0 for as long as the quality asks", min=0)

    def draw(self, _context: bpy.types.Context) -> None:
        for name in ("model", "quality", "max_size", "seconds"):
            self.layout.prop(self, name)

    def work(self, _context: bpy.types.Context) -> Work[None]:
        source = real_path(self.filepath)
        # To click on one of the photos is the usual way to pick their folder.
        if source.suffix.lower() in PHOTO_SUFFIXES and source.is_file():
            source = source.parent
        model = real_path(self.model) if self.model else source.with_name(f"{source.stem}.skf")
        if model.exists() and not self.model:
            raise SkewfieldError(f"{model} exists; give it as the Model to replace it")
        flags = self.fit_options().flags(volumes=False) + ([f"--time={self.seconds:g}"] if self.seconds else [])
        report = yield from settings.program().run("fit", source, "-o", model, *flags)
        show_outcome(self, report)
        bpy.ops.import_scene.skewfield(filepath=report["output"])


def show_outcome(operator: SteppedOperator, report: Report) -> None:
    lines = [Path(report["output"]).name, *summary_of(report)]
    bpy.context.scene.skewfield.summary = "\n".join(lines)
    for note in report["notes"]:
        operator.report({"WARNING"}, note)
    operator.report({"INFO" if report["target_met"] else "WARNING"}, "; ".join(lines))
