"""--method rays against Blender Cycles' Ambient Occlusion node, in the room at 1080p."""

import json
import subprocess

from harness import ROOM_VIEW, ROOT, WORK, heading, ours, race, row, run


def grey_values(name):
    raw = subprocess.run(["convert", WORK / name, "-depth", "8", "gray:-"], capture_output=True, check=True).stdout
    return [value / 255 for value in raw]


def main():
    scene = ROOT / "scenes/room.obj"
    words = ROOM_VIEW.split()
    job = {"scene": str(scene), "radius": 0.5, "size": [1920, 1080], "samples": 64, "output": str(WORK / "cycles.png"),
           "eye": json.loads(f"[{words[1]}]"), "target": json.loads(f"[{words[3]}]"), "fov": float(words[5])}
    blender = ["blender", "-b", "-noaudio", "--python-exit-code", "1", "-P", str(ROOT / "tests/bench/cycles_scene.py"), "--", json.dumps(job)]
    # Blender shades an OBJ file without normals flat.
    base = [scene, ROOM_VIEW, "--radius 0.5 --size 1920x1080 --supersample 1 --normals flat --method rays"]
    run(ours(*base, "--samples 512 --seed 2 --blur none --ao reference.png"))
    (theirs, _), (mine, _) = race([blender, ours(*base, "--ao rays.png")], 1)

    reference, cycles = grey_values("reference.png"), grey_values("cycles.png")
    # Cycles turns coincident faces black.
    kept = [i for i, value in enumerate(cycles) if not (value < 0.02 and reference[i] > 0.2)]
    heading(f"Against our 512 rays, without {len(cycles) - len(kept)} pixels that Cycles turns black",
            "Renderer", "Mean signed difference", "RMSE", "Time", "Ratio")
    for name, values, seconds in [("Cycles, 64 samples", cycles, theirs), ("`--method rays`", grey_values("rays.png"), mine)]:
        errors = [values[i] - reference[i] for i in kept]
        row(name, f"{sum(errors) / len(errors):+.5f}", f"{(sum(e * e for e in errors) / len(errors)) ** 0.5:.4f}",
            f"{seconds:.2f} s", f"{theirs / seconds:.1f}×")


if __name__ == "__main__":
    main()
