"""Writes stone.ply: a scan of a stone 20 cm long, with noise, outliers, no normals and a hole where it lay."""

from pathlib import Path

import numpy as np

POINTS, OUTLIERS, NOISE = 16_000, 200, 3e-4

random = np.random.default_rng(4)
ways = random.normal(size=(POINTS, 3))
ways /= np.linalg.norm(ways, axis=1, keepdims=True)
waves = random.normal(size=(12, 3)) * np.geomspace(1, 6, 12)[:, None]
bumps = np.sin(ways @ waves.T + random.uniform(0, 6, 12)) @ np.geomspace(0.05, 0.006, 12)
points = ways * (1 + bumps[:, None]) * (0.1, 0.08, 0.05) + random.normal(0, NOISE, (POINTS, 3))
points = np.vstack([points[points[:, 2] > -0.04], random.uniform(-0.15, 0.15, (OUTLIERS, 3))])
head = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
head += "".join(f"property float {axis}\n" for axis in "xyz") + "end_header\n"
Path(__file__).with_name("stone.ply").write_bytes(head.encode() + points.astype("<f4").tobytes())
