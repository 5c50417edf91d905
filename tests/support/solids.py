"""Meshes as arrays of corners, and what tests ask of the models that are fitted to them."""

from pathlib import Path

import numpy as np
from program import run
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

BOX_QUADS = [(0, 4, 6, 2), (1, 3, 7, 5), (0, 1, 5, 4), (2, 6, 7, 3), (0, 2, 3, 1), (4, 5, 7, 6)]


def triangles_of(quads):
    quads = np.array(quads, float)
    return np.concatenate([quads[:, :3], quads[:, [0, 2, 3]]])


def box(low, high):
    corners = np.array([np.where([corner & 1, corner & 2, corner & 4], high, low) for corner in range(8)])
    return triangles_of(corners[np.array(BOX_QUADS)])


def box_distance(points, low, high):
    past = np.maximum(points - high, np.subtract(low, points))
    return np.linalg.norm(past.clip(0), axis=-1) + past.max(-1).clip(None, 0)


def ball(centre, radius, rows=32):
    def at(row, column):
        down, around = np.pi * row / rows, np.pi * (column % (2 * rows)) / rows
        ring = round(np.sin(down), 12)
        return np.add(centre, radius * np.array([ring * np.cos(around), ring * np.sin(around), np.cos(down)]))

    cells = [(row, column) for row in range(rows) for column in range(2 * rows)]
    return triangles_of([[at(r, c), at(r + 1, c), at(r + 1, c + 1), at(r, c + 1)] for r, c in cells])


def write_obj(path, *parts):
    corners = np.concatenate(parts).reshape(-1, 3)
    faces = (f"f {at + 1} {at + 2} {at + 3}\n" for at in range(0, len(corners), 3))
    Path(path).write_text("".join(f"v {x} {y} {z}\n" for x, y, z in corners) + "".join(faces))
    return path


def read_obj(path):
    rows = [line.split() for line in Path(path).read_text().splitlines()]
    vertices = np.array([row[1:] for row in rows if row[:1] == ["v"]], float)
    return vertices, np.array([row[1:] for row in rows if row[:1] == ["f"]], int) - 1


def volume_of(vertices, faces):
    return np.linalg.det(vertices[faces]).sum() / 6


def edges_of(faces):
    return np.stack([faces, np.roll(faces, -1, 1)], 2).reshape(-1, 2)


def is_closed(faces):
    """Each edge has one face that runs along it each way."""
    edges = {*map(tuple, edges_of(faces))}
    return len(edges) == faces.size and edges == {(b, a) for a, b in edges}


def pieces_of(faces):
    return connected_components(coo_matrix((np.ones(faces.size), edges_of(faces).T)))[0]


def query(model, rows, *flags):
    np.save("in.npy", np.array(rows, float))
    run("query", model, "in.npy", "-o", "out.npy", *flags)
    return np.load("out.npy")
