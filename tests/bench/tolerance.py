"""How far the default tolerance lies from what it must pass, and from what it must fail."""

import json
import subprocess

from harness import ROOM_VIEW, ROOT, WORK, heading, ours, row, run

VIEWS = [("room", ""), ("room", ROOM_VIEW), ("shapes", ""), ("knot", "--ground"), ("materials", "")]
SIZES = ["160x120", "320x240", "640x360"]
SOFTPIPE = {"GALLIUM_DRIVER": "softpipe", "LIBGL_ALWAYS_SOFTWARE": "1"}
CHANGES = {
    "GLSL against the CPU back end": ("--backend gl", {}),
    "softpipe against llvmpipe": ("", SOFTPIPE),
    "radius 0.5 → 0.55": ("--radius 0.55", {}),
    "bias 0.025 → 0.04": ("--bias 0.04", {}),
    "the blur turned off": ("--blur none", {}),
}


def main():
    found = {(name, supersample): [] for name in [*CHANGES, "a shift by one pixel"] for supersample in (1, 2)}

    def compare(name, supersample):
        printed = subprocess.run(ours("diff --json", WORK / "a.png", WORK / "b.png"), capture_output=True, check=False).stdout
        found[name, supersample].append(json.loads(printed))

    for scene, view in VIEWS:
        for size in SIZES:
            for supersample in (1, 2):
                base = [ROOT / f"scenes/{scene}.obj", view, f"--size {size} --supersample {supersample} --radius 0.5 --bias 0.025"]
                run(ours(*base, "--ao a.png"))
                for name, (flags, env) in CHANGES.items():
                    run(ours(*base, flags, "--ao b.png"), env)
                    compare(name, supersample)
                run(["convert", "a.png", "-roll", "+1+0", "b.png"])
                compare("a shift by one pixel", supersample)

    heading("Occlusion images of 5 views at 3 sizes", "Change", "Supersample", "Pixels beyond 2 levels", "Densest 8×8 window", "Match")
    for (name, supersample), results in found.items():
        shares, clusters = ([result[key] for result in results] for key in ("percent_beyond", "densest_cluster"))
        row(name, supersample, f"{min(shares):.2f} to {max(shares):.2f}%", f"{min(clusters)} to {max(clusters)}",
            f"{sum(result['match'] for result in results)} of {len(results)}")


if __name__ == "__main__":
    main()
