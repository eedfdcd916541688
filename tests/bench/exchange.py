"""The time to load FBX, COLLADA and STEP, beside the tools of the libraries that the helpers use."""

import os
import subprocess

from harness import WORK, heading, ours, race, row

BLENDER = """import bpy
bpy.ops.import_scene.obj(filepath='/usr/share/glmark2/models/bunny.obj')
bpy.ops.export_scene.fbx(filepath='bunny.fbx')
bpy.ops.wm.collada_export(filepath='bunny.dae')"""

# A plate with 100 holes, whose edges are rounded.
PLATE = """pload MODELING XDE; box plate 110 110 10
for {set i 0} {$i < 100} {incr i} {
  pcylinder hole 3 12; ttranslate hole [expr 10 + $i % 10 * 10] [expr 10 + $i / 10 * 10] -1; bcut plate plate hole
}
set radii {}; foreach edge [explode plate e] {lappend radii 1 $edge}
eval blend round plate $radii; testwritestep plate.step round"""


def draw(script):
    return ["occt-draw", "-b", "-c", script]


def main():
    subprocess.run(["blender", "-b", "-noaudio", "--python-exit-code", "1", "--python-expr", BLENDER], cwd=WORK,
                   env={**os.environ, "PATH": "/usr/bin:" + os.environ["PATH"]}, check=True, capture_output=True)
    subprocess.run(draw(PLATE), cwd=WORK, check=True, capture_output=True)
    heading("Loading, whole process", "File", "ssao-render info", "The library's tool", "Ratio")
    mesh = "pload MODELING XDE OCAF; ReadStep doc plate.step; XGetOneShape all doc; incmesh all 0.039 -a 30 -parallel"
    for name, tool in [("bunny.fbx", ["assimp", "info", "bunny.fbx"]), ("bunny.dae", ["assimp", "info", "bunny.dae"]),
                       ("plate.step", draw(mesh))]:
        (own, _), (theirs, _) = race([ours("info", name), tool], 5)
        row(f"{name}, {(WORK / name).stat().st_size / 1e6:.1f} MB", f"{own:.2f} s", f"{theirs:.2f} s",
            f"{own / theirs:.2f}")


if __name__ == "__main__":
    main()
