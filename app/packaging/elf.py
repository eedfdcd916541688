"""What ELF files need, and copies of them that find each other in one folder."""

from __future__ import annotations

import pathlib
import re
import shutil
import struct
import subprocess
from typing import Iterable

# What every Linux with glibc has, and a process must have only once (PEP 600).
SYSTEM = re.compile(r"(ld-linux.*|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+))\.so\.\d+")

Version = tuple[int, ...]


def output_of(*command: str | pathlib.Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def needed(file: pathlib.Path) -> list[str]:
    return re.findall(r"NEEDED +(\S+)", output_of("objdump", "-p", file))


def resolved(file: pathlib.Path) -> dict[str, pathlib.Path]:
    """Every library that the loader would open for it, by the name that it is asked for."""
    return {name: pathlib.Path(path) for name, path in re.findall(r"(\S+) => (/.*) \(", output_of("ldd", file))}


def newest_version(files: Iterable[pathlib.Path], prefix: str) -> Version:
    """Of the symbols that they need: (2, 35) for the prefix GLIBC."""
    references = "".join(output_of("objdump", "-p", file).partition("Version References")[2] for file in files)
    return max(tuple(map(int, found.split("."))) for found in re.findall(rf" {prefix}_([\d.]+)$", references, re.M))


def private_name(name: str) -> str:
    """lib/core/platform/lazy_library.cpp looks for the same."""
    return name.replace(".so", "-ssao.so", 1)


def _symbol_hash(name: bytes) -> bytes:
    """That of the System V ABI, with which a needed version is stored."""
    value = 0
    for byte in name:
        value = (value << 4) + byte
        value = (value ^ (value & 0xF0000000) >> 24) & 0x0FFFFFFF
    return struct.pack("<I", value)


def _drop_arc4random(file: pathlib.Path) -> None:
    """Debian's libexpat needs glibc 2.36 for arc4random_buf(salt, 8) alone, and getentropy(salt, 8) does the same.

    So does libXdmcp, for a key that it never makes here: OpenCASCADE links X11, but the helper opens no display.
    """
    if re.findall(r"\(GLIBC_2\.36\) +(\w+)", output_of("objdump", "-T", file)) != ["arc4random_buf"]:
        return
    data = file.read_bytes()
    old, new = b"GLIBC_2.36", b"GLIBC_2.25"
    # The first of each lies in the dynamic tables, which come before the code and its strings.
    for before, after in ((b"\0arc4random_buf\0", b"\0getentropy\0\0\0\0\0"), (old, new),
                          (_symbol_hash(old), _symbol_hash(new))):
        if before not in data:
            raise RuntimeError(f"{file} does not hold {before!r}")
        data = data.replace(before, after, 1)
    file.write_bytes(data)


def bundle(own: dict[str, pathlib.Path], late: dict[str, pathlib.Path], folder: pathlib.Path) -> list[pathlib.Path]:
    """Copies our files into the folder, and under private names all libraries that they need or open late.

    Gives the libraries that it took.
    """
    libraries = dict(late)
    for file in [*own.values(), *late.values()]:
        libraries.update({name: path for name, path in resolved(file).items() if not SYSTEM.fullmatch(name)})
    folder.mkdir(parents=True)
    for name, source in {**own, **{private_name(name): path for name, path in libraries.items()}}.items():
        copy = folder / name
        shutil.copyfile(source, copy)
        copy.chmod(0o755)
        output_of("strip", "--strip-unneeded", copy)
        if name.startswith(("libexpat", "libXdmcp")):
            _drop_arc4random(copy)
        # One change at a time: older versions of patchelf damage a file otherwise.
        for other in libraries.keys() & needed(copy):
            output_of("patchelf", "--replace-needed", other, private_name(other), copy)
        if name not in own:
            output_of("patchelf", "--set-soname", name, copy)
        # An RPATH comes before LD_LIBRARY_PATH, and holds for dlopen() too.
        output_of("patchelf", "--force-rpath", "--set-rpath", "$ORIGIN", copy)
    return list(libraries.values())
