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
    Geometry=Geometry, SopVerb=SimpleNamespace, OperationFailed=OSError, getenv=lambda _: None
)
hou.primType = SimpleNamespace(**{kind: kind for kind in ("Polygon", "VDB", "Volume", "PackedGeometry")})
hou.sopNodeTypeCategory().nodeVerb = {"unpack": SimpleNamespace(execute=unpack)}.get
hou.InterruptableOperation().__exit__.return_value = False
sys.path.insert(0, str(TESTS.parent / "plugin/houdini/python"))
sops = importlib.import_module("skewfield_houdini.sops")


def fit(*frames):
    """With the parameters of a node from the first release."""
    values = {"model": "a.skf", "program": PROGRAM, "quality": 0, "sequence": len(frames) > 1}
    values |= {"framesx": 1, "framesy": len(frames)}
    parameters = {
        name: SimpleNamespace(evalAsInt=lambda value=value: value, evalAsString=lambda value=value: value)
        for name, value in values.items()
    }
    node = SimpleNamespace(parm=parameters.get, geometry=lambda: frames[0], geometryAtFrame=lambda at: frames[at - 1])
    sops.fit(node)
    return report("info", Path("a.skf"))


def test_a_range_may_start_and_end_empty():
    assert fit(Geometry(), Geometry(["VDB"]), Geometry())["frames"] == [1, 2, 3]


def test_packed_polygons_are_unpacked_to_any_depth():
    assert fit(Geometry([["Polygon"]]))["kind"] == "sdf"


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
