"""Compares images, as `ssao-render diff` does."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy.typing as npt

from . import _native
from ._arrays import Arrays, numeric
from ._errors import UsageError
from ._image import Image, for_library
from ._values import Path, is_path, path_text, spell


@dataclasses.dataclass(frozen=True)
class Comparison:
    """The result of `ssao.compare()`. It is true if the images match.

    Errors are in levels, where 255 levels make the full range. They are NaN if the images differ in size.
    """

    match: bool
    same_size: bool
    mean_error: float
    rmse: float
    psnr: float  # In decibels; infinite for equal images.
    ssim: float
    worst: dict[str, Any] | None  # The "error" of the worst pixel, and its "x" and "y".
    percent_beyond: float  # The percentage of the pixels that differ by more than `tolerance_levels`.
    densest_cluster: int  # The largest number of differing pixels in any 8x8 window.
    non_finite_pixels: int  # The number of pixels in which a NaN or an infinity has appeared or gone.
    channels: list[str]  # The channels that exceed the tolerance, or that only one image has.
    reasons: list[str]  # Why the images do not match.
    recipe_changes: list[str]  # After a mismatch, the settings that differ, such as "radius 0.5 → 0.55".
    heat_map: Image | None = dataclasses.field(repr=False, compare=False)  # None if the sizes differ.
    _metrics: str = dataclasses.field(repr=False)
    notes: list[str] = dataclasses.field(default_factory=list)  # Such as a line that the tolerance let through.
    normalized_rmse: float = math.nan  # The RMSE from 0 to 1, which is the scale of a sweep's scores.
    changed: list[str] = dataclasses.field(default_factory=list)  # Such as "geometry", "camera" or "settings".
    scene_changes: list[str] = dataclasses.field(default_factory=list)  # For two pictures of `ssao-render check`.

    def __bool__(self) -> bool:
        return self.match

    def __str__(self) -> str:
        lines = [*self.reasons, self._metrics, *("recipe: " + change for change in self.recipe_changes),
                 *("note: " + note for note in self.notes)]
        return "\n  ".join(["match" if self.match else "different", *filter(None, lines)])


def _rectangles(ignore: npt.ArrayLike) -> list[str]:
    """Spells one rectangle, or a list of them, as options of the library."""
    numbers = numeric("ignore", ignore)
    if numbers.size > 0 and (numbers.ndim not in (1, 2) or numbers.shape[-1] != 4):
        raise UsageError(f"ignore must be (x, y, width, height), or a list of those, not of the shape {numbers.shape}")
    return [word for row in numbers.reshape(-1, 4) for word in ("ignore", ",".join(map(str, row)))]


def compare(expected: npt.ArrayLike | Path, actual: npt.ArrayLike | Path, *, exact: bool = False,
            tolerance_levels: float | None = None, allowed_percent: float | None = None,
            cluster_pixels: int | None = None, max_levels: float | None = None, ignore: npt.ArrayLike | None = None,
            mask: npt.ArrayLike | Path | None = None, signed: bool = False) -> Comparison:
    """Compares what two images show, whatever their channels and types. Each image is an array or a path.

    Args:
        exact: Set all three tolerances below to 0, except for those that you give.
        tolerance_levels: A pixel differs if a channel is off by more than this many levels of 255. Default: 2.
        allowed_percent: The percentage of the pixels that may differ. Default: 0.2.
        cluster_pixels: How many differing pixels may lie in any one 8x8 window. Default: 24.
        max_levels: The images differ if even one pixel is off by more than this many levels. Default: no limit.
        ignore: A rectangle (x, y, width, height) of pixels to leave out, or a list of such rectangles. They count from
            the top left corner.
        mask: An image of the same size, as an array or a path. The pixels that are black or False in it are left out.
        signed: Make `heat_map` show where the actual image is lighter in orange and darker in blue, with a legend.
    """
    tolerance = {"exact": exact, "tolerance_levels": tolerance_levels, "allowed_percent": allowed_percent,
                 "cluster_pixels": cluster_pixels, "max_levels": max_levels, "signed": signed}
    words = spell({name: value for name, value in tolerance.items() if value is not None}) + ["heat-map", "true"]
    if ignore is not None:
        words += _rectangles(ignore)
    images = {"expected": expected, "actual": actual}
    if mask is not None:
        images["mask"] = mask
    arrays: Arrays = {}
    for role, image in images.items():
        if is_path(image):
            words += [role, path_text(role, image)]
        else:
            arrays[role] = for_library(role, image)
    outcome = _native.call("compare", _native.c_arrays(arrays), len(arrays), _native.c_options(words), arrays=Image)
    facts: dict[str, Any] = dict.fromkeys(("mean_error", "rmse", "psnr", "ssim", "percent_beyond"), math.nan)
    facts.update({"worst": None, "densest_cluster": 0, "non_finite_pixels": 0, **outcome.report["comparison"]})
    if facts["psnr"] is None:  # JSON has no infinity.
        facts["psnr"] = math.inf
    return Comparison(**facts, heat_map=outcome.arrays.get("heat-map"), _metrics=outcome.report["metrics"])
