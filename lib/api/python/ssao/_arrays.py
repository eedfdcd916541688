"""Converts lists, arrays, tensors and Pillow images into the arrays that the library takes."""

from __future__ import annotations

from typing import Any

import numpy as np
import numpy.typing as npt

from ._errors import ArgumentError, UsageError

Arrays = dict[str, npt.NDArray[Any]]


def numeric(name: str, value: Any) -> npt.NDArray[Any]:
    """Returns `value` as an array of real numbers or booleans, of any shape. `name` is used in error messages."""
    if hasattr(value, "detach") and hasattr(value, "cpu"):  # A tensor, which may be on a GPU or have a gradient.
        value = value.detach().cpu()
    try:
        array = np.asarray(value)
        if array.dtype == object and not any(item is None or isinstance(item, str) for item in array.flat):
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ArgumentError(f"{name} must be an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise ArgumentError(f"{name} must hold real numbers, and not {array.dtype.name}")
    return array


def converted(array: npt.NDArray[Any], dtype: npt.DTypeLike) -> npt.NDArray[Any]:
    """Returns a contiguous copy of the given type. Values that are too large for a float32 become infinite."""
    if array.dtype == dtype:
        return np.array(array, order="C")
    with np.errstate(over="ignore", invalid="ignore"):
        return np.array(array, dtype, order="C")


def rows(name: str, value: Any, *widths: int) -> npt.NDArray[Any]:
    array = numeric(name, value)
    if array.ndim != 2 or array.shape[1] not in widths:
        wanted = " or ".join(f"(N, {width})" for width in widths)
        raise UsageError(f"{name} must have the shape {wanted}, and has {array.shape}")
    if array.size == 0:
        raise UsageError(f"{name} is empty")
    return array


def to_bytes(name: str, array: npt.NDArray[Any]) -> npt.NDArray[Any]:
    """Scales colour values to uint8.

    The full value is 1 for floats and 255 for integers. It is 65535 for a uint16 array that has a value above 255.
    """
    if array.size == 0:
        raise UsageError(f"{name} is empty")
    if array.dtype == np.uint8:
        return converted(array, np.uint8)
    least, most = array.min(), array.max()
    full = 1 if array.dtype.kind in "bf" else 65535 if array.dtype.str[1:] == "u2" and most > 255 else 255
    slack = 0.01 if full == 1 else 0  # Filters and networks overshoot a little.
    if not -slack <= least <= most <= full + slack:
        raise UsageError(f"{name} must be floats from 0 to 1 or whole numbers from 0 to 255, and has "
                         f"{array.dtype.name} from {least} to {most}")
    return converted(np.clip(np.rint(array.astype(np.float32) * (255 / full)), 0, 255), np.uint8)


def pixels(name: str, value: Any) -> npt.NDArray[Any]:
    """Returns an array or a Pillow image as an array of the shape (H, W) or (H, W, C)."""
    if hasattr(value, "getbands") and value.mode not in ("L", "LA", "RGB", "RGBA", "F", "I;16"):
        value = value.convert("RGBA")
    array = numeric(name, value)
    if array.size == 0 or not (array.ndim == 2 or array.ndim == 3 and array.shape[2] <= 4):
        raise UsageError(f"{name} must have the shape (H, W) or (H, W, C) with 1 to 4 channels, and has {array.shape}")
    return array
