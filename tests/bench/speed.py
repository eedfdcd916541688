"""The whole process against F3D's, on the same scene, view and size, and diff against odiff. F3D needs a running X server."""

import shutil
import statistics
import subprocess
import sys

from bunnies import BUNNY, room_with_bunnies
from harness import ROOM_VIEW, ROOT, WORK, heading, ours, row, run

sys.path.append(str(ROOT / "tests/cli"))
import npm  # noqa: E402

ROUNDS = 5
DEVICES = [("`cpu`", "--supersample 1 --device cpu"), ("EGL", "--supersample 1")]


def measure(command, code=0):
    """The median seconds and megabytes, after a run of the same program that warms the caches."""
    return tuple(map(statistics.median, zip(*[run(command, code=code) for _ in range(ROUNDS + 1)][1:])))


def report(name, device, theirs, own):
    row(name, device, f"{theirs[0]:.2f} s / {own[0]:.3f} s = {theirs[0] / own[0]:.1f}×", f"{theirs[1]:.0f} / {own[1]:.0f} MB")


def compare(name, scene, eye, target, size, *more):
    theirs = measure(["f3d", str(scene), "--dry-run", "-q", "--output=f3d.png", f"--resolution={size.replace('x', ',')}",
                      f"--camera-position={eye}", f"--camera-focal-point={target}", "--camera-view-up=0,1,0", "--camera-view-angle=40"])
    for device, flags in [*DEVICES, *more]:
        report(name, device, theirs, measure(ours(scene, f"--eye {eye} --target {target} --fov 40 --size {size} -o ours.png", flags)))


def thumbnails():
    """Forty files from four models, of up to 70,000 triangles."""
    shutil.rmtree(WORK / "models", ignore_errors=True)
    (WORK / "models").mkdir()
    for index, model in enumerate([BUNNY, *(ROOT / f"scenes/{name}.obj" for name in ("knot", "room", "shapes"))] * 10):
        shutil.copy(model, WORK / f"models/{index}.obj")
    shutil.copy(ROOT / "scenes/room.mtl", WORK / "models")
    theirs = measure(["sh", "-ec", 'for model in models/*.obj; do f3d "$model" --dry-run -q --output=f3d.png --resolution=256,256; done'])
    for device, flags in DEVICES:
        report("40 thumbnails at 256×256", device, theirs, measure(ours("models --size 256x256 -o thumbnails/{scene}.png", flags)))


def differences():
    # Its own binary, without the Node.js script that starts it.
    odiff = next(npm.install("odiff-bin", ROOT / "build").glob("@odiff/*/odiff"))
    for name, radius in (("a", 0.5), ("b", 0.55)):
        run(ours(ROOT / "scenes/room.obj", ROOM_VIEW, f"--size 3840x2160 --supersample 1 --radius {radius} -o {name}.png"))
    heading(f"Against odiff {npm.VERSIONS['odiff-bin']} (medians of {ROUNDS})", "Case", "Pictures", "odiff / ours", "Peak memory")
    for pictures, other, theirs, own in (("equal", "a.png", 0, 0), ("different", "b.png", 22, 1)):
        report("`diff` of two 4K PNGs", pictures, measure([str(odiff), "--threshold=0.01", "a.png", other], theirs), measure(ours("diff a.png", other), own))


def main():
    version = subprocess.run(["f3d", "--version"], capture_output=True, text=True, check=True).stdout.splitlines()[0]
    heading(f"Against {version} (medians of {ROUNDS})", "Case", "Device", "F3D / ours", "Peak memory")
    compare("1080p, 70,000 triangles", *room_with_bunnies(1, 1), "1920x1080")
    compare("1080p, a million triangles", *room_with_bunnies(5, 3), "1920x1080")
    compare("the bunny alone, 512×512", BUNNY, "1.6,1.2,3.2", "0,0,0", "512x512", ("`--preset studio`", "--preset studio"))
    thumbnails()
    differences()


if __name__ == "__main__":
    main()
