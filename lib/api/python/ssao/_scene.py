"""The Scene class, which holds a loaded model."""

from __future__ import annotations

import ctypes
import dataclasses
import os
import pathlib
import warnings
import weakref
from typing import Any, BinaryIO, Mapping, Protocol, Union

import numpy.typing as npt

from . import _native
from ._arrays import Arrays
from ._errors import ArgumentError, ModelWarning
from ._mesh import mesh_arrays, parts_of
from ._table import LOAD_KEYWORDS
from ._temporary import temporary_folder
from ._values import Path, is_path, refuse_unknown, spell


@dataclasses.dataclass
class Files:
    """A snapshot of the files that a model refers to, taken when it was loaded so that the scene can be pickled."""

    name: str  # The model's file name, as the caller gave it.
    folder: str  # The working folder at the time, which relative names start from.
    others: dict[str, bytes]  # The contents of materials, textures and other such files, by absolute path.

    def are_in_place(self) -> bool:
        return all(_contents(name) == data for name, data in self.others.items())

    def write_below(self, root: str) -> None:
        for name, data in self.others.items():
            path = pathlib.Path(root + name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)


def _contents(name: str) -> bytes | None:
    try:
        return pathlib.Path(name).read_bytes()
    except OSError:
        return None


def _working_folder() -> str:
    try:
        return os.getcwd()
    except FileNotFoundError:
        return os.sep


class Scene:
    """A model in memory. A scene is immutable, can be pickled, and can be used by several threads at once.

    Use `ssao.load()` to read a scene from a file. This constructor builds one from arrays, which may have any numeric
    type and any strides.

    Args:
        vertices: Positions, of the shape (V, 3). Y is up, unless you give the setting `up`.
        faces: Vertex indices that count from 0, of the shape (F, 3). For polygons, give (F, K) or a list of lists.
            Without `faces`, every three vertices make a triangle.
        normals: Vertex normals, of the shape (V, 3). A string, such as "flat", is taken as the setting `normals`.
        colors: Vertex colours, of the shape (V, 3) or (V, 4), or (V,) for greys, or one colour for all. The values
            are sRGB, as floats from 0 to 1 or integers from 0 to 255.
        face_colors: One colour for each face, in sRGB. Give either this or `colors`.
        uv: Texture coordinates, of the shape (V, 2), or (F, K, 2) to give each corner its own. The second coordinate
            runs up from the bottom of the texture.
        texture: The colour texture, as an array, a Pillow image or a path.
        settings: Any of the settings that `ssao.load()` takes.
    """

    def __init__(self, vertices: npt.ArrayLike, faces: npt.ArrayLike | None = None, *,
                 normals: npt.ArrayLike | str | None = None, colors: npt.ArrayLike | None = None,
                 face_colors: npt.ArrayLike | None = None, uv: npt.ArrayLike | None = None,
                 texture: npt.ArrayLike | Path | None = None, **settings: Any) -> None:
        refuse_unknown("Scene", settings, LOAD_KEYWORDS)
        if isinstance(normals, str):
            settings["normals"], normals = normals, None
        self._load_arrays(mesh_arrays(vertices, faces, normals, colors, face_colors, uv, texture),
                          {name: value for name, value in settings.items() if value is not None})

    @property
    def info(self) -> dict[str, Any]:
        """The facts that `ssao-render info --json` prints: counts, bounds, materials, objects, cameras and warnings."""
        return self._describe({})

    def __repr__(self) -> str:
        if isinstance(self._source, Files):
            return f"<ssao.Scene of {self._source.name!r}>"
        return f"<ssao.Scene of {len(self._source['vertices'])} vertices>"

    @property
    def _file(self) -> str | None:
        return self._source.name if isinstance(self._source, Files) and self._source.name != "memory" else None

    def _describe(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        facts: dict[str, Any] = _native.call("info", self._handle, self._options(settings)).report["info"]
        if isinstance(self._source, Files):
            facts["file"] = self._source.name
        return facts

    def _options(self, settings: Mapping[str, Any]) -> Any:
        return _native.c_options(self._words + spell(settings))

    def _take(self, outcome: _native.Outcome, source: Files | Arrays, words: list[str]) -> None:
        self._handle, self._source, self._words = outcome.scene, source, words
        weakref.finalize(self, _native.library.ssao_free_scene, self._handle).atexit = False

    def _load_arrays(self, arrays: Arrays, settings: Mapping[str, Any]) -> None:
        self._load_spelled(arrays, spell(settings))

    def _load_spelled(self, arrays: Arrays, words: list[str]) -> None:
        self._take(_native.call("load_arrays", _native.c_arrays(arrays), len(arrays), _native.c_options(words)),
                   arrays, words)

    def _load_file(self, name: str, data: bytes | None, words: list[str]) -> None:
        outcome = _native.call("load", _native.c_text(name), data, len(data or b""), _native.c_options(words),
                               file=None if name == "memory" else name)
        others = {os.path.abspath(other): _contents(other) for other in outcome.report["files"]}
        files = Files(name, _working_folder(), {other: held for other, held in others.items() if held is not None})
        self._take(outcome, files, words)

    def __copy__(self) -> Scene:
        return self

    def __deepcopy__(self, memo: object) -> Scene:
        return self

    def __getstate__(self) -> dict[str, Any]:
        if not isinstance(self._source, Files):
            return {"options": self._words, "arrays": self._source}
        size = ctypes.c_size_t()
        start = _native.library.ssao_scene_bytes(self._handle, ctypes.byref(size))
        return {"options": self._words, "bytes": bytes((ctypes.c_char * size.value).from_address(start)),
                **vars(self._source)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)  # These were issued when the scene was first loaded.
            if "arrays" in state:
                self._load_spelled(state["arrays"], state["options"])
            else:
                self._restore(Files(state["name"], state["folder"], state["others"]), state["bytes"], state["options"])

    def _restore(self, files: Files, data: bytes, words: list[str]) -> None:
        """Loads a pickled scene. If its other files are missing or changed, it uses copies in a temporary folder."""
        name = os.path.normpath(os.path.join(files.folder, files.name))
        roots = [index + 1 for index in range(0, len(words), 2) if words[index] == "asset-root"]
        if not files.are_in_place() or not all(os.path.isdir(words[index]) for index in roots):
            copies = temporary_folder(self)
            files.write_below(copies)
            name = copies + name
            os.makedirs(os.path.dirname(name), exist_ok=True)
            words = [copies if index in roots else word for index, word in enumerate(words)]
        self._load_file(name, data, words)
        self._source = files


class Mesh(Protocol):
    """Any object that has `vertices` and `faces`, such as a trimesh."""

    @property
    def vertices(self) -> Any: ...

    @property
    def faces(self) -> Any: ...


Source = Union[Scene, Path, Mesh, BinaryIO]


def load_scene(source: Any, settings: Mapping[str, Any]) -> Scene:
    scene = Scene.__new__(Scene)
    # Make paths absolute, because later calls may run in another working folder.
    settings = {name: os.path.abspath(value) if name in ("config", "asset_root") and is_path(value) and value else value
                for name, value in settings.items()}
    if isinstance(source, bytes) and (b"\0" in source or b"\n" in source):
        scene._load_file("memory", source, spell(settings))
    elif is_path(source):
        scene._load_file(os.fsdecode(source), None, spell(settings))
    elif isinstance(source, Scene):
        state = source.__getstate__()
        scene.__setstate__({**state, "options": state["options"] + spell(settings)})
    elif (parts := parts_of(source)) is not None:
        scene._load_arrays(mesh_arrays(**parts), settings)
    elif hasattr(source, "geometry") and hasattr(source, "export"):  # A trimesh.Scene.
        scene._load_file("memory", source.export(file_type="glb"), spell(settings))
    elif hasattr(source, "read"):
        data, name = source.read(), getattr(source, "name", None)
        scene._load_file(name if isinstance(name, str) else "memory", data.encode() if isinstance(data, str) else data,
                         spell(settings))
    else:
        raise ArgumentError("a scene must be an ssao.Scene, a path, an open file, or an object with vertices and "
                            f"faces, and not {type(source).__name__}")
    return scene
