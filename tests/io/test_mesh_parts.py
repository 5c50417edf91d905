"""What a mesh file holds beside its solid: a slicer's modifiers and negative parts, collision hulls and colours."""

import base64
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from program import TESTS, queried, report, run

QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
FACES = np.array([(a, *pair) for a, b, c, d in QUADS for pair in ((b, c), (c, d))])
RELATIONS = '<Relationships><Relationship Target="/3D/a.model" Type="http://example.com/3dmodel"/></Relationships>'
BLOCK, BAR = ((0, 0, 0), (20, 20, 10)), ((6, 6, -50), (14, 14, 150))


def corners(box):
    return np.array([[box[side][axis] for axis, side in enumerate(sides)] for sides in np.ndindex(2, 2, 2)], float)


def mesh_xml(*boxes):
    points = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for box in boxes for x, y, z in corners(box))
    faces = np.concatenate([FACES + 8 * at for at in range(len(boxes))])
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in faces)
    return f"<mesh><vertices>{points}</vertices><triangles>{triangles}</triangles></mesh>"


def print_job(slicer, kind):
    """The block, and the bar as that kind of part."""
    if slicer == "prusa":
        objects, name = f'<object id="3">{mesh_xml(BLOCK, BAR)}</object>', "Slic3r_PE_model"
        volume = '<volume firstid="{}" lastid="{}"><metadata type="volume" key="volume_type" value="{}"/></volume>'
        settings = volume.format(0, 11, "ModelPart") + volume.format(12, 23, kind)
    else:
        objects = f'<object id="1">{mesh_xml(BLOCK)}</object><object id="2" type="other">{mesh_xml(BAR)}</object>'
        objects += '<object id="3"><components><component objectid="1"/><component objectid="2"/></components></object>'
        name, settings = "model_settings", f'<part id="1" subtype="normal_part"/><part id="2" subtype="{kind}"/>'
    with zipfile.ZipFile("a.3mf", "w") as package:
        package.writestr("_rels/.rels", RELATIONS)
        item = '<item objectid="3" transform="1 0 0 0 1 0 0 0 1 100 0 0"/>'
        package.writestr("3D/a.model", f"<model><resources>{objects}</resources><build>{item}</build></model>")
        package.writestr(f"Metadata/{name}.config", f'<config><object id="3">{settings}</object></config>')
    return "a.3mf"


def described(name):
    found = report("info", name)
    return np.subtract(found["bounds"]["max"], found["bounds"]["min"]), " ".join(found["notes"])


@pytest.mark.parametrize(
    ("slicer", "kind"),
    [
        *(("prusa", kind) for kind in ("ParameterModifier", "SupportBlocker", "SupportEnforcer")),
        *(("bambu", kind) for kind in ("modifier_part", "support_blocker")),
    ],
)
def test_a_slicers_modifier_is_no_part_of_the_print(slicer, kind):
    size, notes = described(print_job(slicer, kind))
    np.testing.assert_allclose(size, (0.02, 0.02, 0.01))
    assert "modifiers" in notes


@pytest.mark.parametrize(("slicer", "kind"), [("prusa", "NegativeVolume"), ("bambu", "negative_part")])
def test_a_slicers_negative_part_cuts_its_hole(slicer, kind):
    assert "negative" in " ".join(report("fit", print_job(slicer, kind), "-o", "a.skf", "--steps", 30)["notes"])
    found = 1000 * queried("a.skf", np.array([[110, 10, 5], [110, 10, 11], [103, 10, 5]]) / 1000)
    np.testing.assert_allclose(found, (4, 4.1, -3), atol=0.8)


def write_gltf(path, parts, uri=None):
    """`parts` maps the names of nodes to boxes. Returns the buffer."""
    data = np.float32([corners(box)[FACES] for box in parts.values()]).tobytes()
    indices = range(len(parts))
    root = {
        "scenes": [{"nodes": list(indices)}],
        "nodes": [{"name": name, "mesh": at} for at, name in enumerate(parts)],
        "meshes": [{"primitives": [{"attributes": {"POSITION": at}}]} for at in indices],
        "accessors": [{"bufferView": at, "componentType": 5126, "type": "VEC3", "count": 36} for at in indices],
        "bufferViews": [{"buffer": 0, "byteOffset": 432 * at, "byteLength": 432} for at in indices],
        "buffers": [{"uri": uri or "data:;base64," + base64.b64encode(data).decode()}],
    }
    Path(path).write_text(json.dumps(root))
    return data


def write_obj(path, parts):
    lines = []
    for name, box in parts.items():
        lines += [f"o {name}", *(f"v {x} {y} {z}" for x, y, z in corners(box)), "g surface"]
        lines += [f"f {a} {b} {c}" for a, b, c in FACES - 8]
    Path(path).write_text("\n".join(lines) + "\n")


@pytest.mark.parametrize("name", ["UCX_Well_00", "ubx_Well", "set:USP_Well", "Well-colonly", "Well_convcolonly.001"])
@pytest.mark.parametrize(("file", "write"), [("a.gltf", write_gltf), ("a.obj", write_obj)])
def test_a_collision_hull_is_left_out_and_named_unless_it_is_all_there_is(file, write, name):
    write(file, {name: BAR, "Well-col": BLOCK})
    size, notes = described(file)
    assert tuple(size) == BLOCK[1] and name in notes
    write(file, {name: BLOCK})
    assert tuple(described(file)[0]) == BLOCK[1]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.obj", "v 0 0 0 1 0 0\nv 1 0 0 1 0 0\nv 0 1 0 1 0 0\nf 1 2 3\n"),
        ("a.obj", "usemtl brick\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"),
        ("a.off", "COFF\n3 1 0\n0 0 0 1 0 0 1\n1 0 0 1 0 0 1\n0 1 0 1 0 0 1\n3 0 1 2\n"),
        (
            "a.ply",
            "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n"
            "property uchar red\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n"
            "0 0 0 9\n1 0 0 9\n0 1 0 9\n3 0 1 2\n",
        ),
    ],
)
def test_colours_that_are_dropped_get_a_note(name, text):
    Path(name).write_text(text)
    assert "colours" in described(name)[1]
    assert "colours" not in described(TESTS / f"fuzz/seeds/box{Path(name).suffix}")[1]


def test_a_gltf_reads_nothing_outside_its_folder():
    Path("asset/data").mkdir(parents=True)
    Path("asset/link.bin").symlink_to("../other.bin")
    outside = ("../other.bin", "%2E%2E/other.bin", "data/../../other.bin", "..\\other.bin", "link.bin")
    for uri in (*outside, str(Path("other.bin").absolute()), "../other.bin%00/../asset/a.bin"):
        Path("other.bin").write_bytes(write_gltf("asset/a.gltf", {"Box": BLOCK}, uri))
        assert "outside its folder" in run("info", "asset/a.gltf", code=1).stderr
    Path("asset/data/a b.bin").write_bytes(write_gltf("asset/a.gltf", {"Box": BLOCK}, "./data/a%20b.bin"))
    assert tuple(described("asset/a.gltf")[0]) == BLOCK[1]


@pytest.mark.parametrize(("joint", "stretch"), [(1, 2), (1.0, 2), (-1, 1), (2**32 + 1, 1), (1e300, 1)])
def test_a_gltf_skin_poses_its_mesh_unless_its_joint_is_no_node(joint, stretch):
    write_gltf("a.gltf", {"Box": BLOCK})
    root = json.loads(Path("a.gltf").read_text())
    for at, (name, row) in enumerate({"JOINTS_0": (0, 0, 0, 0), "WEIGHTS_0": (1, 0, 0, 0)}.items(), 1):
        root["buffers"].append({"uri": "data:;base64," + base64.b64encode(bytes(row * 36)).decode()})
        root["bufferViews"].append({"buffer": at, "byteLength": 4 * 36})
        root["accessors"].append({"bufferView": at, "componentType": 5121, "type": "VEC4", "count": 36})
        root["meshes"][0]["primitives"][0]["attributes"][name] = at
    root["nodes"] = [{"mesh": 0, "skin": 0}, {"scale": [2, 2, 2]}]
    root |= {"scenes": [{"nodes": [0, 1]}], "skins": [{"joints": [joint]}]}
    Path("a.gltf").write_text(json.dumps(root))
    assert described("a.gltf")[0] == pytest.approx(np.multiply(BLOCK[1], stretch))


@pytest.mark.parametrize("mode", [-1, 2**32 + 4, 1e300])
def test_a_gltf_whose_mode_is_out_of_range_is_refused(mode):
    write_gltf("a.gltf", {"Box": BLOCK})
    root = json.loads(Path("a.gltf").read_text())
    root["meshes"][0]["primitives"][0]["mode"] = mode
    Path("a.gltf").write_text(json.dumps(root))
    assert "out of range" in run("info", "a.gltf", code=1).stderr


def test_a_gltf_with_current_meshopt_compression_is_read():
    """In the seed's vertices, the first three bytes run from 0 to 10, 6 and 4."""
    stream = (TESTS / "fuzz/seeds/level3.meshopt").read_bytes()
    packed = {"buffer": 0, "byteLength": len(stream), "byteStride": 16, "count": 300, "mode": "ATTRIBUTES"}
    root = {
        "extensionsRequired": ["KHR_meshopt_compression"],
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5121, "type": "VEC3", "count": 300}],
        "bufferViews": [{"buffer": 1, "byteStride": 16, "extensions": {"KHR_meshopt_compression": packed}}],
        "buffers": [{"uri": "data:;base64," + base64.b64encode(stream).decode()}, {}],
    }
    Path("a.gltf").write_text(json.dumps(root))
    assert tuple(described("a.gltf")[0]) == (10, 6, 4)
