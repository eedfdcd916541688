from fbx import Fbx, layer, record
from program import BLUE, GREEN, RED, WHITE, ModelTest, quarters

QUARTERS = [RED, GREEN, BLUE, WHITE]


class FbxTest(ModelTest):
    def assert_bounds(self, model, wanted):
        for data in model.forms():
            self.assertEqual(self.bounds(data), wanted)

    def assert_all_show(self, model, wanted):
        for data in model.forms()[:2]:
            self.assert_shows(data, wanted)


class Nodes(FbxTest):
    def test_pivots_orders_and_geometric_transforms(self):
        for placement, wanted in [
            ({"Lcl_Rotation": (0, 0, 90), "RotationPivot": (1, 1, 0)}, [1, 0, 0, 2, 1, 0]),
            ({"Lcl_Scaling": (2, 3, 1), "ScalingPivot": (1, 1, 0), "ScalingOffset": (0, 0, 5)}, [-1, -2, 5, 1, 1, 5]),
            ({"Lcl_Rotation": (90, 0, 90)}, [0, 0, 0, 0, 1, 1]),
            ({"Lcl_Rotation": (90, 0, 90), "RotationOrder": 5}, [-1, 0, 0, 0, 0, 1]),
            ({"PreRotation": (0, 0, 90), "PostRotation": (90, 0, 0)}, [0, 0, -1, 0, 1, 0]),
            ({"PreRotation": (0, 0, 90), "RotationActive": 0}, [0, 0, 0, 1, 1, 0]),
            ({"GeometricTranslation": (1, 0, 0), "Lcl_Scaling": (-2, 1, 1)}, [-4, 0, 0, -2, 1, 0]),
        ]:
            self.assert_bounds(Fbx(**placement), wanted)

    def test_what_a_child_inherits(self):
        for kind, wanted in [(1, [4, 0, 0, 8, 1, 0]), (0, [7, 0, 0, 8, 4, 0]), (2, [7, 0, 0, 8, 1, 0])]:
            model = Fbx(InheritType=kind, Lcl_Translation=(2, 0, 0), Lcl_Rotation=(0, 0, 90))
            del model.links[0]
            parent = model.add("Model", "", "Null", 0, Lcl_Scaling=(4, 1, 1), GeometricTranslation=(0, 0, 9))
            model.link(model.node, parent)
            self.assert_bounds(model, wanted)

    def test_the_unit_and_the_axes(self):
        self.assert_bounds(Fbx(settings={"UnitScaleFactor": 2.54}), [0, 0, 0, 0.0254, 0.0254, 0])
        z_up = Fbx(settings={"UpAxis": 2, "FrontAxis": 1, "FrontAxisSign": -1})
        self.assertEqual(self.info(z_up.forms()[1])["up"], "z")
        self.assert_bounds(z_up, [0, 0, 0, 1, 1, 0])
        self.assert_bounds(Fbx(settings={"FrontAxis": 0, "CoordAxis": 2, "CoordAxisSign": -1}), [0, 0, 0, 0, 1, 1])

    def test_instances_have_their_own_names_and_materials(self):
        model = Fbx(Lcl_Scaling=(0.5, 1, 1))
        model.material(DiffuseColor=(1, 0, 0))
        mirrored = model.add("Model", "twin", "Mesh", 0, Lcl_Scaling=(-0.5, 1, 1), Lcl_Translation=(1, 0, 0))
        model.link(model.mesh, mirrored)
        model.material(mirrored, DiffuseColor=(0, 0, 1))
        self.assert_shows(model.forms()[1], [RED, BLUE] * 2, "--pass albedo --cull back")
        self.assertEqual(self.info(model.forms()[1], "--exclude twin")["triangles"], 2)

    def test_hidden_nodes_and_coarse_levels_are_left_out(self):
        model = Fbx()
        hidden = model.add("Model", "", "Null", 0, Visibility=0)
        levels = model.add("Model", "", "LodGroup", 0)
        for parent, z in [(hidden, 5), (levels, 1), (levels, 7)]:
            model.link(model.mesh, model.add("Model", "", "Mesh", parent, Lcl_Translation=(0, 0, z)))
        self.assert_bounds(model, [0, 0, 0, 1, 1, 1])
        self.assert_bounds(Fbx(Visibility=0), [0, 0, 0, 1, 1, 0])

    def test_a_skin_follows_its_bones(self):
        model = Fbx()
        skin = model.add("Deformer", "", "Skin", model.mesh)
        bound_at_y_1 = [1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1., 0., 0., -1., 0., 1.]
        cluster = model.add("Deformer", "", "Cluster", skin, children=[
            record("Indexes", [2, 3, 99]), record("Weights", [0.5, 1., 1.]), record("Transform", bound_at_y_1)])
        model.link(model.add("Model", "card", "LimbNode", 0, Lcl_Translation=(0, 3, 0)), cluster)
        self.assert_bounds(model, [0, 0, 0, 1, 3, 0])

    def test_blend_shapes_have_their_weights(self):
        model = Fbx()
        deformer = model.add("Deformer", "", "BlendShape", model.mesh)
        channel = model.add("Deformer", "", "BlendShapeChannel", deformer, DeformPercent=25)
        model.add("Geometry", "", "Shape", channel, children=[record("Indexes", [2]), record("Vertices", [0., 0., 4.])])
        self.assert_bounds(model, [0, 0, 0, 1, 1, 1])

    def test_a_site_far_from_the_origin_keeps_its_size(self):
        text = Fbx().forms()[0].replace(b"0.0,0.0,0.0,1.0,0.0,0.0,1.0,1.0,0.0,0.0,1.0,0.0",
                                        b"9e7,0,0,90000001,0,0,90000001,1,0,9e7,1,0")
        self.assertEqual(self.bounds(text), [9e7, 0, 0, 9e7 + 1, 1, 0])


class Surfaces(FbxTest):
    def test_a_texture_takes_the_place_of_the_colour(self):
        self.write("textures/wood.png", quarters(*QUARTERS))
        for name, content in [("C:\\Users\\artist\\WOOD.png", None), ("gone.png", quarters(*QUARTERS))]:
            model = Fbx()
            self.assert_all_show(model.texture(model.material(DiffuseColor=(0.2, 0, 0)), name, content=content),
                                 QUARTERS)

    def test_a_texture_names_its_set_of_coordinates_and_may_move_them(self):
        model = Fbx(layer("UV", "AllSame", UV=[0., 0.]),
                    layer("UV", "ByVertice", "IndexToDirect", 1, Name="second", UVIndex=[3, 2, 1, 0],
                          UV=[0., 1., 1., 1., 1., 0., 0., 0.]))
        model.texture(model.material(), "a", content=quarters(*QUARTERS), UVSet="second", Translation=(0.5, 0, 0))
        self.assert_all_show(model, [GREEN, RED, WHITE, BLUE])

    def test_vertex_colours_unless_they_are_blank(self):
        self.assert_all_show(Fbx(layer("Color", "ByPolygon", Colors=[0., 0.5, 1., 1.])), [(0, 128, 255)])
        model = Fbx(layer("Color", "ByPolygon", Colors=[0., 0., 0., 1.]))
        model.material(DiffuseColor=(0, 1, 0))
        self.assert_all_show(model, [GREEN])

    def test_only_a_plain_mask_cuts_holes(self):
        for dark, wanted in [((0, 0, 0), [None, None, RED, RED]), ((90, 90, 90), [RED])]:
            model = Fbx()
            mask = quarters(dark, dark, WHITE, WHITE)
            self.assert_all_show(model.texture(model.material(DiffuseColor=(1, 0, 0)), "a", "TransparentColor", mask),
                                 wanted)

    def test_the_asset_root_holds(self):
        self.write("secret.png", quarters(*QUARTERS))
        model = Fbx()
        self.write("up/a.fbx", model.texture(model.material(), "../secret.png").forms()[1])
        self.program("info up/a.fbx --strict")
        self.program("info up/a.fbx --strict --asset-root up", 3, "not found inside the asset root")


class Layers(FbxTest):
    """The card is made of four quads, in the order of QUARTERS."""

    # The quads share no control points, and list them in another order than their corners.
    POINTS = [value for left, bottom in [(1, 0), (0, 0), (1, 1), (0, 1)] for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]
              for value in ((left + x) / 2, (bottom + y) / 2, 0.)]
    POLYGONS = [12, 13, 14, ~15, 8, 9, 10, ~11, 4, 5, 6, ~7, 0, 1, 2, ~3]
    # For each mapping mode, the quarter that each of its entries belongs to.
    BY_POINT = [3] * 4 + [2] * 4 + [1] * 4 + [0] * 4
    MAPPINGS = {"ByPolygonVertex": BY_POINT[::-1], "ByPolygon": [0, 1, 2, 3], "ByVertice": BY_POINT,
                "ByVertex": BY_POINT, "ByControlPoint": BY_POINT, "AllSame": [1]}
    COLOURS = [value / 255 for colour in QUARTERS for value in (*colour, 255)]

    def card(self, *layers, polygons=None):
        return Fbx(*layers, points=self.POINTS, polygons=polygons or self.POLYGONS)

    def painted_card(self, *layers, polygons=None):
        model = self.card(*layers, polygons=polygons)
        for colour in QUARTERS:
            model.material(DiffuseColor=tuple(value / 255 for value in colour))
        return model

    def assert_card_shows(self, model, wanted, flags="--pass albedo"):
        self.assert_shows(model.forms()[1], wanted, flags)

    def assert_every_mode_shows(self, kind, names, values, wanted, flags="--pass albedo"):
        """`values` and `wanted` have an entry for each quarter. `names` are those of the values and the indices."""
        for mapping, owners in self.MAPPINGS.items():
            direct = [[number for owner in owners for number in values[owner]]]
            indexed = [[number for value in values[::-1] for number in value], [3 - owner for owner in owners]]
            for reference, arrays in [("Direct", direct), ("IndexToDirect", indexed)]:
                with self.subTest(mapping=mapping, reference=reference):
                    model = self.card(layer(kind, mapping, reference, **dict(zip(names, arrays))))
                    if kind == "UV":
                        model.texture(model.material(), "a", content=quarters(*QUARTERS))
                    self.assert_card_shows(model, [wanted[1]] if mapping == "AllSame" else wanted, flags)

    def test_colours_in_every_mode(self):
        colours = [self.COLOURS[start:start + 4] for start in range(0, 16, 4)]
        self.assert_every_mode_shows("Color", ["Colors", "ColorIndex"], colours, QUARTERS)

    def test_texture_coordinates_in_every_mode(self):
        centres = [(0.25, 0.75), (0.75, 0.75), (0.25, 0.25), (0.75, 0.25)]
        self.assert_every_mode_shows("UV", ["UV", "UVIndex"], centres, QUARTERS)

    def test_normals_in_every_mode(self):
        normals = [(0.6, 0., 0.8), (-0.6, 0., 0.8), (0., 0.6, 0.8), (0., -0.6, 0.8)]
        wanted = [tuple(round(127.5 * (1 + value)) for value in normal) for normal in normals]
        self.assert_every_mode_shows("Normal", ["Normals", "NormalsIndex"], normals, wanted, "--pass normal")

    def test_materials_in_every_mode(self):
        for mapping, owners in self.MAPPINGS.items():
            with self.subTest(mapping=mapping):
                model = self.painted_card(layer("Material", mapping, "IndexToDirect", Materials=owners))
                self.assert_card_shows(model, [GREEN] if mapping == "AllSame" else QUARTERS)

    def test_the_reference_mode_decides_whether_indices_are_used(self):
        for reference, indices, wanted in [("Direct", [3, 2, 1, 0], QUARTERS), ("IndexToDirect", [], QUARTERS),
                                           ("Index", [3, 2, 1, 0], QUARTERS[::-1])]:
            model = self.card(layer("Color", "ByPolygon", reference, Colors=self.COLOURS, ColorIndex=indices))
            self.assert_card_shows(model, wanted)

    def test_a_missing_value_is_zero(self):
        for arrays in [{"Colors": self.COLOURS[:11]}, {"Colors": self.COLOURS, "ColorIndex": [0, 1]},
                       {"Colors": self.COLOURS, "ColorIndex": [0, 1, -1, 4]},
                       {"Colors": self.COLOURS, "ColorIndex": [0, 1, -2**31, 1999999999]},
                       {"Colors": self.COLOURS, "ColorIndex": [0, 1, float("nan"), 1e300]}]:
            model = self.card(layer("Color", "ByPolygon", "IndexToDirect", **arrays))
            self.assert_card_shows(model, [RED, GREEN, (0, 0, 0), (0, 0, 0)])

    def test_a_missing_material_is_the_first(self):
        for materials in [[3, 1], [3, 1, -1, 4], [3, 1, -2**31, 1999999999]]:
            model = self.painted_card(layer("Material", "ByPolygon", Materials=materials))
            self.assert_card_shows(model, [WHITE, GREEN, RED, RED])

    def test_the_first_usable_layer_counts(self):
        self.assert_card_shows(self.card(
            layer("Color", "ByEdge", Colors=self.COLOURS), layer("Color", "AllSame", Colors=[1., 0., 0.]),
            layer("Color", "AllSame"), layer("Color", "AllSame", Colors=[0., 0., 1., 1.]),
            layer("Color", "AllSame", Colors=[0., 1., 0., 1.])), [BLUE])

    def test_a_texture_may_name_any_of_many_uv_sets(self):
        model = self.card(*[layer("UV", "AllSame", UV=[0.25, 0.75])] * 8,
                          layer("UV", "AllSame", Name="ninth", UV=[0.25, 0.25]))
        model.texture(model.material(), "a", content=quarters(*QUARTERS), UVSet="ninth")
        self.assert_card_shows(model, [BLUE])

    def test_points_and_lines_count_as_polygons_and_the_last_needs_no_end_mark(self):
        model = self.painted_card(layer("Material", "ByPolygon", Materials=[3, 2, 0, 1, 2, 3]),
                                  polygons=[~0, 0, ~1, *self.POLYGONS[:-1], 3])
        self.assert_card_shows(model, QUARTERS)

    def test_a_skin_moves_the_polygons_of_every_material(self):
        model = self.painted_card(layer("Material", "ByPolygon", Materials=[0, 1, 2, 3]))
        skin = model.add("Deformer", "", "Skin", model.mesh)
        identity = [float(i % 5 == 0) for i in range(16)]
        for first, step in [(0, -0.5), (4, 0.5)]:
            cluster = model.add("Deformer", "", "Cluster", skin, children=[
                record("Indexes", [-1, *range(first, first + 4), 15]), record("Weights", [1.] * 5),
                record("Transform", identity)])
            model.link(model.add("Model", "", "LimbNode", 0, Lcl_Translation=(step, 0, 0)), cluster)
        self.assert_card_shows(model, [RED, GREEN, WHITE, BLUE])


class Files(FbxTest):
    OLD = """; FBX 6.1.0 project file
        FBXHeaderExtension:  { FBXVersion: 6100 }
        Objects:  {
          Model: "Model::card", "Mesh" {
            Properties60:  { Property: "Lcl Scaling", "Lcl Scaling", "A+",200,200,1 }
            Vertices: 0,0,0,1,0,0,1,1,0
              ,0,1,0
            PolygonVertexIndex: 0,1,2,-4
          }
          Material: "Material::paint", "" { Properties60:  { Property: "DiffuseColor", "ColorRGB", "",0,0,1 } }
        }
        Connections:  {
          Connect: "OO", "Model::card", "Model::Scene"
          Connect: "OO", "Material::paint", "Model::card"
        }"""

    def test_version_6_is_read_and_5_is_named(self):
        self.assertEqual(self.bounds(self.OLD), [0, 0, 0, 2, 2, 0])
        self.assert_shows(self.OLD, [BLUE])
        self.refused(self.OLD.replace("6100", "5800"), "version before 6")

    def test_text_in_any_encoding(self):
        text = Fbx().forms()[0].decode()
        for data in (text.encode("utf-16"), text.encode("utf-8-sig"), text.replace("\n", "\r\n"), text + "\0\0"):
            self.assertEqual(self.info(data)["triangles"], 2)

    def test_a_truncated_file_is_an_error(self):
        for data in Fbx().forms():
            for size in range(30, len(data) - 2, len(data) // 23):
                self.refused(data[:size], "cut short")

    def test_damage_has_its_cause(self):
        text, binary, _ = Fbx().forms()
        self.refused(text.replace(b"0,1,2,-4", b"0,1,7,-4"), "vertex 7, but there are only 4")
        self.refused(binary.replace(b"\0", b" "), "saved or sent as text")
        self.refused(binary.replace(b"\x78\x9c", b"\x78\0"), "array of numbers")

    def test_nurbs_are_no_silent_hole(self):
        model = Fbx()
        model.add("Geometry", "", "NurbsSurface", model.add("Model", "", "NurbsSurface", 0))
        self.assertRegex(self.info(model.forms()[1])["warnings"][0], "1 NURBS surface")
