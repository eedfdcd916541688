"""Large point clouds, beside F3D, which needs a running X server."""

import numpy as np

from harness import WORK, heading, ours, row
from speed import f3d, warm


def write_terrain(count):
    """Writes coloured points that lie at random on rolling hills, with no normals."""
    x, z = np.random.default_rng(1).random((2, count), np.float32) * 100
    y = 4 * np.sin(x / 9) * np.cos(z / 7) + np.sin(x + z)
    rows = np.empty(count, [("position", "<f4", 3), ("colour", "u1", 3)])
    rows["position"], rows["colour"] = np.stack([x, y, z], 1), np.stack([130 + 20 * y, 100 + x, 60 + z], 1)
    header = (f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n" +
              "".join(f"property float {axis}\n" for axis in "xyz") +
              "".join(f"property uchar {name}\n" for name in ("red", "green", "blue")) + "end_header\n")
    (WORK / "terrain.ply").write_bytes(header.encode() + rows.tobytes())


def main():
    heading("A point cloud at 1080p, at default settings", "Points", "F3D / ours", "Peak memory")
    for count in (1_000_000, 3_000_000, 10_000_000):
        write_terrain(count)
        theirs, own = warm(f3d("terrain.ply", "1920x1080")), warm(ours("terrain.ply --size 1920x1080 -o ours.png"))
        row(f"{count:,}", f"{theirs[0]:.2f} s / {own[0]:.2f} s = {theirs[0] / own[0]:.1f}×",
            f"{theirs[1]:.0f} / {own[1]:.0f} MB")


if __name__ == "__main__":
    main()
