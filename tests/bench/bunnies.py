"""Benchmark scenes: the Stanford bunny from Debian's glmark2-data, in a room that fills the frame."""

import pathlib

from harness import WORK

BUNNY = pathlib.Path("/usr/share/glmark2/models/bunny.obj")


def room_with_bunnies(columns, rows):
    """The scene's file, and an eye and a target from which the room fills a 16:9 frame."""
    lines = [line.split() for line in BUNNY.read_text().splitlines()]
    points = [tuple(map(float, words[1:4])) for words in lines if words[:1] == ["v"]]
    faces = [[int(word.split("/")[0]) for word in words[1:]] for words in lines if words[:1] == ["f"]]
    floor = min(y for _, y, _ in points)
    left, back, size = -1.2 * columns - 0.2, -1.1 * rows - 0.1, 8 * columns

    path = WORK / f"bunnies-{columns * rows}.obj"
    with path.open("w") as out:
        for copy in range(columns * rows):
            dx, dz = 2.4 * (copy % columns - (columns - 1) / 2), 2.2 * (copy // columns - (rows - 1) / 2)
            out.writelines(f"v {x + dx:.6f} {y - floor:.6f} {z + dz:.6f}\n" for x, y, z in points)
            out.writelines("f " + " ".join(str(index + copy * len(points)) for index in face) + "\n" for face in faces)
        a, b, c, d = (left, back), (left, back + size), (left + size, back + size), (left + size, back)
        for quad in ([(a, 0), (b, 0), (c, 0), (d, 0)], [(a, 0), (d, 0), (d, size), (a, size)], [(b, 0), (a, 0), (a, size), (b, size)]):
            out.writelines(f"v {x:g} {y:g} {z:g}\n" for (x, z), y in quad)
            out.write("f -4 -3 -2 -1\n")
    scale = (columns * rows) ** 0.4
    return path, f"{2.2 * scale:.2f},{2.2 * scale:.2f},{4.2 * scale:.2f}", "0,0.8,0"
