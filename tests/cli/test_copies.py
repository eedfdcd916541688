"""A mesh that a glTF file shows many times is stored once, and looks as if each had been stored."""

import json
import math
import random
import unittest

from models import Gltf, ring
from program import BLUE, GREEN, RED, SANITIZERS, WHITE, quarters
from samples import SampleTest

COUNT = 300
PASSES = ["lit", "albedo", "normal", "object-id", "material-id"]


def heap(seed, shared, change=None):
    """Rings of three kinds that are turned, stretched and mirrored. Unless `shared`, no two meshes are alike."""
    dice = random.Random(seed)
    points, normals, uvs, faces = ring(50, 20)
    model = Gltf(points, faces)
    bare = {**model.primitive, "attributes": dict(model.attributes)}
    model.attributes.update(NORMAL=model.accessor(normals), TEXCOORD_0=model.accessor(uvs))
    model.material({"baseColorTexture": model.texture(quarters(RED, GREEN, BLUE, WHITE)), "metallicFactor": 0})
    glass = model.add("materials", {"alphaMode": "BLEND", "pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 0.5]}})
    kinds = [model.primitive, bare, {**model.primitive, "material": glass}]
    for index in range(COUNT):
        turn = [dice.gauss(0, 1) for _ in range(4)]
        primitive = {**kinds[index % 7 % 3], **({} if shared else {"extras": index})}
        model.json["scenes"][0]["nodes"].append(model.add("nodes", {
            "mesh": model.add("meshes", {"primitives": [primitive]}),
            "translation": [dice.uniform(-12, 12), dice.uniform(0, 4), dice.uniform(-12, 12)],
            "rotation": [value / math.hypot(*turn) for value in turn],
            "scale": [dice.uniform(0.5, 1.5) * dice.choice((-1, 1)) for _ in range(3)]}))
    if change:
        change(model)
    return model.glb()


class Copies(SampleTest):
    def both(self, flags, seed=1, change=None):
        for name in ("shared", "stored"):
            self.write(f"{name}.glb", heap(seed, name == "shared", change))
            self.program(f"{name}.glb --preset studio --size 160x120 {flags} -o '{name}/{{pass}}.png'")
        shared, stored = (self.png(f"{name}/lit.png").recipe for name in ("shared", "stored"))
        self.assertEqual(shared, stored)

    def test_they_give_the_same_pictures_and_recipe(self):
        for seed, view in enumerate(["", "--azimuth 70 --light 0,30,0", "--eye 3,5,9 --target 0,2,0"]):
            self.both(f"--pass {','.join(PASSES)} {view}", seed)
            self.program("diff shared stored", says=f"{len(PASSES)} matched")

    def test_a_copy_that_strays_is_not_framed(self):
        self.both("", change=lambda model: model.json["nodes"][-1].update(translation=[4000, 0, 0]))
        self.program("diff shared stored")

    def test_some_can_be_left_out(self):
        self.both("--exclude 'node 1?'")
        self.program("diff shared stored")

    def test_random_views_are_the_same(self):
        cameras = []
        for name in ("shared", "stored"):
            self.write("a.glb", heap(1, name == "shared"))
            self.program(f"views a.glb --preset studio --size 16x16 --count 2 --jitter 9 -o {name}")
            frames = json.loads(self.read(f"{name}/transforms.json"))["frames"]
            cameras.append([value for frame in frames for row in frame["transform_matrix"] for value in row])
        for one, other in zip(*cameras):
            self.assertAlmostEqual(one, other, 3)

    @unittest.skipIf(SANITIZERS, "a sanitizer keeps freed memory")
    def test_they_take_less_memory(self):
        ways = ("--preset studio", "--preset studio --pass lit,roughness", "--preset photo", "--device cpu")
        peaks = []
        for shared in (True, False):
            self.write("a.glb", heap(1, shared))
            peaks.append([self.peak(f"a.glb {flags} --size 64x64 -o '{{pass}}.png'") for flags in ways])
        for flags, shared, stored in zip(ways, *peaks):
            self.assertLess(2 * shared, stored, flags)
