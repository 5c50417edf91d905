"""The mesh formats that have a unit, and glTF's skins, read through `info`."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
from program import TESTS, public_data, report, run

SEEDS = TESTS / "fuzz/seeds"
RELATIONS = """<Relationships><Relationship Target="/3D/my%20box.model"
 Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"""


def bounds(name):
    found = report("info", name)
    return np.array([found["bounds"]["min"], found["bounds"]["max"]]), " ".join(found["notes"])


def write_3mf(model, encoding="utf-8", **parts):
    with zipfile.ZipFile("a.3MF", "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("_rels/.rels", RELATIONS)
        package.writestr("3D/my box.model", model.encode(encoding))
        for name, text in parts.items():
            package.writestr(f"3D/{name}.model", text)
    return "a.3MF"


@pytest.mark.parametrize(
    ("factor", "metres", "name"), [(1, 0.01, "centimetres"), (2.54, 0.0254, "inches"), (100, 1, "in metres with")]
)
def test_an_fbx_comes_in_metres(factor, metres, name):
    Path("a.fbx").write_text(f"""; FBX 7.4.0 project file
FBXHeaderExtension: {{ FBXVersion: 7400
}}
GlobalSettings: {{ Properties70: {{
  P: "UnitScaleFactor", "double", "Number", "",{factor}
  P: "UpAxis", "int", "Integer", "",2
}} }}
Objects: {{
 Geometry: 1, "Geometry::a", "Mesh" {{ Vertices: *9 {{ a: 0,0,0,1,0,0,0,2,3 }}
  PolygonVertexIndex: *3 {{ a: 0,1,-3 }} }}
 Model: 2, "Model::a", "Mesh" {{ Version: 232
 }}
}}
Connections: {{ C: "OO",2,0
 C: "OO",1,2
}}
""")
    box, note = bounds("a.fbx")
    np.testing.assert_allclose(box, np.array([[0, 0, 0], [1, 2, 3]]) * metres)
    assert name in note and "z up" in note


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_3mf_has_its_components_and_transforms(encoding):
    # The seed is a tetrahedron of 1, 2 and 3, as a component moved 10 along x, in an item turned about z.
    model = (SEEDS / "parts.model").read_text().replace("\n", "\r\n")
    box, note = bounds(write_3mf(model, encoding))
    np.testing.assert_allclose(box, np.array([[-2, 10, 0], [0, 11, 3]]) * 0.0254)
    assert "inches" in note


def test_a_slicers_3mf_keeps_its_objects_in_other_parts():
    item = '<build><item objectid="1" p:path="/3D/other.model" transform="-1 0 0 0 1 0 0 0 1 0 0 0"/></build>'
    root = (
        '<model requiredextensions="p" xmlns:p="http://schemas.microsoft.com/3dmanufacturing/{}">' + item + "</model>"
    )
    other = (SEEDS / "parts.model").read_text().replace('unit="inch"', "")
    box, note = bounds(write_3mf(root.format("production/2015/06"), other=other))
    np.testing.assert_allclose(box, np.array([[-1, 0, 0], [0, 2, 3]]) / 1000)
    assert "millimetres" in note
    assert "beamlattice" in run("info", write_3mf(root.format("beamlattice/2017/02"), other=other), code=1).stderr


def test_a_3mf_that_repeats_itself_without_end_is_refused():
    model = (SEEDS / "parts.model").read_text()
    assert "of itself" in run("info", write_3mf(model.replace('objectid="1"', 'objectid="2"')), code=1).stderr
    pair = '<object id="{0}"><components><component objectid="{1}"/><component objectid="{1}"/></components></object>'
    twice = "".join(pair.format(inner + 1, inner) for inner in range(2, 50))
    model = model.replace("</resources>", twice + "</resources>").replace('item objectid="2"', 'item objectid="50"')
    assert "limit" in run("info", write_3mf(model), code=1).stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_collada_comes_in_metres_on_its_own_axes(encoding):
    Path("a.dae").write_text((SEEDS / "moved.dae").read_text(), encoding, newline="\r\n")
    box, note = bounds("a.dae")
    np.testing.assert_allclose(box, np.array([[10, 0, 0], [11, 2, 3]]) / 100, atol=1e-7)
    assert "centimetres with z up" in note


def test_collada_that_is_an_instance_of_itself_is_refused():
    Path("a.dae").write_text((SEEDS / "moved.dae").read_text().replace("</node>", '<instance_node url="#a"/></node>'))
    assert "of itself" in run("info", "a.dae", code=1).stderr


def test_a_skinned_gltf_has_the_same_bounds_with_draco():
    """Blender exported both from one scene: a box on a bent bone, under an armature that is turned and scaled."""
    plain, packed = (bounds(SEEDS / name)[0] for name in ("skinned.glb", "skinned_draco.glb"))
    np.testing.assert_allclose(packed, plain, atol=1e-3 * np.ptp(plain, axis=0).max())


def test_the_public_3mf_is_its_stl_in_metres():
    folder = public_data() / "meshes"
    sizes = [np.ptp(bounds(folder / name)[0], axis=0) for name in ("featuretype.3MF", "featuretype.STL")]
    np.testing.assert_allclose(sorted(sizes[0]), sorted(sizes[1] * 0.0254), rtol=1e-4)


def test_a_3mf_cannot_claim_more_than_it_holds():
    content = bytearray((TESTS / "fuzz/seeds/parts.3mf").read_bytes())
    sizes = content.rindex(b"PK\x01\x02") + 20
    content[sizes : sizes + 8] = (10**9).to_bytes(4, "little") * 2
    Path("a.3mf").write_bytes(content)
    assert "damaged or cut short" in run("info", "a.3mf", code=1).stderr
