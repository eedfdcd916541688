"""The Image class, and the functions that read and write image files."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _native
from ._arrays import converted, pixels, to_bytes
from ._errors import UsageError
from ._notebook import to_png
from ._values import Path, path_text, spell


class Image(np.ndarray[Any, np.dtype[Any]]):
    """A numpy array that also records how it was rendered. Its shape is (H, W) or (H, W, C), with the top row first.

    A uint8 image has straight alpha, as in a PNG. A float32 image has premultiplied alpha, as in an EXR. Arithmetic on
    an image gives a plain array.
    """

    _recipe = ""

    @property
    def recipe(self) -> dict[str, Any] | None:
        """The settings, the device and the hash of the scene that the image was rendered with, or None if unknown."""
        try:
            recipe: dict[str, Any] = json.loads(self._recipe)
        except ValueError:
            return None
        return recipe

    def _repr_png_(self) -> bytes | None:
        """Lets a notebook show the image."""
        recipe = self.recipe
        return to_png(self, recipe.get("settings", {}).get("pass") if isinstance(recipe, dict) else None)

    def __array_finalize__(self, source: Any) -> None:
        if isinstance(source, Image) and (source.shape, source.dtype) == (self.shape, self.dtype):
            self._recipe = source._recipe

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if array.ndim == 0 else array.view(np.ndarray)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _restored, (np.asarray(self), self._recipe)


def _restored(array: npt.NDArray[Any], recipe: str) -> Image:
    image = Image(array.shape, array.dtype)
    image[...] = array
    image._recipe = recipe
    return image


def for_library(name: str, value: Any) -> Image:
    """Returns `value` as a contiguous uint8 or float32 image, which the C interface can take."""
    array = pixels(name, value)
    if array.dtype.str[1:] == "u2":
        array = array / 65535
    image = (converted(array, np.float32) if array.dtype.kind == "f" else to_bytes(name, array)).view(Image)
    image._recipe = getattr(value, "_recipe", "")
    return image


def load_image(path: Path) -> Image:
    """Reads a PNG, JPEG or WebP file as uint8, and an EXR or a 16-bit PNG as float32, with its recipe."""
    image: Image = _native.call("load_image", _native.c_text(path_text("path", path)), arrays=Image).arrays["image"]
    return image


def save(image: npt.ArrayLike, path: Path, *, quality: int = 90) -> None:
    """Writes an image with its recipe. The extension of `path` picks PNG, EXR, JPEG or WebP.

    Missing folders are created. An existing file is either replaced completely or left unchanged. Floats outside the
    range 0 to 1, such as depths, need an EXR. `quality` applies to JPEG and WebP, and a WebP is lossless at 100.
    """
    name = path_text("path", path)
    array = for_library("image", image)
    if array.dtype == np.float32 and not name.lower().endswith(".exr"):
        is_linear_colour = bool(array._recipe) and array.shape[2:] >= (3,)
        if is_linear_colour or not -0.01 <= array.min() <= array.max() <= 1.01:
            raise UsageError(f"cannot write '{name}': it holds bytes, which would change these floats; end the name "
                             "in .exr, or render with dtype='uint8'")
    _native.call("save_image", _native.c_arrays({"image": array}), _native.c_text(name),
                 _native.c_options(spell({"quality": quality})))
