"""--simplify on models of many parts, beside Blender's Decimate. SSAO_BENCH_PARTS names further glTF or OBJ files."""

import os
import pathlib
import sys
import warnings

import numpy as np

from harness import ROOT, WORK, blender, heading, ours, row, run

sys.path.append(str(ROOT / "build/python"))
import ssao  # noqa: E402

ENGINE = "/usr/share/assimp/models/glTF2/2CylinderEngine-glTF-Binary/2CylinderEngine.glb"
PASSES = ["mask", "world-normal"]


def reference_views(model):
    return list(ssao.views(model, count=20, layout="sphere", up="y", passes=PASSES, size=384, supersample=1,
                           dtype="float32"))


def errors(views, scene):
    """The percentage of covered pixels that only one model covers, and the mean angle between normals in degrees."""
    differing = covered = 0
    angles = []
    for view in views:
        images = ssao.render(scene, camera=view.camera, passes=PASSES, supersample=1, dtype="float32")
        theirs, own = view.images["mask"] > 0.5, images["mask"] > 0.5
        differing += (theirs ^ own).sum()
        covered += (theirs | own).sum()
        cosines = (view.images["world-normal"] * images["world-normal"]).sum(2)[theirs & own]
        angles.append(np.degrees(np.arccos(np.clip(cosines, -1, 1))))
    return float(100 * differing / covered), float(np.concatenate(angles).mean())


def decimated_by_blender(model, count):
    """It has no normals, so it gets the renderer's: smooth up to a crease angle of 40 degrees."""
    run(ours("bake", model, "--samples 1 -o whole.ply"))
    run(blender("blender_decimate.py", {"model": WORK / "whole.ply", "count": count, "output": WORK / "decimated.npz"}))
    return ssao.Scene(**np.load(WORK / "decimated.npz"))


def main():
    warnings.simplefilter("ignore")
    heading("--simplify to a tenth, and to 8,000 triangles at most", "Model", "Triangles", "Ours / Blender's", "Time",
            "Silhouette error, ours / Blender's", "Normal error, ours / Blender's")
    for name in filter(None, [ENGINE, *os.environ.get("SSAO_BENCH_PARTS", "").split(":")]):
        model = pathlib.Path(name).resolve()
        triangles = ssao.info(model)["triangles"]
        count = min(triangles // 10, 8000)
        seconds, _ = run(ours("bake", model, f"--simplify {count} --up y -o game.glb"))
        views = reference_views(model)
        scenes = [ssao.load(WORK / "game.glb"), decimated_by_blender(model, count)]
        own, theirs = (errors(views, scene) for scene in scenes)
        row(f"{model.parent.name}/{model.name}", f"{triangles:,}",
            " / ".join(f"{scene.info['triangles']:,}" for scene in scenes), f"{seconds:.1f} s",
            f"{own[0]:.2f}% / {theirs[0]:.2f}%", f"{own[1]:.1f}° / {theirs[1]:.1f}°")


if __name__ == "__main__":
    main()
