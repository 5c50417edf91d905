"""The Import, Fit and Combine SOPs: Python SOPs with parameters of their own, which suit any licence and version."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import hou

from . import exchange
from .geometry import contains, savable
from .runner.cache import Recipe
from .runner.combining import OPERATIONS, Combination
from .runner.options import EFFORTS, QUALITIES, STORAGES, FitOptions
from .runner.program import Program, Progress, Result, SkewfieldError, Work, finish
from .runner.summary import summary_of

IMPORTS = "from skewfield_houdini import sops"


def parameter(node: hou.SopNode, name: str) -> hou.Parm:
    found = node.parm(name)
    if found is None:
        raise hou.NodeError(f"The parameter '{name}' is missing; make the node again from the Tab menu")
    return found


def file_template(name: str, label: str, default: str, kind: hou.EnumValue = hou.fileType.Any) -> hou.ParmTemplate:
    return hou.StringParmTemplate(
        name, label, 1, default_value=(default,), string_type=hou.stringParmType.FileReference, file_type=kind
    )


def button_template(name: str, label: str) -> hou.ParmTemplate:
    script = f"{IMPORTS}; sops.press_{name}(kwargs['node'])"
    return hou.ButtonParmTemplate(
        name, label, script_callback=script, script_callback_language=hou.scriptLanguage.Python
    )


def furnish(node: hou.SopNode, code: str, templates: list[hou.ParmTemplate]) -> hou.SopNode:
    parameter(node, "python").set(code)
    group = node.parmTemplateGroup()
    group.hide("python", True)
    for template in (*templates, file_template("program", "Program (if not on PATH)", "")):
        group.append(template)
    node.setParmTemplateGroup(group)
    return node


def make_import(node: hou.SopNode) -> hou.SopNode:
    templates = [
        file_template("model", "Model", ""),
        hou.IntParmTemplate("resolution", "Resolution (0 for its own)", 1, min=0, max=1024, min_is_strict=True),
        hou.ToggleParmTemplate("mesh", "Surface as Polygons"),
        hou.IntParmTemplate("frame", "Frame", 1, default_expression=("$F",)),
        file_template("cache", "Cache (empty for the usual one)", "", hou.fileType.Directory),
    ]
    return furnish(node, f"{IMPORTS}\nsops.cook_import(hou.pwd())", templates)


def make_fit(node: hou.SopNode) -> hou.SopNode:
    """It passes its input on unchanged."""
    templates = [
        file_template("model", "Model", "$HIP/$OS.skf"),
        hou.MenuParmTemplate("quality", "Quality", QUALITIES, default_value=1),
        hou.StringParmTemplate("maxsize", "Max Size (such as 200K)", 1),
        hou.FloatParmTemplate("look", "Look in dB (0 for the quality's)", 1, min=0, max=60, min_is_strict=True),
        hou.StringParmTemplate("grids", "Grids (empty for all)", 1),
        hou.MenuParmTemplate("storage", "Storage", STORAGES),
        hou.MenuParmTemplate("effort", "Effort", EFFORTS),
        hou.ToggleParmTemplate("sequence", "Fit a Range of Frames"),
        hou.IntParmTemplate("frames", "Frames", 2, default_expression=("$FSTART", "$FEND")),
        hou.ToggleParmTemplate("update", "Add These Frames to the Model"),
        hou.ToggleParmTemplate("overwrite", "Overwrite a Model That Has Other Frames"),
        button_template("fit", "Fit"),
    ]
    return furnish(node, "", templates)


def make_combine(node: hou.SopNode) -> hou.SopNode:
    """It passes its first input on unchanged."""
    templates = [
        file_template("model", "Model", "$HIP/$OS.skf"),
        hou.MenuParmTemplate("operation", "Operation", OPERATIONS),
        hou.FloatParmTemplate("blend", "Blend Radius", 1, min=0, max=1, min_is_strict=True),
        hou.FloatParmTemplate("offset", "Offset", 1, min=-1, max=1),
        hou.FloatParmTemplate("hollow", "Wall (0 for solid)", 1, min=0, max=1, min_is_strict=True),
        hou.MenuParmTemplate("quality", "Quality", QUALITIES, default_value=1),
        button_template("combine", "Combine"),
    ]
    return furnish(node, "", templates)


def program_of(node: hou.SopNode) -> Program:
    host = hou.getenv("HFS")
    return Program(parameter(node, "program").evalAsString(), Path(host) if host else None)


def run(work: Work[Result], title: str) -> Result:
    """Esc raises hou.OperationInterrupted, which stops the program."""
    with hou.InterruptableOperation(title, title, open_interrupt_dialog=True) as operation:

        def show(progress: Progress) -> None:
            operation.updateLongProgress(progress.done, str(progress))

        return finish(work, show)


def geometry_of(node: hou.SopNode, frame: int | None = None) -> hou.Geometry:
    geometry = node.geometry() if frame is None else node.geometryAtFrame(frame)
    if geometry is None:
        raise hou.NodeError("The node has no geometry")
    return geometry


def cook_import(node: hou.SopNode) -> None:
    geometry = geometry_of(node)
    geometry.clear()
    model = parameter(node, "model").evalAsString()
    if not model:
        raise hou.NodeWarning("Choose a .skf file")
    recipe = Recipe(Path(model), parameter(node, "resolution").evalAsInt(), bool(parameter(node, "mesh").evalAsInt()))
    cache, frame = parameter(node, "cache").evalAsString(), parameter(node, "frame").evalAsInt()
    try:
        path = run(exchange.file_to_load(program_of(node), recipe, cache, frame), "Baking with Skewfield")
    except SkewfieldError as error:
        raise hou.NodeError(str(error)) from error
    if path:
        geometry.loadFromFile(str(path))


def options_of(node: hou.SopNode) -> FitOptions:
    """A node from an earlier release lacks the later parameters."""

    def later(name: str) -> int:
        return 0 if node.parm(name) is None else parameter(node, name).evalAsInt()

    quality = QUALITIES[parameter(node, "quality").evalAsInt()]
    if node.parm("storage") is None:
        return FitOptions(quality)
    return FitOptions(
        quality,
        parameter(node, "maxsize").evalAsString(),
        parameter(node, "look").evalAsFloat(),
        ",".join(parameter(node, "grids").evalAsString().split()),
        STORAGES[parameter(node, "storage").evalAsInt()],
        bool(later("overwrite")),
        EFFORTS[later("effort")],
        bool(later("update")),
    )


def fit(node: hou.SopNode) -> list[str]:
    """Returns the summary. Raises SkewfieldError."""
    frames = range(parameter(node, "framesx").evalAsInt(), parameter(node, "framesy").evalAsInt() + 1)
    animated = bool(parameter(node, "sequence").evalAsInt())
    if animated and not frames:
        raise SkewfieldError("The range of frames is empty")
    current = None if animated else savable(geometry_of(node))
    volumes = current is None or contains(current, "VDB")
    notes = set()

    def save(path: Path, frame: int | None) -> None:
        geometry = savable(geometry_of(node, frame)) if current is None else current
        has_grids, has_faces = contains(geometry, "VDB"), contains(geometry, "Polygon")
        if volumes and has_faces:
            if not has_grids:
                raise SkewfieldError(
                    f"Frame {frame} has polygons; only VDB volumes can be fitted over a range of frames"
                )
            notes.add("left out the polygons beside the volumes")
        try:
            if has_grids or has_faces:
                geometry.saveToFile(str(path))
        except hou.OperationFailed as error:
            raise SkewfieldError(f"The input cannot be saved: {error}") from error

    source = exchange.Input(volumes, frames if animated else (), save)
    model = Path(parameter(node, "model").evalAsString())
    report = run(exchange.fit(program_of(node), source, model, options_of(node)), "Fitting with Skewfield")
    return [*summary_of(report), *report["notes"], *notes]


def operand_of(node: hou.SopNode) -> exchange.Input:
    geometry = savable(geometry_of(node))
    volumes, faces = contains(geometry, "VDB"), contains(geometry, "Polygon")
    if volumes and faces:
        raise SkewfieldError(f"{node.path()} has both polygons and volumes; give them inputs of their own")

    def save(path: Path, _frame: int | None) -> None:
        try:
            if volumes or faces:
                geometry.saveToFile(str(path))
        except hou.OperationFailed as error:
            raise SkewfieldError(f"{node.path()} cannot be saved: {error}") from error

    return exchange.Input(volumes, (), save)


def combine(node: hou.SopNode) -> list[str]:
    """Returns the summary. Raises SkewfieldError."""
    inputs = [operand_of(each) for each in node.inputs() if isinstance(each, hou.SopNode)]
    lengths = [parameter(node, name).evalAsFloat() for name in ("blend", "offset", "hollow")]
    steps = Combination(OPERATIONS[parameter(node, "operation").evalAsInt()], *lengths)
    model = Path(parameter(node, "model").evalAsString())
    report = run(exchange.combine(program_of(node), inputs, steps, model, options_of(node)), "Combining with Skewfield")
    return [*summary_of(report), *report["notes"]]


def press_fit(node: hou.SopNode) -> None:
    press(node, fit)


def press_combine(node: hou.SopNode) -> None:
    press(node, combine)


def press(node: hou.SopNode, work: Callable[[hou.SopNode], list[str]]) -> None:
    try:
        node.setComment("\n".join(work(node)))
        node.setGenericFlag(hou.nodeFlag.DisplayComment, True)
    except hou.OperationInterrupted:
        pass
    except SkewfieldError as error:
        if not hou.isUIAvailable():
            raise
        hou.ui.displayMessage(str(error), severity=hou.severityType.Error)
