"""The files in tests/formats/cases, each with one quirk, against their row of EXPECTED.tsv."""

import csv
import json
import shutil

from program import ROOT, ProgramTest

CASES = ROOT / "tests/formats/cases"
RED, GREEN, BLUE, WHITE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255), (0, 0, 0)
COLOURS = {"red": {RED}, "orange": {(255, 128, 0)}, "texture": {RED, GREEN, BLUE, WHITE}, "red-texture": {RED, BLACK}}
CAUSES = {"index_too_big.obj": ":6: .*index 9", "index_too_big_quad.obj": ":5: .*index 9", "zero_based.obj": ":5: .*start at 1",
          "lfs_pointer.obj": "Git LFS", "coff.obj": "object file", "empty.obj": "it is empty",
          "mtllib_missing.obj": "absent.mtl", "vertex_nan.obj": "1 face .*non-finite", "vertex_qnan.obj": "1 face .*non-finite"}


class ObjCases(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(CASES, "cases")
        with open(CASES / "EXPECTED.tsv", encoding="utf-8") as table:
            self.rows = list(csv.DictReader(table, delimiter="\t"))

    def test_outcomes_and_counts(self):
        self.assertEqual(sorted(row["file"] for row in self.rows), self.names("cases", "*.obj"))
        for row in self.rows:
            with self.subTest(row["file"]):
                path = f"cases/{row['file']}"
                if row["outcome"] == "refused":
                    self.program(f"{path} -o refused.png", 3, CAUSES[row["file"]])
                    self.assertNotIn("refused.png", self.names())
                    continue
                result = self.program(f"info {path} --up y --json", env={"__EGL_VENDOR_LIBRARY_FILENAMES": "none"})
                info = json.loads(result.stdout)
                self.assertEqual(info["triangles"], int(row["triangles"]))
                if row["outcome"] == "points":
                    self.assertEqual(info["points"], info["vertices"])
                    continue
                self.assertAlmostEqual(info["surface_area"] / float(row["area"]), 1, 5)
                self.assertRegex(result.stderr, CAUSES[row["file"]] if row["outcome"] == "warns" else "^$")
                if row["outcome"] == "warns":
                    self.program(f"{path} --strict -o strict.png", 3, "--strict")

    def test_pictures(self):
        self.program("cases --pass albedo --size 150x200 --supersample 1 --eye 0.75,1,1 --target 0.75,1,0 --fov 90 -o {scene}.png", 1)
        for row in self.rows:
            if row["albedo"] not in COLOURS:
                continue
            with self.subTest(row["file"]):
                image = self.png(row["file"].replace(".obj", ".png"))
                seen = {image.pixel(x, y) for x in (18, 37, 56, 112) for y in (25, 50, 75, 125, 150, 175)}
                for wanted in COLOURS[row["albedo"]]:
                    self.assertTrue(any(max(abs(a - b) for a, b in zip(wanted, one)) < 48 for one in seen), (wanted, seen))
                if len(COLOURS[row["albedo"]]) == 1:
                    self.assertEqual(seen, COLOURS[row["albedo"]])

    def test_text_quirks_give_the_clean_files_picture(self):
        same = ["baseline", "utf16le", "latin1", "cr_only", "tabs", "no_final_newline", "continuation_face", "decimal_comma", "comma_separated",
                "negative_indices", "empty_slashes", "zero_normal_index", "vertex_w", "normal_zero", "normal_nan", "mixed_normals",
                "bom_vertex", "comment_on_face", "comment_on_vertex", "normal_index_without_vn", "smoothing_groups"]
        self.program(" ".join(f"cases/{name}.obj" for name in same) + " --size 64x64 -o {scene}.png")
        self.assertEqual(len({self.png(f"{name}.png").filtered for name in same}), 1)

    def test_info_tells_what_a_render_would_choose(self):
        self.program("info scenes/materials.obj", says=r"map_Kd +tiles.png -> scenes/tiles.png \(64x64\)")
        self.assertEqual(self.json("info scenes/room.obj --size 64x64")["resolved"], self.json("scenes/room.obj --size 64x64")["scenes"][0]["resolved"])

    def test_a_file_beyond_the_limit_is_refused_unread(self):
        with open("huge.obj", "wb") as huge:
            huge.truncate(5 << 30)
        self.program("info huge.obj", 3, "limit of 4096 MiB")
