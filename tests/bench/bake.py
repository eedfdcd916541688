"""Baking beside Blender's Cycles. SSAO_BENCH_MODEL names a further OBJ or glTF model, whose UVs must be able to hold a bake."""

import json
import os
import pathlib
import subprocess

from harness import ROOT, WORK, blender, heading, ours, race, rmse, row, run

YARD = ROOT / "scenes/yard.obj"


def cycles(model, radius, output):
    return blender("cycles_bake.py", {"model": model, "size": 1024, "radius": radius, "samples": 64, "margin": 8, "output": output})


heading("1024×1024", "Model", "Cycles, 64 samples", "ours", "Ratio", "Our RMSE against 2,048 rays")
for model in [YARD, *(pathlib.Path(name).resolve() for name in [os.environ.get("SSAO_BENCH_MODEL")] if name)]:
    reference = subprocess.run(ours("bake", model, "--samples 2048 --blur none --seed 2 --json -o", WORK / "many.exr"), capture_output=True, check=True)
    radius = json.loads(reference.stdout)["scenes"][0]["resolved"]["radius"]
    [(own, _)] = race([ours("bake", model, "-o baked.png")], 5)
    # Cycles gets the GLB that we wrote, which also shows that Blender opens it.
    run(ours("bake", model, "--size 64x64 -o baked.glb"))
    other, _ = run(cycles(WORK / "baked.glb", radius, WORK / "cycles-baked.png"))
    row(model.name, f"{other:.1f} s", f"{own:.2f} s", f"{other / own:.0f}×", f"{rmse(WORK / 'many.exr', WORK / 'baked.png'):.4f}")

heading("8192×8192", "Model", "Time", "Peak memory")
seconds, megabytes = run(ours("bake", YARD, "--size 8192x8192 -o large.png"))
row(YARD.name, f"{seconds:.0f} s", f"{megabytes:.0f} MB")
