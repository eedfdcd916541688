"""What `diff` ignores, what it notes, its signed map, and its reports on two folders."""

import random
import xml.etree.ElementTree as xml

from program import ProgramTest, make_png

WIDTH, HEIGHT = 400, 300


def picture(value=lambda x, y: 0):
    return make_png([[value(x, y) for x in range(WIDTH)] for y in range(HEIGHT)], WIDTH)


def patch(left, top, side=20, value=255, elsewhere=0):
    return picture(lambda x, y: value if left <= x < left + side and top <= y < top + side else elsewhere)


class Rules(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("black.png", picture())
        self.write("patch.png", patch(30, 10))

    def test_exactly_the_ignored_pixels_are_left_out(self):
        generator = random.Random(7)
        for _ in range(12):
            x, y = generator.randrange(20, 50), generator.randrange(0, 30)
            width, height = generator.randrange(1, 40), generator.randrange(1, 40)
            hidden = len(range(max(x, 30), min(x + width, 50))) * len(range(max(y, 10), min(y + height, 30)))
            result = self.json(f"diff black.png patch.png --exact --ignore {x},{y},{width},{height}", int(hidden < 400))
            self.assertAlmostEqual(result["percent_beyond"], 100 * (400 - hidden) / (WIDTH * HEIGHT - width * height))

    def test_rectangles_add_up(self):
        self.program("diff black.png patch.png --exact --ignore 30,10,10,20 --ignore 40,10,9999,20")
        self.program("diff black.png patch.png --ignore 400,0,5,5", 1, "lies outside")
        self.program("diff black.png patch.png --ignore 0,0,400,300", 2, "no pixel to compare")
        for wrong in ("1,2,3", "1,2,0,4", "1.5,2,3,4", "1,2,3,4,x"):
            self.program(f"diff black.png patch.png --ignore {wrong}", 2, "X,Y,W,H")

    def test_black_in_a_mask_is_ignored(self):
        self.write("mask.png", patch(30, 10, value=0, elsewhere=255))
        self.program("diff black.png patch.png --exact --mask mask.png")
        self.program("diff black.png patch.png --mask patch.png", 1)
        self.write("paint.png", make_png([[value for x in range(WIDTH) for value in (0, 255 * (x < 50))]] * HEIGHT,
                                         WIDTH, kind=4))
        self.program("diff black.png patch.png --exact --mask paint.png")
        self.write("small.png", make_png([[255]], 1))
        self.program("diff black.png patch.png --mask small.png", 2, "the mask is 1x1")
        self.program("diff black.png patch.png --mask mask.png -o mask.png", 2, "also an input")

    def test_a_line_that_slips_through_is_noted_and_max_levels_fails_it(self):
        self.write("line.png", picture(lambda x, y: 40 * (x == y and x < 100)))
        [note] = self.json("diff black.png line.png")["notes"]
        self.assertRegex(note, "connected line .* 100x100 pixels from 0,0")
        self.program("diff black.png line.png --max-levels 40")
        self.program("diff black.png line.png --max-levels 39", 1, "differs by 40 levels")

    def test_a_large_error_is_noted_and_scattered_small_ones_are_not(self):
        self.write("dot.png", patch(7, 9, side=1))
        self.program("diff black.png dot.png", says="note: .*255 levels at 7,9")
        self.write("dots.png", picture(lambda x, y: 30 * (x % 40 == y % 40 == 0)))
        self.assertEqual(self.json("diff black.png dots.png")["notes"], [])

    def test_the_signed_map_tells_lighter_from_darker(self):
        self.write("other.png", patch(100, 10))
        self.program("diff patch.png other.png --signed -o map.png", 1)
        image = self.png("map.png")
        darker, lighter = image.pixel(35, 15), image.pixel(105, 15)
        self.assertTrue(darker[2] == 255 > darker[0] and lighter[0] == 255 > lighter[2], (darker, lighter))
        self.assertEqual(image.pixel(200, 200), (0, 0, 0))
        legend = [image.pixel(x, HEIGHT + 10) for x in (0, WIDTH - 1)]
        self.assertEqual(legend, [darker, lighter])


class Folders(ProgramTest):
    def setUp(self):
        super().setUp()
        for name, data in {"old/same.png": picture(), "new/same.png": patch(0, 0, side=1, value=1),
                           "old/a/changed.png": picture(), "new/a/changed.png": patch(5, 5),
                           "new/added.png": picture(), "old/gone.png": picture()}.items():
            self.write(name, data)

    def test_reports(self):
        self.program("diff old new --report report --junit junit.xml --markdown summary.md", 1)
        cases = {case.get("name"): case.find("failure") is not None for case in xml.parse("junit.xml").iter("testcase")}
        self.assertEqual(cases, {"a/changed.png": True, "added.png": True, "gone.png": True, "same.png": False})
        self.assertRegex(self.read("summary.md").decode(),
                         "(?s)1 passed, 3 failed.*`a/changed.png`.*ssao-render diff old new --update")
        self.assertIn(b"only in old: gone.png", self.read("report/index.html"))
        self.program("diff old new --junit old/same.png", 2, "also an input")

    def test_update_copies_what_differs_and_removes_nothing(self):
        result = self.json("diff old new --update", 1)
        self.assertEqual([file["status"] for file in result["files"]], ["updated", "updated", "only_expected", "match"])
        self.assertEqual([self.read(f"old/{name}.png") for name in ("a/changed", "added", "gone", "same")],
                         [patch(5, 5), picture(), picture(), picture()])
        self.program("diff first new --update", says="3 updated")
        self.program("diff first new --exact")

    def test_update_leaves_the_mask_alone(self):
        self.write("old/mask.png", patch(0, 0, value=0, elsewhere=255))
        self.write("new/mask.png", picture())
        self.program("diff old new --mask old/mask.png --update", 1)
        self.assertEqual(self.read("old/mask.png"), patch(0, 0, value=0, elsewhere=255))

    def test_update_never_copies_a_damaged_image(self):
        for name in ("a/changed", "added"):
            self.write(f"new/{name}.png", picture()[:-30])
        self.program("diff old new --update", 3)
        self.assertEqual((self.read("old/a/changed.png"), self.names("old", "added*")), (picture(), []))
