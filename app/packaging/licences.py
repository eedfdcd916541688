"""The licence texts of what a download bundles, from the system's packages."""

from __future__ import annotations

import pathlib
import re
import shutil
import subprocess
from typing import Iterable

# Libraries that are compiled into the program.
HEADERS = ["CLI/CLI.hpp", "glm/glm.hpp", "nlohmann/json.hpp", "stb/stb_image.h", "tiny_obj_loader.h", "xxhash.h",
           "fmt/format.h", "hwy/highway.h", "eigen3/Eigen/Core"]


def _query(*arguments: str) -> str:
    if shutil.which("dpkg-query") is None:
        return ""
    return subprocess.run(["dpkg-query", *arguments], capture_output=True, text=True, check=False).stdout


def _package_of(file: pathlib.Path) -> str | None:
    real = str(file.resolve())
    for name in (real, real.removeprefix("/usr")):  # dpkg knows some files only by their names from before merged /usr.
        if found := re.match(r"([a-z0-9+.-]+)(:\w+)?: /", _query("--search", name)):
            return found[1]
    return None


def licence_texts(libraries: Iterable[pathlib.Path]) -> dict[str, bytes]:
    """By the name of a file, with a README that lists them."""
    texts: dict[str, bytes] = {}
    rows = set()
    for file in [*libraries, *(pathlib.Path("/usr/include", header) for header in HEADERS)]:
        package = _package_of(file)
        if package is None:
            rows.add(f"{file.name}: from no package of dpkg; add its licence before you pass this on")
            continue
        source = _query("--show", "--showformat", "${source:Package}=${source:Version}\n", package).split()[0]
        rows.add(f"{package}: {source}")
        notice = pathlib.Path("/usr/share/doc", package, "copyright").read_bytes()
        texts[f"{package}.txt"] = notice
        for name in re.findall(rb"common-licenses/([\w.+-]*\w)", notice):
            common = pathlib.Path("/usr/share/common-licenses", name.decode())
            if common.is_file():
                texts[f"common-licenses/{common.name}"] = common.read_bytes()
    heading = ("ssao-render bundles these packages of the distribution that it was built on. Each has its notice in\n"
               "PACKAGE.txt, and `apt-get source NAME=VERSION` gives its source. The libraries have new names, and\n"
               "libexpat and libXdmcp may call getentropy() in place of arc4random_buf(); otherwise they are\n"
               "unchanged.\n\n")
    return {"README.txt": (heading + "\n".join(sorted(rows)) + "\n").encode(), **texts}
