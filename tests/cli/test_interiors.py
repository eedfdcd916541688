"""--eye inside, the note that suggests it, and --exposure auto."""

import math
import statistics

from models import CARD, CARD_FACES, box, obj
from program import Png
from samples import SampleTest

SIZE = "--size 160x90 --supersample 1"
WALLS = [((0, -0.1, 0), (6, 0, 5)), ((0, 2.6, 0), (6, 2.7, 5)), ((-0.1, 0, 0), (0, 2.6, 5)),
         ((6, 0, 0), (6.1, 2.6, 5)), ((0, 0, -0.1), (6, 2.6, 0)), ((0, 0, 5), (6, 2.6, 5.1))]
TABLE = [((2, 0.7, 2), (3.6, 0.75, 3))] + [((x, 0, z), (x + 0.06, 0.7, z + 0.06)) for x in (2, 3.5) for z in (2, 2.9)]
SHELVES = [((0.5 + 0.3 * i, 0.4 * j, 0.05), (0.7 + 0.3 * i, 0.4 * j + 0.3, 0.4)) for i in range(8) for j in range(5)]
ROOM = WALLS + TABLE + SHELVES


class InteriorTest(SampleTest):
    def room(self, boxes=ROOM, place=lambda *point: point):
        points, faces = box(*boxes[0], *boxes[1:])
        self.write("room.obj", obj([place(*point) for point in points], faces))

    def scene(self, flags):
        [scene] = self.json(f"room.obj {SIZE} {flags} -o room.png")["scenes"]
        return scene

    def assert_stands_in_the_room(self, eye):
        x, y, z = eye
        self.assertTrue(0 < x < 6 and 1.2 < y < 1.8 and 0 < z < 5, eye)


class Viewpoint(InteriorTest):
    def test_it_stands_at_eye_height_and_looks_at_the_furniture(self):
        self.room()
        resolved = self.scene("--eye inside")["resolved"]
        self.assert_stands_in_the_room(resolved["eye"])
        self.assertLess(resolved["target"][2], resolved["eye"][2] - 1, "the shelves are at z = 0")
        self.assertEqual(self.render("room.obj --eye inside --pass mask").least(), 255)

    def test_any_unit_place_and_surroundings(self):
        self.room(place=lambda x, y, z: (1000 * x + 5e6, 1000 * y, 1000 * z))
        x, y, z = self.scene("--eye inside")["resolved"]["eye"]
        self.assert_stands_in_the_room(((x - 5e6) / 1000, y / 1000, z / 1000))
        self.room(place=lambda x, y, z: (x, -z, y))
        x, y, z = self.scene("--eye inside --up z")["resolved"]["eye"]
        self.assert_stands_in_the_room((x, z, -y))
        self.room(ROOM + [((-100, -0.3, -100), (100, -0.2, 100))])
        self.assert_stands_in_the_room(self.scene("--eye inside")["resolved"]["eye"])

    def test_doubled_walls_are_no_detail_to_look_at(self):
        points, faces = box((0, 0, 0), (6, 2.6, 9))
        shifted = [(x + 1e-7 * z, y, z - 1e-7 * x) for x, y, z in points]
        self.write("room.mtl", "newmtl in\nKd 1 1 1\nnewmtl out\nKd 1 1 1\n")
        self.write("room.obj", "mtllib room.mtl\nusemtl out\n" + obj(points, faces) + "usemtl in\n" +
                   obj(shifted, [[8 + index for index in reversed(face)] for face in faces]))
        resolved = self.scene("--eye inside")["resolved"]
        self.assertGreater(math.dist(resolved["eye"], resolved["target"]), 3.5)

    def test_a_room_with_two_walls_and_a_room_under_a_sky_box(self):
        for boxes in (WALLS[::2] + TABLE + SHELVES, ROOM + [((-60, -1, -60), (60, 60, 60))]):
            self.room(boxes)
            self.assert_stands_in_the_room(self.scene("--eye inside")["resolved"]["eye"])

    def test_info_gives_the_viewpoint_of_a_render(self):
        [scene] = self.json("scenes/room.obj --eye inside --size 160x90 -o room.png")["scenes"]
        described = self.json("info scenes/room.obj --eye inside --size 160x90")["resolved"]
        for name in ("eye", "target"):
            self.assertEqual(described[name], scene["resolved"][name])

    def test_the_recipe_and_the_json_hold_the_camera(self):
        self.room()
        resolved = self.scene("--eye inside")["resolved"]
        picture = self.png("room.png")
        self.assertEqual(picture.recipe["resolved"]["eye"], resolved["eye"])
        for flags in ("--config room.png", f"{SIZE} --eye inside --threads 1"):
            self.assertEqual(self.program(f"room.obj {flags} -o -").stdout, self.read("room.png"), flags)
        camera = " ".join(f"--{name} {','.join(map(str, resolved[name]))}" for name in ("eye", "target"))
        self.assert_alike(self.render(f"room.obj --pass normal {camera} --fov {resolved['fov']}"),
                          self.render("room.obj --pass normal --eye inside"), 0.2)

    def test_angles_look_around_and_a_target_is_looked_at(self):
        self.room()
        first, turned = (self.scene(f"--eye inside {flags}")["resolved"] for flags in ("", "--azimuth 200"))
        self.assertLess(math.dist(first["eye"], turned["eye"]), 1e-3)
        self.assertGreater(math.dist(first["target"], turned["target"]), 1)
        aimed = self.scene("--eye inside --target 3,0.75,2.5")["resolved"]
        self.assert_stands_in_the_room(aimed["eye"])
        self.assertLess(math.dist(aimed["target"], (3, 0.75, 2.5)), 1e-3)

    def test_percentages_and_lights_suit_the_room_and_not_the_lawn(self):
        self.room(ROOM + [((-100, -0.3, -100), (100, -0.2, 100))])
        self.assertTrue(0.3 < self.scene("--eye inside")["resolved"]["radius"] < 0.7)
        for preset in ("none", "studio", "photo"):
            picture = self.render(f"room.obj --eye inside --preset {preset} --size 64x36")
            self.assertTrue(80 < picture.mean() < 245, (preset, picture.mean()))

    def test_a_model_with_no_inside_is_an_error(self):
        self.write("card.obj", obj(CARD, CARD_FACES))
        self.program("card.obj --eye inside --up y -o a.png", 3, "no floor to stand on")
        self.program("card.obj --eye inside --camera 0 -o a.png", 2, "cannot go with --eye")


class Suggestion(InteriorTest):
    def test_only_a_closed_room_gets_it(self):
        self.room()
        self.assertIn("--eye inside", self.scene("")["hints"][0])
        for flags in ("--eye inside", "--eye 9,9,9", "--pass depth"):
            self.assertNotIn("hints", self.scene(flags), flags)
        for boxes in (WALLS[::2] + TABLE + SHELVES, [((0, 0, 0), (1, 1, 1))]):
            self.room(boxes)
            self.assertNotIn("hints", self.scene(""))


class Exposure(InteriorTest):
    def levels(self, flags):
        picture = self.render(f"{flags} --size 96x64 --background transparent")
        return sorted(max(pixel) for pixel in picture.covered())

    def test_a_murky_room_is_brightened(self):
        self.room()
        dim = "room.obj --eye inside --color 0.05,0.05,0.05"
        self.assertLess(statistics.median(self.levels(dim)), 70)
        self.assertTrue(95 < statistics.median(self.levels(f"{dim} --exposure auto")) < 140)

    def test_a_white_part_keeps_its_shading(self):
        white = "scenes/knot.obj --preset photo --color white --light 0,9,9,2,2,2 --tone-map none --ground=false"
        for flags, is_washed_out in [("", True), ("--exposure auto", False)]:
            levels = self.levels(f"{white} {flags}")
            self.assertEqual(levels.count(255) > 0.1 * len(levels), is_washed_out, flags)

    def test_the_resolved_value_gives_the_same_picture(self):
        self.room()
        stops = self.scene("--eye inside --color 0.1,0.1,0.1 --exposure auto")["resolved"]["exposure"]
        self.assertEqual(self.png("room.png").recipe["settings"]["exposure"], "auto")
        stated = self.program(f"room.obj {SIZE} --eye inside --color 0.1,0.1,0.1 --exposure {stops} -o -").stdout
        self.assertEqual(Png(stated).pixels(), self.png("room.png").pixels())

    def test_all_views_share_one_exposure(self):
        self.program(f"views scenes/knot.obj {SIZE} --count 3 --color 0.1,0.1,0.1 --exposure auto -o set")
        recipes = [self.png(f"set/lit/{name}").recipe for name in self.names("set/lit")]
        stops = [{**recipe["settings"], **recipe["resolved"]}["exposure"] for recipe in recipes]
        self.assertEqual(stops, [stops[0]] * 3)

    def test_a_bake_needs_a_number(self):
        self.program("bake scenes/yard.obj --pass irradiance --exposure auto -o a.png", 2, "number of stops")
