"""The whole process against F3D's, on the same scene, view and size. It needs a running X server for F3D."""

import pathlib
import statistics
import subprocess
import tempfile

from bunnies import BUNNY, room_with_bunnies
from harness import heading, ours, race, row, run

ROUNDS = 5


def compare(scene, eye, target, size, variants):
    peer = ["f3d", str(scene), "--dry-run", "-q", "--output=f3d.png", f"--resolution={size.replace('x', ',')}",
            f"--camera-position={eye}", f"--camera-focal-point={target}", "--camera-view-up=0,1,0", "--camera-view-angle=40"]
    base = ours(scene, f"--eye {eye} --target {target} --fov 40 --size {size} --supersample 1 -o ours.png")
    (peer_seconds, peer_memory), *results = race([peer] + [base + flags.split() for flags in variants.values()], ROUNDS)
    for name, (seconds, memory) in zip(variants, results):
        row(name, f"{peer_seconds:.2f} s", f"{seconds:.3f} s", f"{peer_seconds / seconds:.1f}×", f"{peer_memory:.0f} MB", f"{memory:.0f} MB")
    return base


def cold(command):
    with tempfile.TemporaryDirectory() as empty:
        return run(command, {"MESA_SHADER_CACHE_DIR": empty})


def main():
    one, many = room_with_bunnies(1, 1), room_with_bunnies(5, 3)
    version = subprocess.run(["f3d", "--version"], capture_output=True, text=True, check=True).stdout.splitlines()[0]
    heading(f"Against {version} (medians of {ROUNDS})", "Case", "F3D", "ssao-render", "Ratio", "F3D memory", "Our memory")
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
