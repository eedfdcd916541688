"""Golden images for pytest and unittest."""

from __future__ import annotations

import os
import pathlib

import numpy.typing as npt

from ._compare import Comparison, compare
from ._errors import UsageError
from ._image import for_library, save
from ._values import Path, path_text

__all__ = ["assert_matches"]


def assert_matches(image: npt.ArrayLike, golden: Path, *, update: bool | None = None, report: Path | None = None,
                   exact: bool = False, tolerance_levels: float | None = None, allowed_percent: float | None = None,
                   cluster_pixels: int | None = None, max_levels: float | None = None,
                   ignore: npt.ArrayLike | None = None, mask: npt.ArrayLike | Path | None = None,
                   signed: bool = False) -> None:
    """Checks that an image matches a golden PNG or EXR file, and otherwise raises an AssertionError that says why.

    A failure writes the image as NAME.actual.png or NAME.actual.exr, and a heat map as NAME.diff.png. A later match
    removes those two files.

    Args:
        update: If the golden is missing or differs, write it and pass. Default: true if the environment has
            SSAO_UPDATE_GOLDENS=1.
        report: The folder for the image and the heat map of a failure. Default: the folder of the golden.
        exact, tolerance_levels, allowed_percent, cluster_pixels, max_levels, ignore, mask, signed: The options of
            `ssao.compare()`.
    """
    __tracebackhide__ = True  # Makes pytest show the caller's line.
    path = pathlib.Path(path_text("golden", golden))
    if path.suffix.lower() not in (".png", ".exr"):
        raise UsageError(f"a golden must be a .png or .exr file, and not '{path.name}'")
    pixels = for_library("image", image)
    if pixels.dtype.kind == "f" and pixels.recipe and path.suffix.lower() != ".exr":
        raise UsageError(f"'{path.name}' cannot hold a render of floats; end its name in .exr")
    folder = path.parent if report is None else pathlib.Path(path_text("report", report))
    actual, heat_map = folder / f"{path.stem}.actual{path.suffix}", folder / f"{path.stem}.diff.png"
    if update is None:
        update = os.environ.get("SSAO_UPDATE_GOLDENS", "").lower() in ("1", "true", "yes", "on")

    result: Comparison | None = None
    if path.exists():
        result = compare(path, pixels, exact=exact, tolerance_levels=tolerance_levels, allowed_percent=allowed_percent,
                         cluster_pixels=cluster_pixels, max_levels=max_levels, ignore=ignore, mask=mask, signed=signed)
    for stale in (actual, heat_map):
        if stale.exists():
            stale.unlink()
    if result:
        return
    if update:
        save(pixels, path)
        return

    lines = [f"the golden '{path}' does not exist" if result is None else f"'{path}' and the image are {result}"]
    for role, file, picture in (("image", actual, pixels), ("heat map", heat_map, getattr(result, "heat_map", None))):
        if picture is not None:
            try:
                save(picture, file)
                lines.append(f"{role}: {file}")
            except (OSError, UsageError) as error:  # A failed write must not hide the mismatch.
                lines.append(f"{role}: {error}")
    raise AssertionError("\n  ".join([*lines, "to accept the image, run again with SSAO_UPDATE_GOLDENS=1"]))
