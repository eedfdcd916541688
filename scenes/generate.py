#!/usr/bin/env python3
"""Writes the project's scenes into the folder of this script. Units are metres, and Y is up."""

import math
import pathlib
import struct
import zlib

from shapes import Scene, box, box_sheets, lathe, move, ring, sphere, sphere_sheet, tube, turn

HERE = pathlib.Path(__file__).resolve().parent

MATERIALS = {
    "plaster": (0.90, 0.88, 0.84),
    "floor": (0.74, 0.62, 0.48),
    "oak": (0.56, 0.35, 0.18),
    "white": (0.92, 0.92, 0.90),
    "teal": (0.16, 0.42, 0.44),
    "rust": (0.72, 0.24, 0.12),
    "ochre": (0.86, 0.58, 0.16),
    "iron": (0.20, 0.21, 0.23),
    "leaf": (0.22, 0.45, 0.17),
}


def rod(start, end, radius, sides=10):
    return tube([start, end], radius, sides)


def vase(height):
    profile = [(0, 0), (0.16, 0), (0.27, 0.14), (0.32, 0.33), (0.27, 0.55), (0.14, 0.74), (0.11, 0.87), (0.17, 1),
               (0.14, 1), (0.08, 0.87), (0, 0.85)]
    return lathe([(r * height, y * height) for r, y in profile], 20)


def walls(scene):
    scene.add("floor", box((-3.15, -0.2, -2.65), (3, 0, 2.5)))
    scene.add("plaster", box((-3.15, 0, -2.65), (3, 3.2, -2.5)))
    # The left wall is built around a window.
    for low, high in [((0, -2.5), (3.2, 0.1)), ((0, 1.9), (3.2, 2.5)), ((0, 0.1), (1.15, 1.9)), ((2.6, 0.1), (3.2, 1.9))]:
        scene.add("plaster", box((-3.15, *low), (-3, *high)))
    scene.add("white", box((-3.02, 1.1, 0.02), (-2.86, 1.16, 1.98)), box((-3.1, 1.86, 0.1), (-3.05, 1.9, 1.9)),
              *(box((-3.11, 1.15, z - 0.02), (-3.04, 2.6, z + 0.02)) for z in (0.7, 1.3)),
              box((-3, 0, -0.7), (-2.97, 0.12, 2.5)), box((0.9, 0, -2.5), (3, 0.12, -2.47)))


def loft(scene):
    top, steps, rise, run = 1.26, 6, 0.18, 0.3
    scene.add("white", box((-3, 0, -2.5), (-0.9, top - 0.06, -1.15)))
    scene.add("oak", box((-3, top - 0.06, -2.5), (-0.88, top, -0.75)))
    scene.add("white", *(box((x, 0, -0.88), (x + 0.08, top - 0.06, -0.8)) for x in (-2.98, -2.0, -1.0)))
    for step in range(steps):
        x, y = -0.9 + run * step, top - rise * (step + 1)
        scene.add("white", box((x, 0, -2.5), (x + run, y - 0.04, -1.5)))
        scene.add("oak", box((x, y - 0.04, -2.5), (x + run + 0.03, y, -1.47)))
        scene.add("iron", rod((x + 0.15, y, -1.55), (x + 0.15, y + 0.85, -1.55), 0.012))
    scene.add("oak", rod((-0.93, top + 0.78, -1.55), (0.85, top - 0.29, -1.55), 0.028),
              rod((-3, top + 0.8, -0.82), (-0.93, top + 0.8, -0.82), 0.028),
              rod((-0.95, top + 0.8, -0.82), (-0.95, top + 0.8, -1.56), 0.028))
    for x, z in [(-0.95 - 0.16 * i, -0.82) for i in range(13)] + [(-0.95, -1.0 - 0.18 * i) for i in range(4)]:
        scene.add("iron", rod((x, top, z), (x, top + 0.8, z), 0.012))
    scene.add("white", box((-2.95, top, -2.45), (-1.4, top + 0.24, -1.5), 0.07),
              box((-2.9, top + 0.22, -2.3), (-2.5, top + 0.35, -1.65), 0.06))
    scene.add("rust", box((-2.3, top + 0.02, -2.47), (-1.37, top + 0.27, -1.47), 0.07))


def sofa(scene):
    scene.add("teal", box((-2.85, 0.12, 0.0), (-1.9, 0.36, 2.1), 0.05), box((-2.87, 0.2, 0.0), (-2.62, 0.92, 2.1), 0.08),
              *(box((-2.85, 0.14, z), (-1.88, 0.66, z + 0.22), 0.07) for z in (-0.12, 2.0)),
              *(box((-2.65, 0.34, z), (-1.85, 0.52, z + 0.94), 0.06) for z in (0.11, 1.06)))
    scene.add("ochre", move(turn(box((-0.07, 0, -0.22), (0.07, 0.42, 0.22), 0.065), 18, axis=2), (-2.45, 0.51, 0.42)))
    scene.add("oak", *(rod((x, 0, z), (x, 0.14, z), 0.03) for x in (-2.75, -1.98) for z in (0, 2.1)))


def table(scene):
    scene.add("white", move(lathe([(0, 0), (1.15, 0), (1.15, 0.02), (0, 0.02)], 40), (-0.5, 0, 1.0)))
    scene.add("oak", move(lathe([(0, 0.42), (0.52, 0.42), (0.56, 0.47), (0, 0.47)], 32), (-0.7, 0, 1.0)))
    for x, z in ring(3, 1):
        scene.add("oak", rod((-0.7 + 0.45 * x, 0, 1 + 0.45 * z), (-0.7 + 0.3 * x, 0.43, 1 + 0.3 * z), 0.022))
    bowl = [(0, 0), (0.08, 0), (0.15, 0.035), (0.19, 0.1), (0.175, 0.1), (0.135, 0.045), (0, 0.02)]
    scene.add("white", move(lathe(bowl, 20), (-0.65, 0.47, 1.0)))
    scene.add("rust", *(sphere((-0.65 + x, 0.56, 1 + z), 0.055, 10) for x, z in ring(3, 0.065)))
    scene.add("ochre", box((0.35, 0, 1.25), (0.95, 0.38, 1.85), 0.12))
    scene.add("rust", sphere((1.7, 0.24, 0.5), 0.24, 24))


def shelves(scene):
    left, right, back, front = 1.35, 2.8, -2.47, -2.1
    scene.add("white", *(box((x, 0, back), (x + 0.04, 2.24, front)) for x in (left, right - 0.04)),
              *(box((left + 0.04, y, back), (right - 0.04, y + 0.04, front - 0.01)) for y in (0.1, 0.62, 1.14, 1.66, 2.18)))
    for shelf, (y, x, count) in enumerate([(0.14, 1.42, 13), (0.66, 2.05, 8), (1.18, 1.42, 7), (1.7, 1.9, 10)]):
        for book in range(count):
            mix = (book * 7 + shelf * 3) % 11
            width, height = 0.05 + 0.008 * (mix % 4), 0.28 + 0.012 * mix
            scene.add(("teal", "rust", "ochre", "plaster")[mix % 4], box((x, y, back + 0.03), (x + width, y + height, front - 0.05 - 0.01 * (mix % 3))))
            x += width + 0.008
    scene.add("teal", move(vase(0.38), (2.45, 1.18, -2.28)))
    scene.add("ochre", sphere((1.68, 0.8, -2.27), 0.14, 16))
    scene.add("rust", move(vase(0.75), (2.5, 0, -1.35)))
    for x, z in ring(7, 1):
        stem = [(2.5 + 0.38 * x * t * t, 0.6 + (0.85 + 0.2 * x) * t, -1.35 + 0.38 * z * t * t) for t in (0, 0.25, 0.5, 0.75, 1)]
        scene.add("leaf", tube(stem, 0.008, 10), sphere(stem[-1], 0.06, 10))
    scene.add("oak", box((-0.5, 1.95, -2.5), (0.7, 2.8, -2.45)))
    scene.add("white", box((-0.44, 2.01, -2.46), (0.64, 2.74, -2.44)))
    scene.add("rust", move(turn(lathe([(0, 0), (0.2, 0), (0.2, 0.02), (0, 0.02)], 24), 90, axis=0), (0.25, 2.42, -2.445)))


def room():
    scene = Scene("room.mtl")
    for part in (walls, loft, sofa, table, shelves):
        part(scene)
    return scene


def knot():
    scene = Scene()
    angles = [2 * math.pi * i / 200 for i in range(200)]
    path = [((1 + 0.42 * math.cos(5 * t)) * math.cos(2 * t), 0.8 + 0.5 * math.sin(5 * t), (1 + 0.42 * math.cos(5 * t)) * math.sin(2 * t))
            for t in angles]
    scene.add(None, tube(path, 0.3, 18, closed=True))
    return scene


def shapes():
    scene = Scene()
    scene.add(None, box((-2, -0.2, -1.5), (2, 0, 1.5)), turn(box((-1.5, 0, -0.9), (-0.5, 1, 0.1)), -10), sphere((0.35, 0.55, 0.45), 0.55, 32),
              move(lathe([(0, 0), (0.4, 0), (0.4, 1.3), (0, 1.3)], 24), (0.45, 0, -0.75)),
              move(lathe([(0, 0), (0.38, 0), (0, 0.9)], 24), (1.45, 0, -0.2)),
              tube([(x - 1, 0.13, z + 0.85) for x, z in ring(28, 0.36)], 0.13, 12, closed=True),
              rod((0.9, 0.03, 1.3), (1.8, 0.03, 0.6), 0.03))
    return scene


def corner():
    """A floor and a wall that meet along the x axis."""
    scene = Scene()
    scene.add(None, ([(-2, 0, 0), (-2, 0, 2), (2, 0, 2), (2, 0, 0), (2, 2, 0), (-2, 2, 0)], [(0, 1, 2, 3), (0, 3, 4, 5)]))
    return scene


def plane():
    scene = Scene()
    scene.add(None, ([(-2, 0, -2), (-2, 0, 2), (2, 0, 2), (2, 0, -2)], [(0, 1, 2, 3)]))
    return scene


def write_png(name, size, pixel):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    rows = b"".join(b"\0" + b"".join(bytes(pixel(x, y)) for x in range(size)) for y in range(size))
    header = struct.pack(">IIBBBBB", size, size, 8, 6, 0, 0, 0)
    (HERE / name).write_bytes(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows, 9)) + chunk(b"IEND", b""))


def materials():
    """A tiled floor, a screen with holes, a plain box and a ball with vertex colours."""
    write_png("tiles.png", 64, lambda x, y: (236, 230, 218, 255) if (x // 32 + y // 32) % 2 else (96, 138, 160, 255))
    write_png("screen.png", 64, lambda x, y: (190, 130, 70, 255 if math.hypot(x - 31.5, y - 31.5) > 24 else 0))
    (HERE / "materials.mtl").write_text(
        "newmtl tiles\nKd 1 1 1\nmap_Kd -s 3 2 1 tiles.png\n\nnewmtl screen\nKd 1 1 1\nmap_Kd -s 5 3 1 screen.png\n\n"
        "newmtl rust\nKd 0.72 0.24 0.12\n")
    scene = Scene("materials.mtl")
    scene.add_card("tiles", [(-1.5, 0, 1), (1.5, 0, 1), (1.5, 0, -1), (-1.5, 0, -1)])
    scene.add_card("screen", [(-1.4, 0, -0.1), (0.6, 0, -0.1), (0.6, 1.2, -0.1), (-1.4, 1.2, -0.1)])
    scene.add("rust", box((-0.9, 0, -0.85), (0.1, 0.7, -0.25), 0.05))
    scene.add("(null)", sphere((0.85, 0.42, 0.4), 0.42, 20), colour=lambda x, y, z: (0.95, 0.35 + 0.7 * y, 0.9 - y))
    return scene


def yard(overlap=0):
    """Boxes and a ball on a floor, with UVs that can hold a bake. Each box reaches `overlap` further down and back."""
    def crate(low, high, degrees=0, at=(0, 0, 0)):
        low = (low[0], low[1] - overlap, low[2] - overlap)
        return [[move(turn((row, []), degrees), at)[0] for row in sheet] for sheet in box_sheets(low, high)]

    sheets = [[[(-2, 0, 2), (2, 0, 2)], [(-2, 0, -2), (2, 0, -2)]], sphere_sheet((1.05, 0.45, 0.95), 0.45, 24)]
    sheets += crate((-1.8, 0, -1.6), (1.8, 1.3, -1.45)) + crate((-1.7, 0.55, -0.2), (-1.1, 0.65, 1.5))
    sheets += crate((-1.62, 0, -0.05), (-1.18, 0.55, 0.07)) + crate((-1.62, 0, 1.23), (-1.18, 0.55, 1.35))
    sheets += crate((-0.4, 0, -0.4), (0.4, 0.8, 0.4), 12, (0.9, 0, -0.85)) + crate((-0.25, 0.8, -0.25), (0.25, 1.3, 0.25), 40, (0.85, 0, -0.9))
    for step in range(3):
        sheets += crate((-1, 0.2 * step, -1.45), (0.1, 0.2 * step + 0.2, -0.55 - 0.3 * step))
    scene = Scene()
    scene.add_unwrapped(sheets)
    return scene


if __name__ == "__main__":
    (HERE / "room.mtl").write_text("\n".join(f"newmtl {name}\nKd {r} {g} {b}\n" for name, (r, g, b) in MATERIALS.items()))
    for make in (room, knot, shapes, corner, plane, materials, yard):
        (HERE / f"{make.__name__}.obj").write_text(make().text())
