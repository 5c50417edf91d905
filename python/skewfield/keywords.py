"""The keywords of each job, which are its command's flags. write_keywords.py writes this file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal, TypedDict

#: These take several words. Any other list is one word, with commas.
REPEATED = [
    "blend",
    "grid",
    "hollow",
    "intersect",
    "look",
    "matrix",
    "max_error",
    "metadata",
    "offset",
    "psnr",
    "quality",
    "rotate",
    "scale",
    "subtract",
    "translate",
    "union",
]


class FitOptions(TypedDict, total=False):
    #: A preset for the error (default: standard) [NAME=VALUE for one grid]
    quality: (
        Literal["draft", "standard", "high"]
        | Mapping[str, Literal["draft", "standard", "high"]]
        | Sequence[float | str]
    )
    #: The largest file to write, such as 200K
    max_size: int | str
    #: Train for about this long [0.001 to 1e+07]
    time: float
    #: Train for at most this many steps
    steps: int
    #: The seed for samples and weights (default: 0)
    seed: int
    #: The cells of a field's encoding (default: simplex)
    lattice: Literal["simplex", "grid"]
    #: Replace even a .vdb that no bake wrote, the model's own source, or a model that has frames which this one lacks
    overwrite: bool
    #: Where the photos are, if the cameras' file does not lead there [for a photo set]
    images: str | PathLike[str]
    #: Whether masks outline the subject, or hide things such as passers-by (default: judged from the masks) [for a
    #: photo set]
    masks: Literal["subject", "obstacles"]
    #: Keep every Nth photo out of the fit, and score those [2 to 1e+06; for a photo set]
    holdout: int
    #: Divide the photos' sides by this [1 to 1000; for a photo set]
    downscale: float
    #: The box that matters, in the source's world [for a photo set, a mesh]
    crop: str | Sequence[float | str]
    #: Go on from the checkpoint beside the model, even with another budget or seed [for a photo set]
    resume: bool
    #: A field, a mesh's exact faces, or coded voxels or pixels (default: voxels, or whichever suits a mesh) [for a
    #: sequence, a volume, a mesh, an image]
    storage: Literal["voxels", "field", "faces"]
    #: A field of splines, or a neural one of tables and a perceptron (default: smooth, but linear for a grid or an
    #: image) [for a sequence, a volume, a mesh, an image]
    basis: Literal["smooth", "linear"]
    #: Voxels that decode faster than a .vdb, or smaller ones from a learned coder, for cold storage (default: fast)
    #: [for a sequence, a volume]
    effort: Literal["fast", "small"]
    #: Add new frames to the output and replace changed ones, and keep the rest as they are [for a sequence]
    update: bool
    #: The PSNR of pictures of each density grid, in place of that of its voxels [10 to 100; for a sequence, a volume;
    #: NAME=VALUE for one grid]
    look: float | Mapping[str, float] | Sequence[float | str]
    #: The peak signal-to-noise ratio [10 to 200; for a sequence, a volume, an image, a table; NAME=VALUE for one grid]
    psnr: float | Mapping[str, float] | Sequence[float | str]
    #: The largest error of any value, where 0 is lossless, or of any point of a surface [for a sequence, a volume, a
    #: mesh, an image; NAME=VALUE for one grid]
    max_error: float | Mapping[str, float] | Sequence[float | str]
    #: A grid to use, by name or as name[N]; repeat it for more [for a sequence, a volume]
    grid: str | Sequence[str]
    #: Text to keep with the file; repeat it for more [for a sequence, a volume]
    metadata: str | Sequence[str] | Mapping[str, str]
    #: Only these frames [for a sequence]
    frames: int | str
    #: The frames in each chunk (default: 8) [1 to 64; for a sequence]
    chunk: int
    #: How a chunk is coded. For voxels, 4d implies --effort small, and is that one's default [for a sequence]
    form: Literal["auto", "4d", "frames"]
    #: The mean surface error, as a share of the bounding-box diagonal [1e-06 to 0.01; for a mesh]
    error: float
    #: The thickness to give open sheets, in the mesh's units [for a mesh]
    shell: float
    #: Trust the way that faces point, as for a room [for a mesh]
    keep_orientation: bool
    #: Voxels or pixels along the longest side (default: the model's own; for a solid, as its thin parts need) [2 to
    #: 16384; for a mesh]
    resolution: int
    #: How many of the table's columns, from the first, are coordinates [2 to 7; for a table]
    dimensions: int
    #: Where the field runs (default: auto)
    device: Literal["auto", "cpu", "cuda"]
    #: The most threads to use (default: every core that it may use)
    threads: int


class BakeOptions(TypedDict, total=False):
    #: Voxels or pixels along the longest side (default: the model's own; for a solid, as its thin parts need) [2 to
    #: 16384]
    resolution: int
    #: Point a .usda into the model, for a host with the USD plugin, and bake no .vdb files
    live: bool
    #: The frames in each second of a movie or a stage (default: 24) [0.1 to 1000]
    fps: float
    #: The axis that points up (default: y, or as in the photos)
    up: Literal["y", "z"]
    #: Replace even a .vdb that no bake wrote, the model's own source, or a model that has frames which this one lacks
    overwrite: bool
    #: The size of a voxel, in the source's units [for a radiance field, a sequence, a volume, a distance field]
    voxel_size: float
    #: The box that matters, in the source's world [for a radiance field, a sequence, a volume]
    crop: str | Sequence[float | str]
    #: The point of the cameras' world that becomes the bake's origin [for a radiance field]
    origin: str | Sequence[float | str]
    #: The most triangles of a mesh (default: as few as the model's detail allows) [for a radiance field, a distance
    #: field]
    triangles: int
    #: The class of grid to make of a surface (default: level-set) [for a radiance field, a sequence, a volume, a
    #: distance field]
    as_: Literal["level-set", "fog"]
    #: Of a .vdb, for hosts built without Blosc (default: blosc) [for a radiance field, a sequence, a volume, a distance
    #: field]
    compression: Literal["blosc", "zip", "none"]
    #: Quantise a .nvdb's float grids to this many bits a voxel (default: whole floats) [for a radiance field, a
    #: sequence, a volume, a distance field]
    bits: Literal[4, 8, 16]
    #: A grid to use, by name or as name[N]; repeat it for more [for a sequence, a volume]
    grid: str | Sequence[str]
    #: Only these frames [for a sequence]
    frames: int | str
    #: Make it last this many times as long, following the velocity between frames [0.01 to 100; for a sequence]
    retime: float
    #: The width to bake at [1 to 131072; for an image]
    width: int
    #: The height to bake at [1 to 131072; for an image]
    height: int
    #: The part to bake, in the source's pixels [for an image]
    region: str | Sequence[float | str]
    #: Where the field runs (default: auto)
    device: Literal["auto", "cpu", "cuda"]
    #: The most threads to use (default: every core that it may use)
    threads: int


class RenderOptions(TypedDict, total=False):
    #: The picture's width (default: 960) [1 to 8192]
    width: int
    #: The picture's height (default: 720) [1 to 8192]
    height: int
    #: Around from the front [-3600 to 3600]
    azimuth: float
    #: Above the horizon [-90 to 90]
    elevation: float
    #: Render this many views all round [1 to 9999]
    turntable: int
    #: The axis that points up (default: y, or as in the photos)
    up: Literal["y", "z"]
    #: Render each view of a transforms.json or a COLMAP model
    cameras: str | PathLike[str]
    #: Where the photos are, if the cameras' file does not lead there
    images: str | PathLike[str]
    #: Divide the photos' sides by this [1 to 1000]
    downscale: float
    #: The frames in each second of a movie or a stage (default: 24) [0.1 to 1000]
    fps: float
    #: The largest file to write, such as 200K
    max_size: int | str
    #: Replace even a .vdb that no bake wrote, the model's own source, or a model that has frames which this one lacks
    overwrite: bool
    #: A grid to use, by name or as name[N]; repeat it for more [for a sequence, a volume]
    grid: str | Sequence[str]
    #: The frame to use; with --storage field, any time between (default, for a picture: the middle frame) [for a
    #: sequence]
    frame: float
    #: Only these frames [for a sequence]
    frames: int | str
    #: For each axis: x for across, y for up, or the value to hold it at (default: the first two, and the middle of the
    #: rest) [for a function]
    slice: str | Sequence[float | str]
    #: The column of values to draw (default: the first) [for a function]
    channel: str
    #: Where the field runs (default: auto)
    device: Literal["auto", "cpu", "cuda"]
    #: The most threads to use (default: every core that it may use)
    threads: int


class CompareOptions(TypedDict, total=False):
    #: Replace even a .vdb that no bake wrote, the model's own source, or a model that has frames which this one lacks
    overwrite: bool
    #: Where the photos are, if the cameras' file does not lead there [for a radiance field]
    images: str | PathLike[str]
    #: Whether masks outline the subject, or hide things such as passers-by (default: judged from the masks) [for a
    #: radiance field]
    masks: Literal["subject", "obstacles"]
    #: Keep every Nth photo out of the fit, and score those [2 to 1e+06; for a radiance field]
    holdout: int
    #: Divide the photos' sides by this [1 to 1000; for a radiance field]
    downscale: float
    #: Draw the error: on a mesh's surface, or of the worst grid and frame [for a sequence, a volume, a distance field]
    picture: str | PathLike[str]
    #: Where the field runs (default: auto)
    device: Literal["auto", "cpu", "cuda"]
    #: The most threads to use (default: every core that it may use)
    threads: int
