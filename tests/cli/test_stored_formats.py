"""Files as users stored them with each released format version. They are never written again."""

import json
import shutil

from program import ROOT, ProgramTest


class FormatVersion1(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "tests/cli/stored/v1", "v1")

    def test_its_goldens_pass(self):
        self.program("check v1/suite.toml", says="4 passed")

    def test_its_config_and_recipes_give_the_same_picture(self):
        for config, golden in [("config.toml", "plain.lit.png"), ("plain.lit.png", "plain.lit.png"), ("floats.ao.exr", "floats.ao.exr")]:
            self.program(f"v1/scene.obj --config v1/{config} -o {golden}")
            self.program(f"diff v1/{golden} {golden}")

    def test_its_sweep_opens_whole(self):
        def cells():
            return [(cell["file"], cell["status"], cell["error"], cell["times_ms"]) for cell in json.loads(self.read("v1/sweep/results.json"))["cells"]]

        stored = cells()
        self.program("sweep --merge v1/sweep")
        self.assertEqual(cells(), stored)
        self.assertEqual([cell["files"] for cell in self.json("sweep v1/sweep.toml --dry-run")["cells"]], [[cell[0]] for cell in stored])
