"""What the input of a bake had is kept in the output, or named in a warning."""

import json

from fbx import Fbx
from models import Gltf
from program import ROOT
from samples import ALBEDO, Picture
from test_bake import BakeTest


def sample(name):
    return (ROOT / f"tests/cli/inputs/bakes/losses/{name}.gltf").read_text()


class Kept(BakeTest):
    def assert_looks_as_before(self, flags, within):
        before, after = (Picture(self.program(f"{name} --size 64x64 {flags} -o -").stdout)
                         for name in ("model", "out.glb"))
        self.assertLess(before.distance(after), within, flags)

    def test_emission_above_one(self):
        [material] = self.baked(sample("strength"), "--simplify 24").json["materials"]
        self.assertEqual(material["extensions"]["KHR_materials_emissive_strength"], {"emissiveStrength": 5})
        self.assert_looks_as_before("--preset studio --exposure -3", 1.5)

    def test_the_vertex_colours_of_each_variant(self):
        self.baked(sample("variants"), "--pass albedo")
        for variant in "ab":
            self.assert_looks_as_before(f"{ALBEDO} --variant {variant}", 0.5)

    def test_the_direction_of_anisotropy(self):
        self.baked(sample("brushed"), "--pass normal")
        self.assert_looks_as_before("--preset photo --light 0,0,3", 1)

    def test_an_animation_of_a_property_that_stays(self):
        self.assertEqual(len(self.baked(sample("pointer"), "--pass ao --strict").json["animations"]), 1)

    def test_many_meshes_are_written_with_their_occlusion(self):
        cards = "".join(f"o card{i}\nv {i % 50} 0 {i // 50}\nv {i % 50} 0 {i // 50 + 0.9}\n"
                        f"v {i % 50 + 0.9} {i % 3} {i // 50}\nf -3 -2 -1\n" for i in range(2100))
        glb = self.baked(cards)
        self.assertEqual((len(glb.json["meshes"]), len(glb.json["bufferViews"])), (2100, 2))
        self.assertIn("COLOR_0", glb.primitive["attributes"])
        self.assertEqual(self.bounds(self.read("out.glb")), self.bounds(cards))
        mapped = "vt 0 0\nvt 0 1\nvt 1 0\n" + cards.replace("f -3 -2 -1\n", "f -3/1 -2/2 -1/3\n", 1)
        for i in range(1, 2100):
            u, v = i % 50 / 50, i // 50 / 50
            mapped = mapped.replace("f -3 -2 -1\n", f"vt {u} {v}\nvt {u} {v + 0.018}\nvt {u + 0.018} {v}\n"
                                                    "f -3/-3 -2/-2 -1/-1\n", 1)
        mapped = mapped.replace("vt 0 1\nvt 1 0\n", "vt 0 0.018\nvt 0.018 0\n", 1)
        self.assertIn("occlusionTexture", self.baked(mapped, "--size 256x256").json["materials"][0])


class Named(BakeTest):
    def test_an_animation_of_a_property_that_is_replaced(self):
        glb = self.baked(sample("pointer"), "--pass albedo", says="warning: .*animation")
        self.assertNotIn("animations", glb.json)

    def test_the_skin_and_the_animation_of_an_fbx_file(self):
        model = Fbx()
        self.baked(model.forms()[0], "--unwrap --strict")
        model.add("Deformer", "", "Skin", model.mesh)
        model.add("AnimationCurve", "", "", model.node)
        self.baked(model.forms()[0], "--unwrap", says="warning: .*lacks these parts of the input: skins; animations\n")

    def test_what_simplifying_drops_from_a_gltf_file(self):
        model = Gltf()
        model.add("cameras", {"type": "perspective", "perspective": {"yfov": 1, "znear": 1}})
        model.primitive["targets"] = [{"POSITION": model.attributes["POSITION"]}]
        self.baked(model.glb(), "--simplify 4", says="warning: .*morph targets; cameras\n")
        self.assertEqual(json.loads(self.program("bake model --to vertices -o b.glb --json").stdout)
                         ["scenes"][0]["warnings"], [])

    def test_the_maps_and_lines_of_an_obj_file(self):
        self.write("a.mtl", "newmtl a\nmap_Bump bumps.png\n")
        self.baked("mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nl 1 2\n", "--unwrap",
                   says="warning: .*points and lines; normal or bump maps\n")
