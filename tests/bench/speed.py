"""The whole process against F3D's, on the same scene, view and size. It needs a running X server for F3D."""

import pathlib
import statistics
import subprocess

from bunnies import BUNNY, room_with_bunnies
from harness import heading, ours, row, run

ROUNDS = 5


def measure(command):
    """The median seconds and megabytes, after a run of the same program that warms the caches."""
    return tuple(map(statistics.median, zip(*[run(command) for _ in range(ROUNDS + 1)][1:])))


def compare(name, scene, eye, target, size, *more):
    theirs = measure(["f3d", str(scene), "--dry-run", "-q", "--output=f3d.png", f"--resolution={size.replace('x', ',')}",
                      f"--camera-position={eye}", f"--camera-focal-point={target}", "--camera-view-up=0,1,0", "--camera-view-angle=40"])
    for device, flags in [("`cpu`", "--supersample 1 --device cpu"), ("EGL", "--supersample 1"), *more]:
        own = measure(ours(scene, f"--eye {eye} --target {target} --fov 40 --size {size} -o ours.png", flags))
        row(name, device, f"{theirs[0]:.2f} s / {own[0]:.3f} s = {theirs[0] / own[0]:.1f}×", f"{theirs[1]:.0f} / {own[1]:.0f} MB")


def main():
    version = subprocess.run(["f3d", "--version"], capture_output=True, text=True, check=True).stdout.splitlines()[0]
    heading(f"Against {version} (medians of {ROUNDS})", "Case", "Device", "F3D / ours", "Peak memory")
    compare("1080p, 70,000 triangles", *room_with_bunnies(1, 1), "1920x1080")
    compare("1080p, a million triangles", *room_with_bunnies(5, 3), "1920x1080")
    compare("the bunny alone, 512×512", pathlib.Path(BUNNY), "1.6,1.2,3.2", "0,0,0", "512x512", ("`--preset studio`", "--preset studio"))


if __name__ == "__main__":
    main()
