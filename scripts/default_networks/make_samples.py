"""Writes generated volumes and images for train.cpp to learn from, to standard output. Nothing here reads a file.

A sample is four int32 (its size along x, y and z, then flags) and up to three float32 arrays: its values, a related
channel, and the frame before. Values are in quantisation steps. -1 and -2 stand for the two exact states.
"""

import sys
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Array = NDArray[np.float64]
Recipe = Callable[[float], Array]
CONTINUOUS, TOPOLOGY, HAS_GUIDE, HAS_PREVIOUS, IS_BAND = 1, 2, 4, 8, 16
VOLUMES, IMAGES = 380, 300
random = np.random.default_rng(2)


def between(low: float, high: float) -> float:
    """Evenly spread in the logarithm."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def noise(shape: tuple[int, ...], finest: float | None = None) -> Array:
    """Of unit variance, with a power-law spectrum that is cut off at some size of detail."""
    axes = np.meshgrid(*(np.fft.fftfreq(side, 1.0) * between(0.8, 1.25) for side in shape), indexing="ij")
    frequency = np.sqrt(sum(axis**2 for axis in axes))
    spectrum = (frequency + between(0.01, 0.05)) ** -random.uniform(1.5, 3.2)
    spectrum *= np.exp(-((frequency * (finest or between(1, 14))) ** 2))
    values = np.fft.ifftn(np.fft.fftn(random.normal(size=shape)) * spectrum).real
    return np.asarray((values - values.mean()) / values.std())


def stirred(values: Array, folded: bool = True) -> Recipe:
    """Carried by a smooth flow as time goes on."""
    places = np.indices(values.shape).astype(float)
    folds, flow = (np.stack([noise(values.shape, size) for _ in values.shape]) for size in (between(4, 16), 12))
    places += folds * between(0.3, 4) * folded
    flow += random.normal(size=(3, 1, 1, 1))
    return lambda time: np.asarray(ndimage.map_coordinates(values, places + time * flow, order=3, mode="mirror"))


def solid(shape: tuple[int, ...]) -> Array:
    """The distance to some balls and boxes, in voxels."""
    places, distance = np.indices(shape).transpose(1, 2, 3, 0), np.full(shape, 1e9)
    for _ in range(random.integers(1, 5)):
        offset = places - random.uniform(0, 1, 3) * shape
        if random.random() < 0.5:
            offset = offset @ np.linalg.qr(random.normal(size=(3, 3)))[0]
        box = np.abs(offset) - random.uniform(0, 12, 3) * (random.random() < 0.4)
        distance = np.minimum(distance, np.linalg.norm(box.clip(0), axis=3) + box.max(3).clip(None, 0) - between(4, 26))
    return distance


def fog(shape: tuple[int, ...]) -> tuple[Recipe, int]:
    base = noise(shape) * between(0.003, 1) - solid(shape) / between(4, 20) if random.random() < 0.7 else noise(shape)
    base -= np.quantile(base, random.uniform(0.1, 0.8))
    outline, grain = stirred(base, random.random() < 0.6), stirred(noise(shape))
    power, roughness, top, levels = between(0.35, 2.5), between(0.003, 0.7), between(0.5, 8), between(0.6, 120)
    floor, halo = random.choice([0, 0, 0.3]), random.choice([0, 0, 0, 1, 2])

    def at(time: float) -> Array:
        depth = outline(time) / base.std()
        values = (np.minimum(depth.clip(0), top) ** power * np.exp(roughness * grain(time)) + floor) * (depth > 0)
        margin = ndimage.binary_dilation(depth > 0, iterations=halo) if halo else depth > 0
        return np.where(depth > 0, values / (np.quantile(values[depth > 0], 0.95) + 1e-9) * levels, margin * -1.0 - 1)

    return at, CONTINUOUS | TOPOLOGY


def level_set(shape: tuple[int, ...]) -> tuple[Recipe, int]:
    still = solid(shape) + noise(shape) * between(0.01, 1.5)
    moving, band, step = stirred(still), random.choice([1.5, 2, 3, 3, 4]), between(0.02, 0.4)
    exact = random.random() < 0.5

    def at(time: float) -> Array:
        distance = still + time if exact else moving(time)
        return np.where(distance >= band, -1, np.where(distance <= -band, -2, (distance + band) / step))

    return at, CONTINUOUS | TOPOLOGY | IS_BAND


def velocity(shape: tuple[int, ...]) -> tuple[Recipe, int]:
    values = stirred(noise(shape) * np.exp(noise(shape, 12) * random.uniform(0, 1)) * between(0.1, 60))
    outline = stirred(solid(shape) + noise(shape) * between(0.01, 4) - random.choice([0, 0, 8, 99]))
    return lambda time: np.where(outline(time) < 0, values(time).clip(-900, 900) + 1000.5, -1), TOPOLOGY


def residual(shape: tuple[int, ...]) -> tuple[int, list[Array]]:
    """What a field leaves over, which is mostly under a step, and then the field."""
    size = np.exp(noise(shape, 8) * random.uniform(0, 1)) * between(0.02, 0.6)
    values = (noise(shape, between(1, 5)) * size).clip(-900, 900) + 1000.5
    distance, gain = solid(shape) + noise(shape) * between(0.01, 2), between(0.2, 8)
    wrong = noise(shape, 4) * between(0.01, 0.5)
    if random.random() < 0.4:
        states, field = np.where(distance >= 3, -1, np.where(distance <= -3, -2, 0)), (distance + wrong + 3).clip(0, 6)
    else:
        distance -= random.choice([0, 8, 99])
        states, field = (
            np.where(distance < 0, 0, -1),
            (wrong - distance).clip(0) + (noise(shape, 10) + 3).clip(0) * random.choice([0, 3]),
        )
    return TOPOLOGY | HAS_GUIDE, [np.where(states < 0, states, values), field * gain]


def volume() -> tuple[int, list[Array]]:
    shape = tuple(int(side) for side in random.choice([24, 40, 48], 3))
    if random.random() < 0.12:
        return residual(shape)
    kinds = [fog] * 6 + [level_set] * 2 + [velocity] * 2
    recipe, flags = kinds[random.integers(len(kinds))](shape)
    arrays = [recipe(0)]
    if random.random() < 0.25:
        flags |= HAS_GUIDE
        related = arrays[0] * between(0.4, 2) * np.exp(noise(shape) * between(0.01, 0.5))
        arrays.append(np.where(arrays[0] < 0, arrays[0], related + (noise(shape) + 3).clip(0) * between(0.1, 10)))
    if random.random() < 0.35:
        flags |= HAS_PREVIOUS
        arrays.append(recipe(-between(0.02, 1.5)))
    return flags, arrays


def wavelet(plane: Array, levels: int = 4) -> Array:
    """The 9/7 wavelet of codec/pixels/wavelet.cpp, for sides that stay even."""
    for axis in (0, 1):
        low, high = np.moveaxis(plane, axis, 0)[::2].copy(), np.moveaxis(plane, axis, 0)[1::2].copy()
        for predict, update in ((-1.586134342, -0.052980119), (0.882911076, 0.443506852)):
            high += predict * (low + np.concatenate([low[1:], low[-1:]]))
            low += update * (high + np.concatenate([high[:1], high[:-1]]))
        plane = np.moveaxis(np.concatenate([low * 1.149604399, high / 1.149604399]), 0, axis)
    half = len(plane) // 2
    if levels > 1:
        plane[:half, :half] = wavelet(plane[:half, :half], levels - 1)
    return plane


def image() -> tuple[int, list[Array]]:
    """Overlapping textured discs, in brightness and two colour differences."""
    shape = (192, 192)
    y, x = np.indices(shape) + np.stack([noise(shape), noise(shape)]) * between(0.1, 6)
    colours, colourfulness = np.zeros((3, *shape)), np.array([1, between(0.1, 0.6), between(0.05, 0.3)])[:, None, None]
    textures = [noise(shape, between(0.3, 12)) for _ in range(5)]
    for disc in range(int(between(4, 500))):
        inside = (np.hypot(x - random.uniform(0, 192), y - random.uniform(0, 192)) < between(2, 70)) | (disc == 0)
        tint = np.array([1, *random.normal(size=2) * 0.5])[:, None, None]
        layer = random.normal(size=(3, 1, 1)) + tint * textures[random.integers(5)] * between(0.003, 0.7)
        colours = np.where(inside, layer, colours)
    blur = between(0.3, 1.6)
    colours = np.stack(
        [ndimage.gaussian_filter(plane, blur * between(1, 1 + 1.5 * (at > 0))) for at, plane in enumerate(colours)]
    )
    colours = (colours * colourfulness + random.normal(size=colours.shape) * between(0.001, 0.03)) * between(1.5, 60)
    planes = [plane[None] - plane.min() for plane in colours]
    if random.random() < 0.65:
        bands = [wavelet(plane * 0.6).clip(-900, 900) for plane in colours]
        planes = [np.where(abs(band) < 0.66, band.clip(-0.49, 0.49), band)[None] + 1000.5 for band in bands]
    own = int(random.integers(3))
    return (0, HAS_GUIDE, HAS_GUIDE | HAS_PREVIOUS)[own], [planes[own], *planes[:own]]


if __name__ == "__main__":
    for make in [volume] * VOLUMES + [image] * IMAGES:
        flags, arrays = make()
        sys.stdout.buffer.write(np.array([*arrays[0].shape, flags], "<i4").tobytes())
        for array in arrays:
            sys.stdout.buffer.write(array.astype("<f4").tobytes())
