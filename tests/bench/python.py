"""The Python package: its frame rate beside other renderers, its views beside the program's, and memory over calls."""

import json
import statistics
import subprocess
import sys

from bunnies import BUNNY
from harness import ROOT, WORK, heading, ours, row, run

PEERS_PYTHON = sys.argv[1]  # The Python of the environment in python_peers.yml.
PEERS = {"MuJoCo": ("mujoco-mesh", "mujoco-skin"), "VTK": ("vtk",), "Open3D": ("open3d-window", "open3d-rays")}
SIZES = (224, 512)
ROUNDS = 3


def python(code):
    """With its bytecode kept, as an installed package has it."""
    return ["env", "-u", "PYTHONDONTWRITEBYTECODE", f"PYTHONPATH={ROOT}/build/python", "/usr/bin/python3", "-c",
            f"import ssao, time\nscene = ssao.load({str(BUNNY)!r})\n{code}"]


def printed(code):
    return json.loads(subprocess.run(python(code), stdout=subprocess.PIPE, check=True).stdout)


def frames(*arguments, interpreter="/usr/bin/python3"):
    """Returns what python_frames.py measures. Two versions of Mesa must not share a shader cache."""
    command = ["env", f"PYTHONPATH={ROOT}/build/python", "EGL_PLATFORM=surfaceless",
               f"MESA_SHADER_CACHE_DIR={WORK}/peers-mesa-cache", interpreter, ROOT / "tests/bench/python_frames.py",
               *map(str, arguments)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()[-1])


def milliseconds(seconds):
    return f"{seconds * 1000:.2f} ms"


heading("Colour and depth of the bunny from a new camera, at one sample per pixel", "Mesh", "Size", "Ours", *PEERS,
        "Ratio to the best")
for mesh, size in ((mesh, size) for mesh in ("still", "deforming") for size in SIZES):
    rounds = [{"ssao": frames("ssao", mesh, size), **{name: frames(name, mesh, size, interpreter=PEERS_PYTHON)
                                                      for names in PEERS.values() for name in names}}
              for _ in range(ROUNDS)]
    for name, results in rounds[0].items():
        if any(abs(value / wanted - 1) > 0.01 for value, wanted in zip(results[1:], rounds[0]["ssao"][1:])):
            raise SystemExit(f"{name} draws another picture than ssao: its coverage and depth are {results[1:]}")
    times = {name: statistics.median(results[name][0] for results in rounds) for name in rounds[0]}
    peers = [min(times[name] for name in names) for names in PEERS.values()]
    row(mesh.capitalize(), f"{size}×{size}", *map(milliseconds, [times["ssao"], *peers]),
        f"{min(peers) / times['ssao']:.1f}×")

heading("Three bunnies from a new camera, with the default sampling", "Settings", "Size", "Still", "One moves",
        "Moving / still")
rounds = [frames("three-objects") for _ in range(ROUNDS)]
for case, (settings, size) in enumerate((name, size) for name in ('`method="ssao"`', '`preset="studio"`')
                                        for size in SIZES):
    still, moving = sorted((results[case] for results in rounds), key=lambda pair: pair[1] / pair[0])[ROUNDS // 2]
    row(settings, f"{size}×{size}", milliseconds(still), milliseconds(moving), f"{moving / still:.2f}×")

heading("Building a Scene of the bunny", "Without normals", "With normals")
row(*map(milliseconds, frames("building")))

heading("40 views of the bunny at 512×512, whole process (the round of the median ratio, of 3)", "Settings",
        "Python / `ssao-render views`", "The start of Python and numpy", "Ratio without that")
for flags, keywords in (("--pass lit,depth,mask", "passes=['lit', 'depth', 'mask']"), ("--pass lit", "passes='lit'"),
                        ("--preset studio", "preset='studio'")):
    commands = [python(f"for view in ssao.views(scene, count=40, layout='sphere', {keywords}): pass"),
                ours("views", BUNNY, f"--device cpu --count 40 --layout sphere {flags} -o views"),
                ["/usr/bin/python3", "-c", "import numpy"]]
    rounds = [[run(command)[0] for command in commands] for _ in range(ROUNDS)]
    own, program, start = sorted(rounds, key=lambda times: times[0] / times[1])[ROUNDS // 2]
    row(f"`{flags}`", f"{own:.2f} s / {program:.2f} s = {own / program:.2f}×", f"{start:.2f} s",
        f"{(own - start) / program:.2f}×")

heading("Calls on one scene, at 32×32 with `method='rays'`", "First", "Later", "Memory after 100", "After 3,000")
first, later, early, late = printed("""
def seconds(i):
    start = time.perf_counter()
    ssao.render(scene, size=32, method='rays', samples=4, azimuth=i % 360)
    return time.perf_counter() - start
megabytes = lambda: int(open('/proc/self/statm').read().split()[1]) * 4096 / 1e6
times = [seconds(i) for i in range(100)]
early = megabytes()
times += [seconds(i) for i in range(100, 3000)]
print([times[0], sorted(times)[1500], early, megabytes()])""")
row(f"{first * 1000:.1f} ms", f"{later * 1000:.1f} ms", f"{early:.0f} MB", f"{late:.0f} MB")
