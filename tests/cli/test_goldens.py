"""Goldens of what a suite cannot hold: bakes and folders of views.

With SSAO_UPDATE_GOLDENS=1 a missing or differing one is written. Look at it before you commit it.
"""

import json
import os
import pathlib
import shlex
import shutil
import sys
import unittest

from program import HAS_EMBREE, ROOT, ProgramTest

sys.path.append(str(ROOT / "scenes"))
from generate import yard  # noqa: E402

GOLDEN = ROOT / "golden"


@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class Goldens(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(GOLDEN / "scenes", "scenes", dirs_exist_ok=True)

    def assert_close(self, actual, expected, path):
        if isinstance(expected, dict):
            self.assertLessEqual(expected.keys(), actual.keys(), path)  # Later releases may add fields.
            for key in expected:
                self.assert_close(actual[key], expected[key], f"{path}.{key}")
        elif isinstance(expected, list):
            self.assertEqual(len(actual), len(expected), path)
            for index, pair in enumerate(zip(actual, expected)):
                self.assert_close(*pair, f"{path}[{index}]")
        elif isinstance(expected, float):
            self.assertAlmostEqual(actual, expected, delta=1e-5, msg=path)
        else:
            self.assertEqual(actual, expected, path)

    def assert_matches(self, file):
        golden = GOLDEN / file
        if file.suffix == ".json":
            self.assert_close(json.loads(file.read_text()), json.loads(golden.read_text()), str(file))
        else:
            self.program(f"diff {shlex.quote(str(golden))} {file}")

    def assert_golden_folder(self, folder):
        def files(root):
            return sorted(path.relative_to(root) for path in (root / folder).rglob("*") if path.is_file())

        for file in files(pathlib.Path()):
            with self.subTest(file=str(file)):
                try:
                    self.assert_matches(file)
                except (AssertionError, FileNotFoundError):
                    if not os.environ.get("SSAO_UPDATE_GOLDENS"):
                        raise
                    (GOLDEN / file).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copy(file, GOLDEN / file)
        self.assertEqual(files(pathlib.Path()), files(GOLDEN))

    def test_bakes(self):
        # Which of two faces in one plane a ray meets depends on the processor, so here no two boxes only touch.
        self.write("yard.obj", yard(overlap=0.02).text())
        self.program("bake yard.obj --size 160x160 --pass ao,bent-normal,thickness -o 'bakes/yard.{pass}.png'")
        for scene in ("glass", "cut-outs"):
            self.program(f"bake scenes/{scene}.glb --size 160x160 --radius 1 -o '{scene}/{{material}}.png'")
            shutil.copy(f"{scene}/floor.png", f"bakes/{scene}-floor.png")
        for extension in ("glb", "ply"):
            self.program(f"bake scenes/snowman.3mf --ground --radius 8 --to vertices -o baked.{extension}")
            self.program(f"baked.{extension} --size 240x160 --pass albedo --up {'z' if extension == 'ply' else 'y'} "
                         f"-o bakes/vertices-{extension}.png")
        self.assert_golden_folder("bakes")

    def test_a_folder_of_views(self):
        self.program("views scenes/snowman.3mf --count 3 --layout hemisphere --jitter 5 --size 96x96 "
                     "--background transparent --pass lit,depth,world-normal,object-id -o views")
        self.assert_golden_folder("views")
