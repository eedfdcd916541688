"""Point clouds."""

import base64
import math
import random
import unittest

from models import Gltf, ply
from program import HAS_EMBREE, ModelTest, exr_rows

TOP = "--pose 1,0,0,0,0,1,0,0,0,0,1,9 --ortho --intrinsics 20,20,16,16 --size 32x32"
XYZ = ["float x", "float y", "float z"]


def sheet(count=3000):
    """Random points on the square from -1 to 1."""
    rng = random.Random(1)
    return [(round(rng.uniform(-1, 1), 3), round(rng.uniform(-1, 1), 3), 0) for _ in range(count)]


def ball(count=6000):
    heights = [1 - (2 * i + 1) / count for i in range(count)]
    return [(math.sqrt(1 - z * z) * math.cos(2.39996 * i), math.sqrt(1 - z * z) * math.sin(2.39996 * i), z)
            for i, z in enumerate(heights)]


def lines(rows, separator=" ", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


class Points(ModelTest):
    def centre(self, name, data, flags="--pass albedo"):
        self.write(name, data)
        self.program(f"{name} {TOP} {flags} -o a.png")
        return self.png("a.png").pixel(16, 16)[:3]

    def test_every_format_has_its_colours(self):
        points, orange = sheet(300), (255, 128, 0)
        rows = [(*point, *orange) for point in points]
        gltf = Gltf(points, [range(len(points))])
        gltf.primitive["mode"] = 0
        gltf.attributes["COLOR_0"] = gltf.accessor([(1, 0.2159, 0)] * len(points))
        colours = ["uchar red", "uchar green", "uchar blue"]
        for name, data in (("a.ply", ply("binary_little_endian", {"vertex": (XYZ + colours, rows)})),
                           ("a.obj", lines(("v", *point, 1, 0.502, 0) for point in points)),
                           ("a.glb", gltf.glb()), ("a.xyz", lines(rows))):
            self.assertEqual(self.centre(name, data), orange, name)
            info = self.json(f"info {name}")
            self.assertEqual((info["points"], info["triangles"], info["warnings"]), (300, 0, []))

    def test_verbose_output_counts_points_apart_from_triangles(self):
        self.write("cloud.xyz", lines(sheet(300)))
        self.write("face.obj", "v 0 0 1\nv 1 0 1\nv 0 1 1\nf 1 2 3\n")
        for command, count in [("cloud.xyz -o a.png", "300 points"), ("face.obj -o a.png", "1 triangle"),
                               ("face.obj cloud.xyz --combine -o a.png", "1 triangle and 300 points"),
                               ("views cloud.xyz --count 1 -o views", "300 points")]:
            self.assertIn(f": {count};", self.program(f"{command} --size 16x16 -v").stderr)

    def test_text_as_programs_write_it(self):
        rows = [(*point, 255, 128, 0) for point in sheet(300)]
        cases = {"commas.csv": "X,Y,Z,R,G,B\r\n" + lines(rows, ",", "\r\n"),
                 "spaced.xyz": "# A scan\n\n" + lines(rows, ", ") + "// The end",
                 "german.xyz": lines(rows, ";").replace(".", ","),
                 "mac.xyz": lines(rows, "\t", "\r"),
                 "wide.xyz": lines(rows).encode("utf-16"),
                 "leica.pts": "300\n" + lines((*row[:3], -900, *row[3:]) for row in rows),
                 "alpha.xyz": lines((*row, 255) for row in rows),
                 "normals.xyz": lines((*row[:3], 0, 0, -1, *row[3:]) for row in rows),
                 "fractions.txt": lines((*row[:3], 1, 0.502, 0) for row in rows),
                 "sixteen.xyz": lines((*row[:3], 65535, 32896, 0) for row in rows),
                 "labels.csv": "name,x,y,z,note,r,g,b\n" + lines((("p", *row[:3], "", *row[3:]) for row in rows), ","),
                 "named.xyz": "//id B G R X Y Z\n" + lines((7, 0, 128, 255, *row[:3]) for row in rows)}
        for name, data in cases.items():
            self.assertEqual(self.centre(name, data), (255, 128, 0), name)

    def test_gaussian_splats(self):
        properties = XYZ + [f"float {name}" for name in ("nx", "ny", "nz", "f_dc_0", "f_dc_1", "f_dc_2", "opacity")]
        data = ply("binary_little_endian", {"vertex": (properties, [(*p, 0, 0, 0, 9, 0.01, -9, 1) for p in sheet()])})
        self.assertEqual(self.centre("a.ply", data), (255, 128, 0))
        self.program("a.ply --size 32x32 -o a.png", 0, "Gaussian splats")

    def test_compressed_gaussian_splats(self):
        limits = [f"float {end}_{axis}" for end in ("min", "max") for axis in "xyz"]
        rows = [(round((x + 1) * 1023.5) << 21 | round((y + 1) * 511.5) << 11, 0xFF8000FF) for x, y, _ in sheet(512)]
        data = ply("binary_little_endian", {"chunk": (limits, [(-1, -1, 0, 1, 1, 1), (-1, -1, -2, 1, 1, 0)]),
                                            "vertex": (["uint packed_position", "uint packed_color"], rows)})
        self.assertEqual(self.centre("a.ply", data), (255, 128, 0))
        self.assertEqual([round(value, 1) for value in self.bounds(data)], [-1, -1, -2, 1, 1, 0])

    def test_gaussian_splats_in_gltf(self):
        gltf = Gltf(sheet(300), [range(300)])
        gltf.primitive.update(mode=0, extensions={"KHR_gaussian_splatting": {"kernel": "ellipse"}})
        gltf.json["extensionsUsed"] = gltf.json["extensionsRequired"] = ["KHR_gaussian_splatting"]
        gltf.attributes["KHR_gaussian_splatting:SH_DEGREE_0_COEF_0"] = gltf.accessor([(9, 0.01, -9)] * 300)
        self.assertEqual(self.centre("a.glb", gltf.glb()), (255, 128, 0))
        self.program("a.glb --size 32x32 -o a.png", 0, "Gaussian splats")

    def test_points_in_gltf_that_draco_has_compressed(self):
        # draco_encoder -point_cloud made this from a grid of 3 by 3 points.
        packed = base64.b64decode(
            "RFJBQ08CAwABAAAJAAAAAQEACQMAAAYIAAAACQAAAM0DSrOAwAOAiYABARABAQABAQABAQABAQABAQABAQABAQABAQABAQABAQAB"
            "AQABAQABAQABAQABAQABAQABAQABAQABAQABAQABAQABAQABAQABAQABAQABAQABAQABAQABAQABAQAYAAAAAAAAAAAA8Af4AwAA"
            "AIA/AAAAAAAAgAAABAAAAAAAAAAEAAAAAAAAYAAAgL8AAADAAAAAAAAAgEAI")
        gltf = Gltf([(0, 0, 0)] * 9, [range(9)])
        gltf.primitive.pop("indices", None)
        del gltf.json["accessors"][gltf.attributes["POSITION"]]["bufferView"]
        gltf.primitive.update(mode=0, extensions={
            "KHR_draco_mesh_compression": {"bufferView": gltf.view(packed), "attributes": {"POSITION": 0}}})
        self.assertEqual([round(value, 1) for value in self.bounds(gltf.glb())], [-1, -2, 0, 1, 2, 0])

    def test_the_default_size_closes_the_gaps_of_a_random_sample(self):
        self.write("sheet.xyz", lines(sheet()))
        close = "--intrinsics 210,210,200,200 --size 400x400 --supersample 1"
        self.program(f"sheet.xyz {TOP} {close} --pass mask -o a.png")
        self.assertLess(sum(pixel[0] == 0 for pixel in self.png("a.png").pixels()), 400 * 400 * 0.0005)

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_discs_that_overhang_an_edge_are_not_black(self):
        rng = random.Random(2)
        directions = [[rng.uniform(-1, 1) for _ in range(3)] for _ in range(1500)]
        self.write("cube.xyz", lines([value / max(map(abs, row)) for value in row] for row in directions))
        for flags in ("--method rays --pass ao --radius 4 --power 1 --blur none", "--method path --pass irradiance"):
            self.program(f"cube.xyz {flags} --size 96x96 --supersample 1 --background white -o a.png")
            # A few gaps remain in so sparse a cloud, and its inside is black.
            self.assertLess(sum(pixel[0] < 30 for pixel in self.png("a.png").pixels()), 96 * 96 * 0.002, flags)

    def test_the_default_size_closes_the_surface_with_true_depths_and_normals(self):
        self.write("ball.xyz", lines(ball()))
        for flags in ("", "--backend gl"):
            self.program(f"ball.xyz {TOP} --supersample 1 {flags} --pass depth -o depth.exr")
            self.program(f"ball.xyz {TOP} --supersample 1 {flags} --pass normal -o normal.png")
            depths, normals = exr_rows(self.read("depth.exr")), self.png("normal.png")
            for row in range(4, 28):
                for column in range(4, 28):
                    x, y = (column - 15.5) / 20, (15.5 - row) / 20
                    self.assertAlmostEqual(depths[row][column], 9 - math.sqrt(1 - x * x - y * y), delta=0.01)
                    self.assertAlmostEqual(normals.pixel(column, row)[0] / 127.5 - 1, x, delta=0.08)

    def test_points_along_a_wire_stay_small(self):
        self.write("ring.xyz", lines((0.6 * math.cos(i / 50), 0.6 * math.sin(i / 50), 0) for i in range(314)))
        self.program(f"ring.xyz {TOP} --pass mask -o a.png")
        length = 2 * math.pi * 0.6 * 20
        self.assertLess(sum(pixel[0] for pixel in self.png("a.png").pixels()) / 255 / length, 0.9)

    def test_a_piece_of_an_outdoor_scan_has_z_up(self):
        for centre, up in (((120, -40, 3), "z"), ((0, 4, 0), "y"), ((120, 3, -40), "y")):
            self.write("a.xyz", lines([2 * value + shift for value, shift in zip(row, centre)] for row in ball(300)))
            self.assertEqual(self.json("info a.xyz")["up_guess"], up, centre)

    def test_the_area_of_a_random_sample(self):
        self.write("sheet.xyz", lines(sheet()))
        self.assertAlmostEqual(self.json("info sheet.xyz")["surface_area"], 4, delta=0.2)

    def test_asking_for_edges_gets_a_note(self):
        self.write("ball.xyz", lines(ball(300)))
        self.program("ball.xyz --preset drawing --size 32x32", 0, "has no edges")

    def test_the_size_is_a_diameter(self):
        self.write("few.xyz", lines([(0, 0, 0), (5, 0, 0), (0, 5, 0), (-5, -5, 0)]))
        self.program(f"few.xyz {TOP} --point-size 1 --pass mask -o a.png")
        self.assertAlmostEqual(sum(pixel[0] for pixel in self.png("a.png").pixels()) / 255, 100 * math.pi, delta=5)

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_points_occlude_others_but_not_their_own_surface(self):
        wall = [(0.1, y, (z + 1) / 2) for y, z, _ in sheet()]
        for flags in ("--method ssao", "--method rays", "--method path"):
            flags += " --radius 1 --pass ao --power 1"
            self.assertGreater(self.centre("a.xyz", lines(ball()), flags)[0], 245, flags)
            if "ssao" not in flags:
                self.assertLess(self.centre("a.xyz", lines(sheet() + wall), flags)[0], 200, flags)

    def test_survey_coordinates_keep_their_detail(self):
        for name, (east, north) in (("near", (0, 0)), ("far", (500000, 5400000))):
            self.write(f"{name}.xyz", lines((f"{x + east:.4f}", f"{y + north:.4f}", f"{z:.4f}") for x, y, z in ball()))
            self.program(f"{name}.xyz --up z --size 96x96 --pass lit -o {name}.png")
        self.program("diff near.png far.png")

    def test_bad_input(self):
        self.write("a.xyz", lines(sheet(50) + [("nan", 0, 0)]))
        self.program("a.xyz --size 32x32 -o a.png", 0, "dropped 1 point with a non-finite position")
        self.program("bake a.xyz -o a.glb", 3, "point cloud")
        for data, says in (("0 0 0\n1 1 1\n2 2\n", "a.xyz:3: this line has 2 numbers"),
                           ("0 0 0\n1 one 1\n", "a.xyz:2: 'one' is not a number"),
                           ("2\nwater\nO 0 0 0\nH 0 0 1\n", "molecule"), ("1 1 1\n1 1 1\n", "one place"),
                           ("n/a 0 0\n1 1 1\n2 2 2\n", "a.xyz:1: 'n/a' is not a number"),
                           ("0,0,0,5\n1,,1,5\n", "a.xyz:2: column 2 is empty"),
                           ("nan nan nan\n", "none of its points")):
            self.write("a.xyz", data)
            self.program("info a.xyz", 3, says)
        self.assertRegex(self.info("v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n")["warnings"][0], "may be cut short")

    def test_a_folder_with_meshes_gives_the_outputs_that_it_did(self):
        self.write("models/a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 9 9 9\nf 1 2 3\n")
        self.write("models/a.xyz", lines(sheet(50)))
        self.program("models --size 32x32 --pass lit -o out/{scene}.png")
        self.assertEqual(self.names("out"), ["a.png"])
        self.assertEqual(self.json("info models/a.obj")["bounds"]["max"], [1, 1, 0])
