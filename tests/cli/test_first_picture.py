"""The first picture of somebody's own model is right, or comes with a note that names the flag that helps."""

import io
import json
import random
import zipfile

from models import CARD, CARD_FACES, Gltf, box, obj
from program import DEVICES, RED, make_png, quarters
from samples import ALBEDO, STUDIO, SampleTest


class FirstPicture(SampleTest):
    INPUTS = "first"

    def hints(self, arguments):
        [scene] = self.json(f"--size 200x200 {arguments} -o hints.png")["scenes"]
        return " ".join(scene.get("hints", []))


class Radius(FirstPicture):
    CUBE = "render/cube-mm.obj --pass ao"

    def test_a_convex_solid_is_open_at_any_radius(self):
        for flags in DEVICES + ["--backend gl", "--ortho"]:
            for radius in (0.001, 0.5, 3, 12):
                with self.subTest(flags=flags, radius=radius):
                    self.assertGreaterEqual(self.render(f"{self.CUBE} --radius {radius} {flags}").least(), 250)

    def test_a_stated_bias_keeps_the_exact_formula(self):
        self.assertLess(self.render(f"{self.CUBE} --radius 0.5 --bias 0.025").least(), 200)

    def test_a_small_radius_still_finds_real_occlusion(self):
        self.assertLess(self.render("scenes/corner.obj --pass ao --radius 1.5%").least(), 240)

    def test_a_note_gives_the_radius_as_a_percentage_and_one_that_suits(self):
        self.assertRegex(self.hints(f"{self.CUBE} --radius 0.5"), r"is 0\.058% of .* 866 units .*try --radius 69\b")
        self.assertRegex(self.hints(f"{self.CUBE} --radius 5000"), "most samples miss it; try --radius 69")
        for flags in ("--radius 69", "--radius 0.05%", "--radius 0.5 --pass depth", "--radius 5000 --method rays"):
            self.assertEqual(self.hints(f"render/cube-mm.obj {flags}"), "", flags)


class TextureAlpha(FirstPicture):
    def covered(self, arguments):
        return len(self.render(f"{arguments} {ALBEDO} --supersample 1").covered())

    def textured(self, name, texel):
        rows = [[value for x in range(32) for value in texel(x, y)] for y in range(32)]
        self.write(f"{name}.png", make_png(rows, 32, kind=6))
        self.write(f"{name}.mtl", f"newmtl paint\nd 1\nmap_Kd {name}.png\n")
        return f"mtllib {name}.mtl\n"

    def test_a_mask_on_a_solid_makes_no_holes(self):
        whole = self.covered("render/cube-mm.obj")
        self.assertEqual(self.covered("render/box.obj"), whole)
        self.assertRegex(self.hints("render/box.obj"), "gloss.png.*--texture-alpha cut")
        self.assertLess(self.covered("render/box.obj --texture-alpha cut"), 0.9 * whole)

    def test_leaves_stay_cut_on_a_card_and_on_a_block(self):
        noise = random.Random(1)
        library = self.textured("leaves", lambda x, y: (
            (0, 0, 0, 0) if (x // 4 + y // 4) % 3 else (30, noise.randrange(100, 200), 30, 255)))
        block = self.read("render/box.obj").decode().replace("mtllib box.mtl\n", library)
        self.write("block.obj", block)
        self.write("card.obj", block.partition("f 5/1 6/2")[0])
        for model in ("block.obj", "card.obj"):
            self.assertLess(self.covered(model), 0.7 * self.covered(f"{model} --texture-alpha ignore"), model)
            self.assertNotIn("--texture-alpha", self.hints(model))

    def test_a_doubtful_cut_gets_a_note(self):
        noise = random.Random(1)
        library = self.textured("cage", lambda x, y: (*[noise.randrange(256)] * 3, 255 * ((x // 4 + y // 4) % 2)))
        self.write("cage.obj", self.read("render/box.obj").decode().replace("mtllib box.mtl\n", library))
        self.assertRegex(self.hints("cage.obj"), "cage.png.* makes holes.*--texture-alpha ignore")

    def test_ignore_overrides_a_gltf_file(self):
        model = Gltf()
        texture = model.texture(quarters(*[(*RED, alpha) for alpha in (255, 0, 0, 255)]))
        model.material({"baseColorTexture": texture}, alphaMode="MASK")
        self.assert_shows(model.glb(), [RED, None, None, RED])
        self.assert_shows(model.glb(), [RED], "--pass albedo --texture-alpha ignore")


class Framing(FirstPicture):
    def covered(self, arguments):
        return self.render(f"{arguments} --pass mask").mean() / 255

    def test_a_speck_does_not_decide_the_framing(self):
        alone = self.covered(f"render/ball-single.obj {STUDIO}")
        self.assertGreater(alone, 0.4)
        self.assertAlmostEqual(self.covered(f"render/ball-speck.obj {STUDIO}"), alone, delta=0.01)
        self.assertIn("--frame subject", self.hints("render/ball-speck.obj"))
        self.assertEqual(self.hints("render/ball-single.obj"), "")

    def test_a_small_part_beside_the_subject_stays_in_the_frame(self):
        self.write("pair.obj", obj(*box((0, 0, 0), (1, 1, 1), ((1.5, 0, 0), (1.7, 0.2, 0.2)))))
        self.assertEqual(self.covered("pair.obj --frame subject"), self.covered("pair.obj --frame all"))

    def test_a_floor_that_fades_out_is_not_framed(self):
        points, faces = box((-0.5, 0, -0.5), (0.5, 1, 0.5))
        self.write("alone.glb", Gltf(points, faces).glb())
        model = Gltf([(1.5 * x, 0, -1.5 * y) for x, y, _ in CARD], CARD_FACES)
        glow = make_png([[value for x in range(8) for value in (200, 200, 200, 200 * (0 < x < 7 and 0 < y < 7))]
                         for y in range(8)], 8, kind=6)
        model.material({"baseColorTexture": model.texture(glow)}, alphaMode="BLEND")
        model.json["meshes"][0]["primitives"].append({
            "attributes": {"POSITION": model.accessor(points)},
            "indices": model.accessor([(index,) for face in faces for index in face], "I")})
        self.write("floor.glb", model.glb())
        radii = [self.json(f"info {name} --frame subject")["resolved"]["radius"] for name in ("alone.glb", "floor.glb")]
        self.assertEqual(*radii)

    def test_a_model_on_its_back_gets_a_note(self):
        self.write("pyramid.obj", obj([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0), (0, 0, 2)],
                                      [(3, 2, 1, 0), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)]))
        self.assertIn("--up z", self.hints("pyramid.obj"))
        for flags in ("--up y", "--up z", "--up guess", "--eye 3,3,3"):
            self.assertEqual(self.hints(f"pyramid.obj {flags}"), "", flags)


class Colours(FirstPicture):
    def test_textures_in_a_folder_beside_the_models(self):
        self.write("game/textures/wall.png", quarters(RED, RED, RED, RED))
        self.write("game/models/box.mtl", "newmtl paint\nmap_Kd C:\\art\\wall.png\n")
        self.write("game/models/box.obj", self.read("render/box.obj"))
        self.assert_colour(self.render(f"game/models/box.obj {ALBEDO} --strict").at(100, 100), RED)
        self.program("info game/models/box.obj --asset-root game/models --strict", 3, "wall.png")

    def project(self, mixes):
        """The sample has blue and red as its filaments, and its third object asks for filament 3."""
        data = io.BytesIO()
        with zipfile.ZipFile("render/mixed-filament.3mf") as old, zipfile.ZipFile(data, "w") as new:
            for name in old.namelist():
                content = old.read(name)
                if name.endswith("project_settings.config"):
                    content = json.dumps({**json.loads(content), "mixed_filament_definitions": mixes})
                new.writestr(name, content)
        self.write("mixed.3mf", data.getvalue())
        return set(self.render(f"mixed.3mf {ALBEDO} --supersample 1 --strict").covered()) - {RED, (0, 0, 255)}

    def test_a_mixed_filament_lies_between_its_parts(self):
        [(red, green, blue)] = self.project("1,2,1,1,50")
        self.assertTrue(min(red, blue) > green + 20 and abs(red - blue) < 10, (red, green, blue))
        [(red, _, blue)] = self.project("1,2,0,1,10;1,2,1,1,80")  # A row that is switched off takes no number.
        self.assertGreater(red, blue + 50)

    def test_an_undefined_filament_is_a_warning(self):
        self.program("info render/mixed-filament.3mf", says="warning: .*filament 3, but its project defines only 2")

    def test_a_transmission_texture_says_where_the_glass_is(self):
        """The red box has small windows. With its faces all glass, another box would show through them."""
        studio, photo = (self.render(f"render/windows.gltf --preset {preset}") for preset in ("studio", "photo"))
        self.assert_colour(studio.at(110, 130), photo.at(110, 130), 30)
        self.assertLess(studio.at(70, 110)[0], studio.at(110, 130)[0] - 50, "a window")


class OtherFormats(FirstPicture):
    def test_the_message_names_the_format_and_what_to_convert_it_to(self):
        usdz = io.BytesIO()
        with zipfile.ZipFile(usdz, "w") as archive:
            archive.writestr("scene.usda", "#usda 1.0\n")
        for data, says in [
            ("OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n", "OFF mesh.*OBJ"),
            ("# A comment\r\nCOFF\r\n0 0 0\r\n", "OFF mesh.*OBJ"),
            (usdz.getvalue(), "USDZ.*glTF"),
            ("A bracket".ljust(72) + "S      1\n", "IGES.*STEP"),
            ("#VRML V2.0 utf8\nShape {}\n", "VRML.*glTF"),
            ('<?xml version="1.0"?>\n<robot name="arm"></robot>', "URDF.*STL"),
            (b"MM\x10\0\0\0\2\0\x0a\0\0\0\3\0\0\0", "3DS.*glTF"),
            ("# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\n", "PCD.*PLY"),
            (b"VOX \x96\0\0\0MAIN", "VOX.*OBJ"),
            ("DBRep_DrawableShape\n\nCASCADE Topology V1\n", "BREP.*STEP"),
        ]:
            with self.subTest(says=says):
                self.refused(data, says)

    def test_gltf_of_another_version(self):
        self.refused('{"asset": {"version": "1.0"}, "meshes": {}}', "version 2, for example with gltf-pipeline")
        model = Gltf()
        model.json["asset"]["minVersion"] = "2.0"
        self.assertEqual(self.info(model.text())["triangles"], 2)
        model.json["asset"] = {"version": "2.1", "minVersion": "2.1"}
        self.refused(model.text(), "needs a reader of glTF 2.1")

    def test_an_unknown_material_extension_is_a_warning(self):
        model = Gltf().material(extensions={"KHR_materials_diffuse_transmission": {"diffuseTransmissionFactor": 1}})
        [warning] = self.info(model.text())["warnings"]
        self.assertIn("KHR_materials_diffuse_transmission", warning)
        self.assertEqual(self.info(Gltf().material(extensions={"VENDOR_editor_state": {}}).text())["warnings"], [])
