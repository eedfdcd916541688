"""The whole process against F3D's, on the same scene, view and size, and diff against odiff. F3D needs a running X server.
SSAO_BENCH_MODEL names other models for the studio."""

import os
import pathlib
import shutil
import statistics
import subprocess
import sys
import time

from bunnies import BUNNY, room_with_bunnies
from harness import ROOM_VIEW, ROOT, WORK, heading, ours, race, row, run

sys.path.append(str(ROOT / "tests/cli"))
import npm  # noqa: E402
from models import Gltf, ring  # noqa: E402

ROUNDS = 5
COLD_PAUSE = 4
DEVICES = [("`cpu`", "--device cpu"), ("EGL", "")]
UNSAMPLED = [(name, f"{flags} --supersample 1") for name, flags in DEVICES]
STUDIO = "--preset studio --size 512x512 -o ours.png"
SAMPLES = pathlib.Path("/usr/share/assimp/models")
MODELS = [pathlib.Path(name).resolve() for name in os.environ.get("SSAO_BENCH_MODEL", "").split(":") if name] or [
    BUNNY, *(SAMPLES / name for name in ("Collada/duck.dae", "OBJ/WusonOBJ.obj", "OBJ/regr01.obj", "glTF2/ClearCoat-glTF/ClearCoatTest.gltf",
                                         "glTF2/2CylinderEngine-glTF-Binary/2CylinderEngine.glb"))]


def measure(command, code=0):
    """The median seconds and megabytes, after a run of the same program that warms the caches."""
    return tuple(map(statistics.median, zip(*[run(command, code=code) for _ in range(ROUNDS + 1)][1:])))


def warm(command):
    """A run that directly follows an untimed one."""
    run(command)
    return run(command)


def cold(command):
    """A run after a pause, in which a virtual machine's host may take back the free memory."""
    time.sleep(COLD_PAUSE)
    return run(command)


def side_by_side(theirs, own, timed=warm):
    """For each of our commands, the results of theirs and of it in the round of the median ratio. In a round they run
    within seconds of each other, since a shared machine's speed drifts."""
    rounds = [(timed(theirs), [timed(command) for command in own]) for _ in range(ROUNDS)]
    return [sorted(((other, ours_[i]) for other, ours_ in rounds), key=lambda pair: pair[0][0] / pair[1][0])[ROUNDS // 2] for i in range(len(own))]


def report(name, device, theirs, own):
    row(name, device, f"{theirs[0]:.2f} s / {own[0]:.3f} s = {theirs[0] / own[0]:.1f}×", f"{theirs[1]:.0f} / {own[1]:.0f} MB")


def f3d(scene, size, *more):
    return ["f3d", str(scene), "--dry-run", "-q", "--output=f3d.png", f"--resolution={size.replace('x', ',')}", *more]


def compare(name, scene, eye, target, size, devices, timed=warm):
    theirs = f3d(scene, size, f"--camera-position={eye}", f"--camera-focal-point={target}", "--camera-view-up=0,1,0", "--camera-view-angle=40")
    own = [ours(scene, f"--eye {eye} --target {target} --fov 40 --size {size} -o ours.png", flags) for _, flags in devices]
    for (device, _), pair in zip(devices, side_by_side(theirs, own, timed)):
        report(name, device, *pair)


def studio():
    ratios = []
    for model in MODELS:
        [(theirs, own)] = side_by_side(f3d(model, "512x512"), [ours(model, STUDIO)])
        report(f"{model.name}, 512×512", "studio", theirs, own)
        ratios.append(theirs[0] / own[0])
    row("Their geometric mean", "studio", f"{statistics.geometric_mean(ratios):.1f}×", "")


def memory_at_4k():
    heading("3840×2160", "Scene", "Flags", "Time", "Peak memory")
    room, eye, target = room_with_bunnies(1, 1)
    for name, scene, view, flags in [("The room with the bunny", room, f"--eye {eye} --target {target} --fov 40", "--device cpu"),
                                     ("`scenes/room.obj`, in colours", ROOT / "scenes/room.obj", ROOM_VIEW, "--device cpu"), ("The bunny", BUNNY, "", "--preset studio")]:
        [(seconds, memory)] = race([ours(scene, view, "--size 3840x2160 -o ours.png", flags)], 1)
        row(name, f"`{flags}`", f"{seconds:.2f} s", f"{memory:.0f} MB")


def instances():
    points, normals, _, faces = ring(100, 20)
    commands = []
    for columns, rows in [(5, 4), (50, 40)]:
        model = Gltf(points, faces).material({"metallicFactor": 0})
        model.attributes["NORMAL"] = model.accessor(normals)
        model.json["scenes"][0]["nodes"] += [model.add("nodes", {"mesh": 0, "translation": [3 * (i % columns), 0, 3 * (i // columns)]}) for i in range(1, columns * rows)]
        (WORK / f"rings-{columns * rows}.glb").write_bytes(model.glb())
        commands.append(ours(f"rings-{columns * rows}.glb", STUDIO))
    few, many = race(commands, ROUNDS)
    heading("Instances of a ring of 4,000 triangles, in the studio at 512×512", "", "2,000 / 20")
    row("Time", f"{many[0]:.3f} s / {few[0]:.3f} s = {many[0] / few[0]:.1f}×")
    row("Peak memory", f"{many[1]:.0f} / {few[1]:.0f} MB = {many[1] / few[1]:.1f}×")


def thumbnails():
    """Forty files from four models, of up to 70,000 triangles."""
    shutil.rmtree(WORK / "models", ignore_errors=True)
    (WORK / "models").mkdir()
    for index, model in enumerate([BUNNY, *(ROOT / f"scenes/{name}.obj" for name in ("knot", "room", "shapes"))] * 10):
        shutil.copy(model, WORK / f"models/{index}.obj")
    shutil.copy(ROOT / "scenes/room.mtl", WORK / "models")
    theirs = run(["sh", "-ec", 'for model in models/*.obj; do f3d "$model" --dry-run -q --output=f3d.png --resolution=256,256; done'])
    for device, flags in UNSAMPLED:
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
    heading(f"Against {version}, at default settings (medians of {ROUNDS})", "Case", "Device", "F3D / ours", "Peak memory")
    for timed in (warm, cold):
        compare(f"The room, 1080p, {timed.__name__}", *room_with_bunnies(1, 1), "1920x1080", DEVICES, timed)
    studio()
    memory_at_4k()
    instances()
    heading("The same at --supersample 1", "Case", "Device", "F3D / ours", "Peak memory")
    compare("The room, 1080p", *room_with_bunnies(1, 1), "1920x1080", UNSAMPLED)
    compare("1080p, a million triangles", *room_with_bunnies(5, 3), "1920x1080", UNSAMPLED)
    compare("The bunny alone, 512×512", BUNNY, "1.6,1.2,3.2", "0,0,0", "512x512", UNSAMPLED)
    thumbnails()
    differences()


if __name__ == "__main__":
    main()
