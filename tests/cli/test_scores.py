"""A sweep's scores: the seeds, the ties, the times and the saved reference."""

import csv
import json
import os
import shutil
import statistics
import unittest

from program import HAS_EMBREE, ROOT, ProgramTest, make_png

VIEW = "scenes/shapes.obj --size 96x64 --supersample 1 --pass ao"


@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class Scores(ProgramTest):
    def cells(self, flags, folder="s"):
        self.program(f"sweep {VIEW} --score-samples 64 {flags} -o {folder}")
        return json.loads(self.read(f"{folder}/results.json"))["cells"]

    def test_the_mean_and_the_spread_are_those_of_the_seeds(self):
        singles = [cell["error"] for cell in self.cells("--vary seed=5,6,7 --score-seeds 1", "singles")]
        [cell] = self.cells("--vary seed=5 --score-seeds 3")
        self.assertEqual((cell["error"], cell["seeds"]), (singles[0], 3))
        self.assertAlmostEqual(cell["mean_error"], statistics.mean(singles), 9)
        self.assertAlmostEqual(cell["error_spread"], statistics.stdev(singles), 9)
        self.program(f"{VIEW} --seed 5 -o single.png")
        self.assertEqual(self.read("single.png"), self.read("s/" + cell["file"]))

    def test_cells_within_the_spread_tie_and_the_faster_wins(self):
        cells = self.cells("--vary samples=1,60,64,68 --vary power=1,30")
        groups = {}
        for cell in sorted(cells, key=lambda cell: cell["rank"]):
            groups.setdefault(cell["tie_group"], []).append(cell)
        self.assertTrue(1 < len(groups) < len(cells))
        for first_rank, group in groups.items():
            closest = min(group, key=lambda cell: cell["mean_error"])
            limit = closest["mean_error"] + closest["error_spread"]
            remaining = [cell for cell in cells if cell["rank"] >= first_rank]
            self.assertEqual({cell["cell"] for cell in remaining if cell["mean_error"] <= limit},
                             {cell["cell"] for cell in group})
            times = [cell["median_occlusion_ms"] + cell["median_blur_ms"] for cell in group]
            self.assertTrue(all(a <= b + 0.002 for a, b in zip(times, times[1:])), times)
        best = groups[1][0]["settings"]
        self.assertIn(f"samples = {best['samples']}\n", self.read("s/best.toml").decode())
        with open("s/results.csv") as table:
            self.assertEqual([int(row["tie_group"]) for row in csv.DictReader(table)], [c["tie_group"] for c in cells])

    def test_any_picture_can_be_scored_against_the_saved_reference(self):
        cells = self.cells("--vary azimuth=0,90 --vary samples=8,16")
        self.assertEqual(len({cell["reference"] for cell in cells}), 2)
        self.write("white.png", make_png([[255] * 96] * 64, 96))
        for cell in cells[1:3]:
            self.program(f"scenes/shapes.obj --config s/{cell['file']} -o engine.exr")
            for name, field in (("engine.exr", "error"), ("white.png", "white_error")):
                scored = self.json(f"diff s/{cell['reference']} {name}", 1)
                self.assertAlmostEqual(scored["normalized_rmse"], cell[field], 9)
            self.assertGreater(self.png("s/" + cell["error_map"]).height, 64)

    def test_resume_scores_again_only_what_lacks_its_seeds_or_its_map(self):
        cells = self.cells("--vary samples=8,16")
        command = f"sweep {VIEW} --score-samples 64 --vary samples=8,16 --resume -o s"
        self.assertEqual(self.json(command)["rendered"], 0)
        os.remove("s/" + cells[0]["error_map"])
        self.assertEqual(self.json(command)["rendered"], 1)
        self.assertEqual(self.json(f"{command} --score-seeds 2")["rendered"], 2)

    def test_resume_restores_a_reference_that_another_run_replaced(self):
        [cell] = self.cells("--vary samples=8")
        wanted = [self.read("s/" + cell[name]) for name in ("reference", "error_map")]
        for flags in ("--score-radius 0.01", ""):
            self.cells(f"--vary samples=8 --resume {flags}")
        self.assertEqual([self.read("s/" + cell[name]) for name in ("reference", "error_map")], wanted)

    def test_an_old_folder_keeps_its_ranks(self):
        shutil.copytree(ROOT / "tests/cli/stored/v1/sweep", "old")
        stored = [(cell["error"], cell["rank"]) for cell in json.loads(self.read("old/results.json"))["cells"]]
        self.program("sweep --merge old")
        self.assertEqual([(cell["mean_error"], cell["rank"])
                          for cell in json.loads(self.read("old/results.json"))["cells"]], stored)
