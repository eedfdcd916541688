"""The wheel that `pip install .` makes of this build. tests/downloads tests those that are handed out."""

import os
import re
import sys
import zipfile

from conftest import BUILD, ROOT, program, read, run

PLAIN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
INPUTS = ROOT / "tests/cli/inputs"


def test_it_has_a_true_tag_and_works_in_a_new_environment():
    script = f"import backend, pathlib; print(backend.make_wheel(pathlib.Path('{BUILD}'), pathlib.Path()))"
    wheel = run(sys.executable, "-c", script, env={**PLAIN, "PYTHONPATH": str(ROOT / "app/packaging")}).stdout.strip()
    with zipfile.ZipFile(wheel) as packed:
        binaries = [packed.extract(name, "wheel") for name in packed.namelist() if "/_lib/" in name]
        assert b"unknown" not in packed.read(next(name for name in packed.namelist() if name.endswith("README.txt")))
    glibc = max(map(int, re.findall(r"Name: GLIBC_2\.(\d+)", run("readelf", "--version-info", *binaries).stdout)))
    assert ("-manylinux_2_28_" if glibc <= 28 else "-linux_") in wheel

    run(sys.executable, "-m", "venv", "--system-site-packages", "new env", env=PLAIN)
    run("new env/bin/python", "-m", "pip", "install", "--no-index", wheel, env=PLAIN)
    script = "import sys, ssao; ssao.save(ssao.render(sys.argv[1], preset='studio', size=48, strict=True), 'got.png')"
    # Between them they need Embree, libzip, libexpat, libtiff and a helper.
    for model in ("prints/colour/parts-bambu.3mf", "scenes/textures/straight.obj", "exchange/card.dae"):
        program(f"{INPUTS / model} --preset studio --size 48x48 --strict -o wanted.png")
        run("new env/bin/python", "-c", script, INPUTS / model, env=PLAIN)
        assert read("got.png") == read("wanted.png")
