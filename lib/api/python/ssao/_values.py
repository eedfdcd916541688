"""Converts Python values into the text that the program's flags take. The library then checks that text."""

from __future__ import annotations

import difflib
import functools
import numbers
import os
from typing import Any, Callable, Collection, Mapping, Sequence, Union

import numpy as np
import numpy.typing as npt

from . import _native
from ._arrays import converted, numeric, pixels, to_bytes
from ._errors import ArgumentError, UsageError
from ._table import KINDS

Path = Union[str, bytes, "os.PathLike[str]", "os.PathLike[bytes]"]
Numbers = Union[str, npt.ArrayLike]
Progress = Union[bool, Callable[[float], object]]


def is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def path_text(name: str, value: Any) -> str:
    if not is_path(value):
        raise ArgumentError(f"{name} must be a path, not {type(value).__name__}")
    return os.fsdecode(value)


class HeldImage(str):
    """The name under which the library holds an image for a setting. The image is freed with this string."""

    pixels: npt.NDArray[Any]
    _job: _native.Job

    def __new__(cls, array: npt.NDArray[Any]) -> HeldImage:
        job = _native.Job("hold_image", _native.c_arrays({"image": array}))
        held = super().__new__(cls, job.outcome().report["name"])
        held.pixels, held._job = array, job
        return held


def to_stored(words: Sequence[str]) -> list[Any]:
    """Returns options in the form that a pickle stores, with the pixels of each held image in place of its name."""
    return [word.pixels if isinstance(word, HeldImage) else str(word) for word in words]


def from_stored(words: Sequence[Any]) -> list[str]:
    return [word if isinstance(word, str) else HeldImage(word) for word in words]


def _number(name: str, value: Any) -> str:
    if type(value) in (int, float):
        return str(value)
    if isinstance(value, (bool, np.bool_)):
        raise ArgumentError(f"{name} must be a number, not {value}")
    if isinstance(value, numbers.Integral):
        return str(value)
    array = numeric(name, value)
    if array.size != 1:
        raise UsageError(f"{name} must be one number, not {array.size}")
    return str(array.reshape(-1)[0])  # str() of a float32 gives its shortest decimal, such as 0.1.


def _few(name: str, value: Any) -> npt.NDArray[Any]:
    array = numeric(name, value)
    if array.size > 16:
        raise UsageError(f"{name} takes a few numbers, not an array of the shape {array.shape}")
    return array.reshape(-1)


def _tuple(name: str, value: Any) -> str:
    values = _few(name, value)
    # Python's own floats print faster, but only a float32 prints as its shortest decimal.
    return ",".join(map(str, values.tolist() if values.dtype == np.float64 else values))


def _switch(name: str, value: Any) -> str:
    if not isinstance(value, (numbers.Integral, np.bool_)):
        raise ArgumentError(f"{name} must be True or False, not {type(value).__name__}")
    return str(int(value))


def _size(name: str, value: Any) -> str:
    sides = [value] if type(value) is int else _few(name, value).tolist()
    return "x".join(map(str, sides * 2 if len(sides) == 1 else sides))


def _colour(name: str, value: Any) -> str:
    channels = _few(name, value)
    are_bytes = channels.dtype.kind in "iu" and channels.max(initial=0) > 1
    if channels.size == 4:
        if channels[3] == 0:
            return "transparent"
        if channels[3] != (255 if are_bytes else 1):
            raise UsageError(f"the alpha of {name} must be 0 or full")
        channels = channels[:3]
    if not are_bytes:
        return _tuple(name, channels)
    if channels.size not in (1, 3) or channels.min() < 0 or channels.max() > 255:
        raise UsageError(f"{name} must be three whole numbers from 0 to 255, or three floats from 0 to 1")
    return "#" + bytes(np.resize(channels, 3).tolist()).hex()


def _background(name: str, value: Any) -> str:
    if isinstance(value, (bytes, os.PathLike)):
        return os.fsdecode(value)
    if not hasattr(value, "getbands"):
        value = numeric(name, value)
        if value.ndim < 2 or value.size <= 4:
            return _colour(name, value)
    return HeldImage(to_bytes(name, pixels(name, value)))


def _environment(name: str, value: Any) -> str:
    if is_path(value):
        return os.fsdecode(value)
    if np.isscalar(value):
        raise ArgumentError(f"{name} must be a name, a path or an image, not {type(value).__name__}")
    array = pixels(name, value)
    return HeldImage(converted(array, np.float32) if array.dtype.kind == "f" else to_bytes(name, array))


def _are_near(values: Sequence[float], wanted: Sequence[float]) -> bool:
    return all(abs(value - other) <= 1e-5 * (1 + other) for value, other in zip(values, wanted))


def _three_rows(name: str, value: Any) -> list[float]:
    """Returns the first 12 numbers of a 4x4 or 3x4 matrix."""
    matrix = numeric(name, value)
    if matrix.size != 16 and matrix.shape not in ((3, 4), (12,)):
        raise UsageError(f"{name} must be a 4x4 or 3x4 matrix, and has the shape {matrix.shape}")
    values: list[float] = matrix.astype(float).reshape(-1).tolist()
    if not _are_near(values[12:], (0, 0, 0, 1)):
        raise UsageError(f"the last row of {name} must be 0, 0, 0, 1; if its last column is, transpose it")
    return values[:12]


def affine_matrix(name: str, value: Any) -> npt.NDArray[np.float64]:
    """Returns a read-only 4x4 copy of a 4x4 or 3x4 matrix."""
    matrix = np.array([*_three_rows(name, value), 0, 0, 0, 1]).reshape(4, 4)
    matrix.flags.writeable = False
    return matrix


def _pose(name: str, value: Any) -> str:
    return ",".join(map(str, _three_rows(name, value)))


def _intrinsics(name: str, value: Any) -> str:
    matrix = numeric(name, value).astype(float)
    if matrix.shape == (4, 4) and np.array_equal(matrix[3], (0, 0, 0, 1)) and not matrix[:3, 3].any():
        matrix = matrix[:3, :3]
    if matrix.shape == (4,):
        return _tuple(name, matrix)
    if matrix.shape == (3, 3):
        (fx, skew, cx), (below, fy, cy), last = matrix.tolist()
        if _are_near((skew, below, *last), (0, 0, 0, 0, 1)):
            return f"{fx},{fy},{cx},{cy}"
    raise UsageError(f"{name} must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], or (fx, fy, cx, cy)")


def _items(name: str, value: Any) -> list[Any]:
    try:
        return list(value)
    except TypeError:
        raise ArgumentError(f"{name} must be a string or a list, not {type(value).__name__}") from None


def _lights(name: str, value: Any) -> str:
    items = _items(name, value)
    if items and isinstance(items[0], numbers.Real):
        items = [items]
    return "/".join(item if isinstance(item, str) else _tuple(name, item) for item in items) or "none"


def _words(name: str, value: Any) -> Sequence[str]:
    words = _items(name, value)
    if not all(isinstance(word, str) for word in words):
        raise ArgumentError(f"{name} must hold strings")
    return words


def _shader_parameters(name: str, values: Any) -> list[str]:
    """Spells each entry of `uniform` or `define` as a setting of its own, such as "uniform.strength"."""
    if not isinstance(values, Mapping):
        raise ArgumentError(f"{name} must be a dict from names to values, not {type(values).__name__}")
    words = []
    for key, value in values.items():
        text = value if isinstance(value, str) else ",".join(map(str, numeric(name, value).reshape(-1) + 0))
        words += [f"{name}.{key}", text]
    return words


def _choice(name: str, value: Any) -> str:
    raise ArgumentError(f"{name} must be a string, not {type(value).__name__}")


# The function that formats a value, looked up by the setting's name or else by its kind.
_SPELLERS: dict[str, Callable[[str, Any], str]] = {
    "pose": _pose,
    "background": _background,
    "environment": _environment,
    "intrinsics": _intrinsics,
    "switch": _switch,
    "integer": _number,
    "number": _number,
    "length": _number,
    "name": _number,
    "choice": _choice,
    "tuple": _tuple,
    "size": _size,
    "colour": _colour,
    "lights": _lights,
    "globs": lambda name, value: "\n".join(_words(name, value)) or "none",
    "passes": lambda name, value: ",".join(_words(name, value)),
    "path": path_text,
}


@functools.lru_cache(maxsize=None)
def _option_and_speller(name: str) -> tuple[str, Callable[[str, Any], str]]:
    option = "pass" if name == "passes" else name.rstrip("_").replace("_", "-")
    return option, _SPELLERS[name if name in ("pose", "intrinsics", "background", "environment") else KINDS[name]]


def spell(settings: Mapping[str, Any]) -> list[str]:
    """Returns the settings as alternating names and values. `config` comes first, so that keywords override it."""
    words = []
    for name, value in ({"config": None, **settings} if "config" in settings else settings).items():
        if KINDS[name] == "parameters":
            words += _shader_parameters(name, value)
            continue
        option, speller = _option_and_speller(name)
        words += [option, value if isinstance(value, str) else speller(name, value)]
    return words


def spell_material(colour_option: str, color: Any, roughness: Any, metallic: Any, opacity: Any) -> list[str]:
    """Returns the options that set the surface of a mesh or an instance. An alpha in `color` is the default opacity."""
    if color is not None and not isinstance(color, str):
        channels = _few("color", color)
        if channels.size == 4:
            full = 255 if channels.dtype.kind in "iu" and channels.max() > 1 else 1
            opacity = channels[3] / full if opacity is None and channels[3] != full else opacity
            channels = np.append(channels[:3], np.array(full, channels.dtype))
        color = _colour("color", channels)
    words = [] if color is None else [colour_option, color]
    for name, value in (("roughness", roughness), ("metallic", metallic), ("opacity", opacity)):
        if value is not None:
            text = _number(name, value)
            if not 0 <= float(text) <= 1:
                raise UsageError(f"{name} must be a number from 0 to 1, not {text}")
            words += [name, text]
    return words


def refuse_unknown(function: str, names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            nearest = difflib.get_close_matches(name, known, 1)
            raise ArgumentError(f"{function}() has no setting '{name}'" +
                                (f"; did you mean '{nearest[0]}'?" if nearest else ""))
