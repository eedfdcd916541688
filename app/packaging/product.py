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
