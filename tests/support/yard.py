"""Photos of two mottled balls in a walled yard, worked out here, with z up."""

import json
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

WIDTH, HEIGHT, FOCAL = 80, 60, 75
BALLS = ((np.array([0, 0, 0.7]), 0.7), (np.array([0.9, -0.5, 0.3]), 0.3))
WALL = 6


def looking(eye, target=(0, 0, 0.6), up=(0, 0, 1)):
    pose = np.eye(4)
    pose[:3, 3], pose[:3, 2] = eye, np.subtract(eye, target)
    pose[:3, 0] = np.cross(up, pose[:3, 2])
    pose[:3, 1] = np.cross(pose[:3, 2], pose[:3, 0])
    pose[:3, :3] /= np.linalg.norm(pose[:3, :3], axis=0)
    return pose


def walk(count=24, start=0, sweep=2 * np.pi):
    turns = start + sweep * np.arange(count) / count
    return [looking((3.4 * np.cos(turn), 3.4 * np.sin(turn), 1.8 + 0.5 * np.sin(5 * turn))) for turn in turns]


def shoot(pose, size=(WIDTH, HEIGHT), focal=FOCAL, grain=0):
    """Encoded colours from 0 to 1. `grain` adds the specks that COLMAP needs."""
    across, down = np.meshgrid(*[(np.arange(2 * side) + 0.5 - side) / 2 / focal for side in size])
    rays = np.dstack([across, -down, -np.ones_like(down)]) @ pose[:3, :3].T
    rays /= np.linalg.norm(rays, axis=-1, keepdims=True)
    eye = pose[:3, 3]
    reach = np.maximum((np.array([-WALL, -WALL, 0]) - eye) / (rays + 1e-9), (WALL - eye) / (rays + 1e-9)).min(-1)
    tint = np.tile([0.4, 0.5, 0.55], (*reach.shape, 1))
    for centre, radius in BALLS:
        nearest = rays @ (centre - eye)
        inside = radius**2 - np.sum((centre - eye) ** 2) + nearest**2
        entry = nearest - np.sqrt(np.abs(inside))
        hit = (inside > 0) & (entry > 0) & (entry < reach)
        reach[hit], tint[hit] = entry[hit], (0.7, 0.4, 0.3)
    places = (eye + rays * reach[..., None]) * np.where(tint[..., :1] > 0.5, 2.2, 1)
    mottle = sum(np.sin(pace * places + 2 * np.sin(0.7 * pace * np.roll(places, 1, -1))) for pace in (1.1, 2.9, 6.1))
    colours = tint + 0.06 * mottle + 0.04 * np.roll(mottle, 1, -1)
    if grain:
        specks = np.random.default_rng(0).normal(size=(32, 32, 32))
        colours += (
            grain * ndimage.map_coordinates(specks, 9 * places.transpose(2, 0, 1), order=1, mode="grid-wrap")[..., None]
        )
    return colours.clip(0, 1).reshape(size[1], 2, size[0], 2, 3).mean((1, 3))


def picture(colours):
    return Image.fromarray(np.uint8(np.clip(colours, 0, 1) * 255 + 0.5))


def write_capture(folder, poses, pictures=None, name="transforms.json", saving=None, **settings):
    """`pictures` default to those that the poses take. A setting of None is left out."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    frames = []
    for index, pose in enumerate(poses):
        file = f"{Path(name).stem}_{index}.png"
        (pictures[index] if pictures else picture(shoot(pose))).save(Path(folder, file), **(saving or {}))
        frames.append({"file_path": file, "transform_matrix": np.asarray(pose).tolist()})
    settings = {"w": WIDTH, "h": HEIGHT, "fl_x": FOCAL, "frames": frames} | settings
    Path(folder, name).write_text(json.dumps({key: value for key, value in settings.items() if value is not None}))
    return Path(folder)
