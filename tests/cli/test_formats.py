import random
import struct

import models
from models import CARD, CARD_FACES, TENT, TENT_FACES, binary_stl, mesh_3mf, model_3mf, package_3mf, ply, text_stl
from program import BLUE, GREEN, RED, SMALL, WHITE, ModelTest, Png, quarters

XYZ = ["float x", "float y", "float z"]
RGB = ["uchar red", "uchar green", "uchar blue"]
INDICES = "list uchar int vertex_indices"


class AnyFormat(ModelTest):
    def test_the_content_decides_and_gives_the_same_picture(self):
        self.write("a.obj", models.obj(TENT, TENT_FACES))
        expected = Png(self.program(f"a.obj {SMALL} -o -").stdout).filtered
        for name, data in models.one_of_each().items():
            self.write("misnamed.obj", data)
            with open("misnamed.obj", "rb") as piped:
                self.assertEqual(Png(self.program(f"- {SMALL} --up y --strict -o -", stdin=piped).stdout).filtered, expected, name)
            self.assertEqual(self.json("info misnamed.obj")["up"], "z" if name.endswith(("stl", "3mf")) else "y")

    def test_damage_is_exit_3_and_never_a_crash(self):
        generator = random.Random(1)
        for name, data in models.one_of_each().items():
            for attempt in range(40):
                damaged = bytearray(data[:generator.randrange(len(data))] if attempt % 4 == 0 else data)
                for _ in range(attempt % 4):
                    damaged[generator.randrange(len(damaged))] = generator.choice(b"\0\xff\x7f9-")
                self.write(f"damaged/{attempt}{name}", bytes(damaged))
        statuses = {scene["status"] for scene in self.json("damaged --size 8x8 -o out/{scene}.png", 1)["scenes"]}
        self.assertEqual(statuses, {"ok", "failed"})

    def test_folders_and_names(self):
        for name, data in models.one_of_each().items():
            self.write(f"m/{name}", data)
        self.program("m --size 8x8 -o none/{scene}.png", says="8 rendered")
        self.write("m/a.obj", models.obj(TENT, TENT_FACES))
        self.program("m --size 8x8 --strict -o obj/{scene}.png", says="note: .*--formats all would add 8 other models(?s:.*)1 rendered")
        self.program("m --size 8x8 --formats obj,stl,glb -o some/{scene}.png")
        self.assertEqual(self.names("some"), ["a.glb.png", "a.png", "a.stl.png", "text.png"])
        self.program("sweep m --formats all --dry-run", says="9 cells")
        self.program("m --formats usd", 2, "--formats must be")


class Stl(ModelTest):
    def test_binary_quirks(self):
        for data, warns in [(binary_stl(TENT, TENT_FACES, b"solid tent facet"), False), (binary_stl(TENT, TENT_FACES) + b"\0" * 100, False),
                            (binary_stl(TENT, TENT_FACES, b"solid") + b"end of file\n" * 9, False), (binary_stl(TENT, TENT_FACES, count=0), True),
                            (binary_stl(TENT, TENT_FACES, count=2), True), (binary_stl(TENT, TENT_FACES, count=2**32 - 1) + b"\1\2", True)]:
            info = self.info(data)
            self.assertEqual((info["triangles"], info["vertices"], bool(info["warnings"])), (6, 5, warns))
        self.refused(binary_stl([], []), "no triangles")

    def test_text_quirks(self):
        text = text_stl(TENT, TENT_FACES[:2], "the vertex") + text_stl(TENT, TENT_FACES[2:], "")
        for data in [text.replace("the vertex", "a"), text, text.upper(), text.replace("\n", "\r"), text.replace("the vertex", "a").replace("\n", " "),
                     text.replace(".", ","), text.encode("utf-16"), text.encode("utf-8-sig")]:
            self.assertEqual((self.info(data)["triangles"], self.bounds(data)), (6, [0, 0, 0, 2, 1.5, 3]))
        self.refused(text.replace("vertex 2 0 0", "vertex 2 x 0", 1), "model:5: 'x' is not a number")
        self.refused(text[:text.rindex(" endloop")], "cut short")

    def test_a_gentle_bend_is_smoothed(self):
        self.write("a.stl", binary_stl([(0, -1, 0.2), (0, 1, 0.2), (-1, 0, 0), (1, 0, 0)], [(0, 1, 2), (1, 0, 3)]))
        normals = Png(self.program(f"a.stl {self.FRONT} --pass normal -o -").stdout)
        self.assertAlmostEqual(normals.pixel(19, 20)[0], normals.pixel(20, 20)[0], delta=3)
        self.assertGreater(normals.pixel(33, 20)[0], normals.pixel(20, 20)[0] + 10)


class Ply(ModelTest):
    def test_any_types_order_and_extras(self):
        for storage in ("ascii", "binary_little_endian", "binary_big_endian"):
            data = ply(storage, {"camera": (["list short double k", "char on"], [([1, 2], 1)]),
                                 "face": (["ushort flags", "list int ushort vertex_index"], [(7, (0, 1, 2, 3))]),
                                 "vertex": (["short z", "list uchar uchar tags", "double y", "char x"], [(z, [1], y + 5e6 + 0.001, x) for x, y, z in CARD])},
                       "Created by a scanner\n\nobj_info x\n")
            self.assertEqual((self.bounds(data), self.info(data)["surface_area"]), ([-1, 4999999.001, 0, 1, 5000001.001, 0], 4))
            head, body = data.split(b"end_header\n")
            self.assertEqual(self.info(head.replace(b"\n", b"\r\n") + b"end_header\r\n" + body)["triangles"], 2)
        self.assertEqual(self.info(ply("ascii", {"vertex": (XYZ, CARD), "tristrips": (["list int int vertex_indices"], [([0, 1, 3, 2, -1],)])}))["surface_area"], 4)

    def test_colours(self):
        quad = ([INDICES], [((0, 1, 2, 3),)])
        for kind, full in [("uchar", 255), ("ushort", 65535), ("float", 1)]:
            self.assert_shows(ply("ascii", {"vertex": (XYZ + [one.replace("uchar", kind) for one in RGB], [(*p, 0, full, 0) for p in CARD]), "face": quad}), [GREEN])
        halves = [(-1, -1, 0), (0, -1, 0), (1, -1, 0), (-1, 1, 0), (0, 1, 0), (1, 1, 0)]
        faces = ([INDICES] + RGB, [((0, 1, 4, 3), *RED), ((1, 2, 5, 4), *BLUE)])
        self.assert_shows(ply("binary_little_endian", {"vertex": (XYZ + RGB, [(*p, 9, 9, 9) for p in halves]), "face": faces}), [RED, BLUE, RED, BLUE])

    def test_textures(self):
        self.write("my map.png", quarters(RED, GREEN, BLUE, WHITE))
        uvs = [(0, 0), (1, 0), (1, 1), (0, 1)]
        for elements in [{"vertex": (XYZ + ["float s", "float t"], [p + uv for p, uv in zip(CARD, uvs)]), "face": ([INDICES], [((0, 1, 2, 3),)])},
                         {"vertex": (XYZ, CARD), "face": ([INDICES, "list uchar float texcoord"], [((0, 1, 2, 3), sum(uvs, ()))])}]:
            self.assert_shows(ply("binary_big_endian", elements, "comment TextureFile my map.png\n"), [RED, GREEN, BLUE, WHITE])
        self.program("model scenes/plane.obj --size 8x8 -o {scene}.png --ao 'my map.png'", 2, "also an input")

    def test_faults(self):
        good = models.plain_ply("binary_little_endian", CARD, CARD_FACES)
        for data, says in [(good[:-3], "cut short"), (good.replace(b"vertex 4", b"vertex 99999999"), "cut short"),
                           (good[:-4] + struct.pack("<i", 4), "index 4 is out of range"), (good[:-4] + struct.pack("<i", -1), "index -1"),
                           (good.replace(b"float z", b"real z"), "model:6: 'real'"), (good.replace(b"float z", b"float w"), "no x, y and z"), (good[:40], "end_header")]:
            self.refused(data, says)


class ThreeMf(ModelTest):
    CARD = f'<object id="1">{mesh_3mf(CARD, CARD_FACES)}</object>'

    @staticmethod
    def group(number, *components):
        return f'<object id="{number}"><components>' + "".join(f"<component {one}/>" for one in components) + "</components></object>"

    def test_components_in_other_parts_with_transforms(self):
        root = model_3mf(self.group(1, 'p:path="/3D/Objects/A%20B.model" objectid="1" transform="0 1 0 -1 0 0 0 0 1 10 0 0"'),
                         '<item objectid="1" transform="2 0 0 0 3 0 0 0 1 0 0 5"/>')
        self.assertEqual(self.bounds(package_3mf(root, {"3D/objects/a b.model": model_3mf(self.CARD, "")})), [18, -3, 5, 22, 3, 5])
        self.assert_shows(package_3mf(model_3mf(self.CARD, '<item objectid="1" transform="-1 0 0 0 1 0 0 0 1 0 0 0"/>')), [(249,) * 3], "--pass albedo --cull back")

    def test_materials_colours_and_textures(self):
        def painted(groups, attributes, properties):
            return package_3mf(model_3mf(f'{groups}<object id="1" {attributes}>{mesh_3mf(CARD, CARD_FACES, properties)}</object>'),
                               {"3D/t.png": quarters(RED, GREEN, BLUE, WHITE)})

        self.assert_shows(painted('<basematerials id="5"><base name="a" displaycolor="#FF0000"/><base name="b" displaycolor="#2080C0FF"/></basematerials>',
                                  'pid="5" pindex="1"', lambda i: ""), [(0x20, 0x80, 0xC0)])
        self.assert_shows(painted('<m:colorgroup id="5"><m:color color="#FF0000"/><m:color color="#00ff00"/></m:colorgroup>', "", lambda i: 'pid="5" p1="1"'), [GREEN])
        texcoords = "".join(f'<m:tex2coord u="{u}" v="{v}"/>' for u, v in [(0, 0), (1, 0), (1, 1), (0, 1)])
        self.assert_shows(painted(f'<m:texture2d id="4" path="/3D/t.png"/><m:texture2dgroup id="5" texid="4">{texcoords}</m:texture2dgroup>', "",
                                  lambda i: 'pid="5" p1="{}" p2="{}" p3="{}"'.format(*CARD_FACES[i])), [RED, GREEN, BLUE, WHITE])

    def test_slicers_helper_volumes_are_left_out(self):
        moved = [f'objectid="1" transform="1 0 0 0 1 0 0 0 1 {x} 0 0"' for x in (10, 20, 30)]
        parts = "".join(f'<part id="1" subtype="{kind}"/>' for kind in ("modifier_part", "normal_part", "negative_part"))
        bambu = package_3mf(model_3mf(self.CARD + self.group(2, *moved), '<item objectid="2"/>'),
                            {"Metadata/model_settings.config": f'<config><object id="2">{parts}</object></config>'})
        self.assertEqual(self.bounds(bambu), [19, -1, 0, 21, 1, 0])
        for key, value in [("volume_type", "SupportBlocker"), ("volume_type", "NegativeVolume"), ("modifier", "1")]:
            volumes = ('<volume firstid="0" lastid="1"><metadata type="volume" key="volume_type" value="ModelPart"/></volume>'
                       f'<volume firstid="2" lastid="5"><metadata type="volume" key="{key}" value="{value}"/></volume>')
            prusa = package_3mf(model_3mf(f'<object id="1">{mesh_3mf(TENT, TENT_FACES)}</object>'),
                                {"Metadata/Slic3r_PE_model.config": f'<config><object id="1">{volumes}</object></config>'})
            self.assertEqual(self.bounds(prusa), [0, 0, 0, 2, 0, 3])

    def test_faults(self):
        doubling = self.CARD + "".join(self.group(n, *[f'objectid="{n - 1}"'] * 2) for n in range(2, 60))
        chain = self.CARD + "".join(self.group(n, f'objectid="{n - 1}"') for n in range(2, 400))
        for model, says in [(model_3mf(self.group(1, 'objectid="1"')), "cycle"), (model_3mf(doubling, '<item objectid="59"/>'), "limit of 100000000"),
                            (model_3mf(chain, '<item objectid="399"/>'), "nest deeper"), (model_3mf(""), "no object 1"),
                            (model_3mf(self.CARD.replace('v3="3"', 'v3="4"')), "line 1: .*out of range"), (model_3mf(self.CARD)[:-3], "line 1"),
                            ('<!DOCTYPE m [<!ENTITY a "b">]>' + model_3mf(self.CARD), "DOCTYPE"),
                            (model_3mf(self.CARD, attributes='xmlns:b="http://example.org/beamlattice/2017" requiredextensions="p b"'), "beamlattice")]:
            self.refused(package_3mf(model), says)
        self.refused(package_3mf(model_3mf("", ""), {"Metadata/plate_1.gcode": "G1"}), "sliced .*no mesh")
