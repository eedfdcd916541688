"""Folders of views, by the rules of the programs that read them."""

import json
import os
import shutil
import struct
import subprocess

from program import exr_rows
from samples import SampleTest

VIEWS = "views sets/block.3mf --cameras sets/twin.json --pass lit,depth -o set"


def debian_python(script):
    """That one has NumPy and Pillow."""
    return subprocess.run([os.environ.get("SSAO_TEST_PYTHON", "/usr/bin/python3"), "-c", script],
                          stdout=subprocess.PIPE, text=True, check=True).stdout.strip()


class Depth(SampleTest):
    INPUTS = "prints"

    def transforms(self, flags="", says=None):
        self.program(f"{VIEWS} {flags}", says=says)
        return json.loads(self.read("set/transforms.json"))

    def test_instant_ngp_finds_the_model_in_its_cube(self):
        top = self.transforms()
        self.assertEqual([round(value, 6) for value in [top["scale"], *top["offset"], top["aabb_scale"]]],
                         [0.0225, -2.2, -1.975, 0.3875, 1])
        self.assertAlmostEqual(exr_rows(self.read("set/depth/photo.exr"))[30][40], 100, 3)
        self.assertFalse({"depth_unit_scale_factor", "integer_depth_scale", "depth_path"} & {*top, *top["frames"][0]})

    def test_npy_is_in_thousandths(self):
        top = self.transforms("--depth-format npy")
        self.assertEqual((top["depth_unit_scale_factor"], top["frames"][0]["depth_file_path"]),
                         (0.001, "depth/photo.npy"))
        self.assertEqual(debian_python("import numpy; d = numpy.load('set/depth/photo.npy'); "
                                       "print(d.dtype, d.shape, round(d[30, 40]), d[0, 0])"),
                         "float32 (60, 80) 100000 0.0")

    def test_png16_has_a_factor_that_fits(self):
        for flags, factor, stored, says in [("", 0.01, 10000, "--depth-unit-scale-factor 0.01"),
                                            ("--normalize", 0.001, 2500, None)]:
            top = self.transforms(f"--depth-format png16 {flags}", says)
            [frame] = top["frames"]
            self.assertEqual((top["depth_unit_scale_factor"], top["integer_depth_scale"]), (factor, factor))
            self.assertEqual((frame["depth_path"], frame["depth_file_path"]), ("depth/photo.png",) * 2)
            self.assertEqual(debian_python("from PIL import Image; d = Image.open('set/depth/photo.png'); "
                                           "print(d.size, d.getpixel((40, 30)), d.getpixel((0, 0)))"),
                             f"(80, 60) {stored} 0")
        self.assertEqual((round(top["scale"], 6), top["offset"]), (0.9, [0.5] * 3))

    def test_a_small_model_keeps_its_detail(self):
        self.program("views units/meter.3mf --count 1 --size 16x16 --pass depth --depth-format png16 -o small")
        self.assertEqual(json.loads(self.read("small/transforms.json"))["integer_depth_scale"], 1e-5)

    def test_resuming_and_shards_notice_stale_depths(self):
        for kind, name in [("npy", "0001.npy"), ("png16", "0001.png")]:
            command = f"views sets/block.3mf --count 2 --size 16x16 --pass depth --depth-format {kind} -o {kind}"
            self.program(f"{command} --zoom 2")
            self.program(f"{command} --shard 1/2")
            self.assertFalse(os.path.exists(f"{kind}/transforms.json"), name)
            self.program(f"{command} --shard 2/2")
            self.assertTrue(os.path.exists(f"{kind}/transforms.json"))
            self.program(f"{command} --resume", says="2 kept")
            self.write(f"{kind}/depth/{name}", self.read(f"{kind}/depth/{name}")[:-1])
            self.program(f"{command} --resume", says="1 kept")


class Cameras(SampleTest):
    INPUTS = "prints"

    def mask(self, name, **options):
        shutil.rmtree("set", ignore_errors=True)
        self.program(f"views sets/block.3mf --cameras {name}.json --pass mask -o set", **options)
        return self.png("set/mask/photo.png").pixels()

    def test_instant_ngps_keys(self):
        twin = self.mask("sets/twin")
        self.assertEqual(twin.count((255,)), 40 * 20)
        for name in ("x-fov", "y-fov", "frame-angle", "frame-fl", "start", "jpeg"):
            self.assertEqual(self.mask(f"sets/{name}"), twin, name)
        self.assertEqual(self.mask("sets/distortion", says="warning: .*distortion"), twin)
        shutil.copy("sets/jpeg.json", ".")
        self.write("photo.tga", struct.pack("<3B9x2H2B", 0, 0, 3, 80, 60, 8, 0) + bytes(80 * 60))
        self.assertEqual(self.mask("jpeg"), twin)

    def test_other_lenses_are_refused(self):
        for name in ("ftheta", "orthographic"):
            self.program(f"views sets/block.3mf --cameras sets/{name}.json", 3, f"its camera is '.*{name}")


class Animations(SampleTest):
    def test_a_transparent_gif_has_no_floor_shadow(self):
        for flags in ("--preset studio", "--ground --radius 2", "--ground --radius 2 --backend gl"):
            self.program(f"views ball/clean.glb {flags} --count 2 --size 200x200 --background transparent -o x.gif")
            script = ("from PIL import Image; pixels = Image.open('x.gif').convert('RGBA').getdata(); "
                      "solid = [max(pixel[:3]) for pixel in pixels if pixel[3]]; "
                      "print(len(solid) > 15000, sum(value < 20 for value in solid))")
            self.assertEqual(debian_python(script), "True 0", flags)
