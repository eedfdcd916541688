"""Each method's error against converged rays, and its time, on the project's scenes."""

from harness import ROOM_VIEW, ROOT, WORK, heading, ours, race, rmse, row, run

VIEWS = {"room, from inside": ("room", ROOM_VIEW + " --radius 0.5"), "room": ("room", ""), "shapes": ("shapes", ""),
         "knot on the ground": ("knot", "--ground"), "materials": ("materials", "")}
METHODS = ["ssao", "gtao", "rays"]


def main():
    heading("RMSE and time of the whole process, 960×540, `--supersample 1`", "Scene", "A white image", *METHODS)
    for name, (scene, flags) in VIEWS.items():
        base = [ROOT / f"scenes/{scene}.obj", flags, "--size 960x540 --supersample 1"]
        reference = WORK / "reference.exr"
        run(ours(*base, "--method rays --samples 1024 --seed 2 --blur none --ao", reference))
        run(ours(*base, "--samples 1 --bias 1e6 --ao white.png"))
        times = race([ours(*base, f"--method {method} --ao {method}.png") for method in METHODS], 3)
        cells = [f"{rmse(reference, WORK / f'{method}.png'):.4f}, {seconds:.2f} s" for method, (seconds, _) in zip(METHODS, times)]
        row(name, f"{rmse(reference, WORK / 'white.png'):.4f}", *cells)
    heading("The lit room from inside, at 960×540 and the defaults", *METHODS, "path")
    times = race([ours(ROOT / "scenes/room.obj", VIEWS["room, from inside"][1], f"--size 960x540 --method {method} -o lit.png")
                  for method in [*METHODS, "path"]], 1)
    row(*(f"{seconds:.2f} s" for seconds, _ in times))


if __name__ == "__main__":
    main()
