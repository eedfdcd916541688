"""Converts a mesh in memory into the named arrays that ssao_load_arrays() takes."""

from __future__ import annotations

from typing import Any

import numpy as np
import numpy.typing as npt

from ._arrays import Arrays, converted, numeric, pixels, rows, to_bytes
from ._errors import FileError, MissingFileError, UsageError
from ._values import is_path


def _indices(array: npt.NDArray[Any], vertex_count: int) -> npt.NDArray[Any]:
    if array.size == 0:
        raise UsageError("faces is empty")
    if array.dtype.kind == "b" or array.dtype.kind == "f" and not np.array_equal(array, np.floor(array)):
        raise UsageError("faces must hold whole numbers")
    least, most = array.min(), array.max()
    if least < 0 or most >= vertex_count:
        advice = "; indices count from 0" if least >= 1 and most == vertex_count else ""
        raise UsageError(f"faces has the index {least if least < 0 else most}, and there are {vertex_count} "
                         f"vertices{advice}")
    return converted(array, np.uint32)


def _faces(faces: Any, vertex_count: int) -> Arrays:
    is_list = isinstance(faces, (list, tuple)) or getattr(faces, "dtype", None) == object and faces.ndim == 1
    sizes = [len(face) for face in faces] if is_list and all(hasattr(face, "__len__") for face in faces) else []
    if len(set(sizes)) > 1:
        corners = numeric("faces", [index for face in faces for index in face])
        return {"faces": _indices(corners.reshape(-1), vertex_count), "face-sizes": np.array(sizes, np.uint32)}
    array = numeric("faces", list(faces) if sizes else faces)
    if array.ndim == 1 and array.size % 3 == 0:
        array = array.reshape(-1, 3)
    if array.ndim != 2:
        raise UsageError(f"faces must have the shape (F, 3), or (F, K) for polygons, and has {array.shape}")
    return {"faces": _indices(array, vertex_count)}


def _colours(name: str, value: Any) -> npt.NDArray[Any]:
    array = numeric(name, value)
    if array.ndim == 1 or array.ndim == 2 and array.shape[1] == 1:
        array = np.repeat(array.reshape(-1, 1), 3, axis=1)
    return to_bytes(name, rows(name, array, 3, 4)[:, :3])


def _texture(texture: Any) -> Arrays:
    if not is_path(texture):
        return {"texture": to_bytes("texture", pixels("texture", texture))}
    try:
        with open(texture, "rb") as file:
            return {"texture-file": np.frombuffer(file.read(), np.uint8)}
    except (OSError, ValueError) as error:
        kind = MissingFileError if isinstance(error, FileNotFoundError) else FileError
        raise kind(f"cannot read the texture: {error}") from None


def mesh_arrays(vertices: Any, faces: Any = None, normals: Any = None, colors: Any = None, face_colors: Any = None,
                uv: Any = None, texture: Any = None) -> Arrays:
    """Checks the arguments of Scene, and returns them as arrays under the names that the C interface uses."""
    points = numeric("vertices", vertices)
    if faces is None and points.shape[1:] == (3, 3):
        points = points.reshape(-1, 3)
    arrays = {"vertices": converted(rows("vertices", points, 3), np.float64)}
    count = len(points)
    if faces is not None:
        arrays.update(_faces(faces, count))
    if normals is not None:
        arrays["normals"] = converted(rows("normals", normals, 3), np.float32)
    if colors is not None and face_colors is not None:
        raise UsageError("give colors or face_colors, and not both")
    if colors is not None:
        colors = numeric("colors", colors)
        is_one_colour = colors.shape == (3,) or colors.shape == (4,) and count != 4
        arrays["colors"] = _colours("colors", np.tile(colors, (count, 1)) if is_one_colour else colors)
    if face_colors is not None:
        arrays["face-colors"] = _colours("face_colors", face_colors)
    if uv is not None:
        uv = numeric("uv", uv)
        by_corner = uv.ndim == 3 and uv.shape[2] == 2
        arrays["corner-uv" if by_corner else "uv"] = converted(rows("uv", uv.reshape(-1, 2) if by_corner else uv, 2),
                                                               np.float32)
    if texture is not None:
        arrays.update(_texture(texture))
    return arrays
