"""Suites for whole folders of models, and verdicts that say what changed."""

import json
import os
import shutil
import unittest
import xml.etree.ElementTree as xml

from models import box, obj
from program import HAS_EMBREE, HOSTILE, ProgramTest, make_png

TOP = ((0, 1, 0), (2, 1.1, 1))
LEG = ((0.9, 0, 0.4), (1.1, 1, 0.6))
CUP = ((0.2, 1.1, 0.2), (0.5, 1.5, 0.5))
QUICK = "--size 48x48"
PLAIN = "goldens = 'goldens'\n[[case]]\nname = 'table'\nscene = 'assets/table.obj'\nsize = '160x120'\npass = 'lit'\n"
CARD = "mtllib card.mtl\nusemtl paper\nv 0 0 0\nv 1 0 0\nv 1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nf 1/1 2/2 3/3\n"


def objects(parts, place=lambda *point: point, order=1):
    """An OBJ file with a box for each name."""
    text = ""
    for name, bounds in parts.items():
        points, faces = box(*bounds)
        text += f"o {name}\n" + obj([place(*point) for point in points], [])
        text += "".join(f"f {' '.join(str(i - len(points)) for i in face[::order])}\n" for face in faces)
    return text


class SuiteTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.table()

    def table(self, parts=None, **options):
        self.write("assets/table.obj", objects({"top": TOP, "table_leg": LEG, "cup": CUP, **(parts or {})}, **options))

    def files(self, folder):
        return sorted(str(path.relative_to(self.folder / folder))
                      for path in (self.folder / folder).rglob("*") if path.is_file())

    def start_suite(self, text=PLAIN):
        self.write("suite.toml", text)
        self.program("check suite.toml --update")

    def result(self, flags="", code=1):
        return self.json(f"check suite.toml {flags}", code)["results"][0]


class NewSuites(SuiteTest):
    def test_init_makes_a_suite_that_passes_and_a_job_that_runs_it(self):
        self.write("assets/small things/cup [1].OBJ", obj(*box(*CUP)))
        self.program(f"check --init ci/suite.toml assets {QUICK}", says="ssao-render check ci/suite.toml --report")
        self.assertEqual(self.files("ci/goldens"), sorted(
            f"assets/{model}.view{view}.{shown}.png" for model in ("small things/cup [1].OBJ", "table.obj")
            for view in range(1, 7) for shown in ("ao", "lit")))
        self.assertEqual(self.png("ci/goldens/assets/table.obj.view1.lit.png").width, 48)
        self.assertEqual(len({self.png(f"ci/goldens/assets/table.obj.view{view}.lit.png").filtered
                              for view in range(1, 7)}), 6)
        shutil.move("ci", "moved/ci")
        shutil.move("assets", "moved/assets")
        self.program("check moved/ci/suite.toml" + (" --device cpu" if HAS_EMBREE else ""), says="24 passed, 0 failed")

    def test_a_new_model_fails_until_it_has_goldens(self):
        self.write("assets/cup.obj", obj(*box(*CUP)))
        self.program(f"check --init suite.toml assets/cup.obj assets/table.obj {QUICK}")
        self.write("assets/leg.obj", obj(*box(*LEG)))
        self.program("check suite.toml", 1, "missing assets/leg.obj.view1")
        self.program("check suite.toml --update --filter leg.obj", says="12 updated")
        self.program("check suite.toml", says="36 passed")

    def test_a_new_suite_fails_a_change_that_no_picture_shows(self):
        self.program(f"check --init suite.toml assets {QUICK}")
        self.table(place=lambda x, y, z: (128 * x, 128 * y, 128 * z))
        self.program("check suite.toml", 1, "the pictures match, but the scene changed\n.*became 128 times as large")

    def test_init_replaces_nothing_and_leaves_nothing_after_a_mistake(self):
        self.write("suite.toml", "mine")
        self.program("check --init suite.toml assets", 2, "exists already")
        self.program("check --init assets/table.obj assets", 2, "must end in .toml")
        self.program("check --init new.toml nowhere", 3, "no model 'nowhere'")
        self.program("check --init new.toml assets --max-levels 999", 2, "max-levels")
        self.assertEqual((self.names(), self.read("suite.toml")), (["assets", "suite.toml"], b"mine"))

    def test_a_broken_model_is_reported_once_and_can_be_skipped(self):
        self.write("assets/bad.glb", "glTF nonsense")
        self.assertEqual(self.json(f"check --init suite.toml assets {QUICK}", 1)["failed"], 1)
        self.write("suite.toml", self.read("suite.toml") + b"skip = '**/bad.*'\n")
        self.program("check suite.toml")

    def test_patterns(self):
        for name in ("a/b/deep.obj", ".hidden/h.obj", "UPPER.OBJ", "notes.txt"):
            self.write(f"assets/{name}", obj(*box(*CUP)))
        os.symlink("..", "assets/a/loop")
        for pattern, wanted in [("assets/*.obj", ["UPPER.OBJ", "table.obj"]), ("assets/?/*/*", ["a/b/deep.obj"]),
                                ("assets/**/*", ["UPPER.OBJ", "a/b/deep.obj", "table.obj"])]:
            self.write("suite.toml", f"[[case]]\nscenes = ['{pattern}']\npass = 'ao'\nskip = 'assets/a/loop'\n")
            results = self.json("check suite.toml --size 8x8", 1)["results"]
            self.assertEqual([result["name"] for result in results], [f"assets/{name}" for name in wanted])
        self.write("suite.toml", "[[case]]\nscenes = ['asets/*.obj']\n")
        self.program("check suite.toml", 2, "suite.toml:1: the scenes of this case match no model")
        self.write("suite.toml", "[[case]]\nscenes = 'assets'\n" * 2)
        self.program("check suite.toml", 2, "a name of its own")


class Housekeeping(SuiteTest):
    def test_prune_removes_unused_goldens_and_nothing_else(self):
        self.write("assets/old/cup.obj", obj(*box(*CUP)))
        self.start_suite("[[case]]\nscenes = 'assets'\nsize = '32x32'\npass = 'ao'\n")
        self.write("other.toml", "[[case]]\nname = 'other'\nscene = 'assets/table.obj'\nsize = '32x32'\n")
        self.program("check other.toml --update")
        self.program(f"assets/table.obj {QUICK}")
        self.write("brick.normal.png", make_png([[1]], 1))
        self.program("check suite.toml --radius 1% --exact --actual actual", 1)
        os.remove("assets/old/cup.obj")
        before = self.files(".")
        self.assertIn("assets/old/cup.obj.ao.png", self.json("check suite.toml")["unused_goldens"])
        self.assertEqual(self.files("."), before)
        self.assertEqual(self.json("check suite.toml --prune")["pruned_goldens"], ["assets/old/cup.obj.ao.png"])
        self.assertEqual(set(before) - set(self.files(".")), {"assets/old/cup.obj.ao.png"})

    def test_the_pictures_of_one_run_are_accepted_without_rendering(self):
        self.start_suite()
        self.table({"cup": ((1.2, 1.1, 0.2), (1.5, 1.5, 0.5))})
        self.program("check suite.toml --actual ci", 1)
        self.assertEqual(self.files("ci"), ["table.lit.diff.png", "table.lit.png"])
        self.write("ci/gone.lit.png", self.read("ci/table.lit.png"))
        self.program("check suite.toml --accept ci --device 99", says="gone.lit.png' is not accepted")
        self.assertEqual(self.read("goldens/table.lit.png"), self.read("ci/table.lit.png"))
        self.program("check suite.toml --actual ci --fail-on-scene-change")
        self.assertEqual(self.files("ci"), ["gone.lit.png"], "a picture that passes is no longer offered")
        self.program("check suite.toml --accept ci", 3, "holds no picture")
        self.program("check suite.toml --actual goldens/", 2, "another folder")

    def test_copies_of_goldens_and_pictures_of_unknown_origin_are_never_removed(self):
        self.write("ci/suite.toml", PLAIN.replace("'goldens'", "'../shared'").replace("assets/", "../assets/"))
        self.program("check ci/suite.toml --update")
        self.program(f"assets/table.obj {QUICK} -o shared/mine.lit.png")
        shutil.copytree("shared", "backup")
        self.program("check ci/suite.toml --actual backup --prune", says="mine.lit.png .kept")
        self.assertEqual(self.files("backup"), ["mine.lit.png", "table.lit.png"])
        self.program("check ci/suite.toml --pass normal --update --prune")
        self.assertEqual(self.files("shared"), ["mine.lit.png", "table.lit.png", "table.normal.png"])

    def test_a_damaged_picture_is_not_accepted(self):
        self.start_suite()
        golden = self.read("goldens/table.lit.png")
        self.write("ci/table.lit.png", golden[:-30])
        self.program("check suite.toml --accept ci", 3, "table.lit.png")
        self.assertEqual(self.read("goldens/table.lit.png"), golden)

    def test_ignored_pixels_and_the_limit_for_one_pixel_are_suite_keys(self):
        self.start_suite()
        self.write("mask.png", make_png([[255 if y < 3 else 0] * 160 for y in range(120)], 160))
        lenient = "allowed-percent = 100\ncluster-pixels = 64\n"
        for keys, code in [("ignore = [0, 3, 160, 117]", 0), ("ignore = ['0,3,80,117', [80, 3, 80, 117]]", 0),
                           ("mask = 'mask.png'", 0), ("ignore = '0,0,5,5'", 1), (lenient, 0),
                           (lenient + "max-levels = 30", 1), ("ignore = [1, 2, 3]", 2)]:
            self.write("suite.toml", f"{PLAIN}ambient = 0.1\n{keys}")
            self.program("check suite.toml", code)


class Explanations(SuiteTest):
    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_a_failure_names_the_object(self):
        self.start_suite()
        self.table({"table_leg": ((0.6, 0, 0.4), (1.4, 1, 0.6))})
        result = self.result()
        self.assertEqual(result["objects"][0]["name"], "table_leg")
        self.assertGreater(result["objects"][0]["percent"], 60)
        self.assertRegex("\n".join(result["messages"]), r"from the golden's camera, .* \d+% on 'table_leg'")
        self.assertEqual(result["scene_changes"],
                         ["geometry: the object 'table_leg' changed its bounding box "
                          "from 0.2 x 1 x 0.2 to 0.8 x 1 x 0.2"])

    def test_a_setting_and_the_camera_are_told_apart(self):
        self.start_suite()
        self.assertEqual(self.result("--ambient 1")["changed"], ["settings"])
        self.assertEqual(self.result("--azimuth 80")["changed"], ["camera"])

    def test_a_part_outside_the_bounds_moves_the_camera_and_changes_no_material(self):
        self.start_suite()
        self.table({"stray": ((5, 0, 0), (5.1, 0.1, 0.1))})
        result = self.result()
        self.assertEqual(result["changed"], ["geometry", "camera"])
        self.assertRegex("\n".join(result["messages"]), "(?s)the camera moved.*'stray' was added.*36 to 48 triangles")
        self.assertNotIn("material", json.dumps(result))

    def test_matching_pictures_of_a_changed_scene(self):
        self.start_suite()
        for options, says in [({"place": lambda x, y, z: (x + 8, y, z)}, "the model moved by 8,0,0"),
                              ({"place": lambda x, y, z: (4 * x, 4 * y, 4 * z)}, "the model became 4 times as large"),
                              ({"order": -1}, "the model turned inside out, since its winding is reversed")]:
            self.table(**options)
            self.assertEqual(self.result(code=0)["scene_changes"], [f"geometry: {says}"])
            self.program("check suite.toml", says=says)
            self.program("check suite.toml --fail-on-scene-change", 1, says)
        self.program("check suite.toml --fail-on-scene-change --update")
        self.assertEqual(self.result("--fail-on-scene-change", 0)["scene_changes"], [])

    def test_a_turn_a_mirror_and_a_new_name(self):
        self.start_suite()
        for options in ({"place": lambda x, y, z: (x, z, -y)}, {"place": lambda x, y, z: (-x, y, z), "order": -1}):
            self.table(**options)
            self.assertEqual(self.result()["scene_changes"], ["geometry: the model was turned or mirrored"])
        self.write("assets/table.obj", objects({"top": TOP, "table_leg": LEG, "mug": CUP}))
        self.program("check suite.toml --fail-on-scene-change", 1, "the object 'cup' was renamed to 'mug'")
        self.write("assets/table.obj", objects({"top": TOP, "cup": LEG, "table_leg": CUP}))
        self.program("check suite.toml --fail-on-scene-change", 1, "the object 'cup' changed")

    def test_a_material_that_is_renamed_or_given_to_other_faces(self):
        def paint(*materials):
            text = objects({"top": TOP, "table_leg": LEG, "cup": CUP})
            for name, material in zip(("top", "table_leg", "cup"), materials):
                text = text.replace(f"o {name}\n", f"o {name}\nusemtl {material}\n")
            self.write("assets/table.obj", "mtllib a.mtl\n" + text)

        self.write("assets/a.mtl", "newmtl oak\nKd 1 .5 0\nnewmtl china\nKd 0 0 1\nnewmtl glaze\nKd 0 0 1\n")
        paint("oak", "oak", "china")
        self.start_suite()
        paint("oak", "oak", "glaze")
        self.assertEqual(self.result(code=0)["scene_changes"],
                         ["materials: the material 'china' was renamed to 'glaze'"])
        paint("china", "oak", "china")
        result = self.result()
        self.assertEqual(result["changed"], ["materials"])
        self.assertIn("materials: the material 'oak' went from 24 to 12 triangles", result["scene_changes"])

    def test_a_texture_changes_only_if_its_texels_do(self):
        self.lose_a_texture()
        self.write("assets/wood.png", make_png([[90]], 1, tEXt=b"Software\0an optimiser"))
        self.program("check suite.toml --fail-on-scene-change")
        self.write("assets/wood.png", make_png([[91]], 1))
        self.program("check suite.toml --fail-on-scene-change", 1, "the texture 'wood.png' changed")

    def test_the_markdown_shows_the_picture_of_a_model_that_differs_most(self):
        self.start_suite(PLAIN + "views = 4\n")
        self.table({"cup": ((1.2, 1.1, 0.2), (1.5, 1.5, 0.5))})
        results = self.json("check suite.toml --fail-on-scene-change --markdown summary.md", 1)["results"]
        worst = max(results, key=lambda result: result["comparison"]["percent_beyond"])
        self.assertIn(f"`{worst['name']} (lit)`, and 3 other pictures", self.read("summary.md").decode())

    def test_a_golden_without_facts_still_works(self):
        self.write("suite.toml", PLAIN)
        self.program("assets/table.obj --size 160x120 -o goldens/table.lit.png")
        self.program("check suite.toml --fail-on-scene-change")
        self.table(order=-1)
        self.program("check suite.toml", says="geometry: it changed")
        self.program("check suite.toml --fail-on-scene-change", 1)

    def lose_a_texture(self, name="wood.png"):
        self.write("assets/table.obj", CARD)
        self.write("assets/card.mtl", f"newmtl paper\nmap_Kd {name}\n")
        self.write(f"assets/{name}", make_png([[90]], 1))
        self.start_suite()
        os.remove(f"assets/{name}")

    def test_a_lost_texture_is_named_and_never_stored(self):
        self.lose_a_texture()
        golden = self.read("goldens/table.lit.png")
        self.assertEqual(self.result("--actual ci")["changed"], ["materials"])
        self.program("check suite.toml --update", 1, "(?s)the golden is kept.*'wood.png' was lost")
        self.program("check suite.toml --accept ci", 1, "the golden is kept")
        self.assertEqual(self.read("goldens/table.lit.png"), golden)
        self.write("assets/card.mtl", "newmtl paper\n")
        self.program("check suite.toml --update", says="1 updated")

    def test_warnings_reach_every_report(self):
        self.lose_a_texture()
        [warning] = self.result("--report r --junit junit.xml --markdown summary.md")["warnings"]
        self.assertIn("wood.png", warning)
        self.assertEqual(xml.parse("junit.xml").find(".//system-err").text, warning)
        self.assertIn(warning, self.read("summary.md").decode().partition("### Warnings")[2])
        self.assertIn(json.dumps(warning)[1:-1], self.read("r/index.html").decode())

    def test_users_text_stays_text_in_markdown(self):
        name = HOSTILE + " ``` @someone\n# [a](b)"
        self.write("suite.toml", PLAIN.replace("'table'", json.dumps(name)))
        self.write("summary.md", "earlier\n")
        self.program("check suite.toml --markdown summary.md", 1, env={"GITHUB_STEP_SUMMARY": "summary.md"})
        text = self.read("summary.md").decode()
        self.assertTrue(text.startswith("earlier\n"))
        self.assertIn(f"**missing** ```` {name.replace(chr(10), ' ')} (lit) ````\n", text)
        outside_code = "".join(text.split("````")[::2])
        self.assertNotRegex(outside_code, r"<img|@someone|\[a\]")
