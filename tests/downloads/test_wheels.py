"""The wheels and the source archive."""

import base64
import hashlib
import os
import pathlib
import platform
import shutil
import sys
import zipfile

import pytest

from conftest import (BUILD, DENOISED, MODELS, ROOT, STEP, STUDIO, WHEELS, inside, install, make_old_system, program,
                      read, run)

TAG = f"manylinux_2_28_{platform.machine()}"


@pytest.mark.parametrize("wheel", WHEELS, ids=lambda wheel: wheel.name)
def test_its_tag_and_record_are_true(wheel):
    assert wheel.name.endswith(f"-py3-none-{TAG}.whl")
    verdict = " ".join(run("auditwheel", "show", wheel).stdout.split())
    assert int(verdict.partition('consistent with the following platform tag: "manylinux_2_')[2][:2]) <= 28, verdict
    with zipfile.ZipFile(wheel) as packed:
        names = packed.namelist()
        rows = [line.split(",") for line in packed.read(names[-1]).decode().splitlines()]
        assert [row[0] for row in rows] == names
        for name, digest, _ in rows[:-1]:
            assert base64.urlsafe_b64decode(digest[7:] + "=") == hashlib.sha256(packed.read(name)).digest()
    libraries = [name.rpartition("/")[2] for name in names if "/_lib/" in name]
    assert [name for name in libraries if "ssao" not in name and "Denoise_device_cpu" not in name] == []


def test_the_metadata_is_valid():
    [source] = BUILD.glob("downloads/ssao_render-*.tar.gz")
    assert run("twine", "--no-color", "check", "--strict", source, *WHEELS).stdout.count("PASSED") == 4


def test_no_byte_of_a_librarys_code_or_symbols_is_changed():
    install(WHEELS[:1], "site")
    copies = list(pathlib.Path("site/ssao/_lib").glob("*-ssao.so*"))
    assert len(copies) > 20
    for copy in copies:
        files = copy, BUILD / "env/lib" / copy.name.replace("-ssao", "")
        for index, file in enumerate(files):
            run("objcopy", "-O", "binary", "--only-section=.text", file, f"{index}.bin")
        assert read("0.bin") == read("1.bin"), copy
        assert len({frozenset(run("nm", "-Dj", "--without-symbol-versions", file).stdout.split())
                    for file in files}) == 1, copy


def test_in_a_new_environment():
    run(sys.executable, "-m", "venv", "--system-site-packages", "new env")
    pip = "new env/bin/python", "-m", "pip", "install", "--no-index"
    run(*pip, WHEELS[0])
    assert "wheel ssao_render_step" in run("new env/bin/ssao-render", "info", STEP, code=3).stderr
    assert "wheel ssao_render_denoise" in run("new env/bin/ssao-render", *DENOISED.split(), code=4).stderr
    run(*pip, *WHEELS[1:])
    script = """if True:
        import sys, ssao
        ssao.render("scenes/knot.obj", preset="photo", size=16, denoiser="oidn")
        ssao.save(ssao.render(sys.argv[1], preset="studio", size=48, strict=True), "python.png")
        own = ("libembree", "libtbb", "libzip", "libtiff", "libOpen", "libdraco", "libepoxy", "libssao")
        mapped = [line for line in open("/proc/self/maps") if any(name in line for name in own)]
        assert mapped and all("new env" in line or "malloc" in line or "bind" in line for line in mapped), mapped
    """
    for model in MODELS:
        program(f"{model} {STUDIO} -o wanted.png")
        run("new env/bin/python", "-c", script, model)
        run("new env/bin/ssao-render", model, *STUDIO.split(), "-o", "command.png")
        assert read("python.png") == read("command.png") == read("wanted.png")
    for client in ROOT.glob("tests/cli/stored/*/client.py"):
        shutil.copytree(client.parent, client.parent.name)
        run(os.path.abspath("new env/bin/python"), "client.py", cwd=client.parent.name)


@pytest.mark.parametrize("order", ["before", "after"])
@pytest.mark.parametrize("scope", ["local", "global"])
def test_on_an_old_system_beside_another_user_of_libstdcxx(order, scope):
    libraries = make_old_system("root")
    install(WHEELS, "root/site")
    shutil.copytree("scenes", "root/scenes")
    sources = ROOT / "tests/downloads"
    # The neighbour is built against the old runtime, as PyTorch is. The host has threads but no C++, like Python.
    run("g++", "-shared", "-fPIC", "-nostdlib++", sources / "neighbour.cpp", libraries / "libstdc++.so.6",
        "-o", "root/neighbour.so")
    run("gcc", "-I", ROOT / "lib/include", sources / "host.c", "-Wl,--no-as-needed", "-ldl", "-pthread",
        "-o", "root/host")
    result = inside("root", "/host", order, scope)
    assert result.stdout == "neighbour 1.5 caught\n" * 2
    program(DENOISED + " -o wanted.png")
    program("diff wanted.png root/got.png")


def test_its_program_reads_every_format_on_an_old_system():
    make_old_system("root")
    install(WHEELS, "root/site")
    for index, model in enumerate(MODELS):
        shutil.copytree(model.parent, f"root/{index}")
        inside("root", "/site/ssao/_lib/ssao-render", f"{index}/{model.name}", *STUDIO.split())
