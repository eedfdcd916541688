"""How time and memory grow with the image, the model and the sweep."""

import itertools

from bunnies import room_with_bunnies
from harness import ROOT, WORK, heading, ours, race, row, run


def image_sizes(view):
    heading("Image size, at the default supersampling", "Size", "Time", "For each million samples", "Memory")
    for width, height in [(1920, 1080), (3840, 2160), (7680, 4320)]:
        [(seconds, memory)] = race([ours(*view, f"--size {width}x{height} -o ours.png")], 3)
        row(f"{width}×{height}", f"{seconds:.2f} s", f"{seconds / (4 * width * height) * 1e9:.0f} ms", f"{memory:.0f} MB")


def model_sizes():
    heading("Model size", "Triangles", "File", "`info`", "Peak for each triangle", "Render at 720p", "Peak for each triangle")
    for columns, rows in [(5, 3), (12, 12)]:
        scene, _, _ = room_with_bunnies(columns, rows)
        triangles = 69666 * columns * rows
        cells = []
        for seconds, memory in race([ours("info", scene), ours(scene, "--supersample 1 -o ours.png")], 1):
            cells += [f"{seconds:.2f} s", f"{memory * 1e6 / triangles:.0f} B"]
        row(f"{triangles / 1e6:.1f} million", f"{scene.stat().st_size / 1e6:.0f} MB", *cells)
    scene.unlink()


def sweeps(view):
    radii, powers = ["0.2", "0.4", "0.6", "0.8", "1"], ["1", "1.5", "2", "2.5", "3"]
    heading("A sweep of 5 radii × 5 powers at 1080p, reports included", "Supersampling", "25 runs", "Sweep", "Ratio")
    for supersample in (1, 2):
        base = [*view, f"--size 1920x1080 --supersample {supersample}"]
        sweep = ours("sweep", *base, f"--vary radius={','.join(radii)} --vary power={','.join(powers)} -o", WORK / "sweep")
        [(together, _)] = race([sweep], 3)
        apart = sum(run(ours(*base, f"--radius {r} --power {p} -o ours.png"))[0] for r, p in itertools.product(radii, powers))
        row(supersample, f"{apart:.2f} s", f"{together:.2f} s", f"{apart / together:.1f}×")

    heading("Memory of a sweep at 320×180", "Cells", "Memory")
    for count in (10, 100):
        _, memory = run(ours("sweep", ROOT / "scenes/room.obj", f"--size 320x180 --vary radius=0.1:1:{count} --vary power=1:3:10 -o", WORK / "sweep"))
        row(10 * count, f"{memory:.0f} MB")


def main():
    scene, eye, target = room_with_bunnies(1, 1)
    view = [scene, f"--eye {eye} --target {target} --fov 40"]
    image_sizes(view)
    model_sizes()
    sweeps(view)


if __name__ == "__main__":
    main()
