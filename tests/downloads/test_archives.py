"""The archives, on this system, on an old one and on none."""

import os
import pathlib
import shlex
import shutil

from conftest import ARCHIVES, DENOISED, MODELS, ROOT, STEP, STUDIO, inside, make_old_system, program, read, run, unpack


def test_it_uses_the_systems_opengl_and_names_the_add_ons():
    assert ARCHIVES[0].stat().st_size < 40e6
    top = unpack(ARCHIVES[:1], "a: folder; of $ORIGIN")
    os.symlink(top / "bin/ssao-render", "link")
    result = run("./link", *"scenes/room.obj --size 48x48 --method gtao -o got.png".split(), env={"LD_DEBUG": "files"})
    assert "runtime/libc.so.6" not in result.stderr
    program("scenes/room.obj --size 48x48 --method gtao -o wanted.png")
    program("diff wanted.png got.png")
    assert "ssao-render-step" in run("./link", "info", STEP, env={}, code=3).stderr
    assert "ssao-render-denoise" in run("./link", *DENOISED.split(), env={}, code=4).stderr

    unpack(ARCHIVES[1:], top.parent)
    run("./link", "info", STEP, "--strict", env={})
    # Open Image Denoise itself cannot cope with $ORIGIN in the name of its folder.
    moved = top.parent.rename("a: folder") / top.name
    run(moved / "bin/ssao-render", *DENOISED.split(), "-o", "got.png", env={})
    program(DENOISED + " -o wanted.png")
    assert read("got.png") == read("wanted.png")


def test_the_goldens_and_the_stored_releases_pass():
    top = unpack(ARCHIVES, "unpacked").resolve()
    run(top / "bin/ssao-render", "check", ROOT / "golden/suite.toml")
    run("python3", "-m", "unittest", "test_stored_formats", cwd=ROOT / "tests/cli",
        env={**os.environ, "SSAO_PROGRAM": str(top / "bin/ssao-render")})


def test_on_glibc_2_28_it_takes_the_systems_libraries():
    make_old_system("root")
    top = unpack(ARCHIVES, "root")
    (top / "runtime/ld.so").unlink()
    shutil.copytree(ROOT / "tests/cli/stored", "root/stored")
    for suite in pathlib.Path("root").glob("stored/*/suite.toml"):
        only = ["--filter", "plain"] if suite.parent.name == "v1" else []  # Its other cases need OpenGL.
        inside("root", f"/{top.name}/bin/ssao-render", "check", suite.relative_to("root"), "--device", "cpu", *only)


def test_in_a_root_that_holds_nothing_else():
    command = "/" + unpack(ARCHIVES, "root").name + "/bin/ssao-render"

    def agrees(arguments, own_arguments):
        result = inside("root", command, *shlex.split(arguments), "-o", "got.png")
        program(own_arguments + " -o wanted.png")
        program("diff wanted.png root/got.png --tolerance-levels 1")  # The two libm's round differently.
        return result

    shutil.copytree("scenes", "root/scenes")
    agrees(DENOISED, DENOISED)
    plain = "scenes/room.obj --size 48x48"
    assert "using --device cpu" in agrees(plain, plain + " --device cpu").stderr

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
        agrees(f"{index}/{model.name} {STUDIO}", f"{model} {STUDIO}")
