"""The wheel and the archive, made of this build and tried away from it."""

import base64
import hashlib
import os
import pathlib
import platform
import re
import shlex
import shutil
import subprocess
import sys
import zipfile

import pytest

from conftest import BUILD, ROOT, program, read, run

PLAIN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
INPUTS = ROOT / "tests/cli/inputs"
# Between them they need Embree, libzip, libexpat, libtiff and both helpers.
STEP = INPUTS / "exchange/assembly.step"
MODELS = [INPUTS / "prints/colour/parts-bambu.3mf", INPUTS / "scenes/textures/straight.obj",
          INPUTS / "exchange/card.dae", STEP]
STUDIO = "--preset studio --size 48x48 --strict"


def make(script, factory):
    folder = factory.mktemp("made")
    lines = run(sys.executable, ROOT / "app/packaging" / script, BUILD, folder).stdout.splitlines()
    return [pathlib.Path(line) for line in lines]


@pytest.fixture(scope="module")
def wheels(tmp_path_factory):
    return make("backend.py", tmp_path_factory)


@pytest.fixture(scope="module")
def archives(tmp_path_factory):
    return make("archive.py", tmp_path_factory)


@pytest.mark.parametrize("index, marker, packages", [(0, "ssao/py.typed", "libembree libtbb libglm libzip libassimp"),
                                                     (1, "ssao/_lib/step/ssao-read-step", "libocct")])
def test_the_wheels_tag_and_record_are_true(wheels, index, marker, packages):
    wheel = wheels[index]
    tag = f"py3-none-manylinux_2_35_{platform.machine()}"
    assert re.fullmatch(rf"ssao_render{'_step' * index}-[\d.]+-{tag}\.whl", wheel.name)
    with zipfile.ZipFile(wheel) as packed:
        packed.extractall("wheel")
        names = packed.namelist()
    [record] = pathlib.Path("wheel").glob("*/RECORD")
    rows = [line.split(",") for line in record.read_text().splitlines()]
    assert [row[0] for row in rows] == names and marker in names
    for name, digest, _ in rows[:-1]:
        assert base64.urlsafe_b64decode(digest[7:] + "=") == hashlib.sha256(read("wheel/" + name)).digest()

    binaries = sorted(path for path in pathlib.Path("wheel/ssao/_lib").rglob("*") if path.is_file())
    assert [path.name for path in binaries if "ssao" not in path.name] == []
    tables = run("readelf", "--wide", "--dynamic", "--version-info", *binaries).stdout
    outside = set(re.findall(r"NEEDED.*\[(.*)\]", tables)) - {path.name for path in binaries}
    assert {name for name in outside if not name.startswith("ld-linux")} <= {
        "libc.so.6", "libdl.so.2", "libm.so.6", "libpthread.so.0", "libgcc_s.so.1", "libstdc++.so.6"}
    # Those of Ubuntu 22.04.
    for prefix, newest in {"GLIBC": (2, 35), "GLIBCXX": (3, 4, 30), "CXXABI": (1, 3, 13), "GCC": (12, 0, 0)}.items():
        versions = re.findall(rf"Name: {prefix}_([\d.]+)", tables)
        assert max(tuple(map(int, version.split("."))) for version in versions) <= newest
    assert "GLIBC_PRIVATE" not in tables and "GLIBC_ABI" not in tables
    assert b"Apache License" in read(record.parent / "licenses/common-licenses/Apache-2.0")
    listed = (record.parent / "licenses/README.txt").read_text()
    assert "from no package" not in listed
    assert all(name in listed for name in packages.split())


def test_the_wheel_in_a_new_environment(wheels):
    run(sys.executable, "-m", "venv", "--system-site-packages", "new env", env=PLAIN)
    run("new env/bin/python", "-m", "pip", "install", "--no-index", wheels[0], env=PLAIN)
    without = subprocess.run(["new env/bin/ssao-render", "info", STEP], env=PLAIN, capture_output=True, text=True)
    assert without.returncode == 3 and "install the wheel ssao_render_step" in without.stderr
    run("new env/bin/python", "-m", "pip", "install", "--no-index", wheels[1], env=PLAIN)
    script = """if True:
        import sys, ssao
        ssao.save(ssao.render(sys.argv[1], preset="studio", size=48, strict=True), "python.png")
        own = ("libembree", "libtbb.", "libzip", "libtiff", "libOpenEXR", "libdraco", "libepoxy", "libssao")
        mapped = [line for line in open("/proc/self/maps") if any(name in line for name in own)]
        assert mapped and all("new env" in line for line in mapped)
    """
    for model in MODELS:
        program(f"{model} {STUDIO} -o wanted.png")
        run("new env/bin/python", "-c", script, model, env=PLAIN)
        run("new env/bin/ssao-render", model, *STUDIO.split(), "-o", "command.png", env=PLAIN)
        assert read("python.png") == read("command.png") == read("wanted.png")
    assert subprocess.run(["new env/bin/ssao-render", "none.obj"], env=PLAIN, capture_output=True).returncode == 3


def unpack(archives, folder):
    os.makedirs(folder)
    for archive in archives:
        run("tar", "-xzf", archive, "-C", folder)
    [top] = pathlib.Path(folder).iterdir()
    return top


def test_the_archive_uses_the_systems_opengl(archives):
    archive = archives[0]
    assert archive.stat().st_size < 40e6
    top = unpack(archives, "a: folder; of $ORIGIN")
    assert top.name + ".tar.gz" == archive.name and (top / "licenses/libc6.txt").exists()
    os.symlink(top / "bin/ssao-render", "link")
    program("scenes/room.obj --size 48x48 --method gtao -o wanted.png")
    for needs in (read(top / "runtime/needs"), b"99 99"):  # The second stands for an old system.
        (top / "runtime/needs").write_bytes(needs)
        result = run("./link", *"scenes/room.obj --size 48x48 --method gtao -o got.png".split(),
                     env={"LD_DEBUG": "files"})
        assert read("got.png") == read("wanted.png")
        assert ("runtime/libc.so.6" in result.stderr) == (needs == b"99 99")
        run("./link", "info", STEP, "--strict", env={})


def test_the_archive_in_a_root_that_holds_nothing_else(archives):
    command = "/" + unpack(archives, "root").name + "/bin/ssao-render"

    def inside(arguments):
        return run(*([] if os.geteuid() == 0 else [shutil.which("unshare"), "-r"]),
                   shutil.which("chroot", path="/usr/sbin:/usr/bin"), "root", command, *shlex.split(arguments), env={})

    shutil.copytree("scenes", "root/scenes")
    assert "using --device cpu" in inside("scenes/room.obj --size 48x48 -o got.png").stderr
    program("scenes/room.obj --size 48x48 --device cpu -o wanted.png")
    assert read("root/got.png") == read("wanted.png")

    # Names in old code pages and in another case, in a file of UTF-16.
    os.mkdir("text")
    pathlib.Path("text/a.obj").write_text("mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n" + "".join(
        f"usemtl {name}\nf 1/1 2/1 3/1\n" for name in "abcde"), encoding="utf-16")
    with open("text/a.mtl", "wb") as materials:
        pages = {"cp1251": "Стена", "cp932": "木目", "gbk": "纹理", "cp949": "벽돌", "cp1252": "ÉTÉ"}
        for name, (page, word) in zip("abcde", pages.items()):
            shutil.copy("wanted.png", f"text/{word.lower()}.png")
            materials.write(f"newmtl {name}\nmap_Kd {word}.png\n".encode(page))
    for index, model in enumerate([*MODELS, pathlib.Path("text/a.obj")]):
        shutil.copytree(model.parent, f"root/{index}")
        inside(f"{index}/{model.name} {STUDIO} -o got.png")
        program(f"{model} {STUDIO} -o wanted.png")
        assert read("root/got.png") == read("wanted.png")
