"""Bakes of the UV layouts that real tools make, and baked files as their readers need them."""

import test_bake
from models import Gltf
from samples import ALBEDO, FRONT, GREEN, Picture, SampleTest


class Parked(SampleTest):
    def test_it_occludes_and_writes_no_texel(self):
        clean = self.bake("parked-uvs/clean.obj")
        for name in ("mirrored", "copy", "collapsed"):
            picture = self.bake(f"parked-uvs/{name}.obj", says="warning: .*43% of the surface")
            self.assert_colour(picture.at(32, 64), (9,))
            self.assert_alike(picture, clean, 2)
        [scene] = self.json("bake parked-uvs/copy.obj --size 8x8 -o a.glb")["scenes"]
        self.assertEqual((scene["to"], round(scene["maps"][0]["parked"], 2)), ("texture", 0.43))

    def test_tiled_uvs_are_still_refused(self):
        self.program("bake parked-uvs/tiled.obj --size 8x8", 3, "cannot hold a bake")

    def test_islands_in_other_repeats_count_where_they_have_room(self):
        lines = self.read("parked-uvs/clean.obj").decode().splitlines()
        uvs = [i for i, line in enumerate(lines) if line.startswith("vt ")]
        for moved in (uvs, uvs[:4]):
            self.write("a.obj", "\n".join(
                "vt {} {}".format(*(float(word) - 1 for word in line.split()[1:])) if i in moved else line
                for i, line in enumerate(lines)))
            # Padding would wrap round the border of a texture that repeats.
            self.assert_alike(*(self.bake(f"{name}.obj --strict --padding 0") for name in ("a", "parked-uvs/clean")),
                              0.1)


class Tiles(SampleTest):
    def test_each_udim_tile_gets_an_image(self):
        [scene] = self.json("bake udim/tiles.obj --size 32x32 --strict -o 'out/ao.<UDIM>.png'")["scenes"]
        self.assertEqual([one["udim"] for one in scene["maps"]], [1001, 1002, 1011])
        self.assertEqual(self.names("out"), ["ao.1001.png", "ao.1002.png", "ao.1011.png"])
        self.assertEqual({Picture(self.read(f"out/{name}")).least() for name in self.names("out")}, {255})
        self.program("bake udim/tiles.obj --size 8x8 -o 'each/{material}.<UDIM>.png'")
        self.assertEqual(self.names("each"), ["skin.1001.png", "skin.1002.png", "skin.1011.png"])

    def test_a_tile_has_its_own_occlusion(self):
        self.program("bake parked-uvs/mirrored.obj --size 128x128 -o '<UDIM>.png'")
        self.assertEqual([Picture(self.read(f"{tile}.png")).at(32, 64)[0] > 128 for tile in (1001, 1002)],
                         [False, True])


class Quantised(SampleTest):
    def test_tiling_is_not_taken_for_their_range(self):
        self.assert_alike(self.bake("quantised/shorts.glb"), self.bake("quantised/floats.glb"), 0.5)
        self.program("bake quantised/shorts.glb --size 8x8 -o a.glb", says="in 1 texture")


class Models(SampleTest, test_bake.BakeTest):
    def test_an_optional_compression_keeps_its_plain_copy(self):
        glb = self.baked(self.read("meshopt-fallback/readable.glb"))
        self.assertEqual({view["buffer"] for view in glb.json["bufferViews"]}, {0})
        self.assertNotIn("extensionsRequired", glb.json)
        self.assertEqual(max(glb.floats("POSITION"))[0], 1)

    def test_a_fine_cut_out_keeps_its_resolution(self):
        self.baked_from("textures/fine-cut-out.obj", "out.glb")
        self.assert_valid("out.glb")
        coverage = sum(pixel[3] for pixel in self.render(f"out.glb {ALBEDO} {FRONT}").pixels) / 255
        self.assertAlmostEqual(coverage, 18051, delta=360)

    def test_a_ply_finds_its_texture_from_another_folder(self):
        self.baked_from("textures/scan.ply", "else where/scan.ply")
        self.assert_colour(self.render(f"'else where/scan.ply' {ALBEDO} {FRONT} --strict").at(100, 100), GREEN)

    def test_emission_is_valid_gltf(self):
        self.baked_from("black/map-ke.obj", "out.glb")
        self.assert_valid("out.glb")

    def test_primitives_that_share_many_vertices_share_their_colours(self):
        count, side = 200, 3000
        model = Gltf([(i // 2, i % 2, 0) for i in range(side)], [(0, 2, 1)])
        model.json["meshes"][0]["primitives"] = [
            {"attributes": model.attributes, "indices": model.accessor([(i,), (i + 2,), (i + 1,)], "I")}
            for i in range(0, 2 * count, 2)]
        glb = self.baked(model.glb(), "--to vertices")
        self.assertEqual(len({one["attributes"]["COLOR_0"] for one in glb.json["meshes"][0]["primitives"]}), 1)
        self.assertEqual(glb.floats("COLOR_0"), [(1, 1, 1)] * side)

    def baked_from(self, name, output):
        self.program(f"bake {name} --size 32x32 -o '{output}'")
