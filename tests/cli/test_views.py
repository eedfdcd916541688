import itertools
import json
import math
import os
import signal
import struct
import time
import unittest

from models import TENT, TENT_FACES, obj
from program import DEVICES, HAS_EMBREE, HOSTILE, ProgramTest, exr_rows, make_png

SMALL = "--size 48x32 --supersample 1"
FAR = (512345.0, 4123456.0, 300.0)
POSE = [[1, 0, 0, 0.3], [0, 1, 0, 1], [0, 0, 1, 9], [0, 0, 0, 1]]


def dot(a, b):
    return sum(x * y for x, y in zip(a, b))


def minus(a, b):
    return [x - y for x, y in zip(a, b)]


def planes_of(points):
    """Of the tent, which is convex: a point of each face, and its outward normal."""
    for a, b, c in ([points[i] for i in face] for face in TENT_FACES):
        (x, y, z), (u, v, w) = minus(b, a), minus(c, a)
        normal = (y * w - z * v, z * u - x * w, x * v - y * u)
        yield a, [value / math.hypot(*normal) for value in normal]


def eye_of(frame):
    return [row[3] for row in frame["transform_matrix"][:3]]


class ViewsTest(ProgramTest):
    def transforms(self, folder):
        return json.loads(self.read(f"{folder}/transforms.json"))

    def assert_depth_lands_on(self, points, lens, depth):
        planes, rows, seen = list(planes_of(points)), exr_rows(depth), 0
        self.assertEqual((len(rows[0]), len(rows)), (lens["w"], lens["h"]))
        for y, x in itertools.product(range(lens["h"]), range(lens["w"])):
            if (z := rows[y][x]) == 0:
                continue
            spread = 1 if lens["camera_model"] == "ORTHOPHOTO" else z
            right, down = (x + 0.5 - lens["cx"]) / lens["fl_x"] * spread, (y + 0.5 - lens["cy"]) / lens["fl_y"] * spread
            by_opengl = [dot(row, (right, -down, -z, 1)) for row in lens["transform_matrix"][:3]]
            *axes, shift = zip(*lens["world_to_camera"][:3])
            by_opencv = [dot(axis, minus((right, down, z), shift)) for axis in axes]
            for point in (by_opengl, by_opencv):
                self.assertLess(abs(max(dot(minus(point, corner), normal) for corner, normal in planes)), 0.01 * spread / lens["fl_x"], (x, y))
            seen += 1
        self.assertGreater(seen, 50)

    def assert_set_lands_on(self, points, folder):
        found = self.transforms(folder)
        for frame in found["frames"]:
            self.assert_depth_lands_on(points, {**found, **frame}, self.read(f"{folder}/{frame['depth_file_path']}"))


class DataSets(ViewsTest):
    def test_depth_goes_back_onto_the_surface(self):
        far = [(x + FAR[0], FAR[1] - z, y + FAR[2]) for x, y, z in TENT]
        for device, (points, flags) in itertools.product(DEVICES, [(TENT, "--supersample 1"), (TENT, "--ortho --jitter 9"), (far, "--up z --fov 70")]):
            with self.subTest(device=device, flags=flags):
                self.write("tent.obj", obj(points, TENT_FACES))
                self.program(f"views tent.obj --size 64x48 --count 5 --layout sphere --pass lit,depth {flags} {device} -o set")
                self.assert_set_lands_on(points, "set")

    def test_normalize_uses_the_unit_cube(self):
        points = [[a + b for a, b in zip(point, FAR)] for point in TENT]
        self.write("tent.obj", obj(points, TENT_FACES))
        self.program(f"views tent.obj {SMALL} --count 3 --pass depth --normalize -o set")
        record = self.transforms("set")["normalization"]
        moved = [[value * record["scale"] + offset for value, offset in zip(point, record["offset"])] for point in points]
        self.assertEqual([round(extreme(point[2] for point in moved), 6) for extreme in (min, max)], [-0.5, 0.5])
        self.assert_set_lands_on(moved, "set")
        self.program("views tent.obj --cameras set/transforms.json --pass depth -o again")
        self.assert_set_lands_on(points, "again")

    def test_a_render_tells_its_camera(self):
        self.write("tent.obj", obj(TENT, TENT_FACES))
        [scene] = self.json(f"tent.obj {SMALL} --zoom 1.3 --pass depth -o depth.exr")["scenes"]
        self.assert_depth_lands_on(TENT, scene["camera"], self.read("depth.exr"))
        self.assertAlmostEqual(math.tan(scene["camera"]["camera_angle_x"] / 2), 24 / scene["camera"]["fl_x"])

    def test_layouts_are_even_and_frame_the_model(self):
        for layout, mean_height, least_gap in [("orbit", math.sin(math.radians(25)), 0.23), ("hemisphere", 0.5, 0.35), ("sphere", 0, 0.6)]:
            self.program(f"views scenes/shapes.obj {SMALL} --count 24 --layout {layout} --pass mask -o {layout}")
            frames = self.transforms(layout)["frames"]
            backs = [[row[2] for row in frame["transform_matrix"][:3]] for frame in frames]
            self.assertAlmostEqual(sum(back[1] for back in backs) / 24, mean_height, 4)
            self.assertGreater(min(itertools.starmap(math.dist, itertools.combinations(backs, 2))), least_gap)
            # One distance from one target: the eyes are as far apart as their directions, times that.
            ratios = [math.dist(eye_of(frames[0]), eye_of(frames[i])) / math.dist(backs[0], backs[i]) for i in range(1, 24)]
            self.assertAlmostEqual(min(ratios), max(ratios), 6)
            for frame in frames:
                mask = [value for (value,) in self.png(f"{layout}/{frame['mask_path']}").pixels()]
                self.assertEqual((max(mask), max(mask[:48] + mask[-48:] + mask[::48] + mask[47::48])), (255, 0))

    def test_jitter_follows_the_seed(self):
        def eyes(flags):
            self.program(f"views scenes/corner.obj {SMALL} --count 4 --pass mask {flags} -o set")
            return [eye_of(frame) for frame in self.transforms("set")["frames"]]

        plain, first = eyes("--fit sphere"), eyes("--jitter 2")
        self.assertEqual(eyes("--jitter 2"), first)
        self.assertNotEqual(eyes("--jitter 2 --seed 2"), first)
        for a, b in zip(plain, first):
            self.assertTrue(0 < math.dist(a, b) < 0.05 * math.dist(plain[0], plain[2]))

    def test_a_views_recipe_repeats_it(self):
        self.program(f"views scenes/room.obj {SMALL} --count 3 --layout hemisphere --jitter 5 --pass lit,ao -o set")
        self.program("scenes/room.obj --config set/lit/0001.png -o again.png")
        self.assertEqual(self.read("again.png"), self.read("set/lit/0001.png"))

    def test_a_bad_model_does_not_stop_the_rest(self):
        self.write("in/bad.obj", "nothing")
        self.write(f"in/{HOSTILE}.obj", obj(TENT, TENT_FACES))
        self.program(f"views in {SMALL} --count 2 -o 'out/{{scene}}'", 1, "1 rendered, 1 failed")
        self.assertEqual(self.names("out"), [HOSTILE])
        self.assertEqual([frame["file_path"] for frame in self.transforms(f"out/{HOSTILE}")["frames"]], ["lit/0000.png", "lit/0001.png"])

    def test_shards_add_up_to_the_whole(self):
        command = f"views scenes/corner.obj scenes/shapes.obj {SMALL} --count 5 --pass lit,depth"
        self.program(f"{command} -o 'whole/{{scene}}'")
        for shard in (3, 1, 2):
            self.assertEqual(self.names(".", "parts/*/transforms.json"), [])
            self.program(f"{command} --shard {shard}/3 -o 'parts/{{scene}}'")
        self.program("diff whole parts --exact", says="20 matched")
        self.assertEqual(self.transforms("whole/shapes"), self.transforms("parts/shapes"))

    def test_a_shard_does_not_vouch_for_stale_images(self):
        command = f"views scenes/corner.obj {SMALL} --count 4 -o set"
        self.program(command)
        self.program(f"{command} --azimuth 90 --shard 1/2")
        self.assertEqual(self.names("set"), ["lit"])
        self.program(f"{command} --azimuth 90 --shard 2/2 {DEVICES[-1]}")
        self.assertEqual(self.names("set"), ["lit", "transforms.json"])
        self.program(f"{command} --shard 1/9", says="nothing to do")
        self.program(f"{command} --count 2", says="0002.png' is left from an earlier run")

    def test_a_killed_run_resumes(self):
        command = "views scenes/room.obj --size 160x120 --count 60 -o set"
        self.program(f"views scenes/room.obj {SMALL} --count 1 -o set")
        process = self.start(command)
        while len(self.names("set/lit", "[0-9]*.png")) < 3 and process.poll() is None:
            time.sleep(0.002)
        process.kill()
        self.finish(process, -signal.SIGKILL)
        self.assertEqual(self.names("set", "*.json"), [], "the earlier one has other cameras")
        whole = sum(self.png(f"set/lit/{name}").width == 160 for name in self.names("set/lit", "[0-9]*.png"))
        self.assertEqual(self.json(f"{command} --resume")["scenes"][0]["kept"], whole)
        self.assertEqual(len(self.transforms("set")["frames"]), 60)
        self.assertEqual(self.json(f"{command} --resume --power 2")["scenes"][0]["kept"], 0)

    def test_wrong_usage_writes_nothing(self):
        for flags, says in [("--count 0", "--count"), ("--layout cube", "orbit, hemisphere, sphere"), ("--fps 99 -o a.gif", "--fps"), ("--fps 9", "for an animation"), ("-o -", "needs a name"),
                            ("--pass lit,ao -o a.webp", "collide"), ("scenes/knot.obj -o set", r"\{scene\}"), ("-o '{pass}'", "subfolder"),
                            ("--camera 0", "--cameras"), ("--cameras a.json --count 3", "--count"), ("--layout sphere --elevation 3", "orbit"),
                            ("--background transparent --image-format jpg", "transparency")]:
            self.program(f"views scenes/corner.obj {flags}", 2, says)
        self.assertEqual(self.names(), [])


class GivenCameras(ViewsTest):
    def setUp(self):
        super().setUp()
        self.write("tent.obj", obj(TENT, TENT_FACES))

    def test_its_own_file_gives_the_same_pictures(self):
        self.program(f"views scenes/room.obj {SMALL} --count 3 --layout hemisphere --method gtao -o first")
        self.program("scenes/room.obj --cameras first/transforms.json --supersample 1 --method gtao -o second")
        self.program("diff first second", says="3 matched")

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_calibrated_lenses(self):
        frames = [{"file_path": "images\\a.JPG", "transform_matrix": POSE}, {"file_path": "b.png", "transform_matrix": POSE[:3], "fl_x": 150, "w": 70}]
        text = json.dumps({"camera_model": "OPENCV", "w": 80.0, "h": 60, "fl_x": 120, "fl_y": 100, "cx": 30.25, "cy": 35.5, "k1": 0.1, "frames": frames})
        for encoding, flags, scale in [("utf-8-sig", "", 1), ("utf-16", "--size 160x120", 2)]:
            self.write("cameras.json", text.encode(encoding))
            self.program(f"views tent.obj --cameras cameras.json --pass lit,depth {flags} -o set", says="distortion")
            first = self.transforms("set")["frames"][0]
            self.assertEqual([round(first[key] / scale, 4) for key in ("w", "fl_x", "fl_y", "cx", "cy")], [80, 120, 100, 30.25, 35.5])
            self.assertLess(max(map(math.dist, first["transform_matrix"], POSE)), 1e-12)
            self.assertEqual(first["file_path"], "lit/a.png")
            self.assert_set_lands_on(TENT, "set")

    def test_the_photograph_tells_a_missing_size(self):
        self.write("train/r_0.png", make_png([[0] * 50] * 40, 50))
        self.write("cameras.json", json.dumps({"camera_angle_x": 0.6, "frames": [{"file_path": "./train/r_0", "transform_matrix": POSE}]}))
        self.program("views tent.obj --cameras cameras.json -o set")
        self.assertEqual(self.png("set/lit/r_0.png").width, 50)
        self.assertAlmostEqual(self.transforms("set")["camera_angle_x"], 0.6, 6)
        if HAS_EMBREE:
            self.program("views tent.obj --cameras cameras.json --size 50x50 -o set", says="stretched")
        os.remove("train/r_0.png")
        self.program("views tent.obj --cameras cameras.json --pass mask -o set", says="default size")

    def test_neither_the_cameras_nor_the_photographs_are_written_over(self):
        self.program(f"views tent.obj {SMALL} --count 1 -o set")
        self.program("views tent.obj --cameras set/transforms.json -o set", 2, "input")
        os.rename("set/transforms.json", "set/mine.json")
        self.program("views tent.obj --cameras set/mine.json -o set", 2, "input")

    def test_a_bad_file_names_its_fault(self):
        good = {"w": 8, "h": 8, "fl_x": 9, "transform_matrix": POSE}
        for change, says in [({"camera_model": "OPENCV_FISHEYE"}, "OPENCV_FISHEYE"), ({"fl_x": None}, "neither fl_x"), ({"fl_x": -1}, "out of range"),
                             ({"w": 0}, "w and h"), ({"w": None}, "--size"), ({"transform_matrix": [[1]]}, "four numbers"),
                             ({"transform_matrix": list(zip(*POSE))}, "by columns"), ({"transform_matrix": [[-1, 0, 0, 0], *POSE[1:]]}, "mirrors"),
                             ({"fl_x": None, "camera_angle_x": 40}, "radians"), ({"cx": [1]}, "not a number")]:
            self.write("bad.json", json.dumps({"frames": [good, {**good, **change}]}))
            self.program("views tent.obj --cameras bad.json", 3, "bad.json.*frame 1.*" + says)
        for text, says in [("[1]", "no list of frames"), ('{"frames": [', "damaged.*line 1"), ("[" * 100000, "damaged")]:
            self.write("bad.json", text)
            self.program("views tent.obj --cameras bad.json", 3, says)


class Animations(ViewsTest):
    def test_the_frames_last_as_long_as_fps_says(self):
        self.program(f"views scenes/shapes.obj {SMALL} --count 6 --fps 30 -o a.webp")
        data = self.read("a.webp")
        durations = [struct.unpack_from("<I", frame, 16)[0] & 0xFFFFFF for frame in data.split(b"ANMF")[1:]]
        self.assertEqual((len(durations), sum(durations)), (6, 200))

    def test_one_is_kept_only_if_it_is_whole_and_the_same(self):
        for name in ("a.webp", "a.gif"):
            def kept(flags=""):
                return self.json(f"views scenes/shapes.obj {SMALL} --count 4 --resume {flags} -o {name}")["scenes"][0]["kept"]

            self.assertEqual([kept(), kept(), kept("--fps 5"), kept()], [0, 4, 0, 0])
            whole = self.read(name)
            self.write(name, whole[:-30])
            self.assertEqual(kept(), 0)
            self.program(f"views scenes/shapes.obj --config {name} --count 4 --threads 1 -o again-{name}")
            self.assertEqual(self.read(f"again-{name}"), whole)

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_the_studio_preset_takes_more_rays_than_for_a_still(self):
        for flags, rays in [("-o a.webp", 32), ("-o a.webp --samples 2", 2), ("-o set", 4)]:
            self.assertEqual(self.json(f"views scenes/corner.obj {SMALL} --preset studio --count 2 {flags}")["scenes"][0]["resolved"]["samples"], rays)

    def test_a_shard_takes_whole_animations(self):
        self.program(f"views scenes/corner.obj scenes/shapes.obj {SMALL} --count 3 --shard 2/3 -o 'out/{{scene}}.gif'", says=r"\(3 views\)")
        self.assertEqual(self.names("out"), ["corner.gif"])


class Passes(ViewsTest):
    """Two cards that face +X: a glass one in the upper half of the frame, and a solid one in the lower."""

    VIEW = "cards.obj --ortho --eye 9,0,0 --target 0,0,0 --size 30x31 --supersample 3"

    def setUp(self):
        super().setUp()
        self.write("cards.mtl", "newmtl unused\nKd 1 1 1\nnewmtl wood\nKd 1 0 0\nnewmtl glass\nd 0.2\n")
        self.write("cards.obj", "mtllib cards.mtl\n" + "".join(
            f"o {name}\nusemtl {material}\nv 0 0 -2\nv 0 {y} -2\nv 0 {y} 2\nv 0 0 2\nf -4 -3 -2 -1\n" for name, material, y in [("top é", "glass", 2), ("base", "wood", -2)]))

    def test_the_mask_has_glass_and_no_ground(self):
        for flags in ["", "--method gtao --background transparent", *(["--transparency"] if HAS_EMBREE else [])]:
            self.program(f"{self.VIEW} --ground --elevation 10 {flags} --pass lit,mask,world-normal -o {{pass}}.png")
            mask = self.png("mask.png")
            self.assertEqual([mask.pixel(15, y) for y in (0, 10, 20, 30)], [(0,), (255,), (255,), (0,)])
            self.assertTrue(any(0 < value < 255 for (value,) in mask.pixels()))
            for y, normal in [(10, (255, 128, 128)), (30, (128, 255, 128))]:
                self.assertLess(math.dist(self.png("world-normal.png").pixel(15, y)[:3], normal), 2)

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_ids_are_named_and_never_blended(self):
        [scene] = self.json(f"{self.VIEW} --method gtao --pass ao,object-id,material-id -o {{pass}}.png")["scenes"]
        for name, table, wanted in [("object-id", scene["objects"], ["top é", "base"]), ("material-id", scene["materials"], ["glass", "wood"])]:
            names = {tuple(bytes.fromhex(entry["color"][1:])): entry["name"] for entry in table}
            image = self.png(f"{name}.png")
            self.assertEqual(set(image.pixels()), {(0, 0, 0), *names})
            self.assertEqual([names[image.pixel(15, y)] for y in (10, 20)], wanted)
        self.program(f"{self.VIEW} --pass object-id -o ids.exr")
        self.assertEqual([value for value, _ in itertools.groupby(row[15] for row in exr_rows(self.read("ids.exr")))], [0, 1, 2, 0])
        for name in ("a.jpg", "a.webp"):
            self.program(f"{self.VIEW} --pass object-id -o {name}", 2, "would change the ids")

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_no_tolerance_in_levels_lets_another_id_pass(self):
        for kind in ("png", "exr"):
            self.program(f"{self.VIEW} --pass object-id -o a.{kind}")
            self.program(f"{self.VIEW} --pass object-id --up=-y -o b.{kind}")
            self.program(f"diff a.{kind} b.{kind} --tolerance-levels 255", 1)
            self.program(f"diff a.{kind} a.{kind} --exact")
