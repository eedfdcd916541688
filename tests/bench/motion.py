"""What a frame of an animation costs beside a still one."""

import sys

import numpy as np

from harness import ROOT, WORK, heading, ours, race, row
from python_frames import FACES, VERTICES, normals_of

sys.path.append(str(ROOT / "tests/cli"))
from rigs import Rig, turn  # noqa: E402

FRAMES = 48


def bending_bunny():
    model = Rig(VERTICES.tolist(), FACES.tolist())
    model.attributes["NORMAL"] = model.accessor(normals_of(VERTICES).tolist())
    upper = np.clip(VERTICES[:, 1] + 0.5, 0, 1)
    _, joint = model.skin([(1 - weight, weight) for weight in upper.tolist()])
    return model.animate(joint, "rotation", (0, 1, 2), (turn(-10), turn(10), turn(-10)))


def main():
    (WORK / "bending.glb").write_bytes(bending_bunny().glb())
    heading(f"{FRAMES} views of a skinned bunny at 512×512", "Settings", "Playing / still")
    for flags in ("", "--device cpu", "--preset studio"):
        command = f"views bending.glb --count {FRAMES} {flags} -o frames"
        (playing, _), (still, _) = race([ours(command, "--animation 0"), ours(command)], 1)
        row(f"`{flags}`" if flags else "The defaults", f"{playing:.2f} s / {still:.2f} s = {playing / still:.2f}×")


if __name__ == "__main__":
    main()
