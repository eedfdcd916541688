import re

from program import BLUE, GREEN, RED, ROOT, WHITE, ModelTest, quarters

CARD = (ROOT / "tests/cli/inputs/exchange/card.dae").read_text()
QUARTERS = [RED, GREEN, BLUE, WHITE]
VERTEX = '<input semantic="VERTEX" source="#vertices" offset="0"/>'
MAPPED = ('target="#red"', 'target="#mapped"')


def card(*changes):
    text = CARD
    for pattern, new in changes:
        text, count = re.subn(pattern, new, text, flags=re.S)
        assert count, pattern
    return text


def faces(new):
    return "<polylist.*</polylist>", new


def placed(transforms):
    return 'name="card">', 'name="card">' + transforms


def source(name, kind, words, stride=1):
    return (f'<source id="{name}"><{kind}_array id="{name}-array">{words}</{kind}_array><technique_common>'
            f'<accessor source="#{name}-array" stride="{stride}"/></technique_common></source>')


class Geometry(ModelTest):
    def test_transforms_the_unit_and_the_up_axis(self):
        for transforms, wanted in [
            ("<translate>1 0 0</translate><rotate>0 0 1 90</rotate><scale>2 1 1</scale>", [0, 0, 0, 1, 2, 0]),
            ("<matrix>-1 0 0 5 0 1 0 6 0 0 1 7 0 0 0 1</matrix>", [4, 6, 7, 5, 7, 7]),
            ("<translate>0,5 0 0</translate>", [0.5, 0, 0, 1.5, 1, 0]),
        ]:
            self.assertEqual(self.bounds(card(placed(transforms))), wanted)
        self.assertEqual(self.bounds(card(('meter="1"', 'meter="0.0254"'))), [0, 0, 0, 0.0254, 0.0254, 0])
        self.assertEqual([self.info(card(("Y_UP", f" {up}_UP ")))["up"] for up in "XYZ"], ["x", "y", "z"])

    def test_nested_instances_of_nodes(self):
        def nodes(inner):
            return card(("</visual_scene>", '<node name="copy"><translate>0 0 1</translate><instance_node url="#far"/>'
                                            "</node></visual_scene>"),
                        ("<scene>", f'<library_nodes><node id="far"><translate>0 0 2</translate><instance_node '
                                    f'url="#{inner}"/></node></library_nodes><scene>'))

        self.assertEqual(self.bounds(nodes("holder")), [0, 0, 0, 1, 1, 3])
        self.assertEqual(self.info(nodes("holder"), "--exclude copy")["triangles"], 2)
        self.refused(nodes("far"), "cycle")
        self.assertRegex(self.info(nodes("absent"))["warnings"][0], "lacks 1 part .*absent")

    def test_every_kind_of_face(self):
        for kind, lists in [("triangles", "<p>0 1 2 0 2 3</p>"), ("triangles", "<p>0 1 2</p><p>0 2 3</p>"),
                            ("polygons", "<p>0 1 2 3</p>"), ("trifans", "<p>0 1 2 3</p>"),
                            ("tristrips", "<p>0 1 3 2</p>")]:
            lines = f'<lines count="1">{VERTEX}<p>0 2</p></lines>'
            text = card(faces(f'{lines}<{kind} material="paint" count="7">{VERTEX}{lists}</{kind}>'))
            self.assert_shows(text, [RED], "--pass albedo --cull back")

    def test_a_polygon_with_holes(self):
        holes = " .1 .1 0 .4 .1 0 .4 .4 0 .1 .4 0 .6 .6 0 .9 .6 0 .9 .9 0 .6 .9 0"
        text = card(("0 1 0</float", f"0 1 0{holes}</float"), faces(
            f'<polygons material="paint">{VERTEX}<ph><p>0 1 2 3</p><h>4 5 6 7</h><h>11 10 9 8</h></ph></polygons>'))
        self.assert_shows(text, [RED, None, None, RED])
        self.assertAlmostEqual(self.info(text)["surface_area"], 0.82, places=5)

    def test_an_unknown_input_keeps_its_place_among_the_indices(self):
        extra = '<input semantic="WEIGHT" source="#uvs" offset="1"/>'
        text = card(faces(f'<polygons material="paint">{VERTEX}{extra}<p>0 0 1 0 2 0 3 0</p></polygons>'))
        self.assert_shows(text, [RED])

    def test_a_skin_follows_the_joints_of_its_own_skeleton(self):
        joints = '<input semantic="JOINT" source="#joints" offset="0"/>'
        skin = (f'<library_controllers><controller id="skin"><skin source="#card"><bind_shape_matrix>'
                f'2 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix>{source("joints", "Name", "bone")}'
                f'{source("binds", "float", "1 0 0 0 0 1 0 -1 0 0 1 0 0 0 0 1", 16)}{source("weights", "float", "1")}'
                f'<joints>{joints}<input semantic="INV_BIND_MATRIX" source="#binds"/></joints><vertex_weights>{joints}'
                '<input semantic="WEIGHT" source="#weights" offset="1"/><vcount>0 0 1 1</vcount><v>0 0 0 0</v>'
                "</vertex_weights></skin></controller></library_controllers>")
        text = card(("<scene>", skin + "<scene>"),
                    ('<instance_geometry url="#card">', '<instance_controller url="#skin"><skeleton>#own</skeleton>'),
                    ("</instance_geometry></node>", '</instance_controller></node><node sid="bone"/>'
                                                    '<node id="own" sid="bone"><translate>0 3 0</translate></node>'))
        self.assertEqual(self.bounds(text), [0, 0, 0, 2, 3, 0])

    def test_the_offsets_of_a_skins_inputs_and_the_joint_of_the_bind_shape(self):
        for name, wanted in [("usual", 10), ("offsets", 10), ("minus-one", 5)]:
            self.assertEqual(self.bounds((ROOT / f"tests/cli/inputs/readers/skin-{name}.dae").read_text())[0], wanted)

    def test_comments_and_cdata_within_numbers(self):
        for between in (" <!-- 7 7 --> ", " <![CDATA[ ]]> "):
            text = card((r"(<(?:p|float_array)\b[^>]*>\S+ \S+) ", rf"\1{between}"))
            self.assertEqual(self.info(text, "--strict")["surface_area"], 1)

    def test_the_limit_on_instances_is_that_of_the_manual(self):
        doubling = "".join(f'<node id="n{i}"><instance_node url="#n{i + 1}"/><instance_node url="#n{i + 1}"/></node>'
                           for i in range(40))
        self.refused(card(("</visual_scene>", doubling + "</visual_scene>")), "limit of 10000000 instances")


class Surfaces(ModelTest):
    def setUp(self):
        super().setUp()
        self.write("quarters.png", quarters(*QUARTERS))

    def test_colours_are_linear_but_for_sketchups(self):
        grey = ("<color>1 0 0 1", "<color>\n  0.5 0.5 0.5 1")
        self.assert_shows(card(grey), [(188, 188, 188)])
        self.assert_shows(card(grey, (">none<", ">SketchUp 15.3<")), [(128, 128, 128)], "--pass albedo --kd-space auto")

    def test_the_ways_to_an_image(self):
        for change in [("quarters.png", "file:///C:/My%20Work/quarters.png"), ('"sampler" tex', '"picture" tex'),
                       ("<init_from>quarters.png</init_from>", f"<data>{quarters(*QUARTERS).hex()}</data>"),
                       ("<source>surface</source>", '<instance_image url="#picture"/>'),
                       ("<phong><diffuse>(.*)</diffuse></phong>", r"<constant><emission>\1</emission></constant>")]:
            self.assert_shows(card(MAPPED, change), QUARTERS)

    def test_an_instance_binds_a_set_of_coordinates(self):
        text = card(('target="#red"/>', 'target="#mapped"><bind_vertex_input semantic="map" input_set="9"/>'
                                        "</instance_material>"),
                    ("<vcount>", '<input semantic="TEXCOORD" source="#uvs" offset="2" set="9"/><vcount>'),
                    ("<p>.*</p>", "<p>0 0 1 1 1 0 2 2 3 3 3 2</p>"))
        self.assert_shows(text, [GREEN, RED, WHITE, BLUE])

    def test_an_emission_does_not_wash_a_texture_out(self):
        self.write("a.dae", card(MAPPED, ("<phong>", "<phong><emission><color>1 1 1 1</color></emission>")))
        self.program(f"a.dae {self.FRONT} --device cpu --environment studio -o a.png")
        red, green, *_ = self.png("a.png").pixel(10, 10)
        self.assertGreater(red - green, 100)

    def test_a_textures_alpha_cuts_holes_unless_the_opacity_is_stated(self):
        clear = quarters((*RED, 255), (*GREEN, 0), (*BLUE, 0), (*WHITE, 255))
        holed = ("<init_from>quarters.png</init_from>", f"<data>{clear.hex()}</data>")
        self.assert_shows(card(MAPPED, holed), [RED, None, None, WHITE])
        stated = ("</phong>", "<transparent><color>0 0 0 1</color></transparent></phong>")
        self.assert_shows(card(MAPPED, holed, stated), QUARTERS)

    def test_opacity(self):
        for mode, amount, wanted in [("A_ONE", 0.25, 64), ("RGB_ZERO", 0.25, 191), ("A_ONE", 0, 255)]:
            self.write("a.dae", card(("</lambert>", f'<transparent opaque="{mode}"><color>1 1 1 1</color></transparent>'
                                                    f"<transparency><float>{amount}</float></transparency></lambert>")))
            self.program(f"a.dae {self.FRONT} --device cpu --transparency -o a.png")
            self.assertAlmostEqual(self.png("a.png").pixel(20, 20)[3], wanted, delta=12)


class Files(ModelTest):
    def test_as_people_save_them(self):
        for data in (CARD.encode("utf-16"), CARD.encode("utf-8-sig"), CARD.replace("\n", "\r\n"), "\n" + CARD + "\0",
                     card(("<scene>.*</scene>", "")), card(("<library_visual.*</scene>", ""))):
            self.assertEqual(self.info(data, "--strict")["triangles"], 2)
        latin = card(("utf-8", "ISO-8859-1"), ("red paint", "rouge cerisé")).encode("latin-1")
        self.assertEqual(self.info(latin)["materials"][0]["name"], "rouge cerisé")

    def test_damage_has_its_cause(self):
        for size in range(150, len(CARD) - 2, len(CARD) // 23):
            self.refused(CARD[:size], "cut short")
        self.refused(card(("</mesh>", "")), "XML is damaged in line")
        self.refused(card(("2 2 3 3", "2 2 x 3")), "'x' in a <p> is not an index")
        self.refused(card(("2 2 3 3", "2 2")), "do not add up")
        self.refused(card(("2 2 3 3", "2 2 9 3")), "Invalid data index")
