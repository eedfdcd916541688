"""Renders and bakes the small files in inputs/, each of which stands for a habit of real tools."""

import os
import statistics
import unittest

from program import HAS_EMBREE, PROGRAM, ROOT, ModelTest, Png

STUDIO = "--preset studio"
ALBEDO = "--pass albedo --background transparent"
FRONT = "--ortho --azimuth 0 --elevation 0"
BALL = "ball/clean.glb"
RED, GREEN, BLUE, YELLOW, PLAIN = (220, 30, 30), (30, 200, 60), (30, 60, 220), (240, 200, 30), (249, 249, 249)


class Picture:
    def __init__(self, data):
        png = Png(data)
        self.width, self.pixels = png.width, png.pixels()

    def at(self, x, y):
        return self.pixels[y * self.width + x]

    def values(self, xs, ys, channel):
        return [self.at(x, y)[channel] for x in xs for y in ys]

    def mean(self):
        return statistics.fmean(value for pixel in self.pixels for value in pixel)

    def least(self):
        return min(map(min, self.pixels))

    def covered(self):
        return [pixel[:3] for pixel in self.pixels if pixel[3:] != (0,)]

    def count(self, colour):
        return self.covered().count(colour)

    def black(self):
        return sum(max(pixel) < 20 for pixel in self.covered())

    def distance(self, other):
        """The mean difference, in levels."""
        pairs = zip(self.pixels, other.pixels)
        return statistics.fmean(abs(a - b) for one, another in pairs for a, b in zip(one, another))


@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class SampleTest(ModelTest):
    """The files of one folder of inputs/ are there under their own names."""

    INPUTS = "scenes"

    def setUp(self):
        super().setUp()
        for folder in (ROOT / "tests/cli/inputs" / self.INPUTS).iterdir():
            os.symlink(folder, folder.name)

    def render(self, arguments, **options):
        return Picture(self.program(f"--size 200x200 {arguments} -o -", **options).stdout)

    def bake(self, arguments, **options):
        return Picture(self.program(f"bake --size 128x128 {arguments} -o -", **options).stdout)

    def peak(self, arguments):
        """The most memory that a run holds, in KiB."""
        result = self.program(f"-f %M {PROGRAM} {arguments} --quiet", program="time")
        return int(result.stderr.split()[-1])

    def body_map(self, arguments):
        self.program(f"bake --size 128x128 {arguments} -o '{{material}}.png'")
        return Picture(self.read("body.png"))

    def assert_colour(self, seen, wanted, within=3):
        self.assertLessEqual(max(abs(a - b) for a, b in zip(seen, wanted)), within, f"{seen} is not {wanted}")

    def assert_alike(self, picture, twin, within=0):
        self.assertLessEqual(picture.distance(twin), within)
