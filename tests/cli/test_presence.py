"""The eye, the shadows and the bakes agree on what is there."""

import math
import statistics

from models import CARD, CARD_FACES, CARD_UVS, Gltf
from program import DEVICES, make_png
from samples import ALBEDO, BALL, BLUE, FRONT, RED, STUDIO, SampleTest

ABOVE = "--eye 0,7,5 --target 0,0,0 --radius 1.5"
BOX = [(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]
BOX_QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
BOX_FACES = [face for a, b, c, d in BOX_QUADS for face in ((a, b, c), (a, c, d))]


def add_part(model, points, faces, material, uvs=None):
    attributes = {"POSITION": model.accessor(points), **({"TEXCOORD_0": model.accessor(uvs)} if uvs else {})}
    model.json["meshes"][0]["primitives"].append({
        "attributes": attributes, "material": model.add("materials", material),
        "indices": model.accessor([(i,) for face in faces for i in face], "I")})


def paint(*colour, **more):
    return {"pbrMetallicRoughness": {"baseColorFactor": [*colour, 1][:4], "metallicFactor": 0}, **more}


def reverse(faces):
    return [face[::-1] for face in faces]


class Hulls(SampleTest):
    def test_a_toon_outline_blocks_no_light(self):
        picture = self.render(f"outline-hull/toon.glb {STUDIO}")
        self.assert_colour(picture.at(100, 100), (236, 137, 33), 12)
        self.assertGreater(picture.black(), 800)
        self.assertGreater(self.body_map("outline-hull/toon.glb").mean(), 245)

    def test_a_hull_may_share_the_bodys_material(self):
        def centre(*scales):
            points = [tuple(scale * value for value in point) for scale in scales for point in BOX]
            faces = BOX_FACES + [tuple(8 + i for i in face) for face in reverse(BOX_FACES)] * (len(scales) - 1)
            self.write("a.glb", Gltf(points, faces).material({"metallicFactor": 0}).glb())
            return self.render(f"a.glb {STUDIO} {FRONT} --ground=false --pass ao").at(100, 100)[0]

        self.assertEqual((centre(1), centre(1, 1.04)), (255, 255))
        self.assertLess(centre(1, 1.6), 100, "that is a box in a room")

    def test_a_room_still_occludes(self):
        inside = self.render(f"outline-hull/room.glb {STUDIO} --pass ao --eye 0.9,1.9,0.9 --target=-1,0,-1")
        self.assertLess(inside.at(100, 100)[0], 110)
        self.assertAlmostEqual(self.body_map("outline-hull/room.glb --side front").mean(), 156, delta=10)


class PaintedShadows(SampleTest):
    def test_only_the_floors_shadow_is_left(self):
        ball = self.render(f"{BALL} {STUDIO} {ABOVE}")
        for name in ("soft", "core"):
            self.assert_alike(self.render(f"shadow-plane/{name}.glb {STUDIO} {ABOVE}"), ball, 0.05)
        self.assert_alike(self.render(f"shadow-plane/soft.glb {STUDIO}"), self.render(f"{BALL} {STUDIO}"), 0.05)

    def test_with_no_floor_the_files_is_soft(self):
        picture = self.render(f"shadow-plane/core.glb {STUDIO} {ABOVE} --ground=false")
        column = picture.values([100], range(125, 200), 1)
        self.assertLess(min(column), 60)
        self.assertLess(max(abs(a - b) for a, b in zip(column[15:], column[16:])), 70)

    def test_level_glass_is_no_shadow(self):
        self.assertGreater(self.render(f"shadow-plane/glass-top.glb {STUDIO} {ABOVE}").at(100, 70)[2], 130)


class Alpha(SampleTest):
    def test_blending_cuts_out_below_a_half(self):
        for name in ("factor", "texture", "clear"):
            for device in DEVICES:
                self.assert_colour(self.render(f"blend/{name}.glb {ALBEDO} {FRONT} {device}").at(100, 100), RED)
            self.assertEqual(self.body_map(f"blend/{name}.glb").least(), 255)

    def test_a_model_that_would_vanish_whole_stays_solid(self):
        for mode, alpha in [("BLEND", 0.1), ("BLEND", 0), ("MASK", 0.1)]:
            model = Gltf().material({"baseColorFactor": [1, 0, 0, alpha]}, alphaMode=mode)
            self.assert_shows(model.glb(), [(255, 0, 0)])

    def test_what_is_blended_away_is_not_framed(self):
        self.write("card.glb", Gltf().material({"metallicFactor": 0}).glb())
        for reach in (50, 1e30):
            model = Gltf().material({"metallicFactor": 0})
            add_part(model, [(reach * x, reach * y, -1) for x, y, _ in CARD], CARD_FACES,
                     paint(1, 1, 1, 0.1, alphaMode="BLEND"))
            self.write("a.glb", model.glb())
            self.assert_alike(self.render("a.glb"), self.render("card.glb"), 0.05)

    def test_a_texture_shades_as_the_same_factor_does(self):
        for name in ("factor", "texture"):
            picture = self.render(f"blend/{name}.glb {STUDIO} {FRONT}")
            middle = [statistics.fmean(picture.values(range(90, 110), range(90, 110), c)) for c in range(3)]
            self.assert_colour(middle, (170, 14, 64), 6)
        self.assert_colour(self.render(f"blend/clear.glb {STUDIO} {FRONT}").at(100, 100), (186, 9, 9))

    def test_vertex_alpha(self):
        for name in ("mask", "blend"):
            for device in DEVICES:
                picture = self.render(f"vertex-alpha/{name}.glb {ALBEDO} {FRONT} {device}")
                self.assert_colour(picture.at(60, 100), RED)
                self.assert_colour(picture.at(140, 100), BLUE)
        self.assert_colour(self.render(f"vertex-alpha/opaque.glb {ALBEDO} {FRONT}").at(60, 100), BLUE)
        blended = self.render(f"vertex-alpha/blend.glb {STUDIO} {FRONT}")
        self.assertGreater(blended.at(55, 100)[0], 140)
        self.assertGreater(blended.at(145, 100)[2], 150)
        wall = self.body_map("vertex-alpha/mask.glb")
        self.assertGreater(wall.at(32, 64)[0], wall.at(84, 64)[0] + 60)

    def test_one_atlas_may_hold_a_solid_body_and_its_windows(self):
        model = Gltf([(x, y, -0.5) for x, y, _ in CARD]).material(paint(1, 0, 0)["pbrMetallicRoughness"])
        rows = [[value for x in range(64) for value in (0, 0, 255, 100 if x < 16 else 255)]] * 64
        texture = {"index": model.add("textures", {"source": model.add("images", {
            "bufferView": model.view(make_png(rows, 64, kind=6)), "mimeType": "image/png"})})}
        blended = {"pbrMetallicRoughness": {"baseColorTexture": texture, "metallicFactor": 0}, "alphaMode": "BLEND"}
        add_part(model, CARD, CARD_FACES, blended, CARD_UVS)
        self.write("a.glb", model.glb())
        red, _, blue = self.render(f"a.glb {STUDIO} {FRONT}").at(35, 100)
        self.assertGreater(min(red, blue), 60, "the window shows both colours")
        self.assert_colour(self.render(f"a.glb {STUDIO} {FRONT} --pass albedo").at(140, 100), (0, 0, 255))


class Doubles(SampleTest):
    def test_a_second_copy_is_the_same_surface(self):
        self.assertEqual(self.render(f"near-doubled/jittered.glb {STUDIO}").black(), 0)
        self.assert_alike(self.render(f"near-doubled/lined.glb {STUDIO}"), self.render(f"{BALL} {STUDIO}"), 1)
        for name in ("jittered", "lined"):
            self.assertGreaterEqual(self.body_map(f"near-doubled/{name}.glb").least(), 235)

    def test_a_real_gap_is_dark(self):
        self.assertLess(self.bake("near-doubled/slot.glb").at(32, 64)[0], 40)

    def test_each_side_of_a_card_has_its_own_colour(self):
        for name in ("exact", "rounded", "crossed"):
            for azimuth, own, lit in [(20, RED, (198, 11, 11)), (200, BLUE, (11, 47, 198))]:
                view = f"card/{name}.glb --azimuth {azimuth}"
                for device in DEVICES:
                    self.assert_colour(self.render(f"{view} {ALBEDO} {device}").at(100, 100), own)
                self.assert_colour(self.render(f"{view} {STUDIO}").at(100, 100), lit)
        self.assertGreaterEqual(self.bake("card/crossed.glb").least(), 235)

    def test_the_sides_may_be_slanted_and_cut_differently(self):
        def turned(offset):
            return [(x * math.cos(0.4) + offset * math.sin(0.4), y, offset * math.cos(0.4) - x * math.sin(0.4))
                    for x, y, _ in CARD]

        model = Gltf(turned(-1e-4)).material({"baseColorFactor": [1, 0, 0, 1]})
        add_part(model, turned(1e-4), reverse([(1, 2, 3), (1, 3, 0)]), paint(0, 0, 1))
        self.write("a.glb", model.glb())
        for device in DEVICES:
            for azimuth, own in [(-50, (255, 0, 0)), (130, (0, 0, 255))]:
                picture = self.render(f"a.glb {ALBEDO} --supersample 1 --azimuth={azimuth} {device}")
                self.assertGreater(picture.count(own), 0.99 * len(picture.covered()))

    def test_a_sign_that_is_wound_against_its_wall_is_no_card(self):
        model = Gltf().material({"baseColorFactor": [1, 0, 0, 1]})
        add_part(model, [(x / 2, y / 2, 0) for x, y, _ in CARD], reverse(CARD_FACES), paint(0, 0, 1))
        self.write("a.glb", model.glb())
        for device in DEVICES:
            self.assert_colour(self.render(f"a.glb {ALBEDO} {FRONT} {device}").at(100, 90), (0, 0, 255))


class Decals(SampleTest):
    def test_they_do_not_shade_their_wall(self):
        clear = self.render(f"decal/stain.glb {STUDIO} {FRONT}").values(range(52, 62), range(52, 62), 1)
        self.assert_colour((min(clear), max(clear)), (191, 191))
        for name in ("stain", "sticker"):
            for flags in ("", "--transparency"):
                self.assertGreaterEqual(self.body_map(f"decal/{name}.glb {flags}").least(), 235)

    def test_a_cut_out_that_stands_on_the_floor_shades_it_up_to_its_foot(self):
        def foot(**mode):
            model = Gltf([(x, 0, -y) for x, y, _ in CARD]).material(name="body")
            model.attributes["TEXCOORD_0"] = model.accessor(CARD_UVS)
            add_part(model, [(x, y + 1, 0) for x, y, _ in CARD], CARD_FACES, paint(1, 1, 1, **mode))
            fence = model.json["meshes"][0]["primitives"][1]
            fence["attributes"]["COLOR_0"] = model.accessor([(1, 1, 1, 0.9)] * 4)
            self.write("a.glb", model.glb())
            return self.render("a.glb --method rays --pass ao --eye 0,0.02,0.02 --target 0,0,0.002 --supersample 1")

        self.assert_alike(foot(alphaMode="MASK"), foot(), 0.5)
