"""Unwrapping beside xatlas, normal maps beside Cycles, and --simplify. SSAO_BENCH_MODEL names further models."""

import json
import os
import pathlib
import subprocess
import sys

import numpy as np

from bunnies import BUNNY
from harness import ROOT, WORK, blender, heading, ours, race, rmse, row, run

sys.path += [str(ROOT / folder) for folder in ("tests/python", "tests/cli", "build/python")]
import layouts  # noqa: E402
import npm  # noqa: E402
import ssao  # noqa: E402

MODELS = [pathlib.Path(name).resolve() for name in os.environ.get("SSAO_BENCH_MODEL", "").split(":") if name]
MODELS.insert(0, BUNNY)
SMALL_MODELS = [ROOT / "scenes/pegs.step", pathlib.Path("/usr/share/assimp/models/OBJ/WusonOBJ.obj")]


def read_layout(name):
    rows = [line.split() for line in (WORK / name).read_text().splitlines()]
    points, uv = (np.array([row[1:4] for row in rows if row[0] == key], float) for key in ("v", "vt"))
    faces = np.array([[corner.split("/") for corner in row[1:]] for row in rows if row[0] == "f"], int) - 1
    return points, faces[..., 0], uv[faces[..., 1]]


def figures(corners, uv):
    flat = np.abs(layouts.signed_areas(uv))
    return len(set(layouts.charts(corners, uv)[flat > 0])), f"{flat.sum():.1%}", f"{layouts.stretch(corners, uv):.3f}"


def quartered(points, faces):
    edges, middles = np.unique(np.sort(np.stack([faces, np.roll(faces, -1, 1)], 2).reshape(-1, 2)), axis=0,
                               return_inverse=True)
    middles = middles.reshape(-1, 3) + len(points)
    tips = [np.c_[faces[:, i], middles[:, i], middles[:, i - 1]] for i in range(3)]
    return np.r_[points, points[edges].mean(1)], np.vstack([*tips, middles])


def facts(*arguments):
    return json.loads(subprocess.run(ours(*arguments, "--json"), capture_output=True, check=True, cwd=WORK).stdout)


heading("Unwrapping for 1024×1024", "Model", "Triangles", "Tool", "Charts", "Covered", "L2", "Time", "Ratio")
for model in MODELS + SMALL_MODELS:
    [(own, _)] = race([ours("unwrap", model, "-o unwrapped.obj")], 3)
    points, faces, uv = read_layout("unwrapped.obj")
    # xatlas drops faces below a fixed area, so it gets a large model.
    (points * 100 / np.ptp(points, axis=0).max()).astype("f4").tofile(WORK / "points")
    faces.astype("u4").tofile(WORK / "faces")
    other, _ = run(["node", str(ROOT / "tests/bench/xatlas.js"), "points", "faces", "uvs"],
                   {"NODE_PATH": str(npm.install("watlas", ROOT / "build"))})
    theirs = np.fromfile(WORK / "uvs", "f4").reshape(-1, 3, 2).astype(float)
    row(model.stem, f"{len(faces):,}", "xatlas", *figures(points[faces], theirs), f"{other:.2f} s", "")
    row("", "", "ours", *figures(points[faces], uv), f"{own:.3f} s", f"{other / own:.1f}×")

heading("The bunny, subdivided", "Triangles", "Time", "Peak memory")
run(ours("unwrap", BUNNY, "-o unwrapped.obj"))
points, faces, _ = read_layout("unwrapped.obj")
for _ in range(3):
    with (WORK / "fine.obj").open("w") as out:
        np.savetxt(out, points, "v %.7f %.7f %.7f")
        np.savetxt(out, faces + 1, "f %d %d %d")
    seconds, megabytes = run(ours("unwrap fine.obj -o fine.glb"))
    row(f"{len(faces):,}", f"{seconds:.1f} s", f"{megabytes:.0f} MB")
    points, faces = quartered(points, faces)

heading("--simplify 5000", "Model", "Time", "Studio RMSE", "Without its normal map", "Mean angle to Cycles' normals",
        "Beyond 5°")
for model in (model for model in MODELS if facts("info", model)["triangles"] > 5000):
    [(own, _)] = race([ours("bake", model, "--simplify 5000 -o game.glb")], 3)
    run(ours("bake", model, "--simplify 5000 --pass albedo -o bare.glb"))
    for name, output in ((model, "original.png"), ("game.glb", "game.png"), ("bare.glb", "bare.png")):
        run(ours(name, "--preset studio --size 512x512 -o", output))
    run(ours("bake", model, "--up guess --to vertices --samples 1 -o high.glb"))
    cage = facts("bake bare.glb --from high.glb --pass normal -o normals.exr")["scenes"][0]["resolved"]["cage"]
    run(blender("cycles_normals.py", {"low": WORK / "bare.glb", "high": WORK / "high.glb", "size": 1024,
                                      "cage": cage / 2, "output": WORK / "normals.npy"}))
    theirs = np.load(WORK / "normals.npy")
    cosines = (ssao.load_image(WORK / "normals.exr") * (2 * theirs[..., :3] - 1)).sum(2)[theirs[..., 3] > 0]
    angles = np.degrees(np.arccos(np.clip(cosines, -1, 1)))
    row(model.stem, f"{own:.1f} s", *(f"{rmse(WORK / 'original.png', WORK / name):.4f}"
                                      for name in ("game.png", "bare.png")),
        f"{angles.mean():.2f}°", f"{(angles > 5).mean():.2%}")
