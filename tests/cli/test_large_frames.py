"""A large picture is made in strips, or blurred in place. A sweep keeps whole stages, and gives the same pixels."""

import shutil
import unittest

from program import SANITIZERS
from samples import SampleTest

VIEW = "--eye 2.6,1.9,2.4 --target -0.8,0.8,-0.9 --fov 50"


class LargeFrames(SampleTest):
    def assert_as_in_a_sweep(self, scene, flags, passes):
        flags += f" --pass {passes}"
        self.program(f"{scene} {flags} -o 'single/{{pass}}.png'")
        self.program(f"sweep {scene} {flags} --vary seed=1 -o sweep")
        for name in passes.split(","):
            [cell] = (self.folder / "sweep").glob(f"*.{name}.png")
            self.program(f"diff {cell} single/{name}.png --exact")

    def test_ssao(self):
        flags = f"{VIEW} --device cpu --size 1100x1021 --supersample 3 --samples 4"
        self.assert_as_in_a_sweep("scenes/room.obj", flags, "lit,ao,ao-raw,depth")

    def test_small_strips_at_1080p(self):
        for flags in ("--size 1920x1080", "--size 1000x701 --supersample 3 --noise-size 7 --ground --ortho",
                      "--size 2100x2001 --supersample 1 --noise-size 16 --radius 30%"):
            with self.subTest(flags):
                shutil.rmtree("sweep", ignore_errors=True)
                self.assert_as_in_a_sweep("scenes/shapes.obj", f"--device cpu --samples 8 {flags}", "ao,lit")

    def test_the_widest_blur_in_place(self):
        for blur in ("box", "bilateral"):
            flags = f"{VIEW} --size 1000x1001 --samples 2 --noise-size 16 --blur {blur}"
            self.assert_as_in_a_sweep("scenes/room.obj", flags, "ao")

    def test_the_studio(self):
        flags = "--preset studio --size 1100x1021 --supersample 3 --samples 1 --light 3,6,2"
        self.assert_as_in_a_sweep("scenes/shapes.obj", flags, "lit,object-id")

    def test_a_hint_still_comes(self):
        self.program("scenes/room.obj --device cpu --size 1700x1500 --samples 1 --ambient 0 --light none -o a.png",
                     says="nearly black")

    @unittest.skipIf(SANITIZERS, "a sanitizer keeps freed memory")
    def test_4k_takes_under_500_mb(self):
        for flags in ("knot.obj --device cpu", "room.obj --device cpu", "knot.obj --preset studio"):
            self.assertLess(self.peak(f"scenes/{flags} --size 3840x2160 --samples 1 -o a.png") * 1024, 500e6, flags)
