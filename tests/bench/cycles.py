"""--method rays against Blender Cycles at 1080p: its Ambient Occlusion node, and its direct light from a panorama."""

import json
import math
import random
import subprocess
import sys

from harness import ROOT, WORK, blender, heading, ours, race, row, run

sys.path.append(str(ROOT / "tests/cli"))
from models import obj, radiance_file  # noqa: E402


def grey_values(name):
    raw = subprocess.run(["convert", WORK / name, "-channel", "R", "-separate", "-depth", "16", "-endian", "LSB", "gray:-"],
                         capture_output=True, check=True).stdout
    return [value / 65535 for value in memoryview(raw).cast("H")]


def cycles_command(scene, view, output, **more):
    words = view.split()
    job = {"scene": str(scene), "size": [1920, 1080], "samples": 64, "output": str(WORK / output),
           "eye": json.loads(f"[{words[1]}]"), "target": json.loads(f"[{words[3]}]"), "fov": float(words[5]), **more}
    return blender("cycles_scene.py", job)


def report(title, reference, kept, contestants):
    heading(title, "Renderer", "Mean signed difference", "RMSE", "Time", "Ratio")
    for name, values, seconds in contestants:
        errors = [values[i] - reference[i] for i in kept]
        row(name, f"{sum(errors) / len(errors):+.5f}", f"{(sum(e * e for e in errors) / len(errors)) ** 0.5:.4f}",
            f"{seconds:.2f} s", f"{contestants[0][2] / seconds:.1f}×")


def sunny(x, y, z):
    """A sun 4 degrees across, which gives 0.6 on a surface that faces it, in a sky of about 0.35."""
    toward_sun = (-0.6 * x + 0.64 * y + 0.48 * z) > math.cos(math.radians(2))
    return (0.6 / math.sin(math.radians(2)) ** 2 if toward_sun else 0.3 + 0.1 * y,) * 3


def contest(title, scene, view, flags, job):
    """Against Cycles at 2048 samples. The pixels of an image a fifteenth as wide have the same centres as every fifteenth of the large one."""
    def thinned(name):
        values = grey_values(name)
        return [values[y * 1920 + x] for y in range(7, 1080, 15) for x in range(7, 1920, 15)]

    run(cycles_command(scene, view, "reference.png", size=[128, 72], samples=2048, **job))
    theirs, _ = run(cycles_command(scene, view, "cycles.png", **job))
    # Blender shades an OBJ file without normals flat.
    ((mine, _),) = race([ours(scene, view, "--size 1920x1080 --supersample 1 --normals flat --method rays -o rays.png", flags)], 3)
    reference = grey_values("reference.png")
    kept = [i for i, value in enumerate(reference) if value > 0]
    report(f"{title} against Cycles at 2048 samples, at the {len(kept)} pixels where that is not black", reference, kept,
           [("Cycles, 64 samples", thinned("cycles.png"), theirs), ("`--method rays`", thinned("rays.png"), mine)])


def irradiance():
    (WORK / "sunny.hdr").write_bytes(radiance_file(1024, sunny))
    contest("Irradiance", ROOT / "scenes/room.obj", "--eye 5.2,4.4,6.2 --target 0,0.6,0 --fov 32",
            "--radius 1000% --environment sunny.hdr --pass irradiance --encoding linear --background black", {"panorama": WORK / "sunny.hdr"})


def occlusion():
    """On a heap of random tetrahedra, which serves nothing else, so that nothing is tuned to it."""
    draw = random.Random(1).uniform
    points, faces = [(-20, 0, -20), (-20, 0, 20), (20, 0, 20), (20, 0, -20)], [(0, 1, 2, 3)]
    for _ in range(1500):
        centre, size = (draw(-5, 5), draw(0, 0.6), draw(-5, 5)), draw(0.1, 0.7)
        faces += [[len(points) + i for i in face] for face in ((0, 1, 2), (0, 2, 3), (0, 3, 1), (1, 3, 2))]
        points += [[value + draw(-size, size) for value in centre] for _ in range(4)]
    (WORK / "heap.obj").write_text(obj(points, faces))
    contest("Occlusion", WORK / "heap.obj", "--eye 2.5,3.5,3.5 --target 0,0,0 --fov 40", "--radius 0.8 --pass ao", {"radius": 0.8})


if __name__ == "__main__":
    occlusion()
    irradiance()
