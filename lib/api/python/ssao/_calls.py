"""The implementations of the functions that take settings.

generate.py writes a public wrapper for each of them into _keywords.py, with the full signature and the docstring.
"""

from __future__ import annotations

import os
import pathlib
from typing import Any, Iterable

import numpy as np

from . import _native
from ._errors import ArgumentError, UsageError
from ._image import Image
from ._mesh import mesh_arrays
from ._progress import reporting
from ._results import Camera, View, Views, images_of
from ._scene import Scene, compose_scene, load_scene
from ._table import LOAD_KEYWORDS
from ._values import HeldImage, is_path, path_text, spell

Settings = dict[str, Any]

_PLACING = ("count", "layout", "jitter", "fps", "eye", "target", "azimuth", "elevation", "camera", "pose", "intrinsics",
            "fov", "ortho", "distance")
_LENS = ("intrinsics", "fov", "ortho")
_VIEW_SIZE = 512
# These options undo any placing of the camera by a config file or a recipe.
_UNPLACED = ["eye", "auto", "target", "auto", "azimuth", "auto", "elevation", "auto", "distance", "auto",
             "camera", "none"]


def _scene_of(source: Any, settings: Settings) -> Scene:
    if isinstance(source, Scene):
        return source
    return load_scene(source, {name: value for name, value in settings.items() if name in LOAD_KEYWORDS})


def _take_type(settings: Settings) -> None:
    if "dtype" not in settings:
        return
    given = settings.pop("dtype")
    try:
        settings["type"] = {"uint8": "byte", "float32": "float", "float64": "float"}[np.dtype(given).name]
    except (KeyError, TypeError):
        raise ArgumentError(f"dtype must be uint8 or float32, not {given!r}") from None


def _one_or_all(images: dict[str, Any], settings: Settings) -> Any:
    return images if len(images) > 1 or not isinstance(settings.get("passes", ""), str) else next(iter(images.values()))


def _bounds(scene: Scene, settings: Settings) -> Any:
    return scene._describe({name: value for name, value in settings.items() if name in LOAD_KEYWORDS})["bounds"]


def _with_camera(camera: Camera, scene: Scene, settings: Settings, bounds: Any = None) -> Settings:
    pose, unit = camera.camera_to_world.copy(), 1.0
    if camera.normalized:  # The library takes a pose in the scene's own coordinates.
        bounds = bounds or _bounds(scene, settings)
        low, high = np.array(bounds["min"]), np.array(bounds["max"])
        unit = (high - low).max()
        pose[:3, 3] = pose[:3, 3] * unit + (low + high) / 2
    settings = {"pose": pose, "ortho": camera.orthographic, "size": camera.size, **settings}
    width, _, height = spell({"size": settings["size"]})[1].lower().partition("x")
    try:
        intrinsics = camera.intrinsics * [[float(width) / camera.size[0]], [float(height) / camera.size[1]], [1]]
    except ValueError:
        raise UsageError(f"size must be a width and a height, not {settings['size']!r}") from None
    if camera.orthographic:
        intrinsics[(0, 1), (0, 1)] /= unit
    return {"intrinsics": intrinsics, **settings}


def load(source: Any, settings: Settings) -> Scene:
    """Reads a model: OBJ, glTF, VRM, FBX, COLLADA, STL, PLY, 3MF or STEP.

    `source` is a path, an open file, the bytes of a file, a mesh or a scene of trimesh or Open3D, or any object with
    `.vertices` and `.faces`. The settings also apply to later calls on the scene, unless such a call overrides them.
    """
    return load_scene(source, settings)


def compose(parts: Any, settings: Settings) -> Scene:
    """Makes one scene of several.

    Each part is a scene, an `Instance` that gives a scene a pose, or anything that `load()` takes. The new scene shares
    the meshes, textures and BVHs of its parts, so it is cheap enough to make for every frame. It has the `up` of its
    first part, unless you give another.
    """
    return compose_scene(parts, settings)


def info(scene: Any, settings: Settings) -> dict[str, Any]:
    """Describes a model, as `ssao-render info --json` does.

    The key "resolved" holds the values that automatic settings take for this model.
    """
    return _scene_of(scene, settings)._describe(settings)


def render(scene: Any, settings: Settings) -> Any:
    """Renders a picture of a model.

    For one pass, it returns an image. For a list of passes, it returns a dict of images that also has a `camera`.

    Depths and positions are float32 in the scene's units, and other passes are uint8, unless you give `dtype`. In a
    float image, each id is its number, normals run from -1 to 1, and colours are linear.
    """
    _take_type(settings)
    with reporting(settings.pop("progress", None)) as report:
        loaded = _scene_of(scene, settings)
        if isinstance(settings.get("camera"), Camera):
            settings = _with_camera(settings.pop("camera"), loaded, settings)
        outcome = _native.call("render", loaded._handle, loaded._options(settings), progress=report, arrays=Image,
                               file=loaded._file)
    return _one_or_all(images_of(outcome), settings)


def _listed_cameras(cameras: Any) -> list[Any]:
    if not isinstance(cameras, Iterable) or getattr(cameras, "ndim", 3) not in (1, 3):
        raise ArgumentError("cameras must be a path, or a list of cameras or of 4x4 camera-to-world matrices")
    listed = [camera.camera if isinstance(camera, View) else camera for camera in cameras]
    if not listed:
        raise UsageError("cameras is empty")
    return listed


def _place_at(cameras: list[Any], scene: Scene, settings: Settings) -> list[tuple[str, list[str]]]:
    """Returns the name of each camera's view, and the options that place it. A camera is a Camera or a pose."""
    is_normalized = any(isinstance(camera, Camera) and camera.normalized for camera in cameras)
    bounds = _bounds(scene, settings) if is_normalized else None
    size = {"size": settings["size"]} if "size" in settings else {}
    digits = max(4, len(str(len(cameras) - 1)))
    placed = []
    for index, camera in enumerate(cameras):
        try:
            view = _with_camera(camera, scene, size, bounds) if isinstance(camera, Camera) else {"pose": camera}
            placed.append((f"{index:0{digits}}", _UNPLACED + spell(view)))
        except UsageError as error:
            raise type(error)(f"cameras[{index}]: {error}") from None
    return placed


def _spread_clip(scene: Scene, words: list[str], placed: list[tuple[str, list[str]]]) -> None:
    """If the options choose a clip but no time, gives each view the time that it would have under `count`."""
    if "animation" not in words[::2]:
        return
    options = _native.c_options([*words, "count", str(len(placed))])
    for (_, own), view in zip(placed, _native.call("place_views", scene._handle, options).report["views"]):
        chosen = dict(zip(view["options"][::2], view["options"][1::2]))
        own += ["time", chosen.get("time", "none")]


def views(scene: Any, settings: Settings) -> Views:
    """Returns a sequence of views around a model, placed as `ssao-render views` places them.

    Each view has `images` and a `camera`, and is rendered only when you ask for it. The default size is 512x512.
    Depths, positions and ids are sampled at the centre of each pixel.
    """
    cameras = None if is_path(settings.get("cameras", "")) else _listed_cameras(settings["cameras"])
    has_lens = cameras is None or any(isinstance(camera, Camera) for camera in cameras)
    for name in _PLACING if "cameras" in settings else ():
        if name in settings and (has_lens or name not in _LENS):
            raise UsageError(f"cameras gives the views, so it cannot go with {name}")
    if "elevation" in settings and str(settings.get("layout", "orbit")).lower() != "orbit":
        raise UsageError("elevation is for layout='orbit'; the others spread over all elevations")
    _take_type(settings)
    progress = settings.pop("progress", None)
    loaded = _scene_of(scene, settings)
    if cameras is None:
        words = loaded._spell(settings)
        running = spell({name: settings[name] for name in ("device", "threads", "type") if name in settings})
        placed = [(view["name"], running + view["options"])
                  for view in _native.call("place_views", loaded._handle, _native.c_options(words)).report["views"]]
    else:
        del settings["cameras"]
        words = spell({"size": _VIEW_SIZE}) + loaded._spell(settings)
        placed = [(name, [*map(str, words), *view]) for name, view in _place_at(cameras, loaded, settings)]
        # This also reports a wrong setting now, and not when the first view is rendered.
        _native.call("info", loaded._handle, _native.c_options(placed[0][1]))
        _spread_clip(loaded, words, placed)
    return Views(loaded, placed, progress, [word for word in words if isinstance(word, HeldImage)])


def bake(scene: Any, settings: Settings) -> Any:
    """Bakes occlusion into a texture over the model's UVs, or into its vertices.

    With `to="vertices"`, it returns one float32 for each vertex, in the order of the file or of the arrays. With a list
    of passes, it returns a dict of textures. `unwrap` and `simplify` make a new model, so they need `bake_file()`.
    """
    _take_type(settings)
    with reporting(settings.pop("progress", None)) as report:
        loaded = _scene_of(scene, settings)
        arrays = _native.call("bake", loaded._handle, loaded._options(settings), progress=report, arrays=Image,
                              file=loaded._file).arrays
    return _one_or_all({name: array if array._recipe else loaded._per_vertex(array)
                        for name, array in arrays.items()}, settings)


def bake_file(model: Any, output: Any, settings: Settings) -> list[pathlib.Path]:
    """Bakes a model file as `ssao-render bake MODEL -o OUTPUT` does, and returns the files that it wrote.

    If `output` ends in .glb or .ply, the file is a copy of the model with the bake in it.
    """
    names = [_native.c_text(path_text(name, path)) for name, path in (("model", model), ("output", output))]
    with reporting(settings.pop("progress", None)) as report:
        outcome = _native.call("bake_file", *names, _native.c_options(spell(settings)), progress=report,
                               file=os.fsdecode(model))
    return [pathlib.Path(os.fsdecode(name)) for name in outcome.report["files"]]


def unwrap(vertices: Any, faces: Any, normals: Any, uvs: Any, settings: Settings) -> tuple[Any, Any, Any]:
    """Computes new UVs for a mesh, and returns `(vertex_map, faces, uv)` as `xatlas.parametrize()` does.

    Vertices are split along the seams. `vertices[vertex_map]` gives the new vertices, `faces` indexes them, and `uv`
    has a row for each. The triangles keep their order. Without `size`, the layout is made for 1024x1024 texels, or for
    more if the charts need it. `normals` and `uvs` are accepted so that code written for xatlas runs, but they are
    ignored: the seams depend only on the shape.
    """
    vertices, faces = settings.pop("positions", vertices), settings.pop("indices", faces)
    if vertices is None or faces is None:
        raise ArgumentError("unwrap() needs vertices and faces")
    mesh = mesh_arrays(vertices, faces)
    with reporting(settings.pop("progress", None)) as report:
        arrays = _native.call("unwrap", _native.c_arrays(mesh), len(mesh), _native.c_options(spell(settings)),
                              progress=report).arrays
    return arrays["vertex-map"][:, 0].copy(), arrays["faces"], arrays["uv"]


def unwrap_file(model: Any, output: Any, settings: Settings) -> dict[str, Any]:
    """Writes a copy of a model file with new UVs, as `ssao-render unwrap MODEL -o OUTPUT` does.

    `output` must be a .glb or an .obj file. The result has the keys "charts", "coverage", "stretch" and "uv_set", and
    lists the files that were written under "files".
    """
    names = [_native.c_text(path_text(name, path)) for name, path in (("model", model), ("output", output))]
    with reporting(settings.pop("progress", None)) as report:
        outcome = _native.call("unwrap_file", *names, _native.c_options(spell(settings)), progress=report,
                               file=os.fsdecode(model))
    facts: dict[str, Any] = outcome.report["unwrapped"]
    return facts
