"""Builds the archive that runs on any Linux, and its two add-ons: archive.py BUILD_FOLDER [DESTINATION]."""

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
from licences import add_on_licences, licence_texts
from product import ROOT, TIMESTAMP, VERSION, conda_prefix, denoiser, helper, late_libraries

NAME = f"ssao-render-{VERSION}-linux-{platform.machine()}"

# An older system's OpenGL driver asks for the last two, and its own would not fit our glibc.
GLIBC_PARTS = ["libc.so.6", "libm.so.6", "libdl.so.2", "libpthread.so.0", "librt.so.1", "libresolv.so.2",
               "libutil.so.1"]

# The launcher uses a system that has glibc 2.28 and libstdc++.so.6.0.24, as manylinux_2_28 promises.
OLDEST_SYSTEM = "28 24\n"


def add_runtime(build: pathlib.Path, runtime: pathlib.Path) -> list[pathlib.Path]:
    """Adds what a system may lack, from the build's sysroot. Returns the files that it took."""
    [sysroot] = conda_prefix(build).glob("*/sysroot")
    loader = pathlib.Path(elf.output_of("patchelf", "--print-interpreter", build / "ssao-render").strip()).name
    taken = {"ld.so": sysroot / "lib64" / loader, **{name: sysroot / "lib64" / name for name in GLIBC_PARTS},
             "locale/C.utf8/LC_CTYPE": sysroot / "usr/lib/locale/C.utf8/LC_CTYPE"}
    (runtime / "locale/C.utf8").mkdir(parents=True)
    for name, path in taken.items():
        shutil.copy(path, runtime / name)
    elf.output_of("strip", "--strip-debug", *(runtime / name for name in ["ld.so", *GLIBC_PARTS]))
    for name in elf.GCC_RUNTIME:
        (runtime / name).symlink_to(f"../libexec/{elf.private_name(name)}")
    # Alpine's OpenGL must fail to load, and not bring a second libc into the process.
    (runtime / f"libc.musl-{platform.machine()}.so.1").touch()
    (runtime / "needs").write_text(OLDEST_SYSTEM)
    return list(taken.values())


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
        taken += add_runtime(build, top / "runtime")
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


def make_add_on(name: str, own: dict[str, pathlib.Path], late: dict[str, pathlib.Path],
                destination: pathlib.Path) -> pathlib.Path:
    """It has the same top folder as the main archive, so that it unpacks into it."""
    file = destination / f"{NAME.replace('ssao-render', 'ssao-render-' + name)}.tar.gz"
    with tempfile.TemporaryDirectory() as scratch:
        top = pathlib.Path(scratch, NAME)
        licences = add_on_licences(own, elf.bundle(own, late, top / "libexec" / name))
        write_files(top / "licenses" / name, licences)
        write_tar(top, file)
    return file


if __name__ == "__main__":
    built, folder = pathlib.Path(sys.argv[1]), pathlib.Path(sys.argv[-1])
    print(make_archive(built, folder))
    print(make_add_on("step", helper(built, "step"), {}, folder))
    print(make_add_on("denoise", *denoiser(built), folder))
