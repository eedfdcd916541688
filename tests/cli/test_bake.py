import json
import os
import struct
import subprocess
import unittest

import npm
from models import CARD_UVS, TENT, TENT_FACES, Gltf, one_of_each, ply
from program import BLUE, BUILD, GREEN, HAS_EMBREE, HOSTILE, RED, ROOT, WHITE, ModelTest, Png, quarters

SMALL = "--size 64x64"
SQUARE = "v 0 0 {0}\nv 1 0 {0}\nv 1 1 {0}\nv 0 1 {0}\n"
UVS = "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
FACE = "f -4/1 -3/2 -2/3 -1/4\n"


class Glb:
    def __init__(self, data):
        (length,) = struct.unpack_from("<I", data, 12)
        self.json, self.data = json.loads(data[20:20 + length]), data[28 + length:]
        self.primitive = self.json["meshes"][0]["primitives"][0]

    def view(self, index):
        view = self.json["bufferViews"][index]
        return self.data[view.get("byteOffset", 0):][:view["byteLength"]]

    def image(self, use):
        return self.view(self.json["images"][self.json["textures"][use["index"]]["source"]]["bufferView"])

    def floats(self, attribute):
        accessor = self.json["accessors"][self.primitive["attributes"][attribute]]
        return list(struct.iter_unpack(f"<{accessor['type'][-1]}f", self.view(accessor["bufferView"])))


@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class BakeTest(ModelTest):
    def assert_valid(self, *names):
        result = subprocess.run(["node", ROOT / "tests/cli/validate.js", *names], capture_output=True, text=True, check=False,
                                env={**os.environ, "NODE_PATH": str(npm.install("gltf-validator", BUILD))})
        self.assertEqual((result.returncode, result.stdout + result.stderr), (0, ""))

    def baked(self, data, flags="", says=None):
        self.write("model", data)
        self.program(f"bake model {SMALL} {flags} -o out.glb", says=says)
        self.assert_valid("out.glb")
        return Glb(self.read("out.glb"))


class Textures(BakeTest):
    def test_the_defaults_need_no_opengl(self):
        self.program("bake scenes/yard.obj --samples 1", env={"__EGL_VENDOR_LIBRARY_FILENAMES": "/nowhere"})
        image = self.png("yard.baked-ao.png")
        self.assertEqual((image.width, image.height, image.channels, image.recipe["settings"]["radius"]), (1024, 1024, 1, "25%"))

    def test_a_recipe_repeats_a_map_and_explains_a_change(self):
        self.program(f"bake scenes/yard.obj {SMALL} --radius 0.5 --ground --seed 7 -o a.png")
        self.program("bake scenes/yard.obj --config a.png --threads 1 -o b.png")
        self.assertEqual(self.read("a.png"), self.read("b.png"))
        self.program("bake scenes/yard.obj --config a.png --radius 1 -o b.png")
        self.program("diff a.png b.png", 1, "radius 0.5 → 1")

    def test_a_map_for_each_material_and_pass(self):
        self.write("a.mtl", f"newmtl wood\nKd 1 1 1\nnewmtl ../{HOSTILE.replace('#', '')}\nKd 1 0 0\n")
        self.write("a.obj", f"mtllib a.mtl\n{UVS}usemtl wood\n{SQUARE.format(0)}{FACE}usemtl ../{HOSTILE.replace('#', '')}\n{SQUARE.format(0.1)}{FACE}")
        self.program(f"bake a.obj {SMALL} -o a.png", 3, r"overlaps.*\{material\}")
        self.program(f"bake a.obj {SMALL} --pass ao,bent-normal,thickness -o 'maps/{{material}}-{{pass}}.png'")
        self.assertEqual(len(self.names("maps")), 6)
        self.assertLess(self.png("maps/wood-ao.png").pixel(32, 32)[0], 40)
        self.assertEqual(self.png("maps/" + self.names("maps", "%*-ao.png")[0]).pixel(32, 32), (255,))

    def test_mirrored_halves_are_averaged_with_a_warning(self):
        self.write("a.obj", UVS + SQUARE.format(0) + FACE + SQUARE.format(5) + "f -4/2 -3/1 -2/4 -1/3\n")
        [scene] = self.json(f"bake a.obj {SMALL} -o a.png")["scenes"]
        self.assertEqual((scene["maps"][0]["mirrored"], scene["to"]), (1, "texture"))
        self.assertRegex(scene["warnings"][0], "100% .*mirror image.*averaged")
        self.program(f"bake a.obj {SMALL} --strict -o b.png", 3)
        self.assertNotIn("b.png", self.names())

    def test_uvs_that_cannot_hold_a_bake_get_the_remedies(self):
        self.write("tiled.obj", UVS.replace("1", "6") + SQUARE.format(0) + FACE)
        for name, fault in [("tiled.obj", "is tiled"), ("scenes/knot.obj", "no UVs")]:
            self.program(f"bake {name} -o a.png", 3, fault + ".*--unwrap.*--to vertices")
        self.assertEqual(self.names(), ["tiled.obj"])

    def test_a_bad_model_does_not_stop_a_batch(self):
        self.write("in/good.obj", UVS + SQUARE.format(0) + FACE)
        self.write("in/bad.obj", "nothing")
        self.program(f"bake in {SMALL} -o 'out/{{scene}}.exr'", 1, "1 baked, 1 failed")
        self.assertEqual(self.names("out"), ["good.exr"])

    def test_wrong_usage_writes_nothing(self):
        self.write("a.glb", Gltf().glb())
        for flags, says in [("-o a.glb", "input"), ("-o b.obj", r"\.glb or a \.ply"), ("--to vertices -o b.png", "cannot hold"),
                            ("--to texture -o b.ply", "cannot hold"), ("--pass lit -o b.png", "no pass lit"), ("--pass thickness -o b.glb", "only --pass ao"),
                            ("--pass ao,thickness -o b.png", "collide"), ("--padding -1", "--padding"), ("--method gtao", "--method")]:
            self.program(f"bake a.glb {flags}", 2, says)
        self.assertEqual((self.names(), self.read("a.glb")), (["a.glb"], Gltf().glb()))


class Models(BakeTest):
    def test_the_validator_can_fail(self):
        model = Gltf()
        model.json["accessors"][0]["max"] = [0, 0, 0]
        self.write("a.glb", model.glb())
        self.assertRaises(AssertionError, self.assert_valid, "a.glb")

    def test_all_else_of_a_gltf_stays(self):
        model = Gltf()
        packed = model.texture(quarters(RED, GREEN, BLUE, WHITE))
        model.material({"metallicRoughnessTexture": packed}, occlusionTexture={**packed, "strength": 0.5}, extras={"é": [1.5]},
                       extensions={"KHR_materials_ior": {"ior": 1.2}})
        model.attributes.update(JOINTS_0=model.accessor([(0, 0, 0, 0)] * 4, "B"), WEIGHTS_0=model.accessor([(1, 0, 0, 0)] * 4))
        model.node.update(skin=model.add("skins", {"joints": [model.add("nodes", {"name": "bone"})]}), extensions={"ACME_tag": {"id": 7}})
        model.add("animations", {"channels": [{"sampler": 0, "target": {"node": 1, "path": "translation"}}],
                                 "samplers": [{"input": model.accessor([(0,), (1,)]), "output": model.accessor([(0, 0, 0), (1, 2, 3)])}]})
        model.json.update(extensionsUsed=["KHR_materials_ior", "ACME_tag"], extras={"by": HOSTILE}, scenes=[{"nodes": [0, 1]}])
        before = Glb(model.glb())
        for data in (model.glb(), model.text()):
            after = self.baked(data, says="in 1 texture")
            for key in ("nodes", "skins", "animations", "scenes", "meshes", "accessors", "extras", "extensionsUsed"):
                self.assertEqual(after.json[key], before.json[key], key)
            for index in range(len(before.json["bufferViews"])):
                self.assertEqual(after.view(index), before.view(index))
            [material] = after.json["materials"]
            self.assertEqual({**material, "occlusionTexture": None}, {**before.json["materials"][0], "occlusionTexture": None})
            self.assertEqual(after.image(packed), before.image(packed))
            self.assertEqual(Png(after.image(material["occlusionTexture"])).pixel(5, 5), (255,))

    def test_a_second_bake_leaves_no_dead_image(self):
        first = self.baked(self.read("scenes/yard.obj"))
        second = self.baked(self.read("out.glb"))
        self.assertEqual([len(second.json[key]) for key in ("images", "bufferViews")], [1, len(first.json["bufferViews"])])
        self.assertAlmostEqual(len(second.data), len(first.data), delta=100)

    def test_the_uv_set_that_can_hold_it_is_taken(self):
        model = Gltf()
        model.attributes.update(TEXCOORD_0=model.accessor([(9 * u, 9 * v) for u, v in CARD_UVS]), TEXCOORD_1=model.accessor(CARD_UVS))
        self.assertEqual(self.baked(model.glb()).json["materials"][0]["occlusionTexture"]["texCoord"], 1)
        self.program(f"bake model {SMALL} -o a.png", 3, "--uv-set 1")
        self.program(f"bake model {SMALL} --uv-set 1 -o a.png")
        self.program(f"bake model {SMALL} --uv-set 0 --to texture -o a.glb", 3)

    def test_vertices_multiply_into_the_colours(self):
        model = Gltf()
        model.attributes["COLOR_0"] = model.accessor([(1, 0.5, 0, 0.25)] * 4)
        colours = self.baked(model.glb(), "--ground --radius 1", says="at the vertices").floats("COLOR_0")
        self.assertEqual([(green / red, blue, alpha) for red, green, blue, alpha in colours], [(0.5, 0, 0.25)] * 4)
        self.assertLess(colours[0][0], colours[2][0] - 0.05)

    def test_instances_share_the_mean_of_their_bakes(self):
        model = Gltf()
        # Two stand face to face, and the third in the open.
        for place in ({"translation": [0, 0, 0.02], "rotation": [0, 1, 0, 0]}, {"translation": [0, 0, 50]}):
            model.json["scenes"][0]["nodes"].append(model.add("nodes", {"mesh": 0, **place}))
        for red, _, _ in self.baked(model.glb(), "--radius 0.2", says="3 instances").floats("COLOR_0"):
            self.assertAlmostEqual(red, 1 / 3, delta=0.05)

    def test_every_format_becomes_either_model(self):
        for name, data in one_of_each().items():
            self.write(f"in/{name}", data)
        for kind in ("glb", "ply"):
            self.program(f"bake in -o 'out/{{scene}}.{kind}'", says="8 baked")
        self.assert_valid(*(f"out/{name}" for name in self.names("out", "*.glb")))
        for name in self.names("out"):
            self.assertEqual(self.json(f"info out/{name}")["triangles"], len(TENT_FACES))
        # glTF's up is Y, where STL's is Z.
        self.assertEqual(self.bounds(self.read("out/a.stl.glb")), [0, 0, -1.5, 2, 3, 0])

    def test_an_obj_keeps_its_texture(self):
        self.write("t.png", quarters(RED, GREEN, BLUE, WHITE))
        self.write("a.mtl", "newmtl m\nKd 1 1 1\nmap_Kd t.png\n")
        self.baked(f"mtllib a.mtl\nusemtl m\n{UVS}{SQUARE.format(0)}{FACE}")
        self.assert_shows(self.read("out.glb"), [RED, GREEN, BLUE, WHITE])

    def test_a_ply_keeps_its_order_and_its_other_properties(self):
        points = [(9, 9, 9), *reversed(TENT)]
        rows = [(*point, 100 + i, 200, 100, 0) for i, point in enumerate(points)]
        properties = ["float x", "float y", "float z", "ushort label", "uchar red", "uchar green", "uchar blue"]
        faces = (["list uchar int vertex_indices"], [([5 - i for i in face],) for face in TENT_FACES])
        for storage in ("ascii", "binary_big_endian"):
            self.write("a.ply", ply(storage, {"vertex": (properties, rows), "face": faces}, "comment from a scanner\n"))
            self.program("bake a.ply --ground --radius 1 -o b.ply")
            header, body = self.read("b.ply").split(b"end_header\n")
            self.assertIn(b"comment from a scanner\n", header)
            self.assertIn("".join(f"property {one}\n" for one in [*properties, "float quality"]).encode(), header)
            baked = list(struct.iter_unpack("<3fH3Bf", body[:21 * len(rows)]))
            self.assertEqual([row[:4] for row in baked], [row[:4] for row in rows])
            self.assertEqual(baked[0][4:], (200, 100, 0, 1), "no face uses it")
            self.assertTrue(baked[5][4] < baked[1][4] <= 200 and baked[5][7] < baked[1][7] <= 1, baked)
