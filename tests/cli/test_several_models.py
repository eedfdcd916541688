"""--combine renders several files as one scene, and the passes of one run show the same materials."""

import unittest

from models import box, obj
from program import DEVICES, HAS_EMBREE, ProgramTest

FRONT = "--up y --ortho --azimuth 0 --elevation 0 --size 60x20 --supersample 1"


def painted_box(name, left, statements):
    points, faces = box((left, 0, 0), (left + 1, 1, 1))
    return {f"{name}.mtl": f"newmtl paint\n{statements}\n",
            f"{name}.obj": f"mtllib {name}.mtl\nusemtl paint\n" + obj(points, faces)}


class SeveralModels(ProgramTest):
    def setUp(self):
        super().setUp()
        for name, data in {**painted_box("red", 0, "Kd 1 0 0"), **painted_box("blue", 2, "Kd 0 0 1"),
                           **painted_box("metal", 0, "Kd 1 0 0\nPm 1\nPr 0.2")}.items():
            self.write(name, data)

    def test_each_file_keeps_its_place_and_its_material(self):
        for device in DEVICES:
            self.program(f"red.obj blue.obj --combine {FRONT} --pass albedo {device} -o both.png")
            picture = self.png("both.png")
            self.assertEqual([picture.pixel(x, 10) for x in (14, 45)], [(255, 0, 0), (0, 0, 255)])
            self.assertEqual(picture.pixel(30, 10), picture.pixel(0, 0))

    def test_the_scene_is_called_combined(self):
        self.program(f"red.obj blue.obj --combine {FRONT} --pass lit -o 'out/{{scene}}.png'")
        self.assertEqual(self.names("out"), ["combined.png"])

    def test_a_missing_part_fails_the_scene(self):
        self.program(f"red.obj gone.obj --combine {FRONT} -o both.png", 3, "gone.obj")
        self.assertEqual(self.names(pattern="*.png"), [])

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_views_name_the_objects_after_their_files(self):
        self.program("views red.obj blue.obj --combine --count 2 --size 32x32 --pass object-id -o set")
        text = "".join(path.read_text() for path in (self.folder / "set").rglob("*.json"))
        self.assertIn('"red"', text)
        self.assertIn('"blue"', text)

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_the_studio_lights_what_the_metallic_pass_shows_as_metal(self):
        for name in ("red", "metal"):
            self.program(f"{name}.obj --preset studio --size 40x40 --pass lit,metallic -o '{name}/{{pass}}.png'")
        self.assertEqual([self.png(f"{name}/metallic.png").pixel(20, 20)[0] for name in ("red", "metal")], [0, 255])
        self.program("diff red/lit.png metal/lit.png", 1)
