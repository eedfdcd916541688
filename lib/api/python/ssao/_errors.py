"""The exceptions and warnings of the package."""

from __future__ import annotations

import sys
import types
import warnings


class Error(Exception):
    """The base class of all errors that the package raises."""


class UsageError(Error, ValueError):
    """A setting is unknown, a value is out of range, or arrays do not fit each other."""


class FileError(Error, OSError):
    """A file cannot be read, understood or written."""


class DeviceError(Error, RuntimeError):
    """There is no usable device, or too little memory."""


class ArgumentError(UsageError, TypeError):
    """A keyword is unknown or a value has the wrong type. It is also a TypeError, as Python's functions would raise."""


class MissingFileError(FileError, FileNotFoundError):
    """A file does not exist."""


class ModelWarning(UserWarning):
    """Something could not be done as asked, as when a texture is missing. `strict=True` makes it an error."""


class Hint(UserWarning):
    """Advice about a result that is probably not what you wanted, such as a picture that is nearly black."""


def warn(message: str, category: type[Warning]) -> None:
    """Issues a warning, and attributes it to the first caller outside this package."""
    level = 1
    frame: types.FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
