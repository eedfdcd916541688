"""The whole process against F3D's, on the same scene, view and size. It needs a running X server for F3D."""

import pathlib
import statistics
import subprocess
import tempfile

from bunnies import BUNNY, room_with_bunnies
from harness import heading, ours, race, row, run

ROUNDS = 3


def compare(scene, eye, target, size, variants):
    peer = ["f3d", str(scene), "--dry-run", "-q", "--output=f3d.png", f"--resolution={size.replace('x', ',')}",
            f"--camera-position={eye}", f"--camera-focal-point={target}", "--camera-view-up=0,1,0", "--camera-view-angle=40"]
    base = ours(scene, f"--eye {eye} --target {target} --fov 40 --size {size} --supersample 1 -o ours.png")
    for name, flags in variants.items():
        # Each program runs twice in a row: a virtual machine can be slow to hand out memory that has lain idle.
        mine = base + flags.split()
        peer_first, peer_again, first, again = race([peer, peer, mine, mine], ROUNDS)
        row(name, *(f"{theirs[0]:.2f} s / {own[0]:.3f} s = {theirs[0] / own[0]:.1f}×" for theirs, own in [(peer_first, first), (peer_again, again)]),
            f"{peer_again[1]:.0f} / {again[1]:.0f} MB")
    return base


def cold(command):
    with tempfile.TemporaryDirectory() as empty:
        return run(command, {"MESA_SHADER_CACHE_DIR": empty})


def main():
    one, many = room_with_bunnies(1, 1), room_with_bunnies(5, 3)
    version = subprocess.run(["f3d", "--version"], capture_output=True, text=True, check=True).stdout.splitlines()[0]
    heading(f"Against {version} (medians of {ROUNDS})", "Case", "F3D / ours, each after the other", "Each after itself", "Peak memory")
    base = compare(*one, "1920x1080", {"1080p, 70,000 triangles, default samples": "",
                                      "the same, both at 200 samples": "--samples 200",
                                      "the same, `--backend gl`, 64 samples": "--backend gl"})
    compare(*many, "1920x1080", {"1080p, 15 bunnies (a million triangles)": ""})
    compare(pathlib.Path(BUNNY), "1.6,1.2,3.2", "0,0,0", "512x512", {"the bunny alone, 512×512": ""})

    heading("Other runs", "Case", "Time", "Memory")
    plain = ours(one[0])
    for name, measure in [("the first case with a cold shader cache", lambda: cold(base)),
                          ("the same scene with no flags", lambda: run(plain)),
                          ("no flags, cold shader cache", lambda: cold(plain))]:
        seconds, memory = map(statistics.median, zip(*(measure() for _ in range(ROUNDS))))
        row(name, f"{seconds:.3f} s", f"{memory:.0f} MB")


if __name__ == "__main__":
    main()
