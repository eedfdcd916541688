"""--animation and --time, for glTF and FBX."""

import json
import math
import struct

from fbx import Fbx, Id, record
from program import DEVICES, ModelTest, exr_rows
from rigs import Rig, turn

SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
FACES = [(0, 1, 2), (0, 2, 3)]
# It looks along -Z at the square from -8 to 8, with eight pixels to a unit.
FRONT = "--pose 1,0,0,0,0,1,0,0,0,0,1,9 --ortho --intrinsics 8,8,64,64 --size 128x128 --device cpu"
TICKS = 46186158000
LINEAR, CONSTANT, CUBIC_USER, CUBIC_AUTO = 0x4, 0x2, 0x408, 0x6108


def square():
    return Rig(SQUARE, FACES)


def sliding():
    return square().animate(0, "translation", (0, 2), ((0, 0, 0), (4, 0, 0)), name="slide")


class Posing(ModelTest):
    def assert_covers(self, data, time, box, flags=""):
        """Checks the left, bottom, right and top of what the model covers."""
        self.write("model", data)
        self.program(f"model {FRONT} --time={time} {flags} --pass mask -o a.png")
        image = self.png("a.png")
        covered = [(x, y) for y in range(128) for x in range(128) if image.pixel(x, y)[0] > 127]
        xs, ys = zip(*covered)
        found = [min(xs) / 8 - 8, 7.875 - max(ys) / 8, max(xs) / 8 - 7.875, 8 - min(ys) / 8]
        for got, wanted in zip(found, box):
            self.assertAlmostEqual(got, wanted, delta=0.13, msg=f"at {time} s: {found}")


class Gltf(Posing):
    def test_interpolation_and_clamping(self):
        for time, x in ((-5, 0), (0.5, 1), (2, 4), (99, 4)):
            self.assert_covers(sliding().glb(), time, (x, 0, x + 1, 1))
        stepped = square().animate(0, "translation", (0, 1, 2), ((0, 0, 0), (3, 0, 0), (5, 0, 0)), "STEP")
        for time, x in ((0.99, 0), (1, 3), (1.99, 3)):
            self.assert_covers(stepped.glb(), time, (x, 0, x + 1, 1))
        # Halfway, a Hermite spline is at (v0 + v1) / 2 + duration * (out - in) / 8.
        spline = [(9, 0, 0), (0, 0, 0), (6, 0, 0), (-2, 0, 0), (2, 0, 0), (9, 0, 0)]
        cubic = square().animate(0, "translation", (0, 2), spline, "CUBICSPLINE")
        self.assert_covers(cubic.glb(), 1, (3, 0, 4, 1))

    def test_a_rotation_takes_the_shortest_arc_at_an_even_speed(self):
        model = square().animate(0, "rotation", (0, 1), (turn(0), tuple(-value for value in turn(160))))
        model.node["scale"] = [6, 0.25, 1]
        angle = math.radians(40)
        self.assert_covers(model.glb(), 0.25, (-0.16, 0, 6 * math.cos(angle), 6 * math.sin(angle) + 0.19))

    def test_a_skin_ignores_its_node_and_follows_its_joints(self):
        model = square()
        model.node["translation"] = [-5, 0, 0]
        _, joint = model.skin([(1, 0), (0.5, 0.5), (0.5, 0.5), (1, 0)])
        model.animate(joint, "translation", (0, 1), ((0, 0, 0), (8, 0, 0)))
        self.assert_covers(model.glb(), 0.5, (0, 0, 3, 1))

    def test_morph_weights(self):
        model = square()
        model.primitive["targets"] = [{"POSITION": model.accessor([(0, 0, 0), (4, 0, 0), (4, 0, 0), (0, 0, 0)])},
                                      {"POSITION": model.accessor([(0, -2, 0), (0, -2, 0), (0, 0, 0), (0, 0, 0)])}]
        model.animate(0, "weights", (0, 1), (0, 1, 1, 1))
        self.assert_covers(model.glb(), 0.5, (0, -2, 3, 1))

    def test_a_part_may_grow_from_nothing(self):
        model = square().animate(0, "scale", (0, 1), ((0, 0, 0), (4, 4, 4)))
        model.node["scale"] = [0, 0, 0]
        self.assert_covers(model.glb(), 0.5, (0, 0, 2, 2))
        self.program("model --time 0 --preset studio --size 32x32 -o a.png")

    def test_clips_are_listed_and_chosen(self):
        data = sliding().animate(0, "translation", (0, 0.5), ((0, 0, 0), (0, 3, 0)), clip=1, name="jump").glb()
        self.assertEqual(self.info(data)["animations"], [{"index": 0, "name": "slide", "duration": 2},
                                                         {"index": 1, "name": "jump", "duration": 0.5}])
        self.assertIn(b"1: 'jump', 0.5 s", self.program("info model").stdout)
        for clip in ("jump", "1"):
            self.assert_covers(data, 9, (0, 3, 1, 4), f"--animation {clip}")
        self.program("model --animation run", 2, "no animation 'run'; it has 0 'slide', 1 'jump'")

    def test_a_damaged_clip_is_an_error_only_when_it_is_played(self):
        for times, values, says in (((1, 0), [(0, 0, 0)] * 2, "out of order: 0 s comes after 1 s"),
                                    ((0, 1), [(0, 0, 0)], "too few values")):
            data = square().animate(0, "translation", times, values).glb()
            self.assertEqual(self.info(data)["warnings"], [])
            self.refused(data, says, "--time 0")

    def test_what_is_not_played_is_named(self):
        model = sliding()
        model.json["animations"][0]["channels"].append({"sampler": 0, "target": {
            "path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": "/materials/0/emissiveFactor"}}}})
        self.assertRegex(self.info(model.glb(), "--time 0")["warnings"][0], "emissiveFactor' is not played")
        self.write("model", square().glb())
        self.program("model --time 1 --size 32x32 -o a.png", 0, "it has no animation")


class Sequences(ModelTest):
    def setUp(self):
        super().setUp()
        self.write("slide.glb", sliding().glb())

    def frames(self, flags):
        self.program(f"views slide.glb --animation slide --size 48x32 {flags} -o frames")
        return json.loads(self.read("frames/transforms.json"))["frames"]

    def test_a_frame_alone_is_that_frame_of_the_sequence(self):
        for device in DEVICES:
            flags = f"{device} --ground --exposure auto --pass lit"
            frames = self.frames(f"--fps 2 {flags}")
            self.assertEqual([frame["time"] for frame in frames], [0, 0.5, 1, 1.5])
            self.assertEqual(len({str(frame["transform_matrix"]) for frame in frames}), 1)
            self.program(f"slide.glb --time 1.5 --size 48x32 {flags} -o alone.png")
            self.assertEqual(self.png("alone.png").pixels(), self.png("frames/" + frames[3]["file_path"]).pixels())
            self.program(f"diff alone.png frames/{frames[0]['file_path']}", 1)

    def test_lengths_and_depths_come_from_the_whole_clip(self):
        first, last = (self.json(f"info slide.glb --time {time}") for time in (0, 2))
        self.assertEqual((first["bounds"], first["resolved"]), (last["bounds"], last["resolved"]))
        self.assertAlmostEqual(first["bounds"]["max"][0], 5, 5)

    def test_the_camera_moves_with_a_count_or_a_layout(self):
        for flags, times in (("--count 5", [0, 0.4, 0.8, 1.2, 1.6]), ("--layout orbit --fps 1.5", [0, 0.667, 1.333])):
            frames = self.frames(flags)
            self.assertEqual([round(frame["time"], 3) for frame in frames], times)
            self.assertEqual(len({str(frame["transform_matrix"]) for frame in frames}), len(times))

    def test_an_animated_file_lasts_as_long_as_the_clip(self):
        for flags in ("--fps 5", "--count 8"):
            self.program(f"views slide.glb --animation 0 --size 48x32 {flags} -o a.webp")
            frames = self.read("a.webp").split(b"ANMF")[1:]
            self.assertEqual(sum(struct.unpack("<I", frame[16:19] + b"\0")[0] for frame in frames), 2000)

    def test_a_camera_follows_its_node(self):
        model = sliding()
        lens = model.add("cameras", {"type": "perspective", "perspective": {"yfov": 1, "znear": 1}})
        model.node["children"] = [model.add("nodes", {"camera": lens, "translation": [0, 0, 3]})]
        self.write("slide.glb", model.glb())
        self.assertEqual([round(frame["transform_matrix"][0][3], 4) for frame in self.frames("--fps 1 --camera 0")],
                         [0, 2])

    def test_time_is_an_axis_of_a_sweep(self):
        self.program("sweep slide.glb --size 48x32 --vary time=0,1.5 --pass lit -o sweep")
        self.program("slide.glb --time 1.5 --size 48x32 --pass lit -o alone.png")
        cells = [self.png(f"sweep/{name}").pixels() for name in self.names("sweep", "**/*time*.png")]
        self.assertEqual(sorted(cell == self.png("alone.png").pixels() for cell in cells)[-1], True)
        self.assertGreater(len({str(cell) for cell in cells}), 1)

    def test_a_combined_scene_plays_its_animated_part(self):
        self.write("wall.obj", "v 0 0 -1\nv 1 0 -1\nv 0 1 -1\nf 1 2 3\n")
        result = self.program(f"wall.obj slide.glb --combine --time 1 {FRONT} --pass depth -o a.exr")
        self.assertNotIn("no animation", result.stderr)
        depths = exr_rows(self.read("a.exr"))[62]
        self.assertEqual([round(depths[x], 3) for x in (65, 76, 84)], [10, 0, 9])


def animated_fbx(times, values, flags, data=(0., 0., 0., 0.), more=(), drive=None):
    """A card whose clip runs from 1 s to 5 s of the file's time. `drive` gives another property than its X."""
    model = Fbx()
    stack = model.add("AnimationStack", "take", "", 0, LocalStart=Id(TICKS), LocalStop=Id(5 * TICKS))
    node = model.add("AnimationCurveNode", "", "", model.add("AnimationLayer", "", "", stack))
    owner, slot, channel = drive(model) if drive else (model.node, "Lcl Translation", "d|X")
    model.link(node, owner, slot)
    model.add("AnimationCurve", "", "", node, channel, [
        record("KeyTime", [float(TICKS * (1 + time)) for time in times]),
        record("KeyValueFloat", [float(value) for value in values]), record("KeyAttrFlags", [flags]),
        record("KeyAttrDataFloat", list(data)), record("KeyAttrRefCount", [len(times)]), *more])
    return model


class FbxCurves(Posing):
    def test_curves(self):
        repeats = [record("Post-Extrapolation", children=[record("Type", "A"), record("Repetition", -1)])]
        for model, time, x in ((animated_fbx((0, 4), (0, 4), LINEAR), 1, 1),
                               (animated_fbx((0, 4), (2, 4), CONSTANT), 3.9, 2),
                               (animated_fbx((0, 2), (0, 2), CUBIC_USER, (6., -2., 0., 0.)), 1, 3),
                               (animated_fbx((0, 4), (0, 6.4), CUBIC_AUTO), 1, 1),
                               (animated_fbx((0, 1), (0, 1.5), LINEAR, more=repeats), 3.5, 5.25)):
            for data in model.forms():
                self.assert_covers(data, time, (x, 0, x + 1, 1))
        self.assertEqual(self.info(data)["animations"], [{"index": 0, "name": "take", "duration": 4}])

    def test_a_skin(self):
        def bone(model):
            joint = model.add("Model", "bone", "LimbNode", 0)
            identity = [float(row == column) for row in range(4) for column in range(4)]
            cluster = model.add("Deformer", "", "Cluster", model.add("Deformer", "", "Skin", model.mesh), children=[
                record("Indexes", [1, 2]), record("Weights", [1., 1.]), record("Transform", identity)])
            model.link(joint, cluster)
            return joint, "Lcl Translation", "d|X"

        for data in animated_fbx((0, 4), (0, 4), LINEAR, drive=bone).forms():
            self.assert_covers(data, 2, (0, 0, 3, 1))

    def test_a_skin_that_maya_would_move_with_its_node_gets_a_warning(self):
        def warnings(application, bound_at, animates_mesh):
            def drive(model):
                identity = [float(row == column) for row in range(4) for column in range(4)]
                cluster = model.add("Deformer", "", "Cluster", model.add("Deformer", "", "Skin", model.mesh), children=[
                    record("Indexes", [1]), record("Weights", [1.]), record("Transform", identity),
                    record("TransformLink", identity[:12] + [bound_at, 0., 0., 1.])])
                joint = model.add("Model", "bone", "LimbNode", 0)
                model.link(joint, cluster)
                model.add("SceneInfo", "", "", 0, **{"LastSaved|ApplicationName": application})
                return model.node if animates_mesh else joint, "Lcl Translation", "d|X"

            return self.info(animated_fbx((0, 4), (0, 4), LINEAR, drive=drive).forms()[0], "--time 1")["warnings"]

        self.assertEqual(warnings("Maya", 0., False), [])
        self.assertEqual(warnings("3ds Max", 2., True), [])
        for case in ((2., False), (0., True)):
            self.assertRegex("".join(warnings("Maya", *case)), "follows only its joints")

    def test_a_blend_shape_with_in_betweens_on_both_sides_of_zero(self):
        def channel(model):
            own = model.add("Deformer", "", "BlendShapeChannel", model.add("Deformer", "", "BlendShape", model.mesh),
                            children=[record("FullWeights", [100., -100., 50.])])
            for step in (6., 2., 4.):
                model.add("Geometry", "", "Shape", own, children=[record("Indexes", [1, 2]),
                                                                  record("Vertices", [step, 0., 0.] * 2)])
            return own, "DeformPercent", "d|DeformPercent"

        data = animated_fbx((0, 4), (-100, 100), LINEAR, drive=channel).forms()[1]
        for time, right in ((1, 2), (2, 1), (2.5, 3), (3.5, 6)):
            self.assert_covers(data, time, (0, 0, right, 1))

    def test_a_take_of_version_6(self):
        data = f"""; FBX 6.1.0 project file
FBXHeaderExtension: {{ FBXVersion: 6100 }}
Objects: {{
  Model: "Model::card", "Mesh" {{
    Vertices: 0,0,0,100,0,0,100,100,0,0,100,0
    PolygonVertexIndex: 0,1,2,-4
  }}
}}
Connections: {{ Connect: "OO", "Model::card", "Model::Scene" }}
Takes: {{
  Take: "walk" {{
    LocalTime: 0,{4 * TICKS}
    Model: "Model::card" {{ Channel: "Transform" {{ Channel: "T" {{ Channel: "X" {{
      Key: 0,0,U,s,600,-200,n,{2 * TICKS},200,C,s,{3 * TICKS},400,L
          ,{4 * TICKS},600,L
    }} }} }} }}
  }}
}}
"""
        for time, x in ((1, 3), (2.5, 2), (3.5, 5)):
            self.assert_covers(data, time, (x, 0, x + 1, 1), "--animation walk")

    def test_faults_and_what_is_not_played(self):
        self.refused(animated_fbx((2, 1), (0, 1), LINEAR).forms()[0], "out of order", "--time 0")
        blinking = animated_fbx((0, 1), (1, 0), CONSTANT,
                                drive=lambda model: (model.node, "Visibility", "d|Visibility"))
        self.assertEqual(self.info(blinking.forms()[0], "--time 0")["warnings"],
                         ["the animation of 'Visibility' is not played"])
