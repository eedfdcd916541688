"""Builds the wheels. It is the project's build backend (PEP 517); or run it: backend.py BUILD_FOLDER [DESTINATION]."""

from __future__ import annotations

import base64
import hashlib
import io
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
from licences import add_on_licences, licence_texts
from product import ROOT, SUMMARY, TIMESTAMP, VERSION, denoiser, helper, late_libraries

NAME = f"ssao_render-{VERSION}"

METADATA = f"""\
Metadata-Version: 2.2
Name: ssao-render
Version: {VERSION}
Summary: {SUMMARY}
Requires-Python: >=3.9
Requires-Dist: numpy>=1.22
Classifier: Operating System :: POSIX :: Linux
Classifier: Typing :: Typed
Description-Content-Type: text/markdown

{(ROOT / "docs/guides/python.md").read_text(encoding="utf-8")}""".encode()


def _platform_tag(binaries: list[pathlib.Path]) -> str:
    """A build that needs more of the system than manylinux_2_28 allows claims only that it is for Linux."""
    fits = all(elf.newest_version(binaries, prefix) <= version for prefix, version in elf.MANYLINUX_VERSIONS.items())
    return ("manylinux_2_28_" if fits else "linux_") + platform.machine()


def _write_zip(wheel: pathlib.Path, files: dict[str, bytes], record: str) -> None:
    def digest(data: bytes) -> str:
        return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")

    rows = [f"{name},sha256={digest(data)},{len(data)}\n" for name, data in files.items()]
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, data in {**files, record: "".join([*rows, f"{record},,\n"]).encode()}.items():
            entry = zipfile.ZipInfo(name, time.gmtime(TIMESTAMP)[:6])
            entry.external_attr = (0o100755 if data.startswith(b"\x7fELF") else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)


def _pack(name: str, files: dict[str, bytes], facts: dict[str, bytes], licences: dict[str, bytes], tag: str,
          destination: pathlib.Path) -> pathlib.Path:
    facts = {**facts,
             "WHEEL": f"Wheel-Version: 1.0\nGenerator: ssao-render\nRoot-Is-Purelib: false\nTag: {tag}\n".encode(),
             **{f"licenses/{file}": text for file, text in licences.items()}}
    wheel = destination / f"{name}-{tag}.whl"
    _write_zip(wheel, {**files, **{f"{name}.dist-info/{file}": data for file, data in facts.items()}},
               f"{name}.dist-info/RECORD")
    return wheel


def make_wheel(build: pathlib.Path, destination: pathlib.Path) -> pathlib.Path:
    sources = ROOT / "lib/api/python"
    paths = [sources / "_ssao_command.py", *sorted(sources.glob("ssao/*.py")), sources / "ssao/py.typed"]
    files = {str(path.relative_to(sources)): path.read_bytes() for path in paths}
    with tempfile.TemporaryDirectory() as scratch:
        folder = pathlib.Path(scratch, "lib")
        own = {"libssao.so": build / "lib/libssao.so", "ssao-render": build / "ssao-render", **helper(build, "assimp")}
        taken = elf.bundle(own, late_libraries(build), folder)
        elf.output_of("patchelf", "--set-soname", "libssao-python.so", folder / "libssao.so")
        binaries = sorted(folder.iterdir())
        files.update({f"ssao/_lib/{path.name}": path.read_bytes() for path in binaries})
        facts = {"METADATA": METADATA, "entry_points.txt": b"[console_scripts]\nssao-render = _ssao_command:main\n"}
        return _pack(NAME, files, facts, licence_texts(taken), "py3-none-" + _platform_tag(binaries), destination)


def _make_add_on(name: str, summary: str, own: dict[str, pathlib.Path], late: dict[str, pathlib.Path],
                 destination: pathlib.Path) -> pathlib.Path:
    """Makes a wheel that adds one folder of libraries to the main one."""
    metadata = f"""\
Metadata-Version: 2.2
Name: ssao-render-{name}
Version: {VERSION}
Summary: {summary}
Requires-Dist: ssao-render=={VERSION}
Classifier: Operating System :: POSIX :: Linux
Description-Content-Type: text/markdown

{summary}. This package has no module or command of its own.
"""
    with tempfile.TemporaryDirectory() as scratch:
        folder = pathlib.Path(scratch, name)
        licences = add_on_licences(own, elf.bundle(own, late, folder))
        binaries = sorted(folder.iterdir())
        files = {f"ssao/_lib/{name}/{path.name}": path.read_bytes() for path in binaries}
        return _pack(f"ssao_render_{name}-{VERSION}", files, {"METADATA": metadata.encode()}, licences,
                     "py3-none-" + _platform_tag(binaries), destination)


def make_step_wheel(build: pathlib.Path, destination: pathlib.Path) -> pathlib.Path:
    summary = "Lets ssao-render read STEP files, with OpenCASCADE"
    return _make_add_on("step", summary, helper(build, "step"), {}, destination)


def make_denoise_wheel(build: pathlib.Path, destination: pathlib.Path) -> pathlib.Path:
    summary = "Lets ssao-render denoise path-traced pictures with Intel Open Image Denoise"
    return _make_add_on("denoise", summary, *denoiser(build), destination)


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
    def plain(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        return None if entry.name.endswith("__pycache__") else entry

    with tarfile.open(pathlib.Path(sdist_directory, f"{NAME}.tar.gz"), "w:gz", format=tarfile.PAX_FORMAT) as archive:
        for name in ("CMakeLists.txt", "CMakePresets.json", "CONTRIBUTING.md", "README.md", "app", "dev", "docs",
                     "environment.yml", "lib", "pyproject.toml", "scenes", "shaders"):
            archive.add(ROOT / name, f"{NAME}/{name}", filter=plain)
        facts = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        facts.size, facts.mtime = len(METADATA), TIMESTAMP
        archive.addfile(facts, io.BytesIO(METADATA))
    return f"{NAME}.tar.gz"


if __name__ == "__main__":
    for make in (make_wheel, make_step_wheel, make_denoise_wheel):
        print(make(pathlib.Path(sys.argv[1]), pathlib.Path(sys.argv[-1])))
    print(pathlib.Path(sys.argv[-1], build_sdist(sys.argv[-1])))
