"""The licences of what a download bundles, from the records of conda or of dpkg."""

from __future__ import annotations

import dataclasses
import functools
import json
import pathlib
import re
import shutil
import subprocess
from typing import Any, Iterable

from product import conda_prefix_of

# Libraries that are compiled into the program.
HEADERS = ["CLI/CLI.hpp", "glm/glm.hpp", "nlohmann/json.hpp", "stb/stb_image.h", "tiny_obj_loader.h", "xxhash.h",
           "fmt/format.h", "hwy/highway.h", "eigen3/Eigen/Core", "toml++/toml.h"]

HEADING = """\
This download bundles the packages below. Each line gives a package, its version, its licence, and the files that come
from it. The folder of the same name holds its licence texts. The libraries were stripped, and only their names, search
paths and version requirements were changed.

For the source of a package from conda-forge, see its recipe at https://github.com/conda-forge; for one from
Debian, run `apt-get source NAME=VERSION`.

"""


@dataclasses.dataclass
class Package:
    name: str
    version: str
    licence: str  # It is an SPDX expression, except for a package of Debian.
    texts: dict[str, bytes]


@functools.lru_cache(maxsize=None)
def _conda_records(prefix: pathlib.Path) -> dict[str, dict[str, Any]]:
    """Returns the record of the package that each file belongs to, by the file's path within the environment."""
    records = [json.loads(file.read_text(encoding="utf-8")) for file in sorted(prefix.glob("conda-meta/*.json"))]
    return {name: record for record in records for name in record["files"]}


def _conda_texts(record: dict[str, Any], prefix: pathlib.Path) -> dict[str, bytes]:
    info = pathlib.Path(record["extracted_package_dir"], "info")
    if not info.is_dir():
        raise SystemExit(f"conda's cache no longer has the licence of {record['name']}; delete {prefix} and try again")
    installed = [prefix / name for name in record["files"] if "share/licenses/" in name]
    return {**{path.name: path.read_bytes() for path in installed},
            **{str(path.relative_to(info / "licenses")): path.read_bytes()
               for path in sorted(info.glob("licenses/**/*")) if path.is_file()}}


def _conda_package(file: pathlib.Path, prefix: pathlib.Path) -> Package | None:
    if file.name == "stb_image.h":  # ./dev adds it, since conda-forge has no package of it. It ends with its licence.
        text = file.read_bytes()
        return Package("stb", "-", "MIT OR Unlicense", {"LICENSE": text[text.rindex(b"/*"):]})
    record = _conda_records(prefix).get(str(file.resolve().relative_to(prefix)))
    if record is None:
        return None
    # Where one recipe makes several packages, only one of them may have the texts.
    siblings = (other for other in _conda_records(prefix).values()
                if (other["version"], other.get("license")) == (record["version"], record["license"]))
    texts = _conda_texts(record, prefix) or next(filter(None, (_conda_texts(one, prefix) for one in siblings)), {})
    # The sysroot also holds glibc's programs, some of which are under the GPL. Only its libraries are bundled.
    if record["name"].startswith("sysroot_"):
        return Package("glibc", record["version"], "LGPL-2.1-or-later", texts)
    return Package(record["name"], record["version"], record["license"], texts)


def _query(*arguments: str) -> str:
    if shutil.which("dpkg-query") is None:
        return ""
    return subprocess.run(["dpkg-query", *arguments], capture_output=True, text=True, check=False).stdout


def _debian_package(file: pathlib.Path) -> Package | None:
    real = str(file.resolve())
    # dpkg knows some files only by their names from before merged /usr.
    found = re.match(r"([a-z0-9+.-]+)(:\w+)?: /", _query("--search", real) or _query("--search", real[len("/usr"):]))
    if found is None:
        return None
    source, version = _query("--show", "--showformat", "${source:Package} ${source:Version}\n", found[1]).split()[:2]
    texts = {"copyright": pathlib.Path("/usr/share/doc", found[1], "copyright").read_bytes()}
    for name in re.findall(rb"common-licenses/([\w.+-]*\w)", texts["copyright"]):
        common = pathlib.Path("/usr/share/common-licenses", name.decode())
        if common.is_file():
            texts[common.name] = common.read_bytes()
    return Package(source, version, "see its copyright file", texts)


def licence_texts(libraries: Iterable[pathlib.Path], has_headers: bool = True) -> dict[str, bytes]:
    """Returns the files of a licenses/ folder. `has_headers` adds the libraries that are compiled into our code."""
    files = list(libraries)
    include = (conda_prefix_of(files[0]) or pathlib.Path("/usr")) / "include"
    packages: dict[str, Package] = {}
    names: dict[str, set[str]] = {}
    for file in files + [include / header for header in HEADERS if has_headers]:
        prefix = conda_prefix_of(file)
        package = _conda_package(file, prefix) if prefix else _debian_package(file)
        package = package or Package(file.name, "-", "unknown; add it before you pass this on", {})
        packages[package.name] = package
        names.setdefault(package.name, set()).add(file.name)
    rows = [f"{name} | {package.version} | {package.licence} | {' '.join(sorted(names[name]))}\n"
            for name, package in sorted(packages.items())]
    return {"README.txt": (HEADING + "".join(rows)).encode(),
            **{f"{name}/{file}": text for name, package in packages.items() for file, text in package.texts.items()}}


def add_on_licences(roots: dict[str, pathlib.Path], libraries: list[pathlib.Path]) -> dict[str, bytes]:
    """`roots` are the files that keep their names. They are either our own programs or parts of a library."""
    foreign = [path for name, path in roots.items() if not name.startswith("ssao-")]
    return licence_texts(libraries + foreign, has_headers=not foreign)
