"""The settings that scripts for other renderers rely on: --sun, --distance, background images, face ids and UVs."""

import math
import unittest

from program import BLUE, DEVICES, GREEN, HAS_EMBREE, RED, WHITE, ProgramTest, exr_rows, quarters

CARD = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3\nf 1/1 3/3 4/4\n"
FRONT = "card.obj --up y --azimuth 0 --elevation 0 --size 40x40 --supersample 1"


class Staging(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("card.obj", CARD)

    def test_a_sun_lights_a_plane_evenly_by_the_cosine(self):
        flags = f"{FRONT} --ortho --ambient 0 --shininess 1000 --color 1,1,1 --encoding linear --pass lit -o a.png"
        for device in DEVICES:
            for direction, cosine in (("5,0,12", 12 / 13), ("3,0,4", 0.8), ("0,-4,3", 0.6), ("0,0,-1", 0)):
                self.program(f"{flags} {device} --sun {direction},0.5,0.5,0.5")
                for x, y in ((12, 12), (28, 28)):
                    self.assertAlmostEqual(self.png("a.png").pixel(x, y)[0], 127.5 * cosine, delta=1.5, msg=direction)

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_the_highlight_of_a_sun_follows_the_roughness_as_under_paths(self):
        flags = f"{FRONT} --ortho --environment overcast --encoding linear --exposure -3 --pass lit -o a.png"
        self.write("card.obj", "mtllib card.mtl\nusemtl metal\n" + CARD)

        def added_by_sun(method):
            values = []
            for sun in ("none", "0,0,1"):
                self.program(f"{flags} --method {method} --sun {sun}")
                values.append(self.png("a.png").pixel(20, 20)[0])
            return values[1] - values[0]

        for roughness in (0.45, 0.6):
            self.write("card.mtl", f"newmtl metal\nKd 0.5 0.5 0.5\nPm 1\nPr {roughness}\n")
            wanted = 255 / 8 * 0.5 / (4 * roughness ** 4)  # pi * F * D / 4, with D = 1 / (pi * alpha^2).
            for method in ("rays", "path"):
                self.assertAlmostEqual(added_by_sun(method), wanted, delta=0.12 * wanted, msg=method)

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_the_shadow_of_a_sun_has_the_size_of_its_caster(self):
        self.write("card.obj", CARD + "v -.25 -.25 .5\nv .25 -.25 .5\nv .25 .25 .5\nv -.25 .25 .5\nf 5 6 7 8\n")
        self.program(f"{FRONT} --size 200x200 --ortho --ambient 0 --background 0,0,1 --sun 1,0,1 --shadows "
                     "--pass lit -o a.png")
        pixels = self.png("a.png").pixels()
        card = sum(pixel != (0, 0, 255) for pixel in pixels)
        self.assertAlmostEqual(pixels.count((0, 0, 0)) / card, 1 / 16, delta=0.005)

    def test_distance_is_in_scene_units_or_in_normalised_ones(self):
        for flags, distance in (("--distance 7", 7), ("--distance 200%", 4 * math.sqrt(2)),
                                ("--distance 3 --normalize", 3)):
            self.program(f"{FRONT} {flags} --pass depth -o a.exr")
            self.assertAlmostEqual(exr_rows(self.read("a.exr"))[20][20], distance, places=4, msg=flags)

    def test_bad_values_are_named(self):
        self.program(f"{FRONT} --distance 3 --eye 0,0,3 -o a.png", 2, "--distance")
        self.program(f"{FRONT} --sun 0,0,0 -o a.png", 2, "--sun")
        self.program(f"{FRONT} --background gone.png -o a.png", 3, "gone.png")

    def test_a_background_image_is_behind_the_model(self):
        self.write("wall.png", quarters(RED, GREEN, BLUE, WHITE))
        for device in DEVICES:
            self.program(f"{FRONT} --zoom 0.5 {device} --pass lit -o plain.png")
            self.program(f"{FRONT} --zoom 0.5 {device} --pass lit --background wall.png -o a.png")
            picture = self.png("a.png")
            self.assertEqual([picture.pixel(x, y) for y in (2, 37) for x in (2, 37)], [RED, GREEN, BLUE, WHITE])
            self.assertEqual(picture.pixel(20, 20), self.png("plain.png").pixel(20, 20))

    def test_a_background_image_is_never_overwritten(self):
        self.write("wall.png", quarters(RED, GREEN, BLUE, WHITE))
        self.program(f"{FRONT} --pass lit --background wall.png -o wall.png", 2, "wall.png")
        self.assertEqual(self.read("wall.png"), quarters(RED, GREEN, BLUE, WHITE))

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_face_ids_count_from_one_in_the_order_of_the_file(self):
        self.program(f"{FRONT} --ortho --pass face-id -o a.exr")
        rows = exr_rows(self.read("a.exr"))
        self.assertEqual((rows[0][0], rows[28][28], rows[12][12]), (0, 1, 2))

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_uvs_are_red_and_green(self):
        self.program(f"{FRONT} --size 41x41 --ortho --pass uv -o a.png")
        picture = self.png("a.png")
        self.assertAlmostEqual(picture.pixel(20, 20)[0], 127.5, delta=1)
        u, v, blue = picture.pixel(30, 30)
        self.assertGreater(u, 170)
        self.assertAlmostEqual(u + v, 255, delta=1)
        self.assertEqual(blue, 0)
