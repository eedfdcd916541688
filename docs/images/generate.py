#!/usr/bin/env python3
"""Makes the manual's pictures with the built program and ImageMagick. Run it through ./dev docs."""

import pathlib
import shlex
import subprocess
import tempfile

HERE = pathlib.Path(__file__).resolve().parent
ROOT = HERE.parents[1]
INSIDE = "--eye 2.6,1.9,2.4 --target -0.8,0.8,-0.9 --fov 50"


def main(work):
    def program(*words):
        subprocess.run([ROOT / "build/ssao-render", *words, "--quiet"], cwd=work, check=True)

    def room(flags):
        program(ROOT / "scenes/room.obj", *shlex.split(flags))

    def montage(name, columns, tiles):
        labelled = [word for label, file in tiles for word in ("-label", label, file)]
        subprocess.run(["montage", "-font", "DejaVu-Sans", "-pointsize", "18", "-background", "#17191c", "-fill", "#e8eaed", *labelled,
                        "-tile", f"{columns}x", "-geometry", "+6+6", "-strip", "-depth", "8", "-alpha", "off", HERE / name], cwd=work, check=True)

    room("--radius 0.5 -o room-lit.png --ao room-ao.png")
    for name in ("room-lit.png", "room-ao.png"):
        (HERE / name).write_bytes((work / name).read_bytes())

    first_flags = {
        "radius": ("room", ["--radius 0.1", "--radius 0.5", "--radius 1.5"]),
        "power": ("room", ["--power 1", "--power 3", "--power 6"]),
        "method": ("room", ["--method ssao", "--method gtao", "--method rays"]),
        "azimuth": ("room", ["--azimuth 0", "--azimuth 70", "--azimuth 35 --elevation 65"]),
        "up": ("shapes", ["--up y", "--up -z", "--up -x"]),
    }
    for name, (scene, choices) in first_flags.items():
        for index, flags in enumerate(choices):
            program(ROOT / f"scenes/{scene}.obj", *shlex.split(f"--size 400x300 {flags} --ao {index}-ao.png -o {index}.png"))
        suffix = "" if name in ("azimuth", "up") else "-ao"
        montage(f"flag-{name}.png", 3, [(flags, f"{index}{suffix}.png") for index, flags in enumerate(choices)])

    stages = {"depth": "depth", "normal": "normal", "albedo": "albedo", "raw": "ao-raw", "blurred": "ao", "lit": "lit"}
    for name, shown in stages.items():
        room(f"{INSIDE} --size 480x320 --supersample 1 --radius 0.5 --pass {shown} -o stage.png")
        subprocess.run(["convert", "stage.png", "-strip", "-depth", "8", HERE / f"stage-{name}.png"], cwd=work, check=True)

    for name, flags in {"old": "--radius 0.3", "new": "--radius 0.6"}.items():
        room(f"{INSIDE} --size 480x320 {flags} --ao {name}.png")
    for name, flags in {"heat": [], "signed": ["--signed"]}.items():
        subprocess.run([ROOT / "build/ssao-render", "diff", "old.png", "new.png", "-o", f"{name}.png", "--json", *flags], cwd=work, check=False,
                       stdout=subprocess.DEVNULL)
    montage("diff.png", 2, [("-o heat.png", "heat.png"), ("--signed", "signed.png")])

    models = {"knot": "--color '#d0763c'", "room": "", "materials": ""}
    for name, flags in models.items():
        program(ROOT / f"scenes/{name}.obj", *shlex.split(f"--preset studio --size 480x400 --supersample 3 --samples 16 {flags} -o {name}.png"))
    subprocess.run(["convert", *(f"{name}.png" for name in models), "+append", "-strip", HERE / "hero.png"], cwd=work, check=True)

    methods = ["ssao", "gtao", "rays", "path"]
    for method in methods:
        room(f"{INSIDE} --size 480x320 --radius 0.5 --method {method} -o {method}.png --ao {method}-ao.png")
    montage("methods.png", 4, [(method, f"{method}-ao.png") for method in methods] + [(method + ", lit", f"{method}.png") for method in methods])

    passes = ["lit", "unoccluded", "split", "ao", "ao-raw", "albedo", "normal", "depth", "position", "irradiance", "bent-normal",
              "world-normal", "mask", "object-id", "material-id"]
    room(f"--size 300x220 --pass {','.join(passes)} -o {{pass}}.png")
    montage("passes.png", 5, [(name, f"{name}.png") for name in passes])

    for preset in ("studio", "photo"):
        program(ROOT / "golden/scenes/layers.glb", *shlex.split(f"--preset {preset} --size 640x400 --azimuth 15 --zoom 1.15 --samples 16 -o {preset}.png"))
    montage("photo.png", 2, [(preset, f"{preset}.png") for preset in ("studio", "photo")])

    yard = ROOT / "scenes/yard.obj"
    program("bake", yard, "-o", "map.png")
    (work / "baked.mtl").write_text("newmtl baked\nKd 1 1 1\nmap_Kd map.png\n")
    (work / "baked.obj").write_text("mtllib baked.mtl\nusemtl baked\n" + yard.read_text())
    program(*shlex.split("baked.obj --pass albedo --size 680x440 -o baked.png"))
    montage("bake.png", 2, [("the map", "map.png[440x440]"), ("on the model", "baked.png")])

    for name in ("yard", "knot"):
        program("unwrap", ROOT / f"scenes/{name}.obj", *shlex.split(f"--size 480x480 -o {name}.glb --layout-image {name}-charts.png"))
    montage("unwrap.png", 2, [(name, f"{name}-charts.png") for name in ("yard", "knot")])

    program("views", ROOT / "scenes/knot.obj", *shlex.split("--preset studio --color '#d0763c' --size 280x240 --supersample 3 --count 48 --fps 16 --quality 80 -o"),
            HERE / "spin.webp")

    samples = ROOT / "scenes/samples"
    program("views", samples / "tentacle.glb", *shlex.split("--animation wave --preset studio --azimuth 10 --size 280x240 --fps 20 --quality 80 -o"), HERE / "wave.webp")
    for name, flags in (("closed", ""), ("dots", "--point-size 0.8%")):
        program(samples / "shell.xyz", *shlex.split(f"--preset studio --up y --size 440x360 {flags} -o {name}.png"))
    montage("points.png", 2, [("the default size", "closed.png"), ("--point-size 0.8%", "dots.png")])
    drawings = [("--preset drawing", "shapes"), ("--edges wire", "shapes"), ("--section y=40%", "room")]
    for i, (flags, name) in enumerate(drawings):
        program(ROOT / f"scenes/{name}.obj", *shlex.split(f"--preset drawing {flags} --edge-width 1 --size 440x330 -o drawing-{i}.png"))
    montage("drawings.png", 3, [(flags, f"drawing-{i}.png") for i, (flags, _) in enumerate(drawings)])

    program("sweep", ROOT / "scenes/shapes.obj", *shlex.split("--size 512x320 --pass ao --vary method=ssao,rays --vary radius=0.2:1.6:4:log -o sweep"))
    (HERE / "sheet.png").write_bytes((work / "sweep/sheet.png").read_bytes())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(pathlib.Path(folder))
