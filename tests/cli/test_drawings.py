"""--edges and --section."""

import pathlib
import unittest

from program import DEVICES, HAS_EMBREE, ProgramTest, exr_rows

SCENES = pathlib.Path(__file__).resolve().parents[2] / "scenes"
# It looks along -Z at the square from -4 to 4, with ten pixels to a unit.
FRONT = "--pose 1,0,0,0,0,1,0,0,0,0,1,9 --ortho --intrinsics 10,10,40,40 --size 80x80"
SIDES = [(1, 2, 4, 3), (5, 7, 8, 6), (1, 5, 6, 2), (3, 4, 8, 7), (1, 3, 7, 5), (2, 6, 8, 4)]


def box(low, high, sides=SIDES, inward=False):
    corners = "".join(f"v {x} {y} {z}\n" for x in (low[0], high[0]) for y in (low[1], high[1])
                      for z in (low[2], high[2]))
    return corners + "".join("f " + " ".join(str(i - 9) for i in (side[::-1] if inward else side)) + "\n"
                             for side in sides)


def card(left, right, z=0, height=2):
    return f"v {left} {-height} {z}\nv {right} {-height} {z}\nv {right} {height} {z}\nv {left} {height} {z}\n" \
        "f -4 -3 -2 -1\n"


class Drawing(ProgramTest):
    def values(self, model, flags):
        self.write("a.obj", model)
        self.program(f"a.obj {FRONT} {flags} -o a.exr")
        return exr_rows(self.read("a.exr"))


class Edges(Drawing):
    def crossed(self, model, flags="", row=33):
        """Returns the X of each line that a row of pixels crosses."""
        values = self.values(model, f"--edge-width 2 --pass edges {flags}")[row]
        return [(x - 40) / 10 for x in range(1, 80) if values[x] > 0.6 and values[x - 1] > 0.6]

    def test_a_line_has_its_width_at_any_supersampling(self):
        for device in DEVICES:
            for width in (0.5, 1, 3.5):
                for supersample in (1, 2, 4):
                    row = self.values(card(-2.03, 2), f"{device} --edge-width {width} --supersample {supersample} "
                                                      "--pass edges")[33]
                    self.assertAlmostEqual(sum(row[:40]), width, delta=0.15)

    def test_feature_and_wire(self):
        two = card(-2, 0) + card(0, 2)
        self.assertEqual(self.crossed(two, "--edges feature"), [-2, 2])
        self.assertEqual(self.crossed(two, "--edges wire"), [-2, 0, 2])
        self.assertEqual(self.crossed(card(-2, 0) + "o other\n" + card(0, 2)), [-2, 0, 2])
        for z in (2, -2):  # A ridge, and a valley.
            fold = f"v -2 -2 0\nv 0 -2 {z}\nv 2 -2 0\nv -2 2 0\nv 0 2 {z}\nv 2 2 0\nf 1 2 5 4\nf 2 3 6 5\n"
            self.assertEqual(self.crossed(fold), [-2, 0, 2])

    def test_hidden_lines_are_left_out(self):
        for gap in (1, 0.05):
            for flags in (*DEVICES, "--method gtao"):
                self.assertEqual(self.crossed(card(-1, 3, -gap, 1) + card(-2, 2), flags), [-2, 2, 3])

    def test_a_hairline_crack_is_no_feature_but_a_gap_and_a_thin_strip_are(self):
        self.assertEqual(self.crossed(card(-3, 0) + card(0.001, 3)), [-3, 3])
        self.assertEqual(self.crossed(card(-3, 0) + card(1, 3)), [-3, 0, 1, 3])
        self.assertEqual(self.crossed(card(-3, -1) + card(2, 2.001)), [-3, -1, 2])

    def test_a_smooth_surface_has_only_its_silhouette(self):
        self.program(f"{SCENES}/knot.obj --size 160x160 --pass edges,mask -o {{pass}}.png")
        edges, mask = self.png("edges.png"), self.png("mask.png")
        outline = [(x, y) for y in range(160) for x in range(159)
                   if (mask.pixel(x, y)[0] > 127) != (mask.pixel(x + 1, y)[0] > 127)]
        self.assertTrue(all(max(edges.pixel(x, y)[0], edges.pixel(x + 1, y)[0]) > 100 for x, y in outline))
        self.assertLess(sum(pixel[0] for pixel in edges.pixels()), 0.3 * sum(pixel[0] for pixel in mask.pixels()))

    def test_the_wireframe_of_a_step_file_has_its_faces_and_not_its_triangles(self):
        for style in ("feature", "wire"):
            self.program(f"{SCENES}/pegs.step --size 160x120 --edges {style} --pass edges -o {style}.png")
        self.assertEqual(self.png("feature.png").pixels(), self.png("wire.png").pixels())

    def test_lines_are_painted_over_the_lit_picture(self):
        self.write("a.obj", card(-2, 2))
        self.program(f"a.obj {FRONT} --edges feature --edge-width 4 --edge-color red --background transparent "
                     "--pass lit,ao -o {pass}.png")
        lit = self.png("lit.png")
        self.assertEqual((lit.pixel(18, 33), lit.pixel(21, 33), lit.pixel(16, 33)[3]), ((255, 0, 0, 255),) * 2 + (0,))
        self.assertGreater(self.png("ao.png").pixel(21, 33)[0], 240)

    def test_a_frame_in_strips_has_the_same_lines(self):
        flags = f"{SCENES}/shapes.obj --size 1500x800 --device cpu --edges feature --edge-width 5 --pass lit"
        self.program(f"{flags} -o strips.png")
        self.program(f"sweep {flags} --vary seed=1 -o sweep")
        whole = next(name for name in self.names("sweep", "**/*seed*.png") if "thumb" not in name)
        self.program(f"diff strips.png sweep/{whole} --max-levels 2")


class Sections(Drawing):
    def depths(self, model, section="z=0"):
        """Returns the depths at X = 0, 1.5, 2.5 and 3.5."""
        row = self.values(model, f"--section={section} --pass depth")[40]
        return [round(row[x], 2) for x in (40, 55, 65, 75)]

    def test_a_solid_is_capped_and_its_cavity_stays_open(self):
        solid = box((-3, -3, -3), (3, 3, 3))
        self.assertEqual(self.depths(solid), [9, 9, 9, 0])
        self.assertEqual(self.depths(solid, "z=75%"), [7.5, 7.5, 7.5, 0])
        hollow = solid + box((-2, -2, -2), (2, 2, 2), inward=True)
        self.assertEqual(self.depths(hollow), [11, 11, 9, 0])
        self.assertEqual(self.depths(hollow + box((-1, -1, -1), (1, 1, 1))), [9, 11, 9, 0])
        self.assertEqual(self.depths(solid, "-x=2"), [0, 0, 6, 0])

    def test_solids_that_touch_keep_their_own_caps(self):
        self.write("a.obj", "o left\n" + box((-3, -3, -3), (0, 3, 3)) + "o right\n" + box((0, -3, -3), (3, 3, 3)))
        self.program(f"a.obj {FRONT} --section z=0 --pass object-id -o a.exr")
        row = exr_rows(self.read("a.exr"))[40]
        self.assertEqual(len({row[2], row[25], row[55]}), 3)

    def test_a_solid_whose_faces_do_not_quite_meet_is_capped(self):
        sizes = [3 + index / 2000 for index in range(6)]
        cracked = "".join(box((-size,) * 3, (size,) * 3, [side]) for size, side in zip(sizes, SIDES))
        self.assertEqual(self.depths(cracked), [9, 9, 9, 0])

    def test_a_room_is_not_filled(self):
        self.assertEqual(self.depths(box((-3, -3, -3), (3, 3, 3), inward=True)), [12, 12, 12, 0])
        self.assertEqual(self.depths(box((-3, -3, -3), (3, 3, 3), SIDES[:5])), [12, 12, 12, 0])

    def test_a_cap_has_an_outline_and_no_lines_within(self):
        rows = self.values(box((-3, -3, -3), (3, 3, 3)) + box((-1, 1, -1), (1, 2, 1), inward=True),
                           "--section z=0 --edges wire --pass edges")
        self.assertEqual(max(max(row[13:67]) for row in rows[33:67]), 0)
        self.assertGreater(min(rows[50][10], rows[25][30]), 0.5)

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_what_is_cut_away_blocks_no_light(self):
        model, flags = card(-3, 3) + card(1, 30, 1, 30), "--method rays --radius 9 --pass ao"
        self.assertLess(self.values(model, flags)[40][45], 0.8)
        self.assertGreater(self.values(model, flags + " --section z=0.5")[40][45], 0.99)

    def test_a_plane_that_misses_the_model(self):
        self.write("a.obj", box((0, 0, 0), (1, 1, 1)))
        self.program("a.obj --section y=-1", 2, "cuts everything away: the model reaches from y=0 to y=1")
        self.program("a.obj --section y=2 --size 32x32 -o a.png", 0, "cuts nothing away")
        self.program("a.obj --section up=2", 2, "such as y=50%")
