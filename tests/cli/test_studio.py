"""--preset studio and the settings behind it, through the real program."""

import math
import unittest

from models import Gltf, binary_stl, obj, radiance_file
from program import HAS_EMBREE, SMALL, ProgramTest, make_png

BOX_FACES = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]
FRONT = "--size 32x32 --supersample 1 --ortho --azimuth 0 --elevation 0"


def box(low, high, inside_out=False):
    """OBJ text that can follow any other."""
    corners = [[(high if index >> axis & 1 else low)[axis] for axis in range(3)] for index in range(8)]
    return ("".join("v {} {} {}\n".format(*corner) for corner in corners) +
            "".join("f " + " ".join(str(index - 8) for index in face[::-1 if inside_out else 1]) + "\n" for face in BOX_FACES))


def sheet(half, height=0):
    return "".join(f"v {x * half} {height} {z * half}\n" for x, z in [(-1, -1), (-1, 1), (1, 1), (1, -1)]) + "f -4 -3 -2 -1\n"


HOUSE = box((-1, 0, -1), (1, 1, 1)) + box((-0.3, 1, -0.3), (0.3, 2, 0.3))


class StudioTest(ProgramTest):
    def put(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def render(self, arguments):
        self.program(arguments + " -o out.png")
        return self.png("out.png")


class Judgement(StudioTest):
    def guess(self, name, content):
        self.put(name, content)
        return self.json(f"info {name}")["up_guess"]

    def test_up_follows_a_flat_base_and_else_the_format(self):
        pyramid = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0), (0, 0, 2)]
        faces = [(0, 2, 1), (0, 3, 2), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)]
        upright = [(x, z, -y) for x, y, z in pyramid]
        self.assertEqual(self.guess("z.obj", obj(pyramid, faces)), "z")
        self.assertEqual(self.render(f"z.obj --up guess {SMALL}").pixels(), self.render(f"z.obj --up z {SMALL}").pixels())
        self.assertEqual(self.guess("y.obj", obj(upright, faces)), "y")
        self.assertEqual(self.guess("y.stl", binary_stl(upright, faces)), "y")
        self.assertEqual(self.guess("z.glb", Gltf(pyramid, faces).glb()), "y")
        legs = "".join(box((x, 0, z), (x + 0.1, 0.2, z + 0.1)) for x in (0, 1.9) for z in (0, 0.9))
        sofa = legs + box((0, 0.2, 0), (2, 0.5, 1)) + box((0, 0.5, 0), (2, 2, 0.2))
        self.assertEqual(self.guess("sofa.obj", sofa), "y", "a flat back is no base")

    def test_the_exporter_tips_a_close_call(self):
        stairs = box((0, 0, 0), (1, 0.3, 1)) + box((0, 0.3, 0), (1, 1, 0.1)) + box((0, 0, 0), (2, 1, 0.1))
        self.assertEqual(self.guess("a.obj", "# Rhino\n" + stairs), "z")
        self.assertEqual(self.guess("b.obj", "# Blender OBJ File: 'rhino.blend'\n" + stairs), "y")

    def test_the_subject_leaves_scenery_out(self):
        self.put("house.obj", HOUSE)
        wanted = self.json("info house.obj")
        stray = box((900, 0, 0), (900.1, 0.1, 0.1))
        dome = box((-50, -1, -50), (50, 50, 50), inside_out=True)
        for scenery in [stray, sheet(200), dome, "v 0 0 0\nv 0 0 500\nv 0.001 0 500\nf -3 -2 -1\n", stray + sheet(40) + dome, ""]:
            self.put("more.obj", HOUSE + scenery)
            found = self.json("info more.obj --frame subject")
            self.assertEqual((found["bounds"], found["resolved"]), (wanted["bounds"], wanted["resolved"]), scenery)

    def test_scenery_too_large_to_compute_with_is_left_out(self):
        self.put("a.obj", HOUSE)
        self.put("b.obj", HOUSE + sheet(1e33))
        self.assertEqual(*(self.render(f"{name}.obj --frame subject {SMALL}").pixels() for name in "ab"))

    def test_the_subject_keeps_what_belongs_to_it(self):
        speck = "v 0 0.5 0\nv 0.01 0.5 0\nv 0 0.51 0\nf -3 -2 -1\n"
        for whole in [HOUSE + speck, HOUSE + box((40, 0, 0), (42, 1, 2)), HOUSE + sheet(2), HOUSE + box((1.5, 0, 0), (1.6, 0.1, 0.1))]:
            self.put("whole.obj", whole)
            self.assertEqual(self.json("info whole.obj --frame subject")["bounds"], self.json("info whole.obj")["bounds"], whole)

    def test_a_speck_gets_a_hint_that_strict_ignores(self):
        self.put("a.obj", HOUSE + box((300, 0, 0), (300.1, 0.1, 0.1)))
        self.program("a.obj --strict --size 400x300 -o a.png", 0, "--frame subject")
        self.assertEqual(self.program("a.obj --frame subject --size 400x300 -o a.png").stderr, "")

    def test_kd_space(self):
        self.put("a.mtl", "newmtl a\nKd 1 0.8 0.2\n")
        for comment, space, green in [("SketchUp", "linear", 231), ("SketchUp", "auto", 204), ("Blender", "auto", 231), ("", "srgb", 204)]:
            self.put("a.obj", f"# Exported from {comment}\nmtllib a.mtl\nusemtl a\n{HOUSE}")
            self.assertEqual(self.render(f"a.obj {FRONT} --pass albedo --kd-space {space}").pixel(16, 22)[1], green)


class WebFormats(StudioTest):
    def test_jpeg_and_webp_hold_the_picture_and_its_recipe(self):
        scene = "scenes/materials.obj --size 160x120 --radius 0.4"
        self.program(f"{scene} -o a.png")
        for name, mark in [("a.jpg", b"JFIF"), ("a.JPEG", b"JFIF"), ("a.webp", b"WEBP")]:
            self.program(f"{scene} -o {name}")
            self.assertIn(mark, self.read(name)[:12])
            self.assertLess(self.json(f"diff a.png {name} --exact", 1)["rmse"], 6, "both keep colour at half the resolution")
            self.program(f"scenes/materials.obj --config {name} -o again.png")
            self.assertEqual(self.read("again.png"), self.read("a.png"))
            self.program(f"{scene} --quality 20 -o rough-{name}")
            self.assertLess(len(self.read("rough-" + name)), 0.7 * len(self.read(name)))
            self.put("cut-" + name, self.read(name)[:-200])
            self.program(f"diff a.png cut-{name}", 3, "cut short|damaged")

    def test_only_webp_keeps_transparency(self):
        scene = f"scenes/knot.obj {SMALL} --background transparent --quality 100"
        self.program(f"{scene} -o a.jpg", 2, "JPEG has no transparency")
        self.program(f"{scene} -o a.webp --ao ao.jpg")
        self.program(f"{scene} -o a.png")
        self.program("diff a.png a.webp --exact")


@unittest.skipUnless(HAS_EMBREE, "built without the cpu device")
class Pictures(StudioTest):
    def test_the_floor_shows_only_its_shadow_and_never_at_the_border(self):
        self.put("a.obj", HOUSE)
        picture = self.render("a.obj --preset studio --size 80x80 --background transparent")
        shadow = [pixel[3] for pixel in picture.pixels() if pixel[:3] == (0, 0, 0)]
        self.assertGreater(sum(alpha > 40 for alpha in shadow), 100)
        self.assertEqual({picture.pixel(*place)[3] for i in range(80) for place in [(i, 0), (i, 79), (0, i), (79, i)]}, {0})
        self.assertEqual(self.render("a.obj --preset studio --size 80x80 --pass normal").pixel(3, 70), (0, 0, 0))

    def test_the_preset_needs_no_opengl_and_its_recipe_repeats_it(self):
        self.assertEqual(self.json("scenes/materials.obj --preset studio --size 96x64 --exposure 0.5 -o a.png")["device"], "cpu")
        self.program("scenes/materials.obj --config a.png --threads 1 -o b.png")
        self.assertEqual(self.read("a.png"), self.read("b.png"))
        self.program("scenes/knot.obj --preset studio --method gtao", 2, "--preset studio.*gtao")
        self.program("scenes/knot.obj --shadows --device llvmpipe", 2, "--shadows.*llvmpipe")

    def test_a_dome_does_not_block_the_light(self):
        self.put("a.obj", HOUSE)
        self.put("b.obj", HOUSE + box((-50, -1, -50), (50, 50, 50), inside_out=True))
        self.assertEqual(*(self.render(f"{name}.obj --preset studio --radius 500 {SMALL}").pixels() for name in "ab"))

    def test_built_in_light_turns_with_the_camera_and_a_file_does_not(self):
        self.put("a.obj", box((-1, -1, -1), (1, 1, 1)))
        self.put("sky.hdr", radiance_file(16, lambda x, y, z: (0.8 if z > 0 else 0.1,) * 3))

        def front_and_back(sky):
            return [self.render(f"a.obj --size 32x32 --elevation 0 --azimuth {turn} --environment {sky}").pixel(16, 16)[0] for turn in (0, 180)]

        self.assertAlmostEqual(*front_and_back("studio"), delta=1)
        front, back = front_and_back("sky.hdr")
        self.assertGreater(front, back + 100)

    def test_a_panorama_is_an_input(self):
        self.program(f"scenes/knot.obj {SMALL} -o sub/sky.exr")
        self.put("sub/a.toml", 'environment = "sky.exr"\nsize = "32x32"\n')
        self.program("scenes/knot.obj --config sub/a.toml -o a.png")
        self.program("scenes/knot.obj --config sub/a.toml -o sub/sky.exr", 2, "sky.exr")
        self.program(f"scenes/room.obj {SMALL} -o sub/sky.exr")
        self.program("scenes/knot.obj --config sub/a.toml -o b.png")
        self.program("diff a.png b.png --exact", 1, "the environment map changed")
        self.program("scenes/knot.obj --environment lost.hdr", 3, "lost.hdr")
        self.program("scenes/knot.obj --environment a.png", 3, "neither a Radiance")

    def test_glass_shows_what_is_behind_it(self):
        self.put("a.obj", "mtllib a.mtl\nusemtl red\n" + box((-1, -1, -1), (1, 1, 1)) + "usemtl glass\n" + box((-2, -2, -2), (2, 2, 2)))
        for says, flag, is_clear in [("d 0.2", "--transparency", True), ("Tr 0.8", "--transparency", True), ("d 0.2", "", False),
                                     ("Tr 1", "--transparency", False), ("d 1\nTr 0.8", "--transparency", False)]:
            self.put("a.mtl", f"newmtl red\nKd 1 0 0\nnewmtl glass\nKd 0.5 0.5 0.5\n{says}\n")
            red, green, _ = self.render(f"a.obj {FRONT} {flag}").pixel(16, 16)
            self.assertEqual(red > green + 60, is_clear, says)

    def card(self, sky, flags="", **material):
        """The middle of a glTF card that faces the eye, in linear levels."""
        self.put("sky.hdr", radiance_file(32, sky))
        model = Gltf()
        for name, texel in material.pop("maps", {}).items():
            owner = material.setdefault("pbr", {}) if name.startswith("metallic") else material
            owner[name] = model.texture(make_png([texel], 1, kind=2))
        model.material(**material)
        self.put("a.glb", model.glb())
        return self.render(f"a.glb {FRONT} --environment sky.hdr --encoding linear {flags}").pixel(16, 16)

    def expect(self, found, wanted):
        self.assertLessEqual(math.dist(found, wanted), 6, f"{found} is not {wanted}")

    def test_metal_reflects_and_maps_apply(self):
        def red_in_front(x, y, z):
            return (0.5, 0, 0) if z > 0.8 else (0, 0.5, 0) if x > 0.7 else (0, 0, 0.5) if y > 0.7 else (0, 0, 0)

        mirror = {"roughnessFactor": 0}
        self.expect(self.card(red_in_front, pbr=mirror), (128, 0, 0))
        self.expect(self.card(red_in_front, pbr=mirror, maps={"normalTexture": (218, 128, 218)}), (0, 128, 0))
        self.expect(self.card(red_in_front, pbr=dict(mirror), maps={"normalTexture": (128, 218, 218)}), (0, 0, 128))
        self.expect(self.card(red_in_front, maps={"metallicRoughnessTexture": (0, 0, 255)}), (128, 0, 0))
        self.assertLess(self.card(red_in_front, maps={"metallicRoughnessTexture": (0, 255, 0)})[0], 60)
        self.expect(self.card(lambda *_: (0, 0, 0), emissiveFactor=[0.5, 0.5, 1], maps={"emissiveTexture": (255, 0, 255)}), (128, 0, 255))

    def test_sheen_and_specular_colour_a_black_cloth(self):
        def cloth(name, **values):
            return self.card(lambda *_: (1, 1, 1), pbr={"baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0, "roughnessFactor": 0},
                             extensions={name: values})

        self.assertEqual(cloth("KHR_materials_specular", specularColorFactor=[0, 0.5, 1]), (0, 5, 10))
        red, _, blue = cloth("KHR_materials_sheen", sheenColorFactor=[0, 0, 1])
        self.assertGreater(blue, red + 20)

    def test_gltf_blends_and_transmits(self):
        def dark(*_):
            return (0, 0, 0)

        flags = "--transparency --background white"
        self.expect(self.card(dark, flags, alphaMode="BLEND", pbr={"baseColorFactor": [1, 0, 0, 0.25]}), (191, 191, 191))
        self.expect(self.card(dark, flags, pbr={"baseColorFactor": [1, 0.5, 0, 1], "metallicFactor": 0, "roughnessFactor": 0},
                              extensions={"KHR_materials_transmission": {"transmissionFactor": 1}}), (245, 122, 0))

    def test_texture_filters(self):
        self.put("a.mtl", "newmtl a\nmap_Kd stripes.png\n")
        self.put("stripes.png", make_png([[0, 255] * 4] * 8, 8))
        self.put("a.obj", "mtllib a.mtl\nv -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n")

        def middle_row(elevation, kind):
            picture = self.render(f"a.obj --size 65x65 --supersample 1 --ortho --azimuth 0 --elevation {elevation} --pass albedo --texture-filter {kind}")
            return {picture.pixel(x, 32)[0] for x in range(16, 48)}

        self.assertGreater(len(middle_row(90, "trilinear")), 4)
        for kind in ["nearest", "auto"]:
            self.assertEqual(middle_row(90, kind), {0, 255})
        for kind, least, most in [("trilinear", 0, 5), ("anisotropic", 150, 255), ("auto", 150, 255)]:
            row = middle_row(4, kind)
            self.assertTrue(least <= max(row) - min(row) <= most, (kind, row))
