"""Builds the wheel. It is the project's build backend (PEP 517); or run it: backend.py BUILD_FOLDER."""

from __future__ import annotations

import base64
import hashlib
import os
import pathlib
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
import zipfile

import elf
from licences import licence_texts
from product import ROOT, SUMMARY, TIMESTAMP, VERSION, late_libraries

NAME = f"ssao_render-{VERSION}"

METADATA = f"""\
Metadata-Version: 2.1
Name: ssao-render
Version: {VERSION}
Summary: {SUMMARY}
Requires-Python: >=3.9
Requires-Dist: numpy>=1.22
Classifier: Operating System :: POSIX :: Linux
Classifier: Typing :: Typed
Description-Content-Type: text/markdown

{(ROOT / "docs/python.md").read_text(encoding="utf-8")}""".encode()


def _platform_tag(binaries: list[pathlib.Path]) -> str:
    """A build on a later system than manylinux_2_35 allows claims no more than that it is for Linux."""
    newest = {"GLIBC": (2, 35), "GLIBCXX": (3, 4, 30), "CXXABI": (1, 3, 13)}
    fits = all(elf.newest_version(binaries, prefix) <= version for prefix, version in newest.items())
    return ("manylinux_2_35_" if fits else "linux_") + platform.machine()


def _write_zip(wheel: pathlib.Path, files: dict[str, bytes], record: str) -> None:
    def digest(data: bytes) -> str:
        return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")

    rows = [f"{name},sha256={digest(data)},{len(data)}\n" for name, data in files.items()]
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, data in {**files, record: "".join([*rows, f"{record},,\n"]).encode()}.items():
            entry = zipfile.ZipInfo(name, time.gmtime(TIMESTAMP)[:6])
            entry.external_attr = (0o100755 if data.startswith(b"\x7fELF") else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)


def make_wheel(build: pathlib.Path, destination: pathlib.Path) -> pathlib.Path:
    sources = ROOT / "lib/python"
    paths = [sources / "_ssao_command.py", *sorted(sources.glob("ssao/*.py")), sources / "ssao/py.typed"]
    files = {str(path.relative_to(sources)): path.read_bytes() for path in paths}
    with tempfile.TemporaryDirectory() as scratch:
        folder = pathlib.Path(scratch, "lib")
        taken = elf.bundle({"libssao.so": build / "lib/libssao.so", "ssao-render": build / "ssao-render"},
                           late_libraries(build), folder)
        elf.output_of("patchelf", "--set-soname", "libssao-python.so", folder / "libssao.so")
        binaries = sorted(folder.iterdir())
        tag = "py3-none-" + _platform_tag(binaries)
        files.update({f"ssao/_lib/{path.name}": path.read_bytes() for path in binaries})
    facts = {"METADATA": METADATA,
             "WHEEL": f"Wheel-Version: 1.0\nGenerator: ssao-render\nRoot-Is-Purelib: false\nTag: {tag}\n".encode(),
             "entry_points.txt": b"[console_scripts]\nssao-render = _ssao_command:main\n",
             **{f"licenses/{name}": text for name, text in licence_texts(taken).items()}}
    files.update({f"{NAME}.dist-info/{name}": data for name, data in facts.items()})
    wheel = destination / f"{NAME}-{tag}.whl"
    _write_zip(wheel, files, f"{NAME}.dist-info/RECORD")
    return wheel


def _compile(build: pathlib.Path) -> None:
    advice = "On Debian or Ubuntu, `./dev setup` in a checkout installs all that a build needs."
    tools = ("cmake", "c++", "pkg-config", "objdump", "strip", "patchelf")
    missing = [tool for tool in tools if not shutil.which(tool)]
    if missing:
        raise SystemExit(f"ssao-render cannot be built without {', '.join(missing)}. {advice}")
    generator = ["-G", "Ninja"] if shutil.which("ninja") else []
    if subprocess.call(["cmake", *generator, "-S", str(ROOT), "-B", str(build), "-DBUILD_TESTING=OFF"]) != 0:
        raise SystemExit(f"ssao-render cannot be configured. {advice}")
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    subprocess.check_call(["cmake", "--build", str(build), "--parallel", jobs, "--target", "ssao", "ssao-render"])


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    with tempfile.TemporaryDirectory() as build:
        _compile(pathlib.Path(build))
        return make_wheel(pathlib.Path(build), pathlib.Path(wheel_directory)).name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    def without_caches(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
        return None if entry.name.endswith("__pycache__") else entry

    with tarfile.open(pathlib.Path(sdist_directory, f"{NAME}.tar.gz"), "w:gz") as archive:
        for name in ("CMakeLists.txt", "README.md", "app", "dev", "docs", "lib", "pyproject.toml", "scenes", "shaders"):
            archive.add(ROOT / name, f"{NAME}/{name}", filter=without_caches)
        with tempfile.NamedTemporaryFile() as facts:
            pathlib.Path(facts.name).write_bytes(METADATA)
            archive.add(facts.name, f"{NAME}/PKG-INFO")
    return f"{NAME}.tar.gz"


if __name__ == "__main__":
    print(make_wheel(pathlib.Path(sys.argv[1]), pathlib.Path(sys.argv[-1])))
