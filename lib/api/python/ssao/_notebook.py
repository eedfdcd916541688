"""Makes the pictures that a Jupyter notebook shows for results."""

from __future__ import annotations

import base64
import html
import struct
import zlib
from typing import Any, Iterable

import numpy as np
import numpy.typing as npt

_COLOUR_PASSES = ("lit", "unoccluded", "split", "albedo", "irradiance", "emission")
_PNG_COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}  # By the number of channels.


def _to_unit_range(values: npt.NDArray[Any], pass_name: str | None) -> npt.NDArray[Any]:
    """Maps the floats of a pass, of the shape (H, W, C), to values from 0 to 1 that are easy to look at."""
    values = np.nan_to_num(values.astype(np.float64), posinf=0, neginf=0)
    if pass_name in _COLOUR_PASSES:
        colour = values[..., :3]
        if values.shape[2] == 4:
            colour /= np.maximum(values[..., 3:], 1e-6)  # Floats have premultiplied alpha, and a PNG does not.
        colour[...] = np.where(colour > 0.0031308, 1.055 * np.abs(colour) ** (1 / 2.4) - 0.055, 12.92 * colour)
    elif pass_name is not None and pass_name.endswith("normal"):
        values[..., :3] = 0.5 + 0.5 * values[..., :3]
    elif pass_name == "depth" and (seen := values[..., 0] > 0).any():
        # As in a PNG of this pass, the nearest point is white and the background is black.
        depths = values[seen, 0]
        values[seen, 0] = 1 - 0.9 * (depths - depths.min()) / (np.ptp(depths) or 1)
    elif values.min() < 0 or values.max() > 1:
        values = (values - values.min()) / (np.ptp(values) or 1)
    return values


def to_png(image: npt.NDArray[Any], pass_name: str | None) -> bytes | None:
    """Returns a PNG of an image, or None if the array does not have the shape of one."""
    pixels = np.asarray(image)
    if pixels.ndim == 2:
        pixels = pixels[..., None]
    if pixels.ndim != 3 or pixels.size == 0 or pixels.shape[2] > 4 or pixels.dtype.kind not in "biuf":
        return None
    if pixels.dtype != np.uint8:
        pixels = np.rint(255 * np.clip(_to_unit_range(pixels, pass_name), 0, 1)).astype(np.uint8)
    height, width, channels = pixels.shape
    scanlines = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # Each starts with its filter, which is none.
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, _PNG_COLOUR_TYPES[channels], 0, 0, 0),
              b"IDAT" + zlib.compress(scanlines.tobytes()), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)


def to_html(images: Iterable[tuple[str, Any]]) -> str:
    """Returns a row of images, each with its caption. Values that are not rendered images are left out."""
    figures = []
    for caption, image in images:
        if png := getattr(image, "_repr_png_", lambda: None)():
            text = html.escape(str(caption))
            figures.append(f'<figure style="margin: 0"><img alt="{text}" style="max-width: 512px" '
                           f'src="data:image/png;base64,{base64.b64encode(png).decode()}">'
                           f"<figcaption>{text}</figcaption></figure>")
    return f'<div style="display: flex; flex-wrap: wrap; gap: 8px">{"".join(figures)}</div>'
