"""Small sequences that are worked out here, and checks on them that do not use the program."""

from pathlib import Path

import numpy as np
import pyopenvdb as vdb
from scipy import ndimage


def puff_at(time, x, y, z):
    """A rippled ball that drifts and swells."""
    ripples = np.sin(17 * x + 5 * np.sin(6 * z) + 0.05 * time) * np.sin(13 * y + 3 * np.cos(9 * x)) * np.cos(15 * z)
    return np.maximum(0, 0.8 + 0.002 * time + 0.15 * ripples - np.sqrt((x - 0.004 * time) ** 2 + y**2 + z**2))


def puff(time, side=28, name="density"):
    values = puff_at(time, *np.mgrid[-side:side, -side:side, -side:side] / side)
    grid = vdb.FloatGrid()
    grid.copyFromArray(np.float32(values), ijk=(-side,) * 3)
    grid.name, grid.gridClass, grid.transform = name, "fog volume", vdb.createLinearTransform(1 / side)
    return grid


def haze(time, side=28):
    """So smooth that a field pays for itself."""
    x, y, z = np.mgrid[-side:side, -side:side, -side:side] / side
    grid = vdb.FloatGrid()
    grid.copyFromArray(np.float32(2 + np.sin(2 * x + np.sin(2 * z) + 0.2 * time) * np.cos(2 * y)), ijk=(-side,) * 3)
    grid.name = "density"
    return grid


def write_frames(pattern, frames, side=28):
    Path(pattern).parent.mkdir(parents=True, exist_ok=True)
    for time, frame in enumerate(frames):
        vdb.write(str(pattern).format(frame), grids=[puff(time, side)])


def dense(grid, box):
    shape = tuple(np.subtract(box[1], box[0]) + 1)
    values = np.zeros(shape + np.shape(grid.background), np.float32)
    grid.copyToArray(values, ijk=box[0])
    return values


def expect_same(source, result, psnr=40):
    """Every grid, with its settings and active voxels, within the error."""
    originals, copies = vdb.readAll(str(source))[0], vdb.readAll(str(result))[0]
    assert [grid.name for grid in copies] == [grid.name for grid in originals]
    for original, copy in zip(originals, copies, strict=True):
        for key in ("gridClass", "transform", "background", "saveFloatAsHalf", "valueTypeName"):
            assert getattr(copy, key) == getattr(original, key)
        box, count = original.evalActiveVoxelBoundingBox(), original.activeVoxelCount()
        assert (copy.evalActiveVoxelBoundingBox(), copy.activeVoxelCount()) == (box, count)
        if count:
            values = dense(original, box).astype(float)
            error = np.sqrt(np.sum((dense(copy, box) - values) ** 2) / count / np.size(original.background))
            assert error <= np.ptp(values) * 10 ** (-psnr / 20)


def pictures(density):
    """Looking down the first axis: the opacity, and the light that comes down the second and is scattered once."""
    seen = np.exp(density - density.cumsum(0)) * -np.expm1(-density)
    return np.stack([seen.sum(0), (seen * np.exp(density / 2 - density.cumsum(1))).sum(0)])


def look_from(source, result, turns):
    """Along three axes that are turned by two angles, at the worst of three thicknesses."""
    pair = [ndimage.rotate(values, turns[0], (0, 1), order=1) for values in (source, result)]
    pair = [ndimage.rotate(values, turns[1], (0, 2), order=1) for values in pair]
    depths = pair[0].sum(0)
    unit, errors = np.quantile(depths[depths > 0], 0.9), []
    for thickness in (1, 4, 16):
        misses = []
        for axes in [(0, 1, 2), (1, 2, 0), (2, 0, 1)]:
            expected, found = (pictures(values.transpose(axes) * thickness / unit) for values in pair)
            misses.append((found - expected)[:, np.maximum(found[0], expected[0]) > 1 / 255])
        errors.append(np.mean(np.hstack(misses) ** 2))
    return -10 * np.log10(max(errors))


def fog(values, name="density"):
    grid = (vdb.Vec3SGrid if values.ndim == 4 else vdb.FloatGrid)()
    grid.copyFromArray(np.ascontiguousarray(values, np.float32))
    grid.name, grid.transform = name, vdb.createLinearTransform(0.1)
    return grid


def level_set(distances, name="surface"):
    """`distances` are in voxels."""
    grid = vdb.FloatGrid(0.3)
    grid.copyFromArray(np.float32(0.1 * np.where(np.abs(distances) < 3, distances, 3)), tolerance=1e-7)
    grid.signedFloodFill()
    grid.name, grid.gridClass, grid.transform = name, "level set", vdb.createLinearTransform(0.1)
    return grid


def voxels(path, name, shape):
    return dense(vdb.read(str(path), name), ((0, 0, 0), np.subtract(shape[:3], 1).tolist()))


def write_with_unknown_grid(path, grids):
    """The one Vec3SGrid among them gets a type that no OpenVDB knows."""
    vdb.write(str(path), grids=grids)
    Path(path).write_bytes(Path(path).read_bytes().replace(b"Tree_vec3s_5_4_3", b"Tree_fluff_5_4_3"))


def read_unknown_grid(path, name, shape):
    Path("known.vdb").write_bytes(Path(path).read_bytes().replace(b"Tree_fluff_5_4_3", b"Tree_vec3s_5_4_3"))
    return voxels("known.vdb", name, shape)
