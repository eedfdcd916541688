import csv
import json
import os
import pty
import shlex
import signal
import subprocess
import time
import unittest

from program import HAS_EMBREE, HOSTILE, PROGRAM, ROOT, SMALL, ProgramTest, make_png

GRID = f"sweep scenes/shapes.obj scenes/corner.obj {SMALL} --vary power=1,2 --vary radius=0.2:0.6:3"
LONG = "sweep scenes/room.obj --size 200x150 --vary radius=0.1:1:150 -o s"


class SweepTest(ProgramTest):
    def cells(self, folder):
        return json.loads(self.read(f"{folder}/results.json"))["cells"]

    def images(self, folder):
        return {name: self.read(f"{folder}/{name}") for name in self.names(folder, "*.png")}


class Axes(SweepTest):
    def values(self, axis):
        return [next(iter(cell["settings"].values())) for cell in self.json(f"sweep scenes/plane.obj --dry-run --vary {shlex.quote(axis)}")["cells"]]

    def test_lists_and_ranges(self):
        for axis, values in {"radius=0.1:1:5": [0.1, 0.325, 0.55, 0.775, 1], "samples=8:64:4:log": [8, 16, 32, 64], "radius=1%:3%:3": ["1%", "2%", "3%"],
                             "azimuth=-0.3:0.3:3": [-0.3, 0, 0.3], "noise-size=1:2:5": [1, 2], "method=ssao, gtao": ["ssao", "gtao"],
                             "ground=true,false": [True, False], "eye=1,2,3;4,5,6": [[1, 2, 3], [4, 5, 6]], "color=red,#00ff00": ["red", "#00ff00"],
                             "background=1,0,0": ["1,0,0"], "light=studio;1,2,3/4,5,6": ["studio", "1,2,3/4,5,6"], "pass=ao,lit": ["ao", "lit"]}.items():
            self.assertEqual(self.values(axis), values)
        self.assertEqual(self.names(), [])

    def test_everything_is_checked_before_anything_is_rendered(self):
        for flags, says in {"--vary radius=1,-1": "--radius must be", "--vary raduis=1": "did you mean 'radius'", "--vary radius=1:2": "FROM:TO:COUNT",
                            "--vary bias=0:1:3:log": "above 0", "--vary eye=1,2,3,4,5,6": "';'", "--vary radius=1,1.0": "twice",
                            "--vary method=ssao,gtao --backend cpu": "gtao", "--vary seed=1:1001:1001 --vary power=1:2:1000": "limit is 1000000",
                            "--vary radius=1,2 --name a.png": "collide", "--pass ao,lit --name a.png": r"\{pass\}", "--name ../a.png": "leave",
                            "--name /tmp/a.png": "leave", "--name sheet.png": "contact sheet", "--name index.html": ".png or .exr",
                            "--shard 0/2": "K from 1"}.items():
            self.program(f"sweep scenes/plane.obj {flags} -o s", 2, says)
        self.program("sweep absent.obj --vary radius=1,2 -o s", 3, "absent.obj")
        self.assertEqual(self.names(), [])

    def test_from_a_file(self):
        self.write("plans/a.toml", "version = 1\nscenes = ['../scenes/plane.obj']\noutput = 'out'\nname = '{radius}_{eye}.png'\n"
                                   "[defaults]\nsize = '8x8'\n[vary]\nradius = '1:2:2'\neye = [[1, 2, 3]]\n")
        self.program("sweep plans/a.toml")
        self.assertEqual(self.names("plans/out", "*_*"), ["1_1,2,3.png", "2_1,2,3.png"])
        self.program("sweep plans/a.toml --radius 3 --dry-run", says="3_1,2,3.png\n1 cell")
        self.write("plans/a.toml", "[vary]\nradius = [1, 2]\nsample = [8]\n")
        self.program("sweep plans/a.toml", 2, "a.toml:3: .*did you mean 'samples'")


class Results(SweepTest):
    def test_each_image_is_the_single_commands_and_stages_are_reused(self):
        self.program(f"{GRID} --pass lit,ao -o s")
        cells = self.cells("s")
        for cell in cells[::5]:
            flags = f"--radius {cell['settings']['radius']} --power {cell['settings']['power']}"
            self.assertEqual(self.read("s/" + cell["files"]["ao"]), self.program(f"scenes/{cell['scene']}.obj {SMALL} {flags} --ao -").stdout)
        self.assertEqual([sum(cell["times_ms"][stage] > 0 for cell in cells) for stage in ("load", "geometry", "occlusion", "write")], [2, 2, 6, 12])
        with open("s/results.csv", newline="", encoding="utf-8") as table:
            rows = list(csv.DictReader(table))
        self.assertEqual(sorted(row["file"] for row in rows), self.names("s", "*=*.png"))
        self.assertEqual([rows[3][key] for key in ("scene", "radius", "power", "pass", "status")], ["shapes", "0.2", "2", "ao", "ok"])

    def test_a_bad_scene_fails_only_its_cells_and_text_stays_text(self):
        self.write(f"{HOSTILE}.obj", self.read("scenes/plane.obj"))
        self.write("bad.obj", "")
        self.program(f"sweep {shlex.quote(HOSTILE)}.obj bad.obj {SMALL} --vary azimuth=-5,5 -o s", 1, "failed: bad azimuth=5: .*empty")
        with open("s/results.csv", newline="", encoding="utf-8") as table:
            rows = [(row["scene"], row["azimuth"], row["status"]) for row in csv.DictReader(table)]
        self.assertEqual(rows, [("'" + HOSTILE, "-5", "ok"), ("'" + HOSTILE, "5", "ok"), ("bad", "-5", "failed"), ("bad", "5", "failed")])

    def test_a_piped_scene_serves_every_cell(self):
        with open("scenes/knot.obj", "rb") as scene:
            self.program(f"sweep - {SMALL} --vary normals=flat,smooth", stdin=scene, says="2 rendered")

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_better_presets_score_better(self):
        self.program("sweep scenes/room.obj --size 96x64 --method rays --vary preset=draft,none,final --score-samples 2048 -o s")
        self.assertEqual([cell["rank"] for cell in self.cells("s")], [3, 2, 1])

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_a_preset_that_reaches_the_loader_loads_once_and_is_still_ranked(self):
        self.program(f"sweep scenes/materials.obj {SMALL} --vary azimuth=0,30,60 --vary preset=none,textbook --score-samples 16 -o s")
        cells = self.cells("s")
        self.assertEqual(sum(cell["times_ms"]["load"] > 0 for cell in cells), 2)
        self.assertEqual(sorted((cell["settings"]["azimuth"], cell["rank"]) for cell in cells), [(a, r) for a in (0, 30, 60) for r in (1, 2)])
        self.assertIn(b"preset", self.read("s/best.toml"))

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_a_sweep_without_scores_leaves_no_old_best(self):
        command = f"sweep scenes/corner.obj {SMALL} --vary radius=1,2 -o s"
        self.program(f"{command} --score-samples 4")
        self.program(f"{command} --config s/best.toml")
        self.assertIn("best.toml", self.names("s"), "it was an input")
        self.program(command)
        self.assertNotIn("best.toml", self.names("s"))
        self.write("s/best.toml", "radius = 1")
        self.program(command)
        self.assertIn("best.toml", self.names("s"), "no sweep wrote it")

    def test_a_large_contact_sheet_has_pages(self):
        self.program("sweep scenes/plane.obj --size 32x8 --vary power=1:2:11 --vary ambient=0:1:3 -o s")
        self.assertEqual(self.names("s", "sheet*"), ["sheet-2.png", "sheet.png"])
        self.program("sweep scenes/plane.obj --size 32x8 --vary power=1,2 -o s")
        self.assertEqual(self.names("s", "sheet*"), ["sheet.png"])

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_scores_are_the_error_against_the_reference(self):
        view = f"scenes/shapes.obj {SMALL} --radius 0.5"
        self.program(f"sweep {view} --vary method=ssao,gtao,rays --vary radius=0.1,0.5 --score -o s", says="1 .*method=rays radius=0.5")
        ranked = sorted(self.cells("s"), key=lambda cell: cell["rank"])
        self.assertEqual([(cell["settings"]["method"], cell["settings"]["radius"]) for cell in ranked[:2]], [("rays", 0.5), ("gtao", 0.5)])
        # trade_off compares the mean errors and the median times, each of which the report rounds to 0.001 ms.
        scores = [(cell["mean_error"], cell["median_occlusion_ms"] + cell["median_blur_ms"]) for cell in ranked]
        for cell, (error, time) in zip(ranked, scores):
            fastest_better = min((t for e, t in scores if e < error), default=float("inf"))
            if abs(fastest_better - time) > 0.002:
                self.assertEqual(cell["trade_off"], time < fastest_better)
        self.assertTrue(ranked[0]["trade_off"])
        self.program(f"{view} --method rays --samples 256 --blur none --ao reference.exr")
        self.program("scenes/shapes.obj --config s/best.toml --ao best.exr")
        self.assertAlmostEqual(self.json("diff reference.exr best.exr --exact", 1)["rmse"] / 255, ranked[0]["error"], 6)
        self.program(f"sweep {view} --vary method=ssao,gtao,rays --vary radius=0.1,0.5 --score-radius 0.1 --resume -o s")
        self.assertEqual(min(self.cells("s"), key=lambda cell: cell["rank"])["settings"]["radius"], 0.1)

    def test_progress_is_a_bar_only_on_a_terminal(self):
        self.assertNotIn("\r", self.program(LONG).stderr)
        reader, terminal = pty.openpty()
        self.finish(self.start(LONG, stderr=terminal))
        self.assertRegex(os.read(reader, 4096).decode(), r"\r\[#* *\] \d+/150 cells, \d+:\d\d left")


class Interruption(SweepTest):
    def test_resume_after_a_kill(self):
        self.program(LONG.replace("-o s", "-o whole"))
        for number in (signal.SIGINT, signal.SIGKILL):
            wanted = len(self.names("s", "*.png")) + 5
            process = self.start(LONG + " --resume")
            while len(self.names("s", "*.png")) < wanted and process.poll() is None:
                time.sleep(0.002)
            process.send_signal(number)
            self.finish(process, -number)
            self.assertLessEqual(self.images("s").items(), self.images("whole").items())
        present = len(self.images("s"))
        result = self.json(LONG + " --resume")
        self.assertEqual((result["kept"], result["rendered"]), (present, 150 - present))
        self.assertEqual(self.images("s"), self.images("whole"))

    def test_resume_renders_what_is_stale(self):
        command = f"sweep scenes/materials.obj scenes/plane.obj {SMALL} --vary radius=1,2 --resume -o s"
        self.assertEqual([self.json(command)["rendered"] for _ in range(2)], [4, 0])
        self.assertGreater(self.cells("s")[0]["times_ms"]["occlusion"], 0, "a kept cell keeps its times")
        image = "s/plane_radius=1.lit.png"
        for name, data, stale in [("scenes/tiles.png", make_png([[9]], 1), 2), (image, self.read(image)[:-20], 1),
                                  ("scenes/materials.mtl", self.read("scenes/materials.mtl").replace(b"0.72", b"0.5"), 2),
                                  ("scenes/plane.obj", self.read("scenes/corner.obj"), 2)]:
            self.write(name, data)
            self.assertEqual(self.json(command)["rendered"], stale, name)
        self.assertEqual(self.json(command + " --power 2")["rendered"], 4)


class Shards(SweepTest):
    def test_merged_shards_equal_the_unsharded_run(self):
        self.program(f"{GRID} -o whole")
        for process in [self.start(f"{GRID} --shard {k}/4 -o parts") for k in (1, 2, 4)]:
            self.finish(process)
        self.program("sweep --merge parts", 1, "missing: corner power=1 radius=0.2")
        self.program(f"{GRID} --shard 3/4 -o parts")
        self.program("sweep --merge parts")
        self.assertEqual(self.images("parts"), self.images("whole"))
        untimed = [[{**cell, "times_ms": cell["times_ms"]["occlusion"] > 0, "cost_ms": 0} for cell in self.cells(folder)] for folder in ("parts", "whole")]
        self.assertEqual(*untimed)

    def test_merge_does_not_take_an_earlier_sweeps_images(self):
        self.program(f"{GRID} -o s")
        self.program(f"{GRID} --samples 8 --shard 1/2 -o s")
        self.assertEqual(len(self.json("sweep --merge s", 1)["missing"]), 6)

    def test_merge_goes_by_each_cells_latest_run(self):
        command = f"sweep scenes/materials.obj scenes/plane.obj {SMALL} --vary radius=1,2 --resume -o s --shard"
        plane = self.read("scenes/plane.obj")
        self.program(f"{command} 1/1")
        self.write("scenes/plane.obj", "")
        self.program(f"{command} 2/2", 1)
        self.assertEqual(len(self.json("sweep --merge s", 1)["failed"]), 2)
        self.write("scenes/plane.obj", plane)
        self.program(f"{command} 2/2")
        self.program("sweep --merge s")
        self.write("scenes/tiles.png", make_png([[9]], 1))
        self.program(f"{command} 1/4")
        self.program("sweep --merge s", 1, "missing: materials radius=2: .*older version")

    def test_the_slurm_script_maps_any_array_to_shards(self):
        for task in (0, 1):
            env = {"SSAO_RENDER": str(PROGRAM), "SLURM_ARRAY_TASK_ID": str(task), "SLURM_ARRAY_TASK_MIN": "0", "SLURM_ARRAY_TASK_COUNT": "2"}
            subprocess.run(["bash", ROOT / "docs/examples/sweep.sbatch", *shlex.split(GRID)[1:], "-o", "s"], env={**os.environ, **env},
                           check=True, capture_output=True)
        self.assertEqual(self.json("sweep --merge s")["kept"], 12)
