"""`info` on the same triangles in each format, beside OBJ."""

import array
import math
import sys

from harness import ROOT, WORK, heading, ours, race, row

sys.path.insert(0, str(ROOT / "tests" / "cli"))
import models


def write_hills(side):
    """A grid of 2 * side * side triangles. Gives its files."""
    files = {kind: WORK / f"hills-{side}.{kind}" for kind in ("obj", "stl", "ply", "glb")}
    if all(path.exists() for path in files.values()):
        return files
    points = [(x / side, math.sin(x / 9) * math.cos(z / 7) / 50, z / side) for z in range(side + 1) for x in range(side + 1)]
    faces = [face for a in (z * (side + 1) + x for z in range(side) for x in range(side))
             for face in ((a, a + side + 1, a + 1), (a + 1, a + side + 1, a + side + 2))]
    files["obj"].write_text(models.obj([[f"{value:.6f}" for value in point] for point in points], faces))
    files["stl"].write_bytes(models.binary_stl(points, faces))
    positions = array.array("f", (value for point in points for value in point)).tobytes()
    indices = array.array("I", (index for face in faces for index in face)).tobytes()
    header = models.plain_ply("binary_little_endian", [], []).replace(b"vertex 0", b"vertex %d" % len(points)).replace(b"face 0", b"face %d" % len(faces))
    files["ply"].write_bytes(header + positions + b"".join(b"\3" + indices[at:at + 12] for at in range(0, len(indices), 12)))
    model = models.Gltf()
    for accessor, data, count in zip(model.json["accessors"], (positions, indices), (len(points), 3 * len(faces))):
        accessor.update(bufferView=model.view(data), count=count)
    files["glb"].write_bytes(model.glb())
    return files


def main():
    heading("`info`, medians of 5", "Triangles", "Format", "Time", "Share of OBJ's", "Peak for each triangle")
    for side in (707, 2236):
        files = write_hills(side)
        results = race([ours("info", path) for path in files.values()], 5)
        for kind, (seconds, megabytes) in zip(files, results):
            row(f"{2 * side * side / 1e6:.0f} million", kind, f"{seconds:.3f} s", f"{seconds / results[0][0]:.2f}", f"{megabytes * 1e6 / (2 * side * side):.0f} B")


if __name__ == "__main__":
    main()
