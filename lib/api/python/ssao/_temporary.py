"""Temporary folders that are removed with their owner, or when the process ends in any way."""

from __future__ import annotations

import contextlib
import os
import shutil
import subprocess
import tempfile
import weakref

# A process pool ends its workers with a signal or os._exit(), so no finalizer runs in them. This shell command removes
# the folder instead. It blocks on reading a pipe, and the read returns once the last process that holds it has ended.
_WATCHDOG = 'exec 3<&0; (trap "" HUP INT TERM; read -r line <&3; rm -rf -- "$0") &'


def _remove(folder: str, pipe: int, process: int) -> None:
    if os.getpid() == process:  # A forked child shares the folder, and does not own it.
        shutil.rmtree(folder, ignore_errors=True)
    with contextlib.suppress(OSError):
        os.close(pipe)


def temporary_folder(owner: object) -> str:
    """Makes a folder that is removed when `owner` is freed, or when the process ends."""
    folder = tempfile.mkdtemp(prefix="ssao-")
    reading, writing = os.pipe()
    weakref.finalize(owner, _remove, folder, writing, os.getpid())
    with contextlib.suppress(OSError):  # In a container without a shell, only the finalizer cleans up.
        subprocess.run(["/bin/sh", "-c", _WATCHDOG, folder], stdin=reading, stdout=subprocess.DEVNULL,
                       stderr=subprocess.DEVNULL, cwd=os.sep, start_new_session=True, check=False)
    os.close(reading)
    return folder
