"""The Scene class, which holds a model, and the functions that load and compose scenes."""

from __future__ import annotations

import ctypes
import dataclasses
import os
import warnings
import weakref
from typing import Any, BinaryIO, Iterable, Mapping, Protocol, Union

import numpy as np
import numpy.typing as npt

from . import _native
from ._arrays import Arrays, converted, rows
from ._errors import ArgumentError, ModelWarning, UsageError
from ._interop import Assembly, FileNames, convert
from ._mesh import mesh_arrays
from ._table import LOAD_KEYWORDS
from ._values import (Numbers, Path, affine_matrix, from_stored, is_path, refuse_unknown, spell, spell_material,
                      to_stored)


@dataclasses.dataclass
class _File:
    """The origin of a scene that was read from a file. The library keeps its bytes, and those of its other files."""

    name: str  # The model's file name, as the caller gave it.
    folder: str  # The working folder at the time, which a relative name starts from.


@dataclasses.dataclass
class _Mesh:
    """The origin of a scene that was built from arrays."""

    arrays: Arrays
    material: list[str]  # The options of ssao_load_arrays() that set the surface.


@dataclasses.dataclass
class _Deformation:
    """The origin of a scene that with_vertices() made."""

    rest: Scene
    moved: Arrays


@dataclasses.dataclass
class _Composition:
    """The origin of a scene that was made of others."""

    parts: list[Instance]
    names: FileNames | None = None  # For a trimesh.Scene, the names that `exclude` and `camera` may refer to.
    shares_vertices: bool = False  # Whether the parts are the faces of one mesh, and each has all of its vertices.


def _working_folder() -> str:
    try:
        return os.getcwd()
    except FileNotFoundError:
        return os.sep


class Scene:
    """A model in memory. A scene is immutable, can be pickled, and can be used by several threads at once.

    Use `ssao.load()` to read a scene from a file, and `ssao.compose()` to make one of several others. This constructor
    builds one from arrays, which may have any numeric type and any strides.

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
        color: The base colour of the whole surface, in the forms that `Instance` takes.
        roughness: The roughness of the surface, from 0 to 1.
        metallic: The metalness of the surface, from 0 to 1.
        opacity: The opacity of the surface, from 0 to 1. A value below 1 turns on the setting `transparency`.
        settings: Any of the settings that `ssao.load()` takes.
    """

    def __init__(self, vertices: npt.ArrayLike, faces: npt.ArrayLike | None = None, *,
                 normals: npt.ArrayLike | str | None = None, colors: npt.ArrayLike | None = None,
                 face_colors: npt.ArrayLike | None = None, uv: npt.ArrayLike | None = None,
                 texture: npt.ArrayLike | Path | None = None, color: Numbers | None = None,
                 roughness: float | None = None, metallic: float | None = None, opacity: float | None = None,
                 **settings: Any) -> None:
        refuse_unknown("Scene", settings, LOAD_KEYWORDS)
        if isinstance(normals, str):
            settings["normals"], normals = normals, None
        if color is not None and (colors is not None or face_colors is not None):
            raise UsageError("color is the colour of the whole surface, so it cannot go with colors or face_colors")
        self._build(_Mesh(mesh_arrays(vertices, faces, normals, colors, face_colors, uv, texture),
                          spell_material("base-color", color, roughness, metallic, opacity)),
                    spell({name: value for name, value in settings.items() if value is not None}))

    @classmethod
    def from_points(cls, points: npt.ArrayLike, colors: npt.ArrayLike | None = None,
                    normals: npt.ArrayLike | None = None, **settings: Any) -> Scene:
        """Returns a point cloud, in which each point is drawn as a small disc.

        Args:
            points: Positions, of the shape (N, 3). A point that is not finite is left out, with a warning.
            colors: Colours, in the forms that `Scene` takes for its vertices.
            normals: Normals, of the shape (N, 3). Without them, they are estimated from each point's neighbours.
            settings: Any of the settings that `ssao.load()` takes, such as `point_size`.
        """
        refuse_unknown("from_points", settings, LOAD_KEYWORDS)
        return _from_object({"points": points, "colors": colors, "normals": normals},
                            spell({name: value for name, value in settings.items() if value is not None}))

    @property
    def info(self) -> dict[str, Any]:
        """The facts that `ssao-render info --json` prints: counts, bounds, materials, objects, cameras and warnings."""
        return self._describe({})

    @property
    def vertices(self) -> npt.NDArray[np.float64]:
        """A copy of the positions, of the shape (V, 3), in the order that `with_vertices` takes.

        A file's vertices are in the order in which it draws them, with every node's transform applied.
        """
        return np.asarray(_native.call("scene_mesh", self._handle).arrays["vertices"])

    @property
    def faces(self) -> npt.NDArray[np.uint32]:
        """A copy of the triangles, of the shape (F, 3), as indices into `vertices`. They are sorted by material."""
        return np.asarray(_native.call("scene_mesh", self._handle).arrays["faces"])

    def with_vertices(self, vertices: npt.ArrayLike, normals: npt.ArrayLike | None = None) -> Scene:
        """Returns a scene with new vertex positions, and with the same faces, UVs, materials and settings.

        This is much faster than building a new scene. The edges that are creases in this scene stay creases, so the
        shading of an animation does not jump between frames.

        Args:
            vertices: Positions, of the shape (V, 3), in the order of the attribute `vertices`.
            normals: Vertex normals, of the same shape. Without them, the normals are computed from the new positions.
        """
        moved = {"vertices": converted(rows("vertices", vertices, 3), np.float64)}
        if normals is not None:
            moved["normals"] = converted(rows("normals", normals, 3), np.float32)
        rest = self._origin.rest if isinstance(self._origin, _Deformation) else self
        return _built(_Deformation(rest, moved), self._words)

    def __repr__(self) -> str:
        origin = self._origin
        if isinstance(origin, _File):
            return f"<ssao.Scene of {origin.name!r}>"
        if isinstance(origin, _Composition):
            return f"<ssao.Scene of {len(origin.parts)} part{'s' if len(origin.parts) > 1 else ''}>"
        if isinstance(origin, _Mesh) and "points" in origin.arrays:
            return f"<ssao.Scene of {len(origin.arrays['points'])} points>"
        return f"<ssao.Scene of {len((origin.arrays if isinstance(origin, _Mesh) else origin.moved)['vertices'])} " \
            "vertices>"

    @property
    def _file(self) -> str | None:
        return self._origin.name if isinstance(self._origin, _File) and self._origin.name != "memory" else None

    def _describe(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        facts: dict[str, Any] = _native.call("info", self._handle, self._options(settings)).report["info"]
        if isinstance(self._origin, _File):
            facts["file"] = self._origin.name
        return facts

    def _spell(self, settings: Mapping[str, Any]) -> list[str]:
        """Returns the options of a call on this scene: its own settings, and then those of the call."""
        words = self._words + spell(settings)
        if isinstance(self._origin, _Composition) and self._origin.names is not None:
            return self._origin.names.resolve(words)
        return words

    def _options(self, settings: Mapping[str, Any]) -> Any:
        return _native.c_options(self._spell(settings))

    def _per_vertex(self, occlusion: npt.NDArray[Any]) -> npt.NDArray[Any]:
        """Converts the result of a bake to vertices into one value for each of the caller's vertices."""
        copies = len(self._origin.parts) if isinstance(self._origin, _Composition) and self._origin.shares_vertices \
            else 1
        # A part has the value 1 at the vertices that it does not use.
        values: npt.NDArray[Any] = np.asarray(occlusion).reshape(copies, -1).min(axis=0)
        return values

    def _take(self, outcome: _native.Outcome, origin: _File | _Mesh | _Deformation | _Composition,
              words: list[str]) -> None:
        self._handle, self._origin, self._words = outcome.scene, origin, words
        weakref.finalize(self, _native.library.ssao_free_scene, self._handle).atexit = False

    def _build(self, origin: _Mesh | _Deformation | _Composition, words: list[str]) -> None:
        if isinstance(origin, _Mesh):
            outcome = _native.call("load_arrays", _native.c_arrays(origin.arrays), len(origin.arrays),
                                   _native.c_options(words + origin.material))
        elif isinstance(origin, _Deformation):
            outcome = _native.call("with_vertices", origin.rest._handle, _native.c_arrays(origin.moved),
                                   len(origin.moved))
        else:
            instances = (_native.Instance * len(origin.parts))(*(part._described for part in origin.parts))
            outcome = _native.call("compose", instances, len(instances), _native.c_options(words))
        self._take(outcome, origin, words)

    def __copy__(self) -> Scene:
        return self

    def __deepcopy__(self, memo: object) -> Scene:
        return self

    def __getstate__(self) -> dict[str, Any]:
        """Returns only built-in values, arrays and public classes, so that later releases can read the pickle."""
        state: dict[str, Any] = {"options": to_stored(self._words), **vars(self._origin)}
        if state.get("names") is not None:
            state["names"] = vars(state["names"])
        if isinstance(self._origin, _File):
            size = ctypes.c_size_t()
            start = _native.library.ssao_scene_bytes(self._handle, ctypes.byref(size))
            state["bytes"] = bytes((ctypes.c_char * size.value).from_address(start))
            state["others"] = {name: data.tobytes()
                               for name, data in _native.call("scene_files", self._handle).arrays.items()}
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        words = from_stored(state["options"])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)  # These were issued when the scene was first loaded.
            if "arrays" in state:
                self._build(_Mesh(state["arrays"], state.get("material", [])), words)
            elif "rest" in state:
                self._build(_Deformation(state["rest"], state["moved"]), words)
            elif "parts" in state:
                names = FileNames(**state["names"]) if state["names"] else None
                self._build(_Composition(state["parts"], names, state["shares_vertices"]), words)
            else:
                self._restore(_File(state["name"], state["folder"]), state["bytes"], state["others"], words)

    def _restore(self, file: _File, data: bytes, others: Mapping[str, bytes], words: list[str]) -> None:
        """Loads a pickled file. `others` has the files that it refers to, by absolute path, so no disk is read."""
        name = os.path.normpath(os.path.join(file.folder, file.name))
        arrays = {path: np.frombuffer(contents, np.uint8) for path, contents in others.items()}
        self._take(_native.call("load_with_files", _native.c_text(name), data, len(data), _native.c_arrays(arrays),
                                len(arrays), _native.c_options(words)), file, words)


class Mesh(Protocol):
    """Any object that has `vertices` and `faces`, such as a trimesh."""

    @property
    def vertices(self) -> Any: ...

    @property
    def faces(self) -> Any: ...


Source = Union[Scene, Path, Mesh, BinaryIO]


@dataclasses.dataclass(frozen=True, eq=False, init=False)
class Instance:
    """A scene with a pose, as a part for `ssao.compose()`. Any number of instances can share one scene.

    Args:
        scene: A scene, or anything that `ssao.load()` takes. Load a model yourself if you use it more than once.
        pose: A 4x4 or 3x4 matrix from the scene's own coordinates to those of the composed scene. It may scale or
            mirror.
        name: What the `object-id` pass calls the instance. The default is the name of its file.
        color: A base colour that replaces the colours and colour textures of its materials. Give a name, "#rrggbb",
            three integers from 0 to 255 in sRGB, or three linear floats from 0 to 1. A fourth number is the opacity.
        roughness: A roughness from 0 to 1 that replaces those of its materials.
        metallic: A metalness from 0 to 1 that replaces those of its materials.
        opacity: An opacity from 0 to 1 that replaces those of its materials. A value below 1 turns on the setting
            `transparency` for the composed scene.
    """

    scene: Scene
    pose: npt.NDArray[np.float64] | None
    name: str | None
    color: Numbers | None
    roughness: float | None
    metallic: float | None
    opacity: float | None

    def __init__(self, scene: Source, pose: npt.ArrayLike | None = None, *, name: str | None = None,
                 color: Numbers | None = None, roughness: float | None = None, metallic: float | None = None,
                 opacity: float | None = None) -> None:
        if name is not None and not isinstance(name, str):
            raise ArgumentError(f"name must be a string, not {type(name).__name__}")
        words = spell_material("color", color, roughness, metallic, opacity) + ([] if name is None else ["name", name])
        matrix = None if pose is None else affine_matrix("pose", pose)
        loaded = scene if isinstance(scene, Scene) else load_scene(scene, {})
        if color is not None and not isinstance(color, str):
            color = tuple(np.ravel(rows("color", np.reshape(color, (1, -1)), 1, 3, 4)).tolist())
        options = _native.c_options(words)
        vars(self).update(scene=loaded, pose=matrix, name=name, color=color, roughness=roughness, metallic=metallic,
                          opacity=opacity, _options=options)

    @property
    def _described(self) -> _native.Instance:
        pose = None if self.pose is None else _native.address(self.pose)
        return _native.Instance(self.scene._handle, pose, ctypes.addressof(vars(self)["_options"]))

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Instance.__init__(self, **state)


def _built(origin: _Mesh | _Deformation | _Composition, words: list[str]) -> Scene:
    scene = Scene.__new__(Scene)
    scene._build(origin, words)
    return scene


def _read(name: str, data: bytes | None, words: list[str]) -> Scene:
    scene = Scene.__new__(Scene)
    outcome = _native.call("load", _native.c_text(name), data, len(data or b""), _native.c_options(words),
                           file=None if name == "memory" else name)
    scene._take(outcome, _File(name, _working_folder()), words)
    return scene


def _spell_lasting(settings: Mapping[str, Any]) -> list[str]:
    """Spells settings that a scene keeps. Paths become absolute, because later calls may run in another folder."""
    return spell({name: os.path.abspath(value) if name in ("config", "asset_root") and is_path(value) and value
                  else value for name, value in settings.items()})


def _without(name: str, words: list[str]) -> list[str]:
    return [word for pair in zip(words[::2], words[1::2]) if pair[0] != name for word in pair]


def _reloaded(source: Scene, words: list[str]) -> Scene:
    """Returns a scene like `source`, which also has the settings `words`."""
    if isinstance(source._origin, _Deformation):
        rest = _reloaded(source._origin.rest, words)
        return _built(_Deformation(rest, source._origin.moved), rest._words)
    scene = Scene.__new__(Scene)
    state = source.__getstate__()
    scene.__setstate__({**state, "options": state["options"] + words})
    return scene


def _from_object(contents: dict[str, Any] | bytes | Assembly, words: list[str]) -> Scene:
    """Builds the scene for a result of convert()."""
    if isinstance(contents, bytes):
        return _read("memory", contents, words)
    if isinstance(contents, dict) and "points" in contents:
        arrays = mesh_arrays(rows("points", contents["points"], 3), None, contents["normals"], contents["colors"])
        arrays["points"] = arrays.pop("vertices")
        return _built(_Mesh(arrays, []), words)
    if isinstance(contents, dict):
        material = [contents.pop(name, None) for name in ("color", "roughness", "metallic", "opacity")]
        return _built(_Mesh(mesh_arrays(**contents), spell_material("base-color", *material)), words)
    meshes = [_from_object(mesh, _without("exclude", words)) for mesh in contents.meshes]
    parts = [Instance(meshes[index], pose, name=name) for index, pose, name in contents.nodes]
    return _built(_Composition(parts, contents.names, contents.shares_vertices), words)


def _load(source: Any, words: list[str]) -> Scene:
    if isinstance(source, bytes) and (b"\0" in source or b"\n" in source):
        return _read("memory", source, words)
    if is_path(source):
        return _read(os.fsdecode(source), None, words)
    if isinstance(source, Scene):
        return _reloaded(source, words)
    if (contents := convert(source)) is not None:
        return _from_object(contents, words)
    if hasattr(source, "read"):
        data, name = source.read(), getattr(source, "name", None)
        return _read(name if isinstance(name, str) else "memory", data.encode() if isinstance(data, str) else data,
                     words)
    advice = "; give instances and lists to ssao.compose()" if isinstance(source, (Instance, list, tuple)) else ""
    raise ArgumentError("a scene must be an ssao.Scene, a path, an open file, or an object with vertices and faces, "
                        f"and not {type(source).__name__}{advice}")


def load_scene(source: Any, settings: Mapping[str, Any]) -> Scene:
    return _load(source, _spell_lasting(settings))


def compose_scene(parts: Iterable[Any], settings: Mapping[str, Any]) -> Scene:
    if is_path(parts) or isinstance(parts, Mapping) or not isinstance(parts, Iterable):
        raise ArgumentError(f"parts must be a list of scenes and instances, not {type(parts).__name__}")
    words = _spell_lasting(settings)
    instances = []
    for part in parts:
        if isinstance(part, (tuple, list)):
            raise ArgumentError(f"a part must be a scene or an instance, not a {type(part).__name__}; write "
                                "ssao.Instance(scene, pose)")
        if not isinstance(part, (Instance, Scene)):
            part = _load(part, _without("exclude", words))
        instances.append(part if isinstance(part, Instance) else Instance(part))
    inherited = instances[0].scene._words if instances else []
    up = [word for pair in zip(inherited[::2], inherited[1::2]) if pair[0] == "up" for word in pair]
    return _built(_Composition(instances), up[-2:] + words)
