import os
import unittest

from program import HAS_EMBREE, HAS_SYSTEM_MESA, SMALL, SOFTPIPE, ProgramTest, make_png


class Diff(ProgramTest):
    def test_pngs_compare_by_what_they_show(self):
        self.write("grey.png", make_png([[0, 85]], 2))
        for other in [make_png([[0, 0, 0, 85, 85, 85]], 2, kind=2), make_png([[0, 0, 0, 255, 85, 85, 85, 255]], 2, kind=6),
                      make_png([[0, 255, 85, 255]], 2, kind=4), make_png([[0, 0, 85, 85]], 2, depth=16), make_png([[0b00010000]], 2, depth=2),
                      make_png([[1, 0]], 2, kind=3, PLTE=bytes([85, 85, 85, 0, 0, 0]))]:
            self.write("other.png", other)
            self.program("diff grey.png other.png --exact", env={"__EGL_VENDOR_LIBRARY_FILENAMES": "none"})
        self.write("other.png", make_png([[0, 0, 85, 86]], 2, depth=16))
        self.program("diff grey.png other.png --exact", 1)

    def test_alpha_counts_and_hidden_colour_does_not(self):
        self.write("opaque.png", make_png([[0, 85]], 2))
        self.write("keyed.png", make_png([[0, 85]], 2, tRNS=bytes([0, 0])))
        self.write("alpha.png", make_png([[200, 0, 85, 255]], 2, kind=4))
        self.program("diff opaque.png keyed.png", 1)
        self.program("diff alpha.png keyed.png --exact")

    def test_exr_against_png(self):
        self.program(f"scenes/room.obj {SMALL} --pass ao -o a.exr --ao a.png")
        self.program("diff a.exr a.png --tolerance-levels 0.51 --allowed-percent 0")

    def test_metrics_flags_and_heat_map(self):
        self.write("a.png", make_png([[100] * 40] * 40, 40))
        self.write("b.png", make_png([[100] * 40] * 39 + [[101] + [100] * 35 + [104, 104, 104, 109]], 40))
        result = self.json("diff a.png b.png -o heat.png", 1)
        self.assertEqual((result["worst"]["x"], result["worst"]["y"], round(result["worst"]["error"]), result["percent_beyond"]), (39, 39, 9, 0.25))
        self.program("diff a.png b.png", 1, "mean error.*RMSE.*PSNR.*SSIM.*worst pixel 9 levels at 39,39")
        heat = self.png("heat.png")
        self.assertGreater(heat.pixel(0, 39)[2], heat.pixel(1, 39)[2] + 100, "one level must be plain to see")
        self.assertEqual(heat.pixel(37, 39)[0], 255)
        self.program("diff a.png b.png --tolerance-levels 4")
        self.program("diff a.png b.png --allowed-percent 1")
        self.program("diff a.png b.png --allowed-percent 1 --cluster-pixels 3", 1, "cluster")
        self.program("diff a.png b.png --allowed-percent 101", 2, "--allowed-percent .*0 to 100")
        self.program("diff a.png b.png -o a.png", 2, "also an input")

    def test_sizes_folders_and_unreadable_files(self):
        one, two = make_png([[0]], 1), make_png([[0, 0]], 2)
        for name, data in {"a/same.png": one, "b/same.png": one, "a/sub/size.png": one, "b/sub/size.png": two, "a/old.png": one, "b/new.png": one}.items():
            self.write(name, data)
        self.program("diff a/sub/size.png b/sub/size.png", 1, "1x1 expected, 2x1 actual")
        self.assertEqual({file["name"]: file["status"] for file in self.json("diff a b", 1)["files"]},
                         {"same.png": "match", "sub/size.png": "different", "old.png": "only_expected", "new.png": "only_actual"})
        self.program("diff a b", 1, "only in b: new.png\nonly in a: old.png")
        os.symlink("../a/sub", "b/linked")
        os.symlink("..", "a/sub/loop")
        self.program("diff a b", 1, "only in b: linked/size.png")
        self.program("diff a a", says="3 matched")
        self.write("b/same.png", one[:-5])
        for arguments in ("a b", "a/same.png b/same.png", "a/same.png absent.png", "a absent"):
            self.program(f"diff {arguments}", 3, "cannot read")

    @unittest.skipUnless(HAS_SYSTEM_MESA, "conda-forge's Mesa has no softpipe")
    def test_a_mismatch_says_what_changed(self):
        self.program(f"scenes/room.obj {SMALL} --radius 0.5 --ao a.png")
        self.program(f"scenes/knot.obj {SMALL} --radius 0.55 --ao b.png", env=SOFTPIPE)
        changes = self.json("diff a.png b.png", 1)["recipe_changes"]
        self.assertEqual(changes[:2], ["radius 0.5 → 0.55", "the scene changed"])
        self.assertRegex(changes[-1], "^another driver: .* → softpipe")

    @unittest.skipUnless(HAS_SYSTEM_MESA, "conda-forge's Mesa has no softpipe")
    def test_another_rasteriser_passes(self):
        for view in ["room.obj --size 320x240 --supersample 1", "room.obj --size 333x201 --eye 2.6,1.9,2.4 --target -0.8,0.8,-0.9 --fov 50",
                     "knot.obj --size 160x120 --supersample 1 --ground --radius 0.5", "materials.obj --size 200x150",
                     f"shapes.obj {SMALL} --backend gl", "shapes.obj --size 160x120 --preset textbook",
                     "knot.obj --size 160x120 --supersample 1 --method gtao",
                     *(["knot.obj --size 160x120 --supersample 1 --method rays", "materials.obj --size 200x150 --method rays"] if HAS_EMBREE else [])]:
            with self.subTest(view):
                self.program(f"scenes/{view} --pass ao,lit -o a/{{pass}}.png")
                self.program(f"scenes/{view} --pass ao,lit -o b/{{pass}}.png", env=SOFTPIPE)
                self.assertIn("softpipe", self.png("b/ao.png").recipe["renderer"])
                self.program("diff a b")
