"""Builds the archive that runs on any Linux, and its part for STEP: archive.py BUILD_FOLDER [DESTINATION]."""

from __future__ import annotations

import gzip
import io
import pathlib
import platform
import re
import shutil
import sys
import tarfile
import tempfile

import elf
from licences import licence_texts
from product import ROOT, TIMESTAMP, VERSION, helper, late_libraries

NAME = f"ssao-render-{VERSION}-linux-{platform.machine()}"

# An older system's OpenGL driver asks for these, and its own would not fit our glibc.
GLIBC_PARTS = ["libdl.so.2", "libpthread.so.0", "librt.so.1", "libresolv.so.2", "libutil.so.1"]

# glibc's modules for the encodings that lib/core/base/encoding.cpp names.
CONVERTERS = {"UTF-16LE": "UTF-16", "UTF-16BE": "UTF-16", "UTF-32LE": "UTF-32", "UTF-32BE": "UTF-32", "CP932": "CP932",
              "CP936": "GBK", "CP949": "UHC", "CP950": "BIG5", "CP850": "IBM850", "CP866": "IBM866",
              "MACINTOSH": "MACINTOSH", **{f"CP125{page}": f"CP125{page}" for page in (0, 1, 2, 3, 4, 7)}}


def add_converters(modules: pathlib.Path, runtime: pathlib.Path) -> None:
    (runtime / "gconv").mkdir()
    lines = []
    for name, module in CONVERTERS.items():
        source = modules / f"{module}.so"
        for file in [source, *(path for path in elf.resolved(source).values() if path.parent.name == "gconv")]:
            shutil.copy(file, runtime / "gconv")
        own = name if name.startswith("UTF") else module  # A module knows only its own name for its encoding.
        lines += [f"alias {name}// {own}//"] * (own != name) + [f"module {own}// INTERNAL {module} 1"]
    (runtime / "gconv/gconv-modules").write_text("\n".join(lines) + "\n")


def add_runtime(program: pathlib.Path, binaries: list[pathlib.Path], runtime: pathlib.Path) -> list[pathlib.Path]:
    """What a system may lack. Gives the libraries that it took."""
    system = {name: path for name, path in elf.resolved(program).items() if elf.SYSTEM.fullmatch(name)}
    folder = system["libc.so.6"].parent
    system.update({name: folder / name for name in GLIBC_PARTS})
    system["ld.so"] = pathlib.Path(elf.output_of("patchelf", "--print-interpreter", program).strip())
    runtime.mkdir()
    for name, path in system.items():
        shutil.copy(path, runtime / name)
    # Alpine's OpenGL must fail to load, and not bring a second libc into the process.
    (runtime / f"libc.musl-{platform.machine()}.so.1").touch()
    add_converters(folder / "gconv", runtime)
    (runtime / "locale/C.utf8").mkdir(parents=True)
    shutil.copy("/usr/lib/locale/C.utf8/LC_CTYPE", runtime / "locale/C.utf8")
    # For the launcher. GLIBCXX_3.4.N came with libstdc++.so.6.0.N.
    needs = [max(elf.newest_version(binaries, "GLIBC")[1], 35), max(elf.newest_version(binaries, "GLIBCXX")[2], 30)]
    (runtime / "needs").write_text(" ".join(map(str, needs)) + "\n")
    return list(system.values())


def write_files(top: pathlib.Path, files: dict[str, bytes]) -> None:
    for name, data in files.items():
        (top / name).parent.mkdir(parents=True, exist_ok=True)
        (top / name).write_bytes(data)


def write_tar(top: pathlib.Path, file: pathlib.Path) -> None:
    def plain(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname, entry.mtime = 0, 0, "", "", TIMESTAMP
        entry.mode = 0o755 if entry.mode & 0o100 else 0o644
        return entry

    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        archive.add(top, top.name, filter=plain)
    file.write_bytes(gzip.compress(stream.getvalue(), 6, mtime=0))


def make_archive(build: pathlib.Path, destination: pathlib.Path) -> pathlib.Path:
    with tempfile.TemporaryDirectory() as scratch:
        top = pathlib.Path(scratch, NAME)
        own = {"ssao-render": build / "ssao-render", **helper(build, "assimp")}
        taken = elf.bundle(own, late_libraries(build), top / "libexec")
        taken += add_runtime(build / "ssao-render", sorted((top / "libexec").iterdir()), top / "runtime")
        (top / "bin").mkdir()
        elf.output_of("strip", build / "app/ssao-launcher", "-o", top / "bin/ssao-render")
        files = {f"licenses/{name}": text for name, text in licence_texts(taken).items()}
        files["share/man/man1/ssao-render.1"] = (build / "app/ssao-render.1").read_bytes()
        files["share/bash-completion/completions/ssao-render"] = (build / "app/ssao-render.bash").read_bytes()
        for path in [ROOT / "README.md", *(ROOT / "docs").rglob("*"), *(ROOT / "scenes").iterdir()]:
            if path.is_file() and not re.search(r"(scenes|images)/.*\.pyc?$", str(path.relative_to(ROOT))):
                files[str(path.relative_to(ROOT))] = path.read_bytes()
        write_files(top, files)
        write_tar(top, destination / f"{NAME}.tar.gz")
    return destination / f"{NAME}.tar.gz"


def make_step_archive(build: pathlib.Path, destination: pathlib.Path) -> pathlib.Path:
    """It has the same top folder, so that it unpacks into the other."""
    file = destination / f"{NAME.replace('ssao-render', 'ssao-render-step')}.tar.gz"
    with tempfile.TemporaryDirectory() as scratch:
        top = pathlib.Path(scratch, NAME)
        taken = elf.bundle(helper(build, "step"), {}, top / "libexec/step")
        write_files(top, {f"licenses/step/{name}": text for name, text in licence_texts(taken).items()})
        write_tar(top, file)
    return file


if __name__ == "__main__":
    for make in (make_archive, make_step_archive):
        print(make(pathlib.Path(sys.argv[1]), pathlib.Path(sys.argv[-1])))
