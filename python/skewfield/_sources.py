"""Turns what a user has into a file that a job can read. Arrays stay in memory."""

from __future__ import annotations

import ctypes
import io
import json
import os
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import numbers, singles, vectors
from ._errors import UsageError
from ._files import File, MemoryFile, PathLike
from ._library import encoded, library

# A model's metadata keeps the box of its array under this key, since its voxels of zero are not stored.
ARRAY_KEY = "skewfield_array"


class MeshLike(Protocol):
    @property
    def vertices(self) -> Any: ...
    @property
    def faces(self) -> Any: ...


@dataclass(frozen=True)
class Voxels:
    """Values indexed [x, y, z], or vectors indexed [x, y, z, 3]. `origin` is the centre of the first voxel.

    `voxel_size` is one number, or one for each axis.
    """

    values: ArrayLike
    voxel_size: float | Sequence[float] = 1.0
    origin: Sequence[float] = (0.0, 0.0, 0.0)
    name: str = "density"


@dataclass(frozen=True)
class Image:
    """Pixels indexed [row, column] or [row, column, channel].

    uint8 and uint16 are sRGB with straight alpha, and floats are linear light with premultiplied alpha.
    """

    pixels: ArrayLike


Source = Union[PathLike, MeshLike, tuple[ArrayLike, ArrayLike], Voxels, Image, ArrayLike]


def mesh_file(vertices: ArrayLike, faces: ArrayLike) -> MemoryFile:
    places, corners = vectors(vertices, "the vertices", 3), numbers(faces, "the faces")
    if places.ndim != 2:
        raise UsageError(f"the vertices have the shape {places.shape}, and must be n by 3")
    if corners.ndim != 2 or not 3 <= corners.shape[1] <= 255:
        raise UsageError(f"the faces have the shape {corners.shape}, and must be n by 3, or by 4 for quads")
    wrong = corners[(corners < 0) | (corners >= len(places)) | (corners != np.floor(corners))]
    if wrong.size:
        raise UsageError(f"the faces name the vertex {wrong[0]}, and those given are 0 to {len(places) - 1}")
    records = np.empty(len(corners), [("count", "u1"), ("corners", "<u4", corners.shape[1])])
    records["count"], records["corners"] = corners.shape[1], corners
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(places)}\n"
    header += "".join(f"property double {axis}\n" for axis in "xyz")
    header += f"element face {len(corners)}\nproperty list uchar uint vertex_indices\nend_header\n"
    return MemoryFile("mesh.ply", "the mesh", header.encode() + places.astype("<f8").tobytes() + records.tobytes())


class VoxelFile(MemoryFile):
    def __init__(self, voxels: Voxels) -> None:
        super().__init__("voxels.nvdb", "the voxels")
        values = singles(numbers(voxels.values, "the voxels", "biuf"), "the voxels")
        if values.ndim < 3 or values.shape[3:] not in ((), (3,)):
            raise UsageError(f"the voxels have the shape {values.shape}, and must be (x, y, z) or (x, y, z, 3)")
        origin = np.array(numbers(voxels.origin, "the origin's numbers"), np.float64)
        size = numbers(voxels.voxel_size, "the voxel size's numbers")
        if origin.shape != (3,) or size.shape not in ((), (3,)):
            raise UsageError("the origin must be three numbers, and the voxel size one or three")
        sides = np.full(3, size, np.float64)
        shape = (ctypes.c_size_t * 4)(*(*values.shape, 1)[:4])
        library.skf_folder_write_grid(
            self.folder, self.name, encoded(voxels.name), values.ctypes, shape, sides.ctypes, origin.ctypes
        )
        box = {"shape": values.shape[:3], "voxel_size": size.astype(float).tolist(), "origin": origin.tolist()}
        self.metadata = f"{ARRAY_KEY}={json.dumps(box)}"


def image_file(image: Image) -> MemoryFile:
    """A TIFF of one strip, which holds every dtype that an image may have."""
    pixels = numbers(image.pixels, "the pixels")
    channels = pixels.shape[2] if pixels.ndim == 3 else 1
    if pixels.ndim not in (2, 3) or not 1 <= channels <= 4 or pixels.size == 0:
        raise UsageError(f"the pixels have the shape {pixels.shape}, and must be rows by columns by 1 to 4 channels")
    floats = pixels.dtype.kind == "f"
    if not floats and not is_colour_depth(pixels):
        raise UsageError(f"the pixels have the dtype {pixels.dtype}, and must be uint8, uint16 or floats")
    if pixels.itemsize > 4:
        pixels = singles(pixels, "the pixels")
    tags = {256: pixels.shape[1], 257: pixels.shape[0], 258: 8 * pixels.itemsize}  # width, height, bits
    tags |= {262: 1 if channels < 3 else 2, 273: 16, 277: channels, 279: pixels.nbytes}  # grey or RGB, and the strip
    tags |= {338: 1 if floats else 2} if channels % 2 == 0 else {}  # premultiplied or straight
    tags |= {339: 3 if floats else 1}  # floats or whole numbers
    entries = b"".join(struct.pack("<HHQQ", tag, 16, 1, value) for tag, value in tags.items())
    header = struct.pack("<2sHHHQ", b"II", 43, 8, 0, 16 + pixels.nbytes)
    content = pixels.astype(pixels.dtype.newbyteorder("<")).tobytes()
    return MemoryFile("image.tif", "the image", header + content + struct.pack("<Q", len(tags)) + entries + bytes(8))


def table_file(rows: NDArray[Any], names: Any) -> MemoryFile:
    """With the names of a data frame's columns, if it has any."""
    stream = io.BytesIO()
    if names is None or not all(isinstance(name, str) for name in names):
        np.save(stream, rows.astype("<f8"))
        return MemoryFile("table.npy", "the table", stream.getvalue())
    header = ",".join('"{}"'.format(name.replace('"', '""')) for name in names)
    np.savetxt(stream, rows, "%.17g", ",", header=header, comments="", encoding="utf-8")
    return MemoryFile("table.csv", "the table", stream.getvalue())


def is_colour_depth(array: NDArray[Any]) -> bool:
    return array.dtype.kind == "u" and array.itemsize <= 2


def file_of(source: Any, is_table: bool) -> File:
    if isinstance(source, (str, os.PathLike)):
        return File(source)
    if isinstance(source, Voxels):
        return VoxelFile(source)
    if isinstance(source, Image):
        return image_file(source)
    if hasattr(source, "vertices") and hasattr(source, "faces"):
        return mesh_file(source.vertices, source.faces)
    if isinstance(source, (tuple, list)) and len(source) == 2 and not is_table:
        return mesh_file(*source)
    array = numbers(source, f"the values of this {type(source).__name__}", "biuf")
    if array.ndim == 2 and is_table:
        return table_file(array, getattr(source, "columns", None))
    looks_flat = array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (3, 4))
    if looks_flat and is_colour_depth(array):
        return image_file(Image(array))
    if looks_flat:
        other = "or give dimensions= for a table" if array.ndim == 2 else "or in skewfield.Voxels"
        raise UsageError(
            f"an array of {array.dtype} with the shape {array.shape} may be several things; "
            f"wrap it in skewfield.Image, {other}"
        )
    return VoxelFile(Voxels(array))
