"""The tests of the wheels and archives that `./dev downloads` has built. They run in its conda environment."""

import os
import pathlib
import shlex
import shutil
import subprocess
import sys

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ["SSAO_BUILD"])
INPUTS = ROOT / "tests/cli/inputs"
STEP = INPUTS / "exchange/assembly.step"
# Between them they need Embree, libzip, libexpat, libtiff and both helpers.
MODELS = [INPUTS / "prints/colour/parts-bambu.3mf", INPUTS / "scenes/textures/straight.obj",
          INPUTS / "exchange/card.dae", STEP]
STUDIO = "--preset studio --size 48x48 --strict"
DENOISED = "scenes/knot.obj --preset photo --size 48x48 --denoiser oidn"

# Each list has the main download, the one for STEP, and the one for the denoiser.
WHEELS = [next(BUILD.glob(f"downloads/ssao_render{part}-[0-9]*.whl")) for part in ("", "_step", "_denoise")]
ARCHIVES = [next(BUILD.glob(f"downloads/ssao-render{part}-[0-9]*.tar.gz")) for part in ("", "-step", "-denoise")]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenes", tmp_path / "scenes", ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    monkeypatch.chdir(tmp_path)
    for name in ("PYTHONPATH", "SSAO_OIDN"):
        monkeypatch.delenv(name, raising=False)


def run(*command, code=0, **options):
    result = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    assert result.returncode == code, result.stdout + result.stderr
    return result


def program(arguments):
    return run(BUILD / "ssao-render", *shlex.split(arguments)).stdout


def read(name):
    return pathlib.Path(name).read_bytes()


def unpack(archives, folder):
    os.makedirs(folder, exist_ok=True)
    for archive in archives:
        run("tar", "-xzf", archive, "-C", folder)
    return pathlib.Path(folder, ARCHIVES[0].name.removesuffix(".tar.gz"))


def install(wheels, folder):
    run(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--target", folder, *wheels)


def inside(root, *command):
    """Runs a command with `root` as the whole file system. If that has /dev and /proc, they are the real ones."""
    mounts = "".join(f'mount --rbind /{name} "$0"/{name} && ' for name in ("dev", "proc")
                     if pathlib.Path(root, name).is_dir())
    return run("unshare", "-rm", "sh", "-c", mounts + 'exec chroot "$0" "$@"', root, *command,
               env={"PATH": "/usr/sbin:/usr/bin:/sbin:/bin"})


def make_old_system(root):
    """It has glibc 2.28 and the C++ runtime of GCC 8, as RHEL 8 does, and nothing else."""
    libraries = pathlib.Path(root, "usr/lib64")
    libraries.mkdir(parents=True)
    for name in ("dev", "proc"):
        pathlib.Path(root, name).mkdir()
    pathlib.Path(root, "lib64").symlink_to("usr/lib64")
    [glibc] = BUILD.glob("env/*/sysroot/lib64")
    for name in ("ld-", "libc.so", "libc-", "libm.so", "libm-", "libdl", "libpthread", "librt", "libutil"):
        for file in glibc.glob(name + "*"):
            if ".so" in file.name:
                shutil.copy(file, libraries, follow_symlinks=False)
    runtime = (BUILD / "old-system/lib/libstdc++.so.6").resolve()
    assert runtime.name == "libstdc++.so.6.0.25"
    shutil.copy(runtime, libraries)
    (libraries / "libstdc++.so.6").symlink_to(runtime.name)
    shutil.copy(BUILD / "old-system/lib/libgcc_s.so.1", libraries)
    return libraries
