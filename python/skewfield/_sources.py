"""Turns what a user has into the skf_source that a job reads."""

from __future__ import annotations

import ctypes
import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Union, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import numbers, singles, vectors
from ._errors import UsageError
from ._library import DTYPES, Array, FormulaCallback, PathLike, encoded, words

# A model's metadata keeps the box of its array under this key, since its voxels of zero are not stored.
ARRAY_KEY = "skewfield_array"
# skf_source_kind
PATH, MESH, VOXELS, PIXELS, ROWS, POINTS, FORMULA, MODEL, STEPS = range(9)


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


@dataclass(frozen=True)
class Points:
    """A scan: n by 3 points of a surface, which may have noise and outliers, and their normals if those are known."""

    points: ArrayLike
    normals: ArrayLike | None = None


@dataclass(frozen=True)
class Formula:
    """The solid where a function is negative. It takes n by 3 points and gives n numbers of any size.

    `bounds` are the lowest corner and the highest of a box that holds the solid.
    """

    function: Callable[[NDArray[np.float64]], ArrayLike]
    bounds: ArrayLike


@runtime_checkable
class GivesItself(Protocol):
    def _given(self) -> Given: ...


Source = Union[PathLike, MeshLike, tuple[ArrayLike, ArrayLike], Voxels, Image, Points, Formula, GivesItself, ArrayLike]


class Given(ctypes.Structure):
    """An skf_source, which keeps its arrays alive."""

    _fields_ = (
        ("kind", ctypes.c_int),
        ("name", ctypes.c_char_p),
        ("values", Array),
        ("faces", Array),
        ("spacing", ctypes.c_double * 3),
        ("origin", ctypes.c_double * 3),
        ("columns", ctypes.POINTER(ctypes.c_char_p)),
        ("formula", FormulaCallback),
        ("user", ctypes.c_void_p),
        ("bounds", ctypes.c_double * 6),
        ("steps", ctypes.POINTER(ctypes.c_char_p)),
        ("operands", ctypes.c_void_p),
        ("operand_count", ctypes.c_size_t),
    )
    #: What a fit of it needs beside the caller's own.
    flags: tuple[str, ...] = ()

    def __init__(self, kind: int, name: PathLike = "", **arrays: NDArray[Any]) -> None:
        super().__init__(kind, encoded(name))
        #: The sources that it is made of, and what its formula has raised.
        self.parts: list[Given] = []
        self.raised: list[BaseException] = []
        self.held: list[Any] = [
            np.require(array, array.dtype.newbyteorder("="), ["C", "A"]) for array in arrays.values()
        ]
        for member, array in zip(arrays, self.held):
            setattr(self, member, Array(array.ctypes.data, DTYPES.index(array.dtype.str[1:]), array.ndim, array.shape))

    def failures(self) -> list[BaseException]:
        return [*self.raised, *(failure for part in self.parts for failure in part.failures())]


def given_mesh(vertices: ArrayLike, faces: ArrayLike) -> Given:
    places, corners = vectors(vertices, "the vertices", 3), numbers(faces, "the faces")
    if places.ndim != 2:
        raise UsageError(f"the vertices have the shape {places.shape}, and must be n by 3")
    if corners.ndim != 2 or corners.shape[1] < 3:
        raise UsageError(f"the faces have the shape {corners.shape}, and must be n by 3, or by 4 for quads")
    wrong = corners[(corners < 0) | (corners >= len(places)) | (corners != np.floor(corners))]
    if wrong.size:
        raise UsageError(f"the faces name the vertex {wrong[0]}, and those given are 0 to {len(places) - 1}")
    return Given(MESH, values=places.astype(np.float64), faces=corners.astype(np.uint32))


def given_points(scan: Points) -> Given:
    columns = [vectors(scan.points, "the points", 3)]
    if scan.normals is not None:
        columns.append(vectors(scan.normals, "the normals", 3))
    if columns[0].ndim != 2 or columns[-1].shape != columns[0].shape:
        raise UsageError("the points must be n by 3, and any normals must have the same shape")
    return Given(POINTS, values=np.hstack(columns).astype(np.float64, copy=False))


def given_formula(formula: Formula) -> Given:
    corners = numbers(formula.bounds, "the bounds").astype(float)
    if corners.shape not in ((2, 3), (6,)):
        raise UsageError(f"the bounds have the shape {corners.shape}, and must be the lowest corner and the highest")
    given = Given(FORMULA)
    raised = given.raised

    def evaluate(_user: object, points: Any, count: int, values: Any) -> bool:
        try:
            # A copy, since the function may keep or change it.
            found = numbers(formula.function(np.ctypeslib.as_array(points, (count, 3)).copy()), "the function's values")
            if found.shape not in ((count,), (count, 1)):
                raise UsageError(
                    f"the function gave the shape {found.shape} for {count} points, and must give ({count},)"
                )
            np.ctypeslib.as_array(values, (count,))[:] = found.ravel()
        except BaseException as error:
            raised.append(error)
        return bool(raised)

    given.formula, given.bounds = FormulaCallback(evaluate), tuple(corners.ravel())
    return given


def given_steps(operands: Sequence[Source], steps: Sequence[str]) -> Given:
    given = Given(STEPS)
    given.parts = [given_as(operand, is_table=False) for operand in operands]
    given.held.append((Given * len(operands))(*given.parts))
    given.steps, given.operands, given.operand_count = words(steps), ctypes.addressof(given.held[-1]), len(operands)
    return given


def given_voxels(voxels: Voxels) -> Given:
    values = singles(numbers(voxels.values, "the voxels", "biuf"), "the voxels")
    if values.ndim < 3 or values.shape[3:] not in ((), (3,)):
        raise UsageError(f"the voxels have the shape {values.shape}, and must be (x, y, z) or (x, y, z, 3)")
    origin = numbers(voxels.origin, "the origin's numbers").astype(float)
    size = numbers(voxels.voxel_size, "the voxel size's numbers").astype(float)
    if origin.shape != (3,) or size.shape not in ((), (3,)):
        raise UsageError("the origin must be three numbers, and the voxel size one or three")
    given = Given(VOXELS, voxels.name, values=values)
    given.spacing, given.origin = tuple(np.full(3, size)), tuple(origin)
    box = {"shape": values.shape[:3], "voxel_size": size.tolist(), "origin": origin.tolist()}
    given.flags = (f"--metadata={ARRAY_KEY}={json.dumps(box)}",)
    return given


def given_image(image: Image) -> Given:
    pixels = numbers(image.pixels, "the pixels")
    channels = pixels.shape[2] if pixels.ndim == 3 else 1
    if pixels.ndim not in (2, 3) or not 1 <= channels <= 4 or pixels.size == 0:
        raise UsageError(f"the pixels have the shape {pixels.shape}, and must be rows by columns by 1 to 4 channels")
    if pixels.dtype.kind != "f" and not is_colour_depth(pixels):
        raise UsageError(f"the pixels have the dtype {pixels.dtype}, and must be uint8, uint16 or floats")
    return Given(PIXELS, values=singles(pixels, "the pixels") if pixels.itemsize > 4 else pixels)


def given_table(rows: NDArray[Any], names: Any) -> Given:
    """With the names of a data frame's columns, if it has any."""
    given = Given(ROWS, values=rows.astype(np.float64, copy=False))
    if names is not None and all(isinstance(name, str) for name in names):
        given.columns = words(names)
    return given


def is_colour_depth(array: NDArray[Any]) -> bool:
    return array.dtype.kind == "u" and array.itemsize <= 2


def given_as(source: Any, is_table: bool) -> Given:
    if isinstance(source, (str, os.PathLike)):
        return Given(PATH, source)
    if isinstance(source, GivesItself):
        return source._given()
    if isinstance(source, Points):
        return given_points(source)
    if isinstance(source, Formula):
        return given_formula(source)
    if callable(source):
        raise UsageError("a function needs bounds: give bounds= to fit, or wrap it in skewfield.Formula")
    if isinstance(source, Voxels):
        return given_voxels(source)
    if isinstance(source, Image):
        return given_image(source)
    if hasattr(source, "vertices") and hasattr(source, "faces"):
        return given_mesh(source.vertices, source.faces)
    if isinstance(source, (tuple, list)) and len(source) == 2 and not is_table:
        return given_mesh(*source)
    array = numbers(source, f"the values of this {type(source).__name__}", "biuf")
    if array.ndim == 2 and is_table:
        return given_table(array, getattr(source, "columns", None))
    looks_flat = array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (3, 4))
    if looks_flat and is_colour_depth(array):
        return given_image(Image(array))
    if looks_flat:
        other = (
            "in skewfield.Points for a scan, or give dimensions= for a table"
            if array.ndim == 2
            else "or in skewfield.Voxels"
        )
        raise UsageError(
            f"an array of {array.dtype} with the shape {array.shape} may be several things; "
            f"wrap it in skewfield.Image, {other}"
        )
    return given_voxels(Voxels(array))
