"""Surfaces that are easy to get wrong, on every device."""

import shutil

import models
from program import DEVICES, RED, ROOT, ModelTest, Png

ALBEDO = "--pass albedo --background transparent"
FRONT = "--ortho --azimuth 0 --elevation 0"


class Surfaces(ModelTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "tests/cli/pictures", "p")

    def picture(self, arguments):
        return Png(self.program(f"{arguments} {ALBEDO} -o -").stdout)

    def coverage(self, arguments):
        return sum(pixel[3] for pixel in self.picture(arguments).pixels()) / 255

    def test_colours_and_textures_are_found(self):
        for name, colour in [("no-usemtl/scan", (220, 30, 30)), ("no-usemtl/ka", (220, 30, 30)), ("polypaint/paint", (220, 30, 30)),
                             ("textures/t_exr", (200, 60, 30)), ("textures/t_tif", (200, 60, 30)), ("textures/t_webp", (200, 60, 30))]:
            for device in DEVICES:
                pixel = self.picture(f"p/{name}.obj --size 64x36 --strict {device}").pixel(32, 18)
                self.assertLessEqual(max(abs(a - b) for a, b in zip(pixel, colour)), 2, name)

    def test_a_truncated_texture_is_one_warning(self):
        for name in ("cut_tga", "cut_bmp"):
            self.assertEqual(len(self.json(f"info p/broken-textures/{name}.obj")["warnings"]), 1)

    def test_gloss_in_alpha_cuts_no_holes(self):
        for device in DEVICES:
            view = f"p/gloss-alpha/crate.obj --size 64x36 {device}"
            self.assertEqual(self.coverage(view), self.coverage(view + " --no-materials"))

    def test_a_fence_keeps_its_coverage_at_any_size(self):
        for view in (f"p/fence/fence.obj {FRONT} --size {size} {device}" for size in ("64x16", "256x256", "333x50", "1500x200") for device in DEVICES):
            self.assertAlmostEqual(self.coverage(view) / self.coverage(view + " --no-materials"), 0.44, delta=0.05, msg=view)

    def test_a_face_of_no_area_does_not_move_the_camera(self):
        for device in DEVICES:
            self.assertEqual(*(self.picture(f"p/stray/{name}.obj --size 96x64 {device}").filtered for name in ("clean", "degenerate")))
        strays = models.one_of_each(models.TENT + [(9000, 0, 0), (1.75, 1.25, 2.75)], models.TENT_FACES + [(0, 5, 1), (6, 6, 6)])
        for name, clean in models.one_of_each().items():
            self.assertEqual(self.info(strays[name])["resolved"], self.info(clean)["resolved"], name)

    def test_the_later_of_two_faces_in_one_plane_wins_whole(self):
        text = self.read("p/coplanar/decal.obj").decode()
        self.write("p/coplanar/alone.obj", text.replace("f 1 2 3 4", ""))
        self.write("p/coplanar/reversed.obj", text.replace("f 5 6 7 8", "f 8 7 6 5"))
        self.write("p/coplanar/listed-first.obj", text.replace("usemtl wall", "usemtl sign\nusemtl wall"))
        for eye in ("4,3,12", "14,8,3", "-3,1,5", "2,4,-14", "5,12,0 --ortho", "3,2.5,-0.5 --fov 100"):
            for device in DEVICES:
                def red(name, view=f"--eye {eye} --target 4,2.5,-1.7 --size 96x64 --supersample 1 {device}"):
                    return [pixel[0] > 2 * pixel[1] for pixel in self.picture(f"p/coplanar/{name}.obj {view}").pixels()]

                alone = red("alone")
                self.assertGreater(sum(alone), 50)
                for name in ("decal", "reversed", "listed-first"):
                    self.assertLessEqual(sum(a != b for a, b in zip(alone, red(name))), 1, (name, eye, device))

    def test_it_does_so_in_other_formats_too(self):
        points = models.CARD + [(x * 0.8, y * 0.8, 0) for x, y, _ in models.CARD]
        faces = (["list uchar int vertex_indices", "uchar red", "uchar green", "uchar blue"], [((0, 1, 2, 3), 9, 9, 9), ((4, 5, 6, 7), *RED)])
        self.assert_shows(models.ply("ascii", {"vertex": (["float x", "float y", "float z"], points), "face": faces}), [RED])
