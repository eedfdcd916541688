"""--method rays against Blender Cycles at 1080p: its Ambient Occlusion node, and its direct light from a panorama."""

import json
import math
import subprocess
import sys

from harness import ROOM_VIEW, ROOT, WORK, heading, ours, race, row, run

sys.path.append(str(ROOT / "tests/cli"))
from models import radiance_file  # noqa: E402


def grey_values(name):
    raw = subprocess.run(["convert", WORK / name, "-channel", "R", "-separate", "-depth", "16", "-endian", "LSB", "gray:-"],
                         capture_output=True, check=True).stdout
    return [value / 65535 for value in memoryview(raw).cast("H")]


def cycles_command(scene, view, output, **more):
    words = view.split()
    job = {"scene": str(scene), "size": [1920, 1080], "samples": 64, "output": str(WORK / output),
           "eye": json.loads(f"[{words[1]}]"), "target": json.loads(f"[{words[3]}]"), "fov": float(words[5]), **more}
    return ["blender", "-b", "-noaudio", "--python-exit-code", "1", "-P", str(ROOT / "tests/bench/cycles_scene.py"), "--", json.dumps(job)]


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


def irradiance():
    scene, view = ROOT / "scenes/room.obj", "--eye 5.2,4.4,6.2 --target 0,0.6,0 --fov 32"
    (WORK / "sunny.hdr").write_bytes(radiance_file(1024, sunny))
    sky = {"panorama": str(WORK / "sunny.hdr")}
    # The pixels of an image a fifteenth as wide have the same centres as every fifteenth of the large one.
    run(cycles_command(scene, view, "sky-reference.png", size=[128, 72], samples=2048, **sky))
    theirs, _ = run(cycles_command(scene, view, "sky-cycles.png", **sky))
    ((mine, _),) = race([ours(scene, view, "--size 1920x1080 --supersample 1 --normals flat --method rays --radius 1000% --environment sunny.hdr",
                              "--pass irradiance --encoding linear --background black -o sky-rays.png")], 3)

    def thinned(name):
        values = grey_values(name)
        return [values[y * 1920 + x] for y in range(7, 1080, 15) for x in range(7, 1920, 15)]

    reference = grey_values("sky-reference.png")
    kept = [i for i, value in enumerate(reference) if value > 0]
    report(f"Irradiance against Cycles at 2048 samples, at the {len(kept)} pixels where that is not black", reference, kept,
           [("Cycles, 64 samples", thinned("sky-cycles.png"), theirs), ("`--method rays`", thinned("sky-rays.png"), mine)])


def occlusion():
    scene = ROOT / "scenes/room.obj"
    blender = cycles_command(scene, ROOM_VIEW, "cycles.png", radius=0.5)
    # Blender shades an OBJ file without normals flat.
    base = [scene, ROOM_VIEW, "--radius 0.5 --size 1920x1080 --supersample 1 --normals flat --method rays"]
    run(ours(*base, "--samples 512 --seed 2 --blur none --ao reference.png"))
    (theirs, _), (mine, _) = race([blender, ours(*base, "--ao rays.png")], 1)

    reference, cycles = grey_values("reference.png"), grey_values("cycles.png")
    # Cycles turns coincident faces black.
    kept = [i for i, value in enumerate(cycles) if not (value < 0.02 and reference[i] > 0.2)]
    report(f"Occlusion against our 512 rays, without {len(cycles) - len(kept)} pixels that Cycles turns black", reference, kept,
           [("Cycles, 64 samples", cycles, theirs), ("`--method rays`", grey_values("rays.png"), mine)])


if __name__ == "__main__":
    occlusion()
    irradiance()
