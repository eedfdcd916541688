"""Habits of real tools, and parts of a file that the picture does not need."""

import math
import shutil
import struct

from models import CARD_UVS, Gltf, obj
from program import DEVICES, quarters
from samples import ALBEDO, BALL, BLUE, FRONT, GREEN, RED, STUDIO, YELLOW, SampleTest


class Emission(SampleTest):
    def test_mtl_has_it(self):
        self.assert_colour(self.render(f"black/map-ke.obj {STUDIO}").at(100, 100), (18, 199, 55), 15)
        self.program("bake black/map-ke.obj --size 16x16 -o a.glb")
        self.assert_colour(self.render(f"a.glb {STUDIO}").at(100, 100), (18, 199, 55), 15)

    def test_a_lost_map_makes_nothing_glow(self):
        for name in ("ktx2", "third-uv-set"):
            picture = self.render(f"lost-emission/{name}.glb {STUDIO} {FRONT}", says="warning")
            self.assert_colour(picture.at(100, 100), (9, 44, 186))
        shutil.copy("black/map-ke.obj", ".")
        self.write("map-ke.mtl", "newmtl paint\nKd 0 0 0\nKe 1 1 1\nmap_Ke absent.png\n")
        self.assertLess(max(self.render(f"map-ke.obj {STUDIO}", says="absent.png").at(100, 100)), 60)
        self.program("info map-ke.obj --strict")

    def test_a_lost_map_makes_no_mirror(self):
        model = Gltf()
        self.write("lost.glb", model.material({"metallicRoughnessTexture": model.texture(b"no image")}).glb())
        self.write("matte.glb", model.material({"metallicFactor": 0}).glb())
        self.assert_alike(self.render(f"lost.glb {STUDIO}", says="warning"), self.render(f"matte.glb {STUDIO}"))


class Vrm(SampleTest):
    def test_either_version_faces_the_camera(self):
        for name in ("old", "new"):
            self.assertAlmostEqual(self.render(f"vrm/{name}.vrm {ALBEDO}").count(YELLOW), 1840, delta=20)
        self.assertEqual(self.render(f"vrm/old.vrm {ALBEDO} --eye 0,1,4").count(YELLOW), 0)
        self.assertGreater(self.render(f"vrm/old.vrm {ALBEDO} --eye 0,1,-4").count(YELLOW), 300)

    def test_mtoon_is_no_metal(self):
        self.assert_colour(self.render(f"vrm/mtoon.vrm {STUDIO}").at(100, 100), (240, 140, 40), 10)

    def test_a_folder_takes_them_unless_it_has_older_kinds(self):
        shutil.copytree("vrm", "m")
        self.program("m --size 8x8 -o 'all/{scene}.png'", says="3 rendered")
        shutil.copy(BALL, "m/new.glb")
        self.program("m --size 8x8 -o 'auto/{scene}.png'", says="would add 3 other(?s:.*)1 rendered")
        self.program("m --size 8x8 --formats all -o 'both/{scene}.png'")
        self.assertEqual(self.names("both"), ["mtoon.png", "new.png", "new.vrm.png", "old.png"])


class Unneeded(SampleTest):
    def test_they_refuse_no_model(self):
        ball = self.render(BALL)
        self.assert_alike(self.render("refused/empty-scene.glb", says="warning: .*scene 1"), ball)
        for name in ("refused/cesium-rtc", "refused/animation-pointer", "meshopt-fallback/newer"):
            self.assert_alike(self.render(f"{name}.glb --strict"), ball)
        self.assert_alike(*(self.render(f"refused/{name}-camera.glb --camera front") for name in ("hidden", "shown")))

    def test_a_fault_in_one_is_a_warning(self):
        def texture(model, image):
            source = model.add("images", image)
            model.material({"baseColorTexture": {"index": model.add("textures", {"source": source})}})

        for change, says in [
            (lambda m: m.material({"baseColorTexture": {"index": 7}}), "texture 7"),
            (lambda m: texture(m, {"uri": "data:;base64,!!"}), "base64"),
            (lambda m: texture(m, {"bufferView": 99}), "bufferViews"),
            (lambda m: m.material({"roughnessFactor": "high"}), "roughnessFactor"),
            (lambda m: m.primitive.update(material=3), "material"),
            (lambda m: m.attributes.update(COLOR_0=m.accessor([(1, 1, 1)])), "COLOR_0"),
            (lambda m: m.attributes.update(NORMAL=99), "NORMAL"),
            (lambda m: m.node.update(camera=0), "camera"),
            (lambda m: m.node.update(skin=0), "skin"),
            (lambda m: m.json.update(scene=5), "default scene"),
            (lambda m: m.json.update(scenes=[{}]), "all of its nodes"),
            (lambda m: m.node.update(name=7), None),
            (lambda m: m.add("nodes", {"translation": [None, 0, 0]}), None),
            (lambda m: m.json.update(extensionsRequired=["KHR_lights_punctual", "EXT_structural_metadata"]), None),
        ]:
            model = Gltf()
            change(model)
            self.write("a.glb", model.glb())
            [scene] = self.json("a.glb --size 8x8 --device cpu")["scenes"]
            self.assertEqual(scene["triangles"], 2)
            self.assertRegex("".join(scene["warnings"]), says or "^$")

    def test_a_newer_meshopt_gets_advice_that_works(self):
        data = self.read("meshopt-fallback/newer.glb")
        self.refused(data.replace(b'"extensionsUsed"', b'"extensionsRequired"').replace(
            data[12:16], struct.pack("<I", struct.unpack_from("<I", data, 12)[0] + 4), 1), "npx gltfpack -noq.*old")


class Textures(SampleTest):
    def test_a_tiff_keeps_its_colour_and_a_wide_image_is_shrunk(self):
        for name, colour in [("straight", (200, 60, 30)), ("unspecified", (200, 60, 30)), ("wide", GREEN)]:
            self.assert_colour(self.render(f"textures/{name}.obj {ALBEDO} {FRONT} --strict").at(100, 100), colour)

    def test_udim_tiles(self):
        for device in DEVICES:
            picture = self.render(f"udim/tiles.obj {ALBEDO} {FRONT} --strict {device}")
            for place, colour in [((50, 150), RED), ((150, 150), GREEN), ((50, 50), BLUE)]:
                self.assert_colour(picture.at(*place), colour)
        [scene] = self.json("udim/tiles.obj --pass material-id --size 8x8")["scenes"]
        self.assertEqual([one["name"] for one in scene["materials"]], ["skin"])

    def test_a_missing_tile_is_a_warning_and_the_others_are_inputs(self):
        shutil.copytree("udim", "some", ignore=shutil.ignore_patterns("*1002*"))
        self.program("info some/tiles.obj", says="warning: texture 'tex.1002.png'")
        self.program("bake some/tiles.obj --size 8x8 -o 'some/tex.<UDIM>.png'", 2, "also an input")


class Exclude(SampleTest):
    PAIRS = ["--exclude 'UCX_*' --exclude '*_LOD[1-9]'", "--exclude collision --exclude 'far_*'"]

    def test_by_the_names_of_nodes_objects_and_materials(self):
        self.assert_colour(self.render(f"helper-meshes/prop.glb {ALBEDO}").at(100, 100), GREEN)
        for more in ("", "--no-materials"):
            for name, clean in [("prop.glb", BALL), ("prop.obj", "helper-meshes/clean.obj")]:
                for flags in self.PAIRS:
                    self.assert_alike(self.render(f"helper-meshes/{name} {flags} {more}"),
                                      self.render(f"{clean} {more}"))
        self.assert_alike(self.render("helper-meshes/nested.glb --exclude Colliders"), self.render(BALL))
        self.assertEqual(self.json(f"info helper-meshes/prop.glb {self.PAIRS[0]}")["triangles"], 576)

    def test_groups_whole_names_and_any_letters(self):
        face = "v 0 0 {0}\nv 1 0 {0}\nv 0 1 {0}\nf -3 -2 -1\n"
        text = "o car\ng body\n" + face.format(0) + "g tür left\n" + face.format(1) + "o a,b/c\n" + face.format(2)
        for glob, left in [("t?r", 2), ("left", 2), ("car", 1), ("a,b/c", 2), ("ar", 3), ("CAR", 3)]:
            self.assertEqual(self.info(text, f"--exclude '{glob}'")["triangles"], left, glob)
        self.program("info model --exclude ar", says="note: --exclude matches none")
        self.program("info model --exclude '*'", 2, "leaves nothing")

    def test_in_bakes_and_views(self):
        self.assert_alike(self.bake(f"helper-meshes/prop.glb {self.PAIRS[1]}"), self.bake(BALL))
        self.program(f"views helper-meshes/prop.glb {self.PAIRS[0]} --count 2 --size 32x32 -o prop")
        self.program(f"views {BALL} --count 2 --size 32x32 -o clean")
        self.program("diff clean prop", says="2 matched")

    def test_recipes_and_configs_keep_it(self):
        self.program(f"helper-meshes/prop.glb {self.PAIRS[0]} --size 32x32 -o a.png")
        self.assertEqual(self.png("a.png").recipe["settings"]["exclude"], ["UCX_*", "*_LOD[1-9]"])
        self.write("a.toml", 'exclude = ["UCX_*", "*_LOD[1-9]"]\nsize = "32x32"\n')
        for config in ("a.png", "a.toml"):
            self.program(f"helper-meshes/prop.glb --config {config} -o b.png")
            self.assertEqual(self.read("a.png"), self.read("b.png"))
        self.program(f"bake {BALL} --size 8x8 -o c.png")
        self.assertFalse({"exclude", "plate"} & set(self.png("c.png").recipe["settings"]))


class Upright(SampleTest):
    @staticmethod
    def building(ridge, eaves, floor):
        walls = [(x, y, z) for z in (0, 3) for x, y in [(-3, -2), (3, -2), (3, 2), (-3, 2)]]
        roof = [(x * (3 + eaves), y * (2 + eaves), 3) for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1)]]
        faces = [(i, (i + 1) % 4, 4 + (i + 1) % 4, 4 + i) for i in range(4)]
        faces += [(8 + i, 8 + (i + 1) % 4, 12) for i in range(4)] + [(3, 2, 1, 0)] * floor
        return walls + roof + [(0, 0, 3 + ridge)], faces

    def test_a_building_stands_on_its_walls(self):
        self.assertEqual([self.json(f"info house/{up}-up.obj")["up_guess"] for up in "yz"], ["y", "z"])
        self.assert_alike(*(self.render(f"house/z-up.obj {STUDIO} {up}") for up in ("", "--up z")))
        for kind in [(1.5, 0, False), (0, 0.4, False), (1.5, 0.4, True)]:
            points, faces = self.building(*kind)
            self.assertEqual(self.info(obj(points, faces))["up_guess"], "z", kind)
            self.assertEqual(self.info(obj([(x, z, -y) for x, y, z in points], faces))["up_guess"], "y", kind)

    def test_a_site_lies_on_its_ground_and_a_survey_has_z_up(self):
        def guess(points, faces):
            return self.info(obj(points, faces))["up_guess"]

        points, faces = self.building(0, 0, False)
        ground = [(-12, -9, 0.2), (12, -9, 0.2), (12, 2.5, 0.2), (-12, 2.5, 0.2)]
        self.assertEqual(guess(points + ground, faces + [(13, 14, 15, 16)]), "z")
        self.assertEqual(guess([(x + 85000, y + 447000, z) for x, y, z in points], faces), "z")
        self.assertEqual(guess([(x + 85000, y, z - 447000) for x, y, z in points], faces), "y")

    def test_a_wheel_with_an_open_rim_is_no_building(self):
        ring = [(math.cos(i * math.pi / 12), math.sin(i * math.pi / 12)) for i in range(24)]
        faces = [face for i, j in zip(range(24), [*range(1, 24), 0]) for face in [(i, j, 24 + j, 24 + i),
                                                                                  (24 + i, 24 + j, 48)]]
        wheel = obj([(x, y, z) for z in (0, 0.5) for x, y in ring] + [(0, 0, 0.9)], faces)
        self.assertEqual(self.info(wheel)["up_guess"], "y")

    def test_a_box_with_an_open_back_is_no_building(self):
        self.assertEqual(self.info(obj(*self.building(0, 0, False)))["up_guess"], "y")


class Hints(SampleTest):
    def hints(self, arguments):
        [scene] = self.json(f"--size 200x200 {arguments} --strict")["scenes"]
        return " ".join(scene.get("hints", []))

    def test_a_black_picture_names_its_cause(self):
        self.write("black.glb", Gltf().material({"baseColorFactor": [0, 0, 0, 1]}).glb())
        for arguments, says in [("black/emissive.glb", "--preset studio"), ("black/map-ke.obj", "--preset studio"),
                                ("black/zero-colours.glb", "vertex colours"), ("black.glb", "--no-materials"),
                                (f"black/zero-colours.glb {STUDIO}", "vertex colours"),
                                ("black/emissive.glb --backend gl --background black", "--preset studio"),
                                ("outline-hull/toon.glb", "--cull material"),
                                (f"{BALL} --ambient 0 --light none", "--ambient"),
                                (f"{BALL} {STUDIO} --eye 0,1,0.1 --cull none --radius 9", "--radius")]:
            self.assertRegex(self.hints(arguments), f"nearly black.*{says}", arguments)
        self.program("black/emissive.glb --size 32x32", says="note: .*--preset studio")
        self.program("views black/emissive.glb --size 32x32 --count 2", says="note: .*--preset studio")
        self.bake("outline-hull/room.glb --side front --radius 99", says="note: .*nearly black.*--radius")

    def test_a_shell_of_any_colour_gets_one(self):
        white = self.read("outline-hull/toon.glb").replace(b"[0,0,0,1]", b"[1,1,1,1]").replace(b"[0, 0, 0, 1]",
                                                                                               b"[1, 1, 1, 1]")
        self.write("white.glb", white)
        self.assertRegex(self.hints("white.glb"), "hidden: an inside-out shell.*--cull material")
        self.assertEqual(self.hints("white.glb --cull material"), "")
        self.assertRegex(self.hints("outline-hull/room.glb"), "^the model is hollow[^;]*; --eye inside [^;]*$")

    def test_an_empty_picture_names_its_cause(self):
        self.assertRegex(self.hints(f"{BALL} --eye 0,1,120"), "nearly empty.*--eye")
        self.assertRegex(self.hints(f"{BALL} --eye 0,9,120 --ground"), "nearly empty.*--eye")
        self.assertRegex(self.hints("blend/wall.glb --ortho --azimuth 89.8 --elevation 0 --size 900x400"),
                         "nearly empty.*--azimuth")

    def test_an_ordinary_picture_has_none(self):
        model = Gltf()
        model.attributes["TEXCOORD_0"] = model.accessor(CARD_UVS)
        model.material({"baseColorTexture": model.texture(quarters(RED, *[(0, 0, 0)] * 3))})
        self.write("dark.glb", model.glb())
        for arguments in (f"{BALL} --background black", f"{BALL} --pass depth", f"outline-hull/toon.glb {STUDIO}",
                          f"black/emissive.glb {STUDIO}", f"{BALL} --ground --background transparent", "dark.glb",
                          "blend/wall.glb --eye 0,1,0.5 --pass ao", "blend/wall.glb --eye 0,1,0.5 --pass albedo"):
            self.assertEqual(self.hints(arguments), "", arguments)
