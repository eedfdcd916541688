"""What the package raises and warns of."""

from __future__ import annotations

import sys
import types
import warnings


class Error(Exception):
    """The base of the errors below."""


class UsageError(Error, ValueError):
    """An unknown setting, a value out of range, or arrays that do not fit each other."""


class FileError(Error, OSError):
    """A file cannot be read, understood or written."""


class DeviceError(Error, RuntimeError):
    """There is no usable device, or too little memory."""


class ArgumentError(UsageError, TypeError):
    """An unknown keyword or a value of the wrong type, for which Python's own functions raise TypeError."""


class MissingFileError(FileError, FileNotFoundError):
    """A file that does not exist."""


class ModelWarning(UserWarning):
    """Something could not be done as asked, as when a texture is missing. `strict=True` makes it an error."""


class Hint(UserWarning):
    """Advice on a result that may be of no use, such as a picture that is nearly black."""


def warn(message: str, category: type[Warning]) -> None:
    """Blames the first caller outside this package."""
    level = 1
    frame: types.FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
