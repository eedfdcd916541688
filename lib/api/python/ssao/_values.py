"""Converts Python values into the text that the program's flags take. The library then checks that text."""

from __future__ import annotations

import difflib
import numbers
import os
from typing import Any, Callable, Collection, Mapping, Sequence, Union

import numpy as np
import numpy.typing as npt

from ._arrays import numeric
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


def _number(name: str, value: Any) -> str:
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
    return ",".join(map(str, _few(name, value)))


def _switch(name: str, value: Any) -> str:
    if not isinstance(value, (numbers.Integral, np.bool_)):
        raise ArgumentError(f"{name} must be True or False, not {type(value).__name__}")
    return str(int(value))


def _size(name: str, value: Any) -> str:
    sides = _few(name, value)
    return "x".join(map(str, np.repeat(sides, 2) if sides.size == 1 else sides))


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


def _pose(name: str, value: Any) -> str:
    matrix = numeric(name, value).astype(float)
    if matrix.size == 16:
        matrix = matrix.reshape(4, 4)
        if not np.allclose(matrix[3], (0, 0, 0, 1), atol=1e-5):
            raise UsageError(f"the last row of {name} must be 0, 0, 0, 1; if its last column is, transpose it")
        matrix = matrix[:3]
    if matrix.shape not in ((3, 4), (12,)):
        raise UsageError(f"{name} must be a 4x4 or 3x4 matrix, and has the shape {matrix.shape}")
    return _tuple(name, matrix)


def _intrinsics(name: str, value: Any) -> str:
    matrix = numeric(name, value).astype(float)
    if matrix.shape == (4, 4) and np.array_equal(matrix[3], (0, 0, 0, 1)) and not matrix[:3, 3].any():
        matrix = matrix[:3, :3]
    if matrix.shape == (4,):
        return _tuple(name, matrix)
    if matrix.shape != (3, 3) or not np.allclose([matrix[0, 1], matrix[1, 0], *matrix[2]], (0, 0, 0, 0, 1), atol=1e-5):
        raise UsageError(f"{name} must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], or (fx, fy, cx, cy)")
    return _tuple(name, matrix[(0, 1, 0, 1), (0, 1, 2, 2)])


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


def spell(settings: Mapping[str, Any]) -> list[str]:
    """Returns the settings as alternating names and values. `config` comes first, so that keywords override it."""
    words = []
    for name, value in sorted(settings.items(), key=lambda item: item[0] != "config"):
        if KINDS[name] == "parameters":
            words += _shader_parameters(name, value)
            continue
        speller = _SPELLERS[name if name in ("pose", "intrinsics") else KINDS[name]]
        words += ["pass" if name == "passes" else name.rstrip("_").replace("_", "-"),
                  value if isinstance(value, str) else speller(name, value)]
    return words


def refuse_unknown(function: str, names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            nearest = difflib.get_close_matches(name, known, 1)
            raise ArgumentError(f"{function}() has no setting '{name}'" +
                                (f"; did you mean '{nearest[0]}'?" if nearest else ""))
