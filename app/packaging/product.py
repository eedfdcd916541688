"""What a build folder holds for the wheel and the archive."""

from __future__ import annotations

import os
import pathlib
import re

ROOT = pathlib.Path(__file__).resolve().parents[2]

_PROJECT = re.findall(r'project\(ssao-render VERSION (\S+) .*?DESCRIPTION "(.*?)"',
                      (ROOT / "CMakeLists.txt").read_text(), re.S)[0]
VERSION: str = _PROJECT[0]
SUMMARY: str = _PROJECT[1]

# The date of every file in a download, so that one build gives the same bytes each time.
TIMESTAMP = max(int(os.environ.get("SOURCE_DATE_EPOCH", 0)), 1_600_000_000)


def late_libraries(build: pathlib.Path) -> dict[str, pathlib.Path]:
    """Those that the program opens when it first needs them, by their names."""
    lines = (build / "late-libraries.txt").read_text().splitlines()
    return {name: pathlib.Path(path) for name, _, path in (line.partition(" ") for line in lines if line)}


def helper(build: pathlib.Path, library: str) -> dict[str, pathlib.Path]:
    """By its name; or nothing, if the build did not find that library."""
    file = build / f"libexec/ssao-render/ssao-read-{library}"
    return {file.name: file} if file.exists() else {}


def conda_prefix_of(file: pathlib.Path) -> pathlib.Path | None:
    """Returns the conda environment that a library lies in, or None if it is the system's."""
    return next((folder for folder in file.resolve().parents if (folder / "conda-meta").is_dir()), None)


def conda_prefix(build: pathlib.Path) -> pathlib.Path:
    """Returns the conda environment in which a folder was built."""
    prefix = conda_prefix_of(next(iter(late_libraries(build).values())))
    if prefix is None:
        raise SystemExit(f"{build} was not built with conda-forge, which this download needs; run ./dev downloads")
    return prefix


def denoiser(build: pathlib.Path) -> tuple[dict[str, pathlib.Path], dict[str, pathlib.Path]]:
    """Returns Open Image Denoise's module for CPUs, which must keep the name that it is opened by, and its library."""
    folder = conda_prefix(build) / "lib"
    [module] = folder.glob("libOpenImageDenoise_device_cpu.so.*")
    return {module.name: module}, {"libOpenImageDenoise.so.2": folder / "libOpenImageDenoise.so.2"}
