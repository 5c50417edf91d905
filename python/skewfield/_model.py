from __future__ import annotations

import contextlib
import ctypes
import functools
import html
import operator
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, vectors
from ._dense import cells_of
from ._errors import UsageError
from ._jobs import Job, Report, flags_of, run
from ._library import PathLike, encoded, library
from ._operations import Operations
from ._progress import Progress
from ._sampler import OpenFile, Sampler, in_batches
from ._sources import MODEL, Given, Source, given_as
from .keywords import BakeOptions, CompareOptions, RenderOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A notebook keeps each page that it has shown.
NOTEBOOK_PAGE_SIZE = "5M"


class Hits(NamedTuple):
    """A miss has an infinite distance, and NaN for its point and normal."""

    distances: Floats
    points: Floats
    normals: Floats


class Model(Operations):
    """A fitted model, from `fit` or `open`. It never changes, and threads may share it.

    Points are in the source's world, with their coordinates along the last axis. Answers keep the other axes.
    """

    def __init__(
        self, file: OpenFile, grid: str | None = None, frame: float | None = None, report: Report | None = None
    ) -> None:
        self._opened, self._grid, self._frame, self._report = file, grid, frame, report

    @property
    def _file(self) -> OpenFile:
        return self._opened

    @property
    def report(self) -> Report | None:
        """What `skewfield fit --json` prints, or None if the model was opened."""
        return self._report

    def _given(self) -> Given:
        given = Given(MODEL, values=np.frombuffer(self._file.read(), np.uint8))
        given.flags = () if self._grid is None else (f"--grid={self._grid}",)
        return given

    def __repr__(self) -> str:
        return f"<skewfield.Model: {self.kind}, {self.info['bytes']} bytes>"

    def _repr_html_(self) -> str | None:
        """A notebook shows the page that `render` writes. An image or a function has none."""
        if self.kind in ("image", "function"):
            return None
        with tempfile.TemporaryDirectory(prefix="skewfield-") as folder:
            page = Path(folder, "model.html")
            self.render(page, progress=False, max_size=NOTEBOOK_PAGE_SIZE)
            text = html.escape(page.read_text(encoding="utf-8"))
        return (
            f'<iframe sandbox="allow-scripts" style="width: 100%; height: 480px; border: 0" srcdoc="{text}"></iframe>'
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickled, (self._file.read(), self._grid, self._frame, self.report, self._file.cache_bytes)

    @functools.cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self._file, self._grid, self._frame)

    @functools.cached_property
    def info(self) -> Report:
        """What `skewfield info --json` prints."""
        return self._run("info").report

    @property
    def kind(self) -> Literal["sdf", "volume", "sequence", "radiance", "image", "function"]:
        kind: Any = (self.report or self.info)["kind"]
        return kind  # type: ignore[no-any-return]

    @property
    def axes(self) -> tuple[str, ...]:
        """The name of each coordinate of a point."""
        return self._sampler.axes

    @property
    def channels(self) -> tuple[str, ...]:
        """The name of each number that a point gives."""
        return self._sampler.channels

    @property
    def bounds(self) -> Floats:
        """The lowest corner, then the highest."""
        return self._sampler.bounds()

    def select(self, grid: str | None = None, frame: float | None = None) -> Model:
        """One grid of a volume, or one frame of a sequence. Queries need this where there are several.

        Selections share what has been decoded, so a frame that is asked for again is not decoded again.
        """
        return Model(
            self._file, self._grid if grid is None else grid, self._frame if frame is None else frame, self.report
        )

    def evaluate(self, points: ArrayLike) -> Floats:
        """The shape is (n,) for one channel, and otherwise (n, channels). Distances are negative inside."""
        (values,) = in_batches(self._sampler.evaluate, [self._points(points)], [len(self.channels)])
        return values[..., 0] if len(self.channels) == 1 else values

    def gradient(self, points: ArrayLike) -> Floats:
        """Of the first channel, with the shape of the points."""
        return self.value_and_gradient(points)[1]

    def value_and_gradient(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """What `evaluate` and `gradient` give, for the cost of the second alone."""
        widths = [len(self.channels), len(self.axes)]
        values, gradients = in_batches(self._sampler.evaluate, [self._points(points)], widths)
        return values[..., 0] if len(self.channels) == 1 else values, gradients

    def closest(self, points: ArrayLike) -> Floats:
        """The nearest point of a distance field's surface to each."""
        return in_batches(self._sampler.closest, [vectors(points, "the points", 3)], [3])[0]

    def raycast(self, origins: ArrayLike, directions: ArrayLike) -> Hits:
        """Where each ray first crosses a distance field's surface. One origin or direction may serve for all."""
        starts, ways = vectors(origins, "the origins", 3), vectors(directions, "the directions", 3)
        try:
            starts, ways = np.broadcast_arrays(starts, ways.astype(np.float64))
        except ValueError:
            raise UsageError(f"the origins have the shape {starts.shape}, and the directions {ways.shape}") from None
        distances, normals = in_batches(self._sampler.cast, [starts, ways], [1, 3])
        with np.errstate(all="ignore"):
            ways = ways / np.abs(ways).max(-1, keepdims=True)
            points = starts + ways / np.linalg.norm(ways, axis=-1, keepdims=True) * distances
        return Hits(distances[..., 0], np.where(np.isfinite(distances), points, np.nan), normals)

    @overload
    def to_numpy(self, resolution: int | None = None, *, with_bounds: Literal[False] = False) -> NDArray[Any]: ...
    @overload
    def to_numpy(self, resolution: int | None = None, *, with_bounds: Literal[True]) -> tuple[NDArray[Any], Floats]: ...
    def to_numpy(self, resolution: int | None = None, *, with_bounds: bool = False) -> Any:
        """A dense array indexed [x, y, z], with `resolution` cells along its longest side; or an image's pixels.

        A volume or an image keeps its own cells by default. `with_bounds` adds the outer corners of the cells.
        """
        if self.kind in ("sdf", "image"):
            job = self._run("bake", flags_of({"resolution": resolution}, BakeOptions))
            values = job.array
            box = job.report["bounds"].values() if self.kind == "sdf" else ((0, 0), values.shape[:2])
            bounds = np.array(list(box), np.float64)
        else:
            cells = cells_of(self.info, self._grid, self.bounds, resolution)
            values, bounds = cells.read(self.evaluate, len(self.channels)), cells.bounds
        return (values, bounds) if with_bounds else values

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Writes the whole .skf file, whatever is selected. Only with `overwrite` may that drop a sequence's frames."""
        library.skf_file_save(self._file.handle, encoded(path), overwrite)

    def bake(self, path: PathLike, *, progress: Progress = None, **options: Unpack[BakeOptions]) -> Report:
        """Writes grids, a mesh or pixels, as `skewfield bake` does."""
        return self._run("bake", self._flags(options, BakeOptions), progress, output=path).report

    @overload
    def render(
        self, path: None = None, *, progress: Progress = None, **options: Unpack[RenderOptions]
    ) -> NDArray[Any]: ...
    @overload
    def render(self, path: PathLike, *, progress: Progress = None, **options: Unpack[RenderOptions]) -> Report: ...
    def render(
        self, path: PathLike | None = None, *, progress: Progress = None, **options: Unpack[RenderOptions]
    ) -> Any:
        """Draws as `skewfield render` does. With no path, it returns the picture as rows of RGBA bytes."""
        job = self._run("render", self._flags(options, RenderOptions), progress, output=path)
        return job.array if path is None else job.report

    def compare(self, source: Source, *, progress: Progress = None, **options: Unpack[CompareOptions]) -> Report:
        """Measures the whole model against its source, as `skewfield eval` does."""
        return self._run("eval", flags_of(options, CompareOptions), progress, source).report

    def verify(self, source: Source | None = None, *, progress: Progress = None) -> Report:
        """Raises Error, with the reasons, unless the model is whole and holds any source within its target."""
        return self._run("verify", (), progress, source).report

    def _run(
        self,
        command: str,
        flags: Iterable[str] = (),
        progress: Progress = False,
        source: Source | None = None,
        output: PathLike | None = None,
    ) -> Job:
        given = None if source is None else ctypes.byref(given_as(source, is_table=self.kind == "function"))
        name = None if output is None else encoded(output)
        return run(
            lambda *rest: library.skf_file_run(self._file.handle, command.encode(), given, name, *rest), flags, progress
        )

    def _points(self, points: ArrayLike) -> NDArray[Any]:
        # A data frame's columns are taken by name, as a .csv's are.
        if set(self.axes) <= set(getattr(points, "columns", ())):
            points = points[list(self.axes)]  # type: ignore[call-overload,index]
        return vectors(points, "the points", len(self.axes))

    def _flags(self, options: Mapping[str, Any], known: type) -> list[str]:
        frame = "frame" if "frame" in known.__annotations__ else "frames"
        return list(flags_of({"grid": self._grid, frame: self._frame, **options}, known))


def unpickled(
    content: bytes, grid: str | None, frame: float | None, report: Report | None, cache_bytes: int | None = None
) -> Model:
    return Model(OpenFile("the model", content, cache_bytes), grid, frame, report)


def open(
    path: PathLike, grid: str | None = None, frame: float | None = None, *, cache_bytes: int | None = None
) -> Model:
    """Opens a .skf file. `grid` and `frame` are as for `Model.select`. `cache_bytes` bounds what stays decoded."""
    if cache_bytes is not None and operator.index(cache_bytes) < 0:
        raise UsageError(f"cache_bytes must not be negative, and is {cache_bytes}")
    model = Model(OpenFile(path, cache_bytes=cache_bytes), grid, frame)
    # The file may be sound, but be an image, or need a grid or a frame before it answers.
    with contextlib.suppress(UsageError):
        _ = model.axes
    return model
