#!/usr/bin/env python3
"""Write armillary.ply: a sphere of thin rings round a cratered globe, on a fluted stem and a cogwheel.

Its parts are closed and overlap, as in a model that was put together from pieces.
"""

import math
import random
import struct
from collections.abc import Callable
from pathlib import Path

Point = tuple[float, float, float]
Profile = list[tuple[float, float]]
CENTRE = 1.55


def turned(point: Point, tilt: float, swing: float) -> Point:
    """Tilt about z, swing about y, and lift to the centre of the sphere."""
    x, y, z = point
    x, y = x * math.cos(tilt) - y * math.sin(tilt), x * math.sin(tilt) + y * math.cos(tilt)
    return x * math.cos(swing) + z * math.sin(swing), y + CENTRE, z * math.cos(swing) - x * math.sin(swing)


class Model:
    def __init__(self) -> None:
        self.vertices: dict[Point, int] = {}
        self.faces: list[list[int]] = []

    def sweep(
        self, steps: int, profile: Callable[[int], Profile], place: Callable[[Point], Point] = lambda p: p
    ) -> None:
        """Turn a closed profile of (radius, height) pairs about the y axis."""
        rings = []
        for step in range(steps):
            angle = math.tau * step / steps
            points = [place((r * math.cos(angle), y, r * math.sin(angle))) for r, y in profile(step)]
            rings.append([self.vertices.setdefault(point, len(self.vertices)) for point in points])
        for ring, following in zip(rings, rings[1:] + rings[:1], strict=True):
            for at in range(len(ring)):
                for face in ([ring[at - 1], ring[at], following[at]], [ring[at - 1], following[at], following[at - 1]]):
                    if len(set(face)) == 3:
                        self.faces.append(face)

    def save(self, path: Path) -> None:
        header = (
            f"ply\nformat binary_little_endian 1.0\nelement vertex {len(self.vertices)}\n"
            "property float x\nproperty float y\nproperty float z\n"
            f"element face {len(self.faces)}\nproperty list uchar ushort vertex_indices\nend_header\n"
        )
        body = [struct.pack("<3f", *point) for point in self.vertices] + [
            struct.pack("<B3H", 3, *f) for f in self.faces
        ]
        path.write_bytes(header.encode() + b"".join(body))


def cogwheel(step: int) -> Profile:
    rim = 0.8 if step % 6 < 3 else 0.71
    return [(0, 0), (rim, 0), (rim, 0.1), (0.62, 0.1), (0.6, 0.05), (0.32, 0.05), (0.3, 0.14), (0, 0.14)]


def stem(step: int) -> Profile:
    def radius(height: float) -> float:
        return (0.05 + 0.16 * (1 - height) ** 2) * (1 + 0.14 * math.sin(math.tau * step / 8 + 14 * height))

    return [(0, 0.1), *((radius(row / 30), 0.1 + 0.56 * row / 30) for row in range(31)), (0, 0.66)]


def add_ring(model: Model, radius: float, tilt: float, swing: float, toothed: bool) -> None:
    def band(step: int) -> Profile:
        inner = radius - (0.1 if toothed and step % 4 < 2 else 0.07)
        return [(inner, -0.009), (radius, -0.009), (radius, 0.009), (inner, 0.009)]

    model.sweep(192, band, lambda point: turned(point, tilt, swing))


def add_globe(model: Model) -> None:
    chance = random.Random(4)
    craters = []
    for _ in range(40):
        y, angle = chance.uniform(-1, 1), chance.uniform(0, math.tau)
        across = math.sqrt(1 - y * y)
        craters.append(((across * math.cos(angle), y, across * math.sin(angle)), chance.uniform(0.12, 0.26)))

    def cratered(point: Point) -> Point:
        radius = 0.42
        for centre, size in craters:
            reach = math.dist(point, centre) / size
            radius += 0.1 * size * (0.6 * math.exp(-14 * (reach - 1) ** 2) - max(0, 1 - reach * reach))
        return turned((point[0] * radius, point[1] * radius, point[2] * radius), 0.4, 0)

    meridian = [(math.sin(math.pi * row / 64), -math.cos(math.pi * row / 64)) for row in range(64)]
    model.sweep(128, lambda _: [*meridian, (0, 1)], cratered)


def main() -> None:
    model = Model()
    model.sweep(144, cogwheel)
    model.sweep(64, stem)
    add_globe(model)
    axle: Profile = [(0, -1.0), (0.014, -1.0), (0.014, 1.02), (0.045, 1.02), (0, 1.18)]
    model.sweep(12, lambda _: axle, lambda point: turned(point, 0.4, 0))
    add_ring(model, 0.93, math.pi / 2, math.pi / 2, toothed=True)
    add_ring(model, 0.88, 0.4, 0, toothed=False)
    add_ring(model, 0.83, -0.9, 0.5, toothed=True)
    model.save(Path(__file__).with_name("armillary.ply"))


if __name__ == "__main__":
    main()
