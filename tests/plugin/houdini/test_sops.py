"""The Fit SOP against a stand-in for `hou` that keeps to its documentation. It shows our logic, not Houdini's."""

import importlib
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import pyopenvdb as vdb
import pytest
from program import PROGRAM, TESTS, report
from smoke import puff

pytestmark = pytest.mark.quick


class Geometry:
    """A packed primitive is a list of others."""

    def __init__(self, *primitives):
        self.primitives = primitives

    def containsPrimType(self, kind):
        return kind in ["PackedGeometry" if isinstance(item, list) else item for item in self.primitives]

    def saveToFile(self, path):
        assert self.primitives and not self.containsPrimType("PackedGeometry")
        vdb.write(path, grids=[puff(0, 6)]) if path.endswith(".vdb") else shutil.copy(
            TESTS / "fuzz/seeds/box.obj", path
        )


def unpack(result, inputs):
    result.primitives = [part for item in inputs[0].primitives for part in (item if isinstance(item, list) else [item])]


hou = sys.modules["hou"] = MagicMock(
    Geometry=Geometry, SopNode=SimpleNamespace, SopVerb=SimpleNamespace, OperationFailed=OSError, getenv=lambda _: None
)
hou.primType = SimpleNamespace(**{kind: kind for kind in ("Polygon", "VDB", "Volume", "PackedGeometry")})
hou.sopNodeTypeCategory().nodeVerb = {"unpack": SimpleNamespace(execute=unpack)}.get
hou.InterruptableOperation().__exit__.return_value = False
sys.path.insert(0, str(TESTS.parent / "plugin/houdini/python"))
sops = importlib.import_module("skewfield_houdini.sops")


def parameters_of(values):
    kinds = ("evalAsInt", "evalAsFloat", "evalAsString")
    return {name: SimpleNamespace(**dict.fromkeys(kinds, lambda value=value: value)) for name, value in values.items()}


def fit(*frames):
    """With the parameters of a node from the first release."""
    values = {"model": "a.skf", "program": PROGRAM, "quality": 0, "sequence": len(frames) > 1}
    values |= {"framesx": 1, "framesy": len(frames)}
    parameters = parameters_of(values)
    node = SimpleNamespace(parm=parameters.get, geometry=lambda: frames[0], geometryAtFrame=lambda at: frames[at - 1])
    sops.fit(node)
    return report("info", Path("a.skf"))


def test_a_range_may_start_and_end_empty():
    assert fit(Geometry(), Geometry(["VDB"]), Geometry())["frames"] == [1, 2, 3]


def test_packed_polygons_are_unpacked_to_any_depth():
    assert fit(Geometry([["Polygon"]]))["kind"] == "sdf"


def test_the_inputs_are_combined_by_the_operation():
    def combine(operation, *geometries):
        values = {"model": "a.skf", "program": PROGRAM, "quality": 0, "operation": operation}
        inputs = [None, *(SimpleNamespace(geometry=lambda each=each: each) for each in geometries)]
        parameters = parameters_of(values | {"blend": 0, "offset": 0, "hollow": 0})
        return sops.combine(SimpleNamespace(parm=parameters.get, inputs=lambda: inputs))

    box = Geometry("Polygon")
    assert "Mean error" in combine(2, box, box)[1]
    with pytest.raises(sops.SkewfieldError, match="empty"):
        combine(1, box, box)
    with pytest.raises(sops.SkewfieldError, match="Input 2 has no"):
        combine(0, box, Geometry())


@pytest.mark.parametrize(
    ("frames", "cause"),
    [
        ([Geometry(), Geometry()], "no VDB volumes"),
        ([Geometry("Polygon"), Geometry()], "Frame 1 has polygons"),
        ([Geometry("VDB"), Geometry(["Volume"]), Geometry()], "Convert VDB"),
    ],
)
def test_what_cannot_be_fitted_is_named(frames, cause):
    with pytest.raises(sops.SkewfieldError, match=cause):
        fit(*frames)
