"""Calls the C interface of ssao/ssao_c.h through ctypes."""

from __future__ import annotations

import atexit
import ctypes
import dataclasses
import errno
import json
import os
import pathlib
import re
import threading
from typing import Any, Callable, Mapping, Sequence

import numpy as np
import numpy.typing as npt

from ._errors import DeviceError, Error, FileError, Hint, MissingFileError, ModelWarning, UsageError, warn
from ._table import KINDS

_RUNNING = 1
_ERRORS: dict[int, type[Error]] = {2: UsageError, 3: FileError}
_TYPES = (np.dtype("uint8"), np.dtype("uint32"), np.dtype("float32"), np.dtype("float64"))

# Python handles a signal only between calls, so Ctrl-C can take this long to stop a job.
_POLL_SECONDS = 0.05


class Array(ctypes.Structure):
    _fields_ = [("name", ctypes.c_char_p), ("type", ctypes.c_int), ("rows", ctypes.c_size_t),
                ("columns", ctypes.c_size_t), ("channels", ctypes.c_size_t), ("data", ctypes.c_void_p),
                ("recipe", ctypes.c_char_p)]


class Instance(ctypes.Structure):
    _fields_ = [("scene", ctypes.c_void_p), ("pose", ctypes.c_void_p), ("options", ctypes.c_void_p)]


def _open() -> ctypes.CDLL:
    path = pathlib.Path(__file__).with_name("_lib") / "libssao.so"
    try:
        opened = ctypes.CDLL(str(path))
    except OSError as error:
        raise ImportError(f"ssao's library cannot be loaded: {error}. The wheel needs a Linux with glibc 2.28 or "
                          "later, and libstdc++") from error
    pointer, text, size = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_size_t
    signatures: dict[str, list[Any]] = {  # Each list has the return type, and then the argument types.
        "version": [text],
        "load": [pointer, text, text, size, pointer],
        "load_with_files": [pointer, text, text, size, pointer, size, pointer],
        "scene_files": [pointer, pointer],
        "scene_mesh": [pointer, pointer],
        "load_arrays": [pointer, pointer, size, pointer],
        "compose": [pointer, pointer, size, pointer],
        "with_vertices": [pointer, pointer, pointer, size],
        "info": [pointer, pointer, pointer],
        "render": [pointer, pointer, pointer],
        "place_views": [pointer, pointer, pointer],
        "render_view": [pointer, pointer, pointer],
        "bake": [pointer, pointer, pointer],
        "bake_file": [pointer, text, text, pointer],
        "unwrap": [pointer, pointer, size, pointer],
        "unwrap_file": [pointer, text, text, pointer],
        "load_image": [pointer, text],
        "hold_image": [pointer, pointer],
        "save_image": [pointer, pointer, text, pointer],
        "compare": [pointer, pointer, size, pointer],
        "wait": [ctypes.c_int, pointer, ctypes.c_double],
        "progress": [ctypes.c_double, pointer],
        "error": [text, pointer],
        "report": [text, pointer],
        "result": [ctypes.POINTER(Array), pointer, size],
        "take_scene": [pointer, pointer],
        "free_job": [None, pointer],
        "scene_bytes": [pointer, pointer, pointer],
        "free_scene": [None, pointer],
        "finish": [None],
    }
    for name, (result, *arguments) in signatures.items():
        function = getattr(opened, "ssao_" + name)
        function.restype, function.argtypes = result, arguments
    return opened


library = _open()
_exiting = False


@atexit.register
def _finish() -> None:
    global _exiting
    _exiting = True
    library.ssao_finish()


def version() -> str:
    return str(library.ssao_version().decode())


def c_text(text: str | bytes) -> bytes:
    try:
        encoded = os.fsencode(text)
    except UnicodeError as error:
        raise UsageError(f"{text!r} is not valid text: {error}") from None
    if b"\0" in encoded:
        raise UsageError(f"{text!r} holds a null character")
    return encoded


def c_options(words: Sequence[str]) -> Any:
    """Converts alternating names and values into a NULL-terminated array of C strings.

    The array keeps the words alive, and with them any images that they name.
    """
    joined = "\0".join(words)
    encoded = joined.encode().split(b"\0") if joined.isascii() else []
    if len(encoded) != len(words):  # Only unusual text needs the slow checks.
        encoded = list(map(c_text, words))
    options: Any = (ctypes.c_char_p * (len(words) + 1))(*encoded)
    options.words = words
    return options


def address(array: npt.NDArray[Any]) -> int:
    start: int = array.__array_interface__["data"][0]
    return start


def c_arrays(arrays: Mapping[str, npt.NDArray[Any]]) -> Any:
    """Describes arrays as ssao_array structs. Each must be contiguous, have a type in _TYPES, and outlive them."""
    described = []
    for name, array in arrays.items():
        rows, columns, channels = (*array.shape, 1, 1)[:3]
        recipe = c_text(getattr(array, "_recipe", ""))
        described.append(Array(c_text(name), _TYPES.index(array.dtype), rows, columns, channels, address(array),
                               recipe))
    return (Array * len(described))(*described)


def _with_keywords(message: str) -> str:
    """Replaces the program's flags in a message from the library with the corresponding Python keywords."""
    def respell(found: re.Match[str]) -> str:
        name = {"pass": "passes", "from": "from_"}.get(found[1], found[1].replace("-", "_"))
        return name if name in KINDS else found[0]

    return re.sub(r"(?<!\S)--([a-z][a-z-]*)", respell, message)


def _failure(status: int, message: str) -> Error:
    if message.endswith(os.strerror(errno.ENOENT)):
        return MissingFileError(message)
    return _ERRORS.get(status, DeviceError)(_with_keywords(message))


@dataclasses.dataclass
class Outcome:
    report: dict[str, Any]
    arrays: dict[str, Any]
    scene: int | None


def _wait(job: int | None, progress: Callable[[float], object] | None) -> None:
    told = -1.0
    while True:
        status = library.ssao_wait(job, _POLL_SECONDS)
        if _exiting and threading.current_thread().daemon:
            raise SystemExit  # The job was cancelled at exit. SystemExit ends a thread without a traceback.
        if status > _RUNNING:
            raise _failure(status, os.fsdecode(library.ssao_error(job)))
        if progress is not None and (fraction := library.ssao_progress(job)) > told:
            progress(told := fraction)
        if status != _RUNNING:
            return


def _copy(source: Array, kind: type[Any]) -> Any:
    shape = (source.rows, source.columns) + ((source.channels,) if source.channels > 1 else ())
    array = kind(shape, _TYPES[source.type])
    ctypes.memmove(address(array), source.data, array.nbytes)
    if kind is not np.ndarray:
        array._recipe = os.fsdecode(source.recipe)
    return array


def call(name: str, *arguments: object, progress: Callable[[float], object] | None = None,
         arrays: type[Any] = np.ndarray, file: str | None = None) -> Outcome:
    """Starts the job ssao_NAME and waits for its outcome.

    An exception during the wait, such as KeyboardInterrupt, cancels the job. `arrays` is the class of the resulting
    arrays, and `file` is the model's name to add to warnings.
    """
    with Job(name, *arguments) as job:
        return job.outcome(progress, arrays, file)


class Job:
    """The job ssao_NAME, which runs in the background. It is cancelled if it is still running when it is closed."""

    _handle: int | None = None

    def __init__(self, name: str, *arguments: object) -> None:
        self._arguments = arguments  # The options may name images, which must be held until the job ends.
        self._handle = getattr(library, "ssao_" + name)(*arguments)

    def __enter__(self) -> Job:
        return self

    def close(self, *exception: object) -> None:
        handle, self._handle = self._handle, None
        if handle is not None and library is not None:  # At exit, the module may have been cleared.
            library.ssao_free_job(handle)

    __exit__ = __del__ = close

    def outcome(self, progress: Callable[[float], object] | None = None, arrays: type[Any] = np.ndarray,
                file: str | None = None) -> Outcome:
        """Waits for the job, issues its warnings, and returns copies of its results."""
        job = self._handle
        _wait(job, progress)
        report = json.loads(library.ssao_report(job).decode())
        for key, category in (("warnings", ModelWarning), ("hints", Hint)):
            for message in report[key]:
                warn(_with_keywords(message) + (f" (in '{file}')" if file else ""), category)
        results: dict[str, Any] = {}
        while result := library.ssao_result(job, len(results)):
            source = result.contents
            results[os.fsdecode(source.name)] = _copy(source, arrays)
        return Outcome(report, results, library.ssao_take_scene(job))
