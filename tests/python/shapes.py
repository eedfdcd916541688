"""Meshes as arrays, and OBJ and GLB files of them."""

import json
import os
import pathlib
import struct
import sys

import numpy as np

from conftest import BUILD, ROOT, run

sys.path.append(str(ROOT / "tests/cli"))
import npm  # noqa: E402


def sheet(columns, rows, place):
    """`place` takes u and v from 0 to 1. Gives points, triangles and those UVs."""
    u, v = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1)))
    corner = np.arange(len(u)).reshape(rows + 1, -1)[:-1, :-1].ravel()
    above = corner + columns + 1
    faces = np.r_[np.c_[corner, corner + 1, above + 1], np.c_[corner, above + 1, above]]
    return np.round(np.stack(np.broadcast_arrays(*place(u, v)), 1), 9), faces, np.c_[u, v]


def ball(rings, radius=lambda x, y, z: 1):
    def place(u, v):
        ring = np.sin(np.pi * v)
        direction = np.array([ring * np.sin(2 * np.pi * u), -np.cos(np.pi * v), ring * np.cos(2 * np.pi * u)])
        return direction * radius(*direction)
    return sheet(2 * rings, rings, place)


def card(height=0.0):
    return sheet(1, 1, lambda u, v: (u, v, height))


def voxels(solid):
    """The outside of the cells that are set."""
    solid, quads = np.pad(solid, 1), []
    for axis in range(3):
        first, second = np.eye(3)[(axis + 1) % 3], np.eye(3)[(axis + 2) % 3]
        steps = np.diff(solid.astype(int), axis=axis)
        for cell in np.argwhere(steps):
            start = cell + np.eye(3)[axis] - 1
            quads += [start, start + first, start + first + second, start + second][::-steps[tuple(cell)]]
    corner = np.arange(0, len(quads), 4)
    return np.array(quads), np.r_[np.c_[corner, corner + 1, corner + 2], np.c_[corner, corner + 2, corner + 3]]


def joined(*meshes):
    starts = np.cumsum([0] + [len(mesh[0]) for mesh in meshes])
    return np.vstack([mesh[0] for mesh in meshes]), np.vstack([mesh[1] + at for mesh, at in zip(meshes, starts)])


def write_obj(name, points, faces, uv=None, normals=None, start=""):
    lines = [f"{key} " + " ".join(map(str, row)) for key, rows in (("v", points), ("vt", uv), ("vn", normals))
             if rows is not None for row in rows]
    corner = "/".join(["{0}", "" if uv is None else "{0}", "" if normals is None else "{0}"]).rstrip("/")
    lines += ["f " + " ".join(corner.format(index + 1) for index in face) for face in faces]
    pathlib.Path(name).write_text(start + "\n".join(lines) + "\n")


def node(package, *arguments, **options):
    return run("node", *arguments, env={**os.environ, "NODE_PATH": str(npm.install(package, BUILD))}, **options).stdout


class Glb:
    """A file that Khronos's validator has passed."""

    def __init__(self, name):
        assert node("gltf-validator", ROOT / "tests/cli/validate.js", name) == ""
        data = pathlib.Path(name).read_bytes()
        (length,) = struct.unpack_from("<I", data, 12)
        self.json, self.data = json.loads(data[20:20 + length]), data[28 + length:]
        self.primitives = [primitive for mesh in self.json["meshes"] for primitive in mesh["primitives"]]

    def view(self, index):
        view = self.json["bufferViews"][index]
        return self.data[view.get("byteOffset", 0):][:view["byteLength"]]

    def rows(self, index):
        accessor = self.json["accessors"][index]
        kind = np.dtype("bBhH-If"[accessor["componentType"] - 5120])
        width = {"SCALAR": 1, "MAT4": 16}.get(accessor["type"]) or int(accessor["type"][-1])
        stride = self.json["bufferViews"][accessor["bufferView"]].get("byteStride", width * kind.itemsize)
        return np.ndarray((accessor["count"], width), kind, self.view(accessor["bufferView"]),
                          accessor.get("byteOffset", 0), (stride, kind.itemsize))

    def corners(self, name, primitive=0, target=None):
        """Triangles x 3 x components, as they are stored."""
        primitive = self.primitives[primitive]
        attributes = primitive["attributes"] if target is None else primitive["targets"][target]
        return self.rows(attributes[name])[self.rows(primitive["indices"]).reshape(-1, 3)]

    def image(self, use):
        return self.view(self.json["images"][self.json["textures"][use["index"]]["source"]]["bufferView"])
