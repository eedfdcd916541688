"""Views per second beside a Blender script that renders the same cameras, and memory over many models."""

import shutil

from bunnies import BUNNY
from harness import ROOT, WORK, blender, heading, ours, race, row, run

COUNT = 24
SET = f"--count {COUNT} --layout sphere --background transparent -o views"

run(ours("views", BUNNY, SET))
theirs, _ = run(blender("blender_views.py", {"model": BUNNY, "cameras": WORK / "views/transforms.json", "output": WORK / "blender-views"}))
heading(f"{COUNT} views of the bunny at 512×512", "Renderer", "Views per second", "Ratio")
row("Blender, Cycles at 32 samples with no bounces", f"{COUNT / theirs:.1f}", "1×")
for flags in ("--method rays --environment overcast --radius 100% --samples 8", "--preset studio", "--pass lit,depth,mask", "--pass lit,depth,mask --device cpu"):
    [(own, _)] = race([ours("views", BUNNY, SET, flags)], 3)
    row(f"`{flags}`", f"{COUNT / own:.1f}", f"{theirs / own:.1f}×")

heading("Peak memory, with 4 views of each model at 128×128", "Models", "EGL", "`cpu`")
for count in (10, 100, 1000):
    for name in ("many", "many-views"):
        shutil.rmtree(WORK / name, ignore_errors=True)
    (WORK / "many").mkdir()
    for index in range(count):
        (WORK / f"many/{index}.obj").symlink_to(ROOT / "scenes" / ("knot.obj", "shapes.obj", "yard.obj")[index % 3])
    command = "views many --count 4 --size 128x128 --pass lit,depth,mask -o many-views/{scene}"
    row(count, *(f"{run(ours(command, device))[1]:.0f} MB" for device in ("", "--device cpu")))
