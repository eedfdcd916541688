"""bake --simplify on models of many parts, with doubled faces and non-manifold edges."""

import math
import random
import re

from models import box, obj, ring
from samples import STUDIO, SampleTest


def torus(around, across, scale, shift=(0, 0, 0)):
    points, _, _, faces = ring(around, across)
    return [tuple(scale * value + offset for value, offset in zip(point, shift)) for point in points[:-1]], faces


def joined(*meshes):
    points, faces = [], []
    for own_points, own_faces in meshes:
        faces += [tuple(len(points) + index for index in face) for face in own_faces]
        points += own_points
    return points, faces


class Simplify(SampleTest):
    INPUTS = "bakes"

    def simplified(self, model, count, flags="--size 256x256 --pass albedo"):
        [scene] = self.json(f"bake {model} --simplify {count} {flags} -o low.glb")["scenes"]
        self.assertLessEqual(scene["triangles"], count)
        return scene

    def differing(self, model, flags, levels):
        """The fraction of the pixels in which low.glb and the model are more than `levels` apart."""
        pairs = list(zip(self.render(f"{model} {flags}").pixels, self.render(f"low.glb {flags}").pixels))
        return sum(max(abs(a - b) for a, b in zip(*pair)) > levels for pair in pairs) / len(pairs)

    def test_a_non_manifold_speck_does_not_outlive_the_body(self):
        scene = self.simplified("simplify/ball-grille.obj", 160)
        areas = [self.json(f"info {name}")["surface_area"] for name in ("simplify/ball-grille.obj", "low.glb")]
        self.assertAlmostEqual(areas[1] / areas[0], 1, delta=0.1)
        self.assertLess(scene["simplified"]["silhouette_error"], 0.05)

    def test_slabs_that_share_corners_do_not_tear(self):
        self.simplified("simplify/slabs.obj", 80)
        view = "--pass world-normal --eye 13,9,15 --target 0,1.5,0 --normals flat"
        self.assertLess(self.differing("simplify/slabs.obj", view, 8), 0.02)

    def test_right_angles_are_not_shaded_as_round(self):
        self.simplified("simplify/corners.obj", 250, "--size 512x512")
        pairs = zip(*(self.render(f"{name} {STUDIO}").pixels for name in ("simplify/corners.obj", "low.glb")))
        self.assertLess(sum(max(before) - max(after) > 30 for before, after in pairs), 0.005 * 200 * 200)

    def test_hidden_parts_take_no_triangles_from_the_body(self):
        body = torus(48, 24, 1)
        crate = box((3, -1, -1), (5, 1, 1))
        self.write("empty.obj", obj(*joined(body, crate)))
        self.write("full.obj", obj(*joined(body, crate, *(torus(24, 12, 0.3, (4, y / 5, 0)) for y in range(-2, 3)))))
        empty, full = (self.simplified(name, 400)["simplified"] for name in ("empty.obj", "full.obj"))
        # The hidden rings have more triangles and more curvature than the body, and would take over half.
        self.assertLess(full["normal_error_degrees"], 1.3 * empty["normal_error_degrees"])

    def test_doubled_faces_cost_nothing(self):
        points, faces = joined(torus(48, 24, 1), box((3, -1, -1), (5, 1, 1)))
        self.write("single.obj", obj(points, faces))
        self.write("doubled.obj", obj(points, faces + [face[::-1] for face in faces]))
        single, doubled = (self.simplified(name, 400)["simplified"] for name in ("single.obj", "doubled.obj"))
        self.assertLess(doubled["normal_error_degrees"], 1.2 * single["normal_error_degrees"])
        self.assertLess(doubled["silhouette_error"], 0.02)

    def test_a_long_wire_survives(self):
        points, faces = torus(200, 8, 1)
        radius = max(math.hypot(x, z) for x, _, z in points)
        wire = [(x * 3 / math.hypot(x, z) + 0.05 * x / radius, 0.1 * y, z * 3 / math.hypot(x, z) + 0.05 * z / radius)
                for x, y, z in points]
        self.write("wired.obj", obj(*joined(torus(48, 24, 1), (wire, faces))))
        self.simplified("wired.obj", 600)
        bounds = self.json("info low.glb")["bounds"]
        self.assertTrue(all(bounds["max"][axis] - bounds["min"][axis] > 5.8 for axis in (0, 2)), bounds)

    def test_a_poor_result_is_a_warning_with_a_count_that_would_do(self):
        places = random.Random(1)
        corners = [[places.random() for _ in range(3)] for _ in range(60)]
        self.write("parts.obj", obj(*joined(*(torus(12, 6, 0.05, corner) for corner in corners))))
        poor = self.simplified("parts.obj", 60)
        self.assertGreater(poor["simplified"]["surface_error"], 0.06)
        count = int(re.search(r"raise --simplify to (\d+)", " ".join(poor["warnings"]))[1])
        self.program("bake parts.obj --simplify 60 --size 256x256 --strict -o strict.glb", 3, "raise --simplify")
        good = self.simplified("parts.obj", count, "--size 1024x1024 --pass albedo")
        self.assertLessEqual(good["simplified"]["surface_error"], 0.06)
        self.assertNotIn("--simplify", " ".join(good["warnings"]))

    def test_the_result_does_not_depend_on_the_threads(self):
        self.simplified("scenes/room.obj", 500)
        several = self.read("low.glb")
        self.simplified("scenes/room.obj", 500, "--size 256x256 --pass albedo --threads 1")
        self.assertEqual(self.read("low.glb"), several)

    def test_a_stray_vertex_is_named_when_unwrapping(self):
        self.program("unwrap simplify/stray.ply -o a.glb", says="warning: .*a stray vertex at")
        self.program("unwrap simplify/stray.ply --strict -o a.glb", 3, "a stray vertex at")
        self.program("unwrap simplify/stray8.ply -o a.glb", 3, "a stray vertex at .*too small to unwrap")
