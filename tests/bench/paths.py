"""--method path against OSPRay with Open Image Denoise, and against Cycles."""

import hashlib
import json
import statistics
import subprocess
import sys

import numpy as np

import path_scenes
from harness import ROOT, WORK, blender, heading, ours, race, row, run

sys.path.append(str(ROOT / "build/python"))
import ssao  # noqa: E402

STEP = 5  # The pixels of an image a fifth as wide have the same centres as every fifth of the large one.
SMALL = (144, 108)
LARGE = (STEP * SMALL[0], STEP * SMALL[1])
REFERENCE_SAMPLES = 4096
HIGH_QUALITY = 6  # Of OSPRay's denoiser. At equal time its error is then lower than at its default, medium.


def cycles(name, view, size, samples):
    files = {"scene": WORK / f"{name}.obj", "panorama": WORK / f"{name}.hdr", "output": WORK / "cycles-room"}
    seconds, _ = run(blender("cycles_room.py", {**view, **files, "size": size, "samples": samples}))
    return np.load(WORK / "cycles-room.npy"), seconds


def ospray(name, size, samples, quality):
    job = {"scene": name, "size": size, "samples": samples, "quality": quality}
    run([str(WORK / "ospray/bin/python"), str(ROOT / "tests/bench/ospray_scene.py"), json.dumps(job)])
    saved = np.load(WORK / "ospray.npz")
    return saved["image"], float(saved["seconds"])


def own(name, view, size, flags, rounds=1):
    camera = " ".join(f"--{key}={','.join(map(str, np.ravel(value)))}" for key, value in view.items())
    command = ours(f"{name}.obj --method path --environment {name}.hdr --background environment", camera, flags,
                   "--texture-filter nearest --size {}x{} --supersample 1 -o own.exr".format(*size))
    seconds, _ = race([command], rounds)[0] if rounds else run(command)
    return ssao.load_image(WORK / "own.exr"), seconds


def reference(name, renderer, render):
    """It takes minutes, so it is kept for as long as the scene stays the same."""
    digest = hashlib.sha256((WORK / f"{name}.pickle").read_bytes()).hexdigest()[:12]
    file = WORK / f"reference-{name}-{renderer}-{digest}.npy"
    if not file.exists():
        np.save(file, render()[0])
    return np.load(file)


def error(image, truth):
    image = image if image.shape == truth.shape else image[STEP // 2::STEP, STEP // 2::STEP]
    return float(np.sqrt(np.mean((image - truth) ** 2)))


def against_ospray(name, view):
    """Returns our converged picture."""
    their_truth = reference(name, "ospray", lambda: ospray(name, SMALL, REFERENCE_SAMPLES, None))
    truth = reference(name, "own", lambda: own(name, view, SMALL, f"--samples {REFERENCE_SAMPLES} --blur none --seed 9",
                                               rounds=0))
    heading(f"{name}, each renderer against its own reference", "Renderer", "Samples", "RMSE", "Time",
            "Our time to reach that RMSE")
    results = []
    for denoiser, counts in (("builtin", (8, 32)), ("oidn", (1, 2, 4, 8, 16))):
        for samples in counts:
            image, seconds = own(name, view, LARGE, f"--samples {samples} --denoiser {denoiser}")
            row(f"`--denoiser {denoiser}`", samples, f"{error(image, truth):.4f}", f"{seconds:.1f} s", "")
            results += [(seconds, error(image, truth))] * (denoiser == "oidn")
    for samples in (8, 32):
        image, seconds = min((ospray(name, LARGE, samples, HIGH_QUALITY) for _ in range(2)), key=lambda one: one[1])
        theirs = error(image, their_truth)
        needed = min((time for time, rmse in results if rmse <= theirs), default=None)
        row("OSPRay", samples, f"{theirs:.4f}", f"{seconds:.1f} s", f"{needed / seconds:.2f}" if needed else "never")
    return truth


def against_cycles(name, view, converged):
    truth = reference(name, "cycles", lambda: cycles(name, view, SMALL, REFERENCE_SAMPLES))
    heading(f"{name}, against Cycles's reference", "Renderer", "RMSE", "Mean brightness", "Time")
    for label, (image, seconds) in (("Cycles, 64 samples, no denoiser", cycles(name, view, LARGE, 64)),
                                    ("`--method path`", own(name, view, LARGE, "")),
                                    ("Our reference", (converged, None))):
        row(label, f"{error(image, truth):.4f}", f"{image.mean() / truth.mean() - 1:+.1%}",
            f"{seconds:.1f} s" if seconds else "")


def denoiser_times():
    heading("The time of each denoiser at 1080p, under --preset photo", "Denoiser", "Time", "Share of the render")
    reports = {"builtin": [], "oidn": []}
    for _ in range(3):
        for denoiser, runs in reports.items():
            command = ours(ROOT / "scenes/knot.obj", f"--preset photo --size 1920x1080 --denoiser {denoiser} --json",
                           "-o", WORK / "photo.png")
            runs.append(json.loads(subprocess.run(command, capture_output=True, check=True).stdout))
    for denoiser, runs in reports.items():
        own_ms = statistics.median(report["scenes"][0]["times_ms"]["blur"] for report in runs)
        whole_ms = statistics.median(report["total_ms"] for report in runs)
        row(f"`{denoiser}`", f"{own_ms / 1000:.1f} s", f"{own_ms / whole_ms:.0%}")


denoiser_times()
room = path_scenes.room()
converged_room = against_ospray(*room)
against_ospray(*path_scenes.still_life())
against_cycles(*room, converged_room)
