"""The scenes of the path tracer's benchmark. Each is written as an OBJ file, and as a pickle of the same for OSPRay."""

import math
import pickle
import sys

import numpy as np

from harness import ROOT, WORK

sys.path.append(str(ROOT / "tests/cli"))
from models import radiance_file  # noqa: E402
from program import make_png  # noqa: E402

SKY_WIDTH = 512


def box(material, low, high):
    """Its texture coordinates are its positions along each side."""
    corners = np.array([[(low, high)[i >> axis & 1][axis] for axis in range(3)] for i in range(8)], float)
    sides = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]
    planes = [(0, 1), (0, 1), (0, 2), (0, 2), (2, 1), (2, 1)]
    return {"material": material, "positions": corners[np.ravel(sides)],
            "normals": np.repeat([(0, 0, -1), (0, 0, 1), (0, -1, 0), (0, 1, 0), (-1, 0, 0), (1, 0, 0)], 4, 0),
            "uvs": np.concatenate([corners[list(side)][:, plane] for side, plane in zip(sides, planes)]),
            "faces": np.array([np.add(face, 4 * i) for i in range(6) for face in ((0, 1, 2), (0, 2, 3))])}


def sphere(material, centre, radius, rings=48):
    u, v = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 1, 2 * rings + 1), np.linspace(0, 1, rings + 1)))
    around, down = 2 * np.pi * u, np.pi * v
    normals = np.stack([np.sin(down) * np.cos(around), np.cos(down), np.sin(down) * np.sin(around)], 1).round(9)
    row = 2 * rings + 1
    starts = [ring * row + i for ring in range(rings) for i in range(row - 1)]
    faces = [(i, i + 1, i + row) for i in starts if i >= row]
    faces += [(i + 1, i + row + 1, i + row) for i in starts if i < (rings - 1) * row]
    return {"material": material, "positions": centre + radius * normals, "normals": normals,
            "uvs": np.stack([2 * u, v], 1), "faces": np.array(faces)}


def sunny_sky(degrees, colour):
    def sky(x, y, z):
        is_sun = 0.768 * x + 0.6 * y + 0.224 * z > math.cos(math.radians(degrees))
        return colour if is_sun else (0.8, 0.9, 1) if y > 0 else (0.3, 0.3, 0.25)
    return sky


def room():
    """Coloured matte walls, a window, a small sun and a glowing panel."""
    boxes = [("white", (-2.1, -0.1, -2.1), (2.1, 0, 2.1)), ("white", (-2.1, 2.6, -2.1), (2.1, 2.7, 2.1)),
             ("blue", (-2, 0, -2.1), (2, 2.6, -2)), ("white", (-2, 0, 2), (2, 2.6, 2.1)),
             ("red", (-2.1, 0, -2), (-2, 2.6, 2)), ("green", (2, 0, -2), (2.1, 0.9, 2)),
             ("green", (2, 2.2, -2), (2.1, 2.6, 2)), ("green", (2, 0.9, -2), (2.1, 2.2, -1.3)),
             ("green", (2, 0.9, 0.4), (2.1, 2.2, 2)), ("white", (-1.4, 0, -1.6), (-0.6, 1.5, -0.9)),
             ("white", (0.1, 0.6, -1.2), (1.2, 0.68, -0.3)), ("white", (0.55, 0, -0.85), (0.75, 0.6, -0.65)),
             ("panel", (-1.2, 2.54, 0), (-0.4, 2.56, 0.8))]
    materials = {"white": {"colour": (.75, .75, .75)}, "red": {"colour": (.7, .1, .08)},
                 "green": {"colour": (.12, .55, .15)}, "blue": {"colour": (.3, .4, .7)},
                 "panel": {"emission": (12, 10, 7)}}
    return write("lit-room", [box(*one) for one in boxes], materials, sunny_sky(3, (600, 550, 450)),
                 {"eye": (0.3, 1.4, 1.9), "target": (-0.2, 1.0, -2), "fov": 60, "bounces": 8})


def still_life():
    """A glass ball, a glass block and textured things in a corner, under a broad sun."""
    x, y = np.meshgrid(np.arange(256) / 256, np.arange(256) / 256)
    grain = np.sin(2 * np.pi * (12 * y + 0.4 * np.sin(2 * np.pi * x) + 0.15 * np.sin(10 * np.pi * x)))
    wood = (170, 120, 70) + grain[..., None] * (35, 30, 20) + np.random.default_rng(1).normal(0, 5, (256, 256, 1))
    tiles = np.where(((8 * x).astype(int) + (8 * y).astype(int))[..., None] % 2, (215, 215, 200), (50, 90, 140))
    meshes = [box("wood", (-3, -0.1, -1.5), (3, 0, 3)), box("tiles", (-3, 0, -1.6), (3, 2.5, -1.5)),
              box("white", (-1.8, 0, -1.5), (-1.7, 2.5, 1)), sphere("glass", (0.35, 0.401, 0.3), 0.4),
              box("glass", (-0.9, 0.001, 0.2), (-0.35, 0.8, 0.4)), sphere("tiles", (-0.6, 0.35, -0.6), 0.35),
              box("wood", (0.7, 0, -0.9), (1.3, 0.6, -0.4))]
    materials = {"wood": {"texture": wood.astype(np.uint8)}, "tiles": {"texture": tiles.astype(np.uint8)},
                 "white": {"colour": (.75, .75, .75)}, "glass": {"ior": 1.5}}
    return write("still-life", meshes, materials, sunny_sky(15, (9, 8, 7)),
                 {"eye": (0.5, 1.1, 2.4), "target": (0, 0.35, 0), "fov": 40, "bounces": 8})


def write(name, meshes, materials, sky, view):
    """Returns the name and the view."""
    lines, first = [f"mtllib {name}.mtl"], 1
    for mesh in meshes:
        lines.append("usemtl " + mesh["material"])
        for key, values in (("v", "positions"), ("vn", "normals"), ("vt", "uvs")):
            lines += [" ".join([key, *(f"{value + 0.0:.7f}" for value in row)]) for row in mesh[values]]
        lines += ["f " + " ".join(f"{i}/{i}/{i}" for i in face + first) for face in mesh["faces"]]
        first += len(mesh["positions"])
    (WORK / f"{name}.obj").write_text("\n".join(lines) + "\n")

    lines = []
    for key, material in materials.items():
        lines.append(f"newmtl {key}")
        if "ior" in material:
            lines.append("illum 7\nKd 1 1 1\nKs 1 1 1\nTf 1 1 1\nPr 0\nNi {ior}".format(**material))
            continue
        if "texture" in material:
            rows = [row.tobytes() for row in material["texture"][::-1]]
            (WORK / f"{key}.png").write_bytes(make_png(rows, len(rows), kind=2))
            lines.append(f"map_Kd {key}.png")
        colour = material.get("colour", (0, 0, 0) if "emission" in material else (1, 1, 1))
        lines.append("Ks 0 0 0\nKd {} {} {}\nKe {} {} {}".format(*colour, *material.get("emission", (0, 0, 0))))
    (WORK / f"{name}.mtl").write_text("\n".join(lines) + "\n")
    (WORK / f"{name}.hdr").write_bytes(radiance_file(SKY_WIDTH, sky))

    # OSPRay's map starts at the bottom, and runs around the other way.
    angles = 2 * np.pi * (np.arange(SKY_WIDTH) + 0.5) / SKY_WIDTH
    pixels = [[sky(-math.sin(up) * math.cos(around), -math.cos(up), -math.sin(up) * math.sin(around))
               for around in angles] for up in angles[:SKY_WIDTH // 2]]
    # The two Pythons may have different versions of numpy, so the pickle holds only lists.
    listed = [[{key: np.asarray(value).tolist() for key, value in one.items()} for one in group]
              for group in (meshes, materials.values())]
    scene = {"meshes": listed[0], "materials": dict(zip(materials, listed[1])), "sky": pixels, "view": view}
    (WORK / f"{name}.pickle").write_bytes(pickle.dumps(scene))
    return name, view
