"""What ELF files need, and copies of them that find each other in one folder."""

from __future__ import annotations

import importlib
import pathlib
import re
import shutil
import subprocess
from typing import Iterable

from product import conda_prefix_of

# A process must have only one C library, so no wheel may bundle it (PEP 600).
C_LIBRARY = re.compile(r"(ld-linux.*|lib(c|m|dl|rt|pthread))\.so\.\d+")

# Every Linux has these too, but perhaps in older versions than conda-forge's packages need.
GCC_RUNTIME = ("libstdc++.so.6", "libgcc_s.so.1")

Version = tuple[int, ...]

# The newest symbol versions that every manylinux_2_28 system has.
MANYLINUX_VERSIONS: dict[str, Version] = {
    "GLIBC": (2, 28), "GLIBCXX": (3, 4, 24), "CXXABI": (1, 3, 11), "GCC": (7, 0, 0)}


def output_of(*command: str | pathlib.Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def needed(file: pathlib.Path) -> list[str]:
    return re.findall(r"NEEDED +(\S+)", output_of("objdump", "-p", file))


def resolved(file: pathlib.Path) -> dict[str, pathlib.Path]:
    """Every library that the loader would open for it, by the name that it is asked for."""
    return {name: pathlib.Path(path) for name, path in re.findall(r"(\S+) => (/.*) \(", output_of("ldd", file))}


def newest_version(files: Iterable[pathlib.Path], prefix: str) -> Version:
    """Returns the newest symbol version that the files need, such as (2, 28) for the prefix GLIBC."""
    references = "".join(output_of("objdump", "-p", file).partition("Version References")[2] for file in files)
    return max((tuple(map(int, found.split("."))) for found in re.findall(rf" {prefix}_([\d.]+)$", references, re.M)),
               default=())


def private_name(name: str) -> str:
    """lib/core/platform/lazy_library.cpp looks for the same."""
    return name.replace(".so", "-ssao.so", 1)


def _is_left_to_system(name: str, path: pathlib.Path) -> bool:
    return bool(C_LIBRARY.fullmatch(name)) or (name in GCC_RUNTIME and conda_prefix_of(path) is None)


def _fall_back_on_bundled_runtime(file: pathlib.Path) -> None:
    """Lets a file take those symbols of libstdc++ and libgcc that an old system lacks from the bundled copies.

    A process works reliably only if all its code uses one libstdc++, and the OpenGL driver and other Python packages
    use the system's. So the file keeps using that one, but no longer demands its newest versions, and names the bundled
    copy after it. The dynamic linker then takes from the bundle only what the system does not have.
    """
    lief = importlib.import_module("lief")  # Only the conda environment has it, and only its libraries need this.

    def is_too_new(name: str) -> bool:
        prefix, _, version = name.partition("_")
        return prefix != "GLIBC" and tuple(map(int, version.split("."))) > MANYLINUX_VERSIONS[prefix]

    binary = lief.ELF.parse(str(file))
    dropped = [(need, version.name) for need in binary.symbols_version_requirement if need.name in GCC_RUNTIME
               for version in need.get_auxiliary_symbols() if is_too_new(version.name)]
    if not dropped:
        return
    for version in binary.symbols_version:
        if version.has_auxiliary_version and version.symbol_version_auxiliary.name in [name for _, name in dropped]:
            version.as_global()
    for need, name in dropped:
        need.remove_aux_requirement(name)
    binary.write(str(file))
    # patchelf puts each name first, so the system's library is named once more to stay ahead.
    for library in sorted({need.name for need, _ in dropped}):
        output_of("patchelf", "--add-needed", private_name(library), file)
        output_of("patchelf", "--add-needed", library, file)


def bundle(own: dict[str, pathlib.Path], late: dict[str, pathlib.Path], folder: pathlib.Path) -> list[pathlib.Path]:
    """Copies `own` into the folder, and under private names `late` and all libraries that any of them need.

    Returns the libraries that it took.
    """
    libraries = dict(late)
    for file in [*own.values(), *late.values()]:
        libraries.update({name: path for name, path in resolved(file).items() if not _is_left_to_system(name, path)})
    folder.mkdir(parents=True)
    for name, source in {**own, **{private_name(name): path for name, path in libraries.items()}}.items():
        copy = folder / name
        shutil.copyfile(source, copy)
        copy.chmod(0o755)
        output_of("strip", "--strip-unneeded", copy)
        if libraries.keys() & GCC_RUNTIME:
            _fall_back_on_bundled_runtime(copy)
        # One change at a time: older versions of patchelf damage a file otherwise.
        for other in sorted((libraries.keys() & needed(copy)).difference(GCC_RUNTIME)):
            output_of("patchelf", "--replace-needed", other, private_name(other), copy)
        if name not in own:
            output_of("patchelf", "--set-soname", name, copy)
        # An RPATH comes before LD_LIBRARY_PATH, and holds for dlopen() too.
        output_of("patchelf", "--force-rpath", "--set-rpath", "$ORIGIN", copy)
    return list(libraries.values())
