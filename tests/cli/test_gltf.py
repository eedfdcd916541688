import math

from models import CARD, CARD_UVS, Gltf
from program import BLUE, GREEN, RED, WHITE, ModelTest, Png, quarters

PICTURE = quarters(RED, GREEN, BLUE, WHITE)
QUARTER_TURN = [0, 0, math.sqrt(0.5), math.sqrt(0.5)]
PLAIN = (249, 249, 249)


class Geometry(ModelTest):
    def test_the_default_scene_and_nested_transforms(self):
        model = Gltf()
        model.node.update(translation=[5, 0, 0], rotation=QUARTER_TURN, scale=[2, 3, 1])
        parent = model.add("nodes", {"children": [0], "matrix": [2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 7, 1]})
        model.json.update(scene=1, scenes=[{"nodes": [model.add("nodes", {"mesh": 0})]}, {"nodes": [parent]}])
        self.assertEqual(self.bounds(model.glb()), [4, -2, 7, 16, 2, 7])

    def test_a_mirror_keeps_the_front_and_a_material_may_hide_the_back(self):
        model = Gltf()
        model.node["scale"] = [-1, 1, 1]
        self.assert_shows(model.glb(), [PLAIN], "--pass albedo --cull back")
        model.node["scale"] = [1, 1, -1]
        self.assert_shows(model.material().glb(), [WHITE])
        self.write("a.glb", model.glb())
        self.program("a.glb --cull material --size 8x8 --strict", 3, "nothing of the model")
        self.assert_shows(model.material(doubleSided=True).glb(), [WHITE], "--pass albedo --cull material")

    def test_instances(self):
        model = Gltf()
        attributes = {"TRANSLATION": model.accessor([(0, 0, 0), (9, 0, 0)]), "SCALE": model.accessor([(1, 1, 1), (2, 1, 1)]),
                      "ROTATION": model.accessor([(0, 0, 0, 127), (0, 0, 90, 90)], "b", normalized=True)}
        model.node.update(extensions={"EXT_mesh_gpu_instancing": {"attributes": attributes}}, translation=[0, 0, 1])
        self.assertEqual(self.bounds(model.glb()), [-1, -2, 1, 10, 2, 1])

    def test_strips_and_fans(self):
        for mode, order in [(5, (0, 1, 3, 2)), (6, (0, 1, 2, 3))]:
            model = Gltf(CARD, [order])
            model.primitive["mode"] = mode
            self.assert_shows(model.glb(), [PLAIN], "--pass albedo --cull back")
        model.primitive["mode"] = 1
        self.refused(model.glb(), "only lines")

    def test_interleaved_quantised_and_sparse_accessors(self):
        model = Gltf()
        model.attributes["POSITION"] = model.accessor([(x * 32767, y * 32767, -32768) for x, y, _ in CARD], "h", stride=16, normalized=True)
        self.assertEqual(self.bounds(model.glb()), [-1, -1, -1, 1, 1, -1])
        accessor = model.json["accessors"][model.accessor(CARD)]
        model.attributes["POSITION"] = len(model.json["accessors"]) - 1
        changed = [model.json["accessors"][model.accessor(*rows)]["bufferView"] for rows in [([(1,), (2,)], "B"), ([(4, 0, 0), (0, 5, 0)], "f")]]
        accessor["sparse"] = {"count": 2, "indices": {"bufferView": changed[0], "componentType": 5121}, "values": {"bufferView": changed[1]}}
        self.assertEqual(self.bounds(model.glb()), [-1, -1, 0, 4, 5, 0])
        del accessor["bufferView"]
        self.assertEqual(self.bounds(model.glb()), [0, 0, 0, 4, 5, 0])

    def test_morph_weights_and_then_the_skin(self):
        model = Gltf()
        model.primitive["targets"] = [{"POSITION": model.accessor([(0, 0, 4)] * 4)}]
        model.json["meshes"][0]["weights"] = [0.5]
        self.assertEqual(self.bounds(model.glb()), [-1, -1, 2, 1, 1, 2])
        model.attributes.update(JOINTS_0=model.accessor([(0, 1, 0, 0)] * 4, "B"), WEIGHTS_0=model.accessor([(0.25, 0.75, 0, 0)] * 4))
        joints = [model.add("nodes", {"translation": [x, 0, 0]}) for x in (0, 8)]
        binds = model.accessor([(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, -3, 0, 1)] * 2)
        model.node.update(weights=[0.25], translation=[100, 0, 0], skin=model.add("skins", {"joints": joints, "inverseBindMatrices": binds}))
        self.assertEqual(self.bounds(model.glb()), [5, -4, 1, 7, -2, 1])

    def test_cameras(self):
        model = Gltf()
        model.material({"baseColorTexture": model.texture(PICTURE)})
        for camera, rotation in [({"name": "wide", "type": "perspective", "perspective": {"yfov": math.pi / 2}}, [0, 0, 0, 1]),
                                 ({"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 1}}, QUARTER_TURN)]:
            model.json["scenes"][0]["nodes"].append(model.add("nodes", {"camera": model.add("cameras", camera), "translation": [0, 0, 1], "rotation": rotation}))
        self.assertEqual([(one["index"], one["name"], one["type"]) for one in self.info(model.glb())["cameras"]], [(0, "wide", "perspective"), (1, "", "orthographic")])
        for name, wanted in [("wide", [RED, GREEN, BLUE, WHITE]), ("1", [BLUE, RED, WHITE, GREEN])]:
            image = Png(self.program(f"model --camera {name} --size 4x4 --supersample 4 --pass albedo -o -").stdout)
            self.assertEqual([tuple(255 * (value > 180) for value in image.pixel(x, y)) for y in (0, 3) for x in (0, 3)], wanted)
            self.assertEqual(image.recipe["settings"]["camera"], name)
        self.program("model --camera 2", 2, "0 'wide'")
        self.program("model --camera 0 --azimuth 3", 2, "--camera .*--azimuth")


class Looks(ModelTest):
    def test_the_colour_texture_and_vertex_colours_multiply(self):
        model = Gltf()
        model.attributes["COLOR_0"] = model.accessor([(255, 255, 55, 255)] * 4, "B", normalized=True)
        model.material({"baseColorFactor": [0.216, 1, 1, 1], "baseColorTexture": model.texture(PICTURE)})
        self.assert_shows(model.glb(), [(128, 0, 0), GREEN, (0, 0, 128), (128, 255, 128)])
        self.assert_shows(model.material({"baseColorFactor": [0, 0, 0, 1], "baseColorTexture": {"index": 0}}).glb(), [(0, 0, 0)])

    def test_uv_sets_transforms_and_wrapping(self):
        def placed(transform, **sampler):
            model = Gltf()
            info = {**model.texture(PICTURE, **sampler), "extensions": {"KHR_texture_transform": transform}}
            model.attributes["TEXCOORD_1"] = model.accessor([(1 - u, v) for u, v in CARD_UVS])
            return model.material({"baseColorTexture": info}).glb()

        self.assert_shows(placed({"texCoord": 1}), [GREEN, RED, WHITE, BLUE])
        self.assert_shows(placed({"offset": [0, 0.5], "scale": [0.5, 1]}, magFilter=9728), [BLUE, BLUE, RED, RED])
        self.assert_shows(placed({"rotation": math.pi / 2, "offset": [0, 1]}), [BLUE, RED, WHITE, GREEN])
        self.assert_shows(placed({"offset": [1, 1]}, wrapS=33071, wrapT=33648), [WHITE, WHITE, GREEN, GREEN])

    def test_alpha_modes(self):
        for more, alpha, hidden in [({}, 1, 0), ({"alphaMode": "MASK"}, 1, 2), ({"alphaMode": "MASK", "alphaCutoff": 0.2}, 1, 1),
                                    ({"alphaMode": "MASK"}, 0.6, 3), ({"alphaMode": "BLEND"}, 1, 2)]:
            model = Gltf()
            texture = model.texture(quarters(*[(*RED, value) for value in (0, 90, 170, 255)]))
            model.material({"baseColorTexture": texture, "baseColorFactor": [1, 1, 1, alpha]}, **more)
            self.assert_shows(model.glb(), [None] * hidden + [RED] * (4 - hidden))

    def test_specular_glossiness_and_unlit(self):
        self.assert_shows(Gltf().material(extensions={"KHR_materials_pbrSpecularGlossiness": {"diffuseFactor": [0, 1, 0, 1]}}).glb(), [GREEN])
        for flags in ("--backend auto", "--ground"):
            self.assert_shows(Gltf().material({"baseColorFactor": [0.216, 0, 1, 1]}, extensions={"KHR_materials_unlit": {}}).glb(), [(128, 0, 255)], flags)
        image = Png(self.program(f"model {self.FRONT} --backend gl --ground -o -").stdout)
        self.assertEqual(image.pixel(20, 20), (128, 0, 255, 255))

    def test_only_the_images_in_use_are_decoded(self):
        model = Gltf()
        model.material({"baseColorTexture": model.texture(b"unused")})
        model.material({"metallicRoughnessTexture": model.texture(b"not yet")})
        self.assertEqual(self.info(model.glb())["warnings"], [])
        self.assertRegex(self.info(model.material({"baseColorTexture": {"index": 0}}).glb())["warnings"][0], "cannot read 'image 0'")


class Files(ModelTest):
    def test_uris(self):
        model = Gltf()
        self.write("in/my é.bin", model.data)
        self.write("secret.bin", model.data)
        self.write("in/a.gltf", model.text("my%20%C3%A9.bin"))
        self.program("info in/a.gltf --asset-root in --strict")
        for uri, says in [("../secret.bin", "inside the asset root"), (f"file://{self.folder}/secret.bin", "inside the asset root"),
                          ("http://localhost:9/my%20%C3%A9.bin", "nothing is fetched"), ("data:;base64,!!", "not base64")]:
            self.write("in/a.gltf", model.text(uri))
            self.program("info in/a.gltf --asset-root in", 3, says)

    def test_required_extensions(self):
        model = Gltf()
        model.json["extensionsRequired"] = ["KHR_texture_basisu"]
        model.material({"baseColorTexture": {"index": model.add("textures", {"extensions": {"KHR_texture_basisu": {"source": 0}}})}})
        self.assertRegex(self.info(model.glb())["warnings"][0], "KHR_texture_basisu")
        model.json["extensionsRequired"] = ["ACME_packing"]
        model.primitive["extensions"] = {"ACME_packing": {}}
        self.refused(model.glb(), "ACME_packing.*gltf-transform")

    def test_faults(self):
        def many_instances(model):
            model.node["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": model.add("accessors", {"count": 10**12})}}}

        def deep(model):
            model.json["nodes"] = [{"children": [i + 1]} for i in range(300)] + [model.node]

        for change, says in [(lambda m: m.node.update(children=[0]), "cycle"), (lambda m: m.node.update(mesh=3), "index 3 into its meshes"),
                             (lambda m: m.node.update(mesh=-1), "whole number"), (lambda m: m.node.update(scale=[1, "2", 3]), "list of 3 numbers"),
                             (lambda m: m.json["accessors"][0].update(count=5), "does not fit"), (lambda m: m.json["accessors"][0].update(count=3), "index 3 is out"),
                             (lambda m: m.json["accessors"][1].update(count=10**12), "limit of"), (lambda m: m.json["bufferViews"][0].update(byteOffset=10**9), "reaches byte"),
                             (lambda m: m.json["asset"].update(version="1.0"), "version 2"), (many_instances, "limit of"), (deep, "nest deeper")]:
            model = Gltf()
            change(model)
            self.refused(model.glb(), says)
        self.refused(Gltf().glb()[:-8], "cut short")
        self.refused('{"asset": ' + "[" * 100000, "nests deeper")
