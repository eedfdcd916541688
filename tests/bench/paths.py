"""--method path against Cycles, in a room with coloured walls, a window, a sun and a glowing panel."""

import math
import sys

import numpy as np

from harness import ROOT, WORK, blender, heading, ours, race, row, run

sys.path += [str(ROOT / folder) for folder in ("tests/cli", "build/python")]
import ssao  # noqa: E402
from models import radiance_file  # noqa: E402

STEP = 9  # The pixels of an image a ninth as wide have the same centres as every ninth of the large one.
SMALL = (80, 60)
LARGE = (STEP * SMALL[0], STEP * SMALL[1])
VIEW = {"eye": (0.3, 1.4, 1.9), "target": (-0.2, 1.0, -2), "fov": 60, "bounces": 8}


def write_room():
    def box(material, low, high):
        corners = [[(low, high)[i >> axis & 1][axis] for axis in range(3)] for i in range(8)]
        return (f"usemtl {material}\n" + "".join("v {} {} {}\n".format(*corner) for corner in corners) +
                "f -8 -6 -5 -7\nf -4 -3 -1 -2\nf -8 -7 -3 -4\nf -6 -2 -1 -5\nf -8 -4 -2 -6\nf -7 -5 -1 -3\n")
    boxes = [("white", (-2.1, -0.1, -2.1), (2.1, 0, 2.1)), ("white", (-2.1, 2.6, -2.1), (2.1, 2.7, 2.1)),
             ("blue", (-2, 0, -2.1), (2, 2.6, -2)), ("white", (-2, 0, 2), (2, 2.6, 2.1)),
             ("red", (-2.1, 0, -2), (-2, 2.6, 2)), ("green", (2, 0, -2), (2.1, 0.9, 2)),
             ("green", (2, 2.2, -2), (2.1, 2.6, 2)), ("green", (2, 0.9, -2), (2.1, 2.2, -1.3)),
             ("green", (2, 0.9, 0.4), (2.1, 2.2, 2)), ("white", (-1.4, 0, -1.6), (-0.6, 1.5, -0.9)),
             ("white", (0.1, 0.6, -1.2), (1.2, 0.68, -0.3)), ("white", (0.55, 0, -0.85), (0.75, 0.6, -0.65)),
             ("panel", (-1.2, 2.54, 0), (-0.4, 2.56, 0.8))]
    (WORK / "lit-room.obj").write_text("mtllib lit-room.mtl\n" + "".join(box(*one) for one in boxes))
    colours = {"white": "Kd .75 .75 .75", "red": "Kd .7 .1 .08", "green": "Kd .12 .55 .15", "blue": "Kd .3 .4 .7",
               "panel": "Kd 0 0 0\nKe 12 10 7"}
    (WORK / "lit-room.mtl").write_text("".join(f"newmtl {name}\n{text}\nKs 0 0 0\n" for name, text in colours.items()))

    def sky(x, y, z):
        is_sun = 0.768 * x + 0.6 * y + 0.224 * z > math.cos(math.radians(3))
        return (600, 550, 450) if is_sun else (0.8, 0.9, 1) if y > 0 else (0.3, 0.3, 0.25)
    (WORK / "lit-room.hdr").write_bytes(radiance_file(512, sky))


def cycles(size, samples):
    files = {"scene": WORK / "lit-room.obj", "panorama": WORK / "lit-room.hdr", "output": WORK / "cycles-room"}
    seconds, _ = run(blender("cycles_room.py", {**VIEW, **files, "size": size, "samples": samples}))
    return np.load(WORK / "cycles-room.npy"), seconds


def own(size, flags):
    view = " ".join(f"--{name}={','.join(map(str, np.ravel(value)))}" for name, value in VIEW.items())
    [(seconds, _)] = race([ours("lit-room.obj --method path --environment lit-room.hdr --background environment", view,
                                "--size {}x{} --supersample 1".format(*size), flags, "-o own-room.exr")], 1)
    return ssao.load_image(WORK / "own-room.exr"), seconds


write_room()
reference, _ = cycles(SMALL, 4096)
heading("{}×{} at 8 bounces, against Cycles at 4,096 samples".format(*LARGE), "Renderer", "RMSE", "Mean brightness",
        "Time", "Ratio")
theirs = cycles(LARGE, 64)
for name, (image, seconds) in (("Cycles, 64 samples", theirs), ("`--method path`", own(LARGE, "")),
                               ("`--samples 1024 --blur none`", own(SMALL, "--samples 1024 --blur none"))):
    is_large = image.shape != reference.shape
    image = image[STEP // 2::STEP, STEP // 2::STEP] if is_large else image
    row(name, f"{np.sqrt(np.mean((image - reference) ** 2)):.4f}", f"{image.mean() / reference.mean() - 1:+.1%}",
        *((f"{seconds:.1f} s", f"{theirs[1] / seconds:.1f}×") if is_large else ("", "")))
