"""Files from slicers and CAD programs."""

import random

from models import CARD, CARD_FACES, TENT, TENT_FACES, mesh_3mf, model_3mf, package_3mf
from samples import ALBEDO, GREEN, PLAIN, RED, STUDIO, SampleTest

TOP = f"--ortho --azimuth 0 --elevation 90 --supersample 1 {ALBEDO}"
BLUE = (40, 60, 220)
FILAMENTS = {"Metadata/project_settings.config": '{"filament_colour": ["#DC1E1E", "#1EC83C", "#283CDC"]}'}


class PrintTest(SampleTest):
    INPUTS = "prints"

    def top(self, arguments, **options):
        return self.render(f"{TOP} {arguments}", **options)

    def assert_as_twin(self, arguments, twin):
        picture, wanted = self.top(f"{arguments} --strict"), self.top(twin)
        differing = sum(a != b for a, b in zip(picture.pixels, wanted.pixels))
        self.assertLess(differing, 0.01 * len(wanted.covered()), arguments)

    def extent(self, arguments):
        info = self.json(f"info {arguments}")
        return info["triangles"], [round(value, 4) for value in info["bounds"]["min"] + info["bounds"]["max"]]


class Packages(PrintTest):
    def test_zip64_and_folders(self):
        for name in ("zip64", "zip64-sizes", "zip64-offsets", "folder-bambu", "folder-finder", "folder-prusa"):
            self.assertEqual(self.extent(f"zip/{name}.3mf --strict"), (12, [0, 0, 0, 20, 20, 20]), name)

    def test_a_side_file_refuses_nothing(self):
        for slicer in ("bambu", "prusa"):
            self.assertEqual(self.extent(f"side/text-{slicer}.3mf --strict"), self.extent("side/text-twin.3mf"))
        for name in ("bad-xml", "empty", "bad-json"):
            self.assertEqual(self.extent(f"side/{name}.3mf"), self.extent("zip/twin.3mf"))
            [warning] = self.json(f"info side/{name}.3mf")["warnings"]
            self.assertRegex(warning, r"Metadata/\w+\.config")

    def test_nor_does_what_else_the_shape_does_not_need(self):
        card = f'<object id="1">{mesh_3mf(CARD, CARD_FACES)}</object>'
        odd = card.replace("<triangle ", '<triangle q:seam="4" pid="-1" ')
        for data in (package_3mf(model_3mf(odd)), package_3mf(model_3mf(card, ""))):
            self.assertEqual(self.info(data)["triangles"], 2)


class Colours(PrintTest):
    def test_filaments_and_paint(self):
        for name in ("colour/parts", "colour/copies", "paint/whole", "paint/split", "paint/mirrored"):
            for slicer in ("bambu", "prusa"):
                self.assert_as_twin(f"{name}-{slicer}.3mf", f"{name}-twin.3mf")
        self.assert_as_twin("colour/extruders-prusa.3mf", "colour/parts-twin.3mf")
        self.assert_as_twin("paint/many-bambu.3mf", "paint/whole-twin.3mf")

    def test_damaged_paint_has_its_parts_filament(self):
        picture = self.top("paint/damaged-bambu.3mf")
        self.assertEqual([picture.at(x, x)[:3] for x in (140, 60)], [GREEN, RED])
        self.assertEqual(len(self.json("info paint/damaged-bambu.3mf")["warnings"]), 1)

    def test_one_colour_throughout_is_none(self):
        for name in ("colour/one-filament.3mf", "stl/one-colour.stl", "stl/zeros.stl", "stl/junk.stl",
                     "paint/split-bambu.3mf --no-materials"):
            self.assertEqual(set(self.top(name).covered()), {PLAIN}, name)

    def test_stl(self):
        for name, last in [("viscam", PLAIN), ("magics", GREEN)]:
            picture = self.top(f"stl/{name}.stl")
            for x, colour in [(40, (255, 0, 0)), (100, (0, 0, 255)), (160, last)]:
                self.assert_colour(picture.at(x, 100), colour, 1)

    def test_any_paint_changes_no_normal_and_opens_no_crack(self):
        def code(depth):
            if depth == 0 or generator.random() < 0.25:
                return generator.choice(["0", "4", "8", "0C"])
            sides = generator.randint(1, 3)
            start = 0 if sides == 3 else generator.randrange(3)
            return "".join(code(depth - 1) for _ in range(sides + 1)) + f"{sides + 4 * start:X}"

        generator = random.Random(1)
        roof = [(x, 3 * y, z / 3) for x, z, y in TENT]
        for _ in range(4):
            mesh = mesh_3mf(roof, TENT_FACES, lambda i: f'paint_color="{code(6)}"')
            self.write("a.3mf", package_3mf(model_3mf(f'<object id="1">{mesh}</object>'), FILAMENTS))
            self.assertGreater(self.json("info a.3mf --strict")["triangles"], 200)
            self.program("a.3mf --size 400x400 --supersample 1 --pass normal -o painted.png")
            self.program("a.3mf --size 400x400 --supersample 1 --pass normal --no-materials -o plain.png")
            painted, plain = self.png("painted.png").pixels(), self.png("plain.png").pixels()
            # A new vertex on the outline is snapped, and may move that across a sample.
            self.assertLess(sum(max(abs(a - b) for a, b in zip(*pair)) > 2 for pair in zip(painted, plain)), 6)

    def test_paint_has_the_limit_on_nesting(self):
        mesh = mesh_3mf(CARD, CARD_FACES, lambda i: f'paint_color="{"8" * 301 + "1" * 300}"')
        self.refused(package_3mf(model_3mf(f'<object id="1">{mesh}</object>'), FILAMENTS), "nests deeper")


class Plates(PrintTest):
    def test_unprintable_items(self):
        for slicer in ("bambu", "prusa"):
            self.assertEqual(self.extent(f"plates/unprintable-{slicer}.3mf"), (12, [0, 0, 0, 20, 20, 4]))
        self.assertGreater(self.extent("plates/none-printable.3mf")[0], 0)

    def test_one_at_a_time(self):
        for name, first, count in [("bambu", 2, 3), ("prusa", 1, 2)]:
            self.assertEqual(self.json(f"info plates/{name}.3mf")["plates"], count)
            self.assert_as_twin(f"plates/{name}.3mf --plate {first}", "plates/small-twin.3mf")
            self.assert_as_twin(f"plates/{name}.3mf --plate {first + 1}", "plates/pair-twin.3mf")
        self.assertEqual(self.extent("plates/bambu.3mf --plate 2")[1], [425, 118, 0, 445, 138, 4])
        self.assertEqual(set(self.top("plates/bambu.3mf", says="note: .*--plate N").covered()), {GREEN, BLUE})
        self.assertEqual(self.json("bake plates/bambu.3mf --plate 2 -o a.ply")["scenes"][0]["triangles"], 12)

    def test_one_that_holds_nothing(self):
        for plate in (1, 4):
            self.program(f"plates/bambu.3mf --plate {plate}", 2, "plates 2, 3")
        for name in ("zip/twin.3mf", "stl/viscam.stl"):
            self.assertEqual(self.json(f"info {name} --plate 1")["plates"], 1)
            self.program(f"info {name} --plate 2", 2, "only plate 1")

    def test_the_studio_takes_the_first_in_use(self):
        self.assert_alike(*(self.render(f"plates/{name}.3mf {STUDIO}") for name in ("bambu", "small-twin")), 0.1)
        self.assertEqual(self.extent(f"plates/bambu.3mf {STUDIO} --plate all")[0], self.extent("plates/bambu.3mf")[0])


class Units(PrintTest):
    def width_of_baked(self, name):
        self.program(f"bake {name} -o a.glb")
        _, bounds = self.extent("a.glb")
        return round(bounds[3] - bounds[0], 4)

    def test_a_glb_is_in_metres(self):
        widths = [self.width_of_baked(f"units/{unit}.3mf") for unit in ("millimeter", "inch", "meter")]
        self.assertEqual(widths + [self.width_of_baked("stl/viscam.stl")], [0.02, 0.0508, 0.02, 60])

    def test_the_radius_stays_in_the_files_unit(self):
        def baked(radius):
            [scene] = self.json(f"bake units/millimeter.3mf --ground --radius {radius} -o a.glb")["scenes"]
            return scene["resolved"]["radius"], self.render(f"a.glb {ALBEDO}")

        (length, by_length), (share, by_share) = baked(3.4641), baked("10%")
        self.assertAlmostEqual(length, 3.4641, 3)
        self.assertAlmostEqual(share, 3.4641, 3)
        self.assert_alike(by_length, by_share, 0.05)
        self.assertGreater(by_length.distance(baked(3464)[1]), 1)
