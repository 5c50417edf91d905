"""Volumes as arrays, 3D textures and atlases, read back by other people's readers where Debian or PyPI has one."""

import json
import re
import subprocess
from pathlib import Path
from unittest import mock

import numpy as np
import pyopenvdb as vdb
import pytest
from program import report, run
from smoke import fog
from viewers import package

SHAPE = (9, 7, 5)
VALUES = np.float32(np.random.default_rng(0).uniform(0.5, 2, (*SHAPE, 4)) * (1, -3, 5, 100))
GRIDS = {
    1: lambda: [fog(VALUES[..., 0])],
    2: lambda: [fog(VALUES[..., 0]), fog(VALUES[..., 1], "heat")],
    3: lambda: [fog(VALUES[..., :3], "vel")],
    4: lambda: [fog(VALUES[..., :3], "vel"), fog(VALUES[..., 3])],
}


def described(path):
    return json.loads(Path(f"{path}.json").read_text())


def read_ktx2(path):
    def sizes_of(texel):
        return [int(bits) // 8 for bits in re.findall(r"[RGBA](16|32)", texel.name)]

    parser = package("pyktx2.parser")
    # It checks a file's lengths, but knows the size of one format's texel alone.
    with mock.patch.object(parser, "get_stride", lambda texel: sum(sizes_of(texel))):
        file = parser.parse_path(Path(path))
    values = np.frombuffer(b"".join(image.data for image in file[-1]), f"<f{file.typeSize}")
    assert [file.typeSize] * (values.size // np.prod(SHAPE)) == sizes_of(file.vkFormat)
    return values.reshape(file.pixelDepth, file.pixelHeight, file.pixelWidth, -1).transpose(2, 1, 0, 3)


def read_atlas(path):
    command = ["oiiotool", "--no-autopremult", "--iconfig", "oiio:UnassociatedAlpha", "1", "--dumpdata", path]
    rows = [
        line.partition(":")[2] for line in subprocess.check_output(command, text=True).splitlines() if "Pixel" in line
    ]
    pixels = np.array([row.partition("(")[0].split() for row in rows], float) / (65535 if path.endswith("png") else 1)
    about = described(path)
    (columns, tiles_down), (width, height, depth) = about["tiles"], about["size"]
    slices = pixels.reshape(tiles_down, height, columns, width, -1).transpose(3, 1, 0, 2, 4)
    offsets, scales = np.array([(channel["offset"], channel["scale"]) for channel in about["channels"]]).T
    return offsets + scales * slices.reshape(width, height, -1, pixels.shape[1])[:, :, :depth, : len(scales)]


@pytest.mark.parametrize("half", [False, True])
@pytest.mark.parametrize("channels", [pytest.param(1, marks=pytest.mark.quick), 2, 3, 4])
def test_every_format_holds_the_voxels_and_their_bounds(channels, half):
    grids = GRIDS[channels]()
    for grid in grids:
        grid.saveFloatAsHalf, grid.transform = half, vdb.createLinearTransform(0.5)
    vdb.write("a.vdb", grids=grids)
    run("fit", "a.vdb", "-o", "a.skf", "--max-error", 0)
    expected = VALUES[..., :channels].astype(np.float16 if half else np.float32).astype(float)
    readers = {"a.npy": np.load, "a.ktx2": read_ktx2, "a.png": read_atlas, "a.exr": read_atlas}
    for name, read in readers.items():
        assert report("bake", "a.skf", "-o", name)["size"] == list(SHAPE)
        assert described(name)["bounds"] == {"min": [-0.25] * 3, "max": [4.25, 3.25, 2.25]}
        found = read(name).reshape(*SHAPE, -1)[..., :channels]
        np.testing.assert_allclose(found, expected, atol=2e-3 if name == "a.png" else 1e-6, err_msg=name)
    run("bake", "a.skf", "-o", "a.dds")
    texels = read_ktx2("a.ktx2").transpose(2, 1, 0, 3)
    dxgi = {2: 54, 4: 34, 8: 10} if half else {4: 41, 8: 16, 16: 2}
    assert Path("a.dds").read_bytes()[128:132] == np.uint32(dxgi[texels[0, 0, 0].nbytes]).tobytes()
    assert Path("a.dds").read_bytes()[148:] == texels.tobytes()


@pytest.mark.parametrize("resolution", [48, 20, 7])
def test_other_voxels_keep_the_mass_and_a_crop_keeps_the_voxels(resolution):
    values = np.float32(np.random.default_rng(0).random((32,) * 3) ** 8 + 0.01)
    vdb.write("a.vdb", grids=[fog(values)])
    run("fit", "a.vdb", "-o", "a.skf", "--max-error", 0)
    own = report("bake", "a.skf", "-o", "a.npy")["voxel_size"]
    size = report("bake", "a.skf", "-o", "a.npy", "--resolution", resolution)["voxel_size"]
    assert np.load("a.npy").shape == (resolution,) * 3
    assert np.load("a.npy").sum() * (size / own) ** 3 == pytest.approx(values.sum(), rel=0.06)
    run("bake", "a.skf", "-o", "a.npy", "--crop", ",".join(map(str, own * np.array([2.7, -9, -9, 7.2, 99, 99]))))
    np.testing.assert_allclose(np.load("a.npy"), values[3:8], atol=1e-6)


def test_every_frame_gets_the_same_box_channels_and_scale():
    moved = np.zeros((14, *SHAPE[1:]), np.float32)
    moved[5:] = 3 * VALUES[..., 0]
    vdb.write("s_1.vdb", grids=[fog(VALUES[..., 0])])
    vdb.write("s_2.vdb", grids=[fog(moved), fog(moved, "heat")])
    run("fit", "s_#.vdb", "-o", "a.skf", "--max-error", 0)
    for frame in (1, 2):
        assert report("bake", "a.skf", "-o", "f_#.png", "--frames", frame)["frames"] == [frame]
    assert described("f_1.png") == described("f_2.png")
    np.testing.assert_allclose(read_atlas("f_2.png"), np.stack([moved] * 2, -1), atol=1e-4)
    np.testing.assert_allclose(read_atlas("f_1.png"), np.stack([np.roll(moved, -5, 0) / 3, 0 * moved], -1), atol=1e-4)
    assert report("bake", "a.skf", "-o", "slow_#.npy", "--retime", 2)["frames"] == [1, 2, 3]
    np.testing.assert_allclose(np.load("slow_3.npy")[..., 1], moved, atol=1e-6)


def test_too_many_channels_are_refused_and_bits_reach_a_nvdb():
    vdb.write("a.vdb", grids=[*GRIDS[4](), fog(VALUES[..., 1], "heat")])
    run("fit", "a.vdb", "-o", "a.skf")
    assert "--grid" in run("bake", "a.skf", "-o", "a.ktx2", code=2).stderr
    assert "--bits" in run("bake", "a.skf", "-o", "b.vdb", "--bits", 8, code=2).stderr
    sizes = [report("bake", "a.skf", "-o", "a.nvdb", *flags)["bytes"] for flags in ((), ("--bits", 16), ("--bits", 4))]
    assert sizes[0] > sizes[1] > sizes[2]
    assert [grid["type"] for grid in report("info", "a.nvdb")["grids"]] == ["vec3s", "float", "float"]
