"""The examples of docs/guides/python.md, and what editors are told."""

import os
import pathlib
import re
import subprocess
import sys

import numpy as np

import ssao
from conftest import BUILD, ROOT, read, run


def test_every_example_runs():
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs/guides/python.md").read_text(), re.M | re.S)
    assert len(blocks) >= 5
    names = {}
    for block in blocks:
        exec(block, names)


def test_the_signatures_are_current(tmp_path):
    run(sys.executable, ROOT / "lib/api/python/generate.py", BUILD / "app/settings.json", tmp_path)
    for name in ("_keywords.py", "_table.py"):
        assert read(name) == read(ROOT / "lib/api/python/ssao" / name), "run ./dev docs"


def test_a_type_checker_knows_the_results_and_the_settings():
    pathlib.Path("user.py").write_text("""import ssao
scene = ssao.load("a.glb")
image: ssao.Image = ssao.render(scene, size=(6, 3), radius="5%")
camera: ssao.Camera = ssao.render("a.glb", passes=["lit"]).camera
names: list[str] = [view.name for view in ssao.views(scene, layout="sphere")]
ssao.render(scene, radios=1)
ssao.views(scene, method="best")
""")
    result = subprocess.run([sys.executable, "-m", "mypy", "--strict", "user.py"], capture_output=True, text=True)
    assert re.findall(r"^(.*:\d+): error", result.stdout, re.M) == ["user.py:6", "user.py:7"], result.stdout


def test_a_data_set_on_a_local_cluster_and_on_one_with_an_address():
    from distributed import LocalCluster
    command = [sys.executable, ROOT / "docs/examples/data_set.py", "scenes/materials.obj", "scenes/knot.obj",
               "--count", "3", "--size", "24", "--output"]
    run(*command, "local")
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        run(*command, "remote", "--scheduler", cluster.scheduler_address)
    wanted = [view.images["lit"] for view in ssao.views("scenes/materials.obj", count=3, layout="sphere", size=24)]
    for folder in ("local", "remote"):
        assert sorted(os.listdir(folder)) == ["000000-materials.npz", "000001-knot.npz"]
        assert np.array_equal(np.load(f"{folder}/000000-materials.npz")["lit"], wanted)
