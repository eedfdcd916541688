"""Files as users stored them with each released format version. They are never written again."""

import json
import shutil
import unittest

from program import HAS_EMBREE, ROOT, ProgramTest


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


@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class AddedInRelease11(ProgramTest):
    """Further kinds of file in format version 1."""

    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "tests/cli/stored/v1.1", "old")

    def test_its_recipes_give_the_same_picture(self):
        for command, name in [("bake", "map.png"), ("bake", "bent.exr"), ("render", "studio.jpg"), ("render", "studio.webp"),
                              ("render", "views/depth/0001.exr"), ("render", "views/object-id/0001.png")]:
            self.program(f"{command} old/scene.obj --config old/{name} -o {name}")
            # A lossy format magnifies the level by which two processors may differ.
            self.program(f"diff old/{name} {name} " + ("--tolerance-levels 8" if name.startswith("studio") else ""))

    def test_its_animations_give_their_settings(self):
        for name in ("spin.webp", "spin.gif"):
            settings = self.json(f"views old/scene.obj --config old/{name} --count 3 -o {name}")["settings"]
            self.assertEqual((settings["size"], settings["fit"]), ("64x48", "turn"))

    def test_its_data_set_comes_again_from_its_flags_and_from_its_cameras(self):
        flags = "--normalize --pass lit,depth,mask,world-normal,object-id"
        self.program(f"views old/scene.obj {flags} --size 64x48 --count 2 --layout hemisphere --jitter 5 -o same")
        self.program(f"views old/scene.obj {flags} --cameras old/views/transforms.json -o given")
        stored = json.loads(self.read("old/views/transforms.json"))
        for folder in ("same", "given"):
            self.program(f"diff old/views {folder}", says="10 matched")
            now = json.loads(self.read(f"{folder}/transforms.json"))
            self.assertEqual(now["objects"], stored["objects"])
            self.assertLessEqual({*stored, *stored["frames"][0]}, {*now, *now["frames"][0]})

    def test_its_baked_models_open(self):
        for name in ("baked.glb", "baked.ply"):
            self.assertEqual(self.json(f"info old/{name} --strict")["triangles"], 4)


@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class AddedInRelease12(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "tests/cli/stored/v1.2", "old")

    def test_its_goldens_pass(self):
        self.program("check old/suite.toml", says="4 passed")

    def test_its_recipes_give_the_same_picture(self):
        for command, name in [("render", "photo.png"), ("bake", "lightmap.png"), ("bake", "normal.png")]:
            self.program(f"{command} old/scene.obj --config old/{name} -o {name}")
            self.program(f"diff old/{name} {name}")

    def test_its_data_sets_come_again_from_their_cameras(self):
        for kind in ("npy", "png16"):
            self.program(f"views old/scene.obj --pass lit,depth --depth-format {kind} --cameras old/{kind}/transforms.json -o {kind}")
            self.program(f"diff old/{kind} {kind}")
            stored, now = (json.loads(self.read(f"{folder}/transforms.json")) for folder in (f"old/{kind}", kind))
            self.assertEqual(now["depth_unit_scale_factor"], stored["depth_unit_scale_factor"])
            self.assertEqual(self.names(f"{kind}/depth"), self.names(f"old/{kind}/depth"))

    def test_its_models_open_and_hold_a_bake(self):
        for name in ("baked.glb", "unwrapped.glb"):
            self.assertEqual(self.json(f"info old/{name} --strict")["triangles"], 4)
            self.program(f"bake old/{name} --size 32x32 --strict -o map.png")


@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class AddedInRelease13(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "tests/cli/stored/v1.3", "old")

    def test_its_goldens_pass(self):
        self.program("check old/suite.toml --fail-on-scene-change", says="6 passed")

    def test_its_recipes_give_the_same_picture(self):
        for model, name in [("card.glb", "frame.lit.png"), ("cloud.xyz", "cloud.lit.png"),
                            ("scene.obj", "drawing.lit.png")]:
            self.program(f"old/{model} --config old/{name} -o {name}")
            self.program(f"diff old/{name} {name}")

    def test_its_clip_comes_again_from_its_cameras_and_times(self):
        self.program("views old/card.glb --animation 0 --pass lit,depth --cameras old/clip/transforms.json -o clip")
        self.program("diff old/clip clip", says="6 matched")

    def test_its_scored_sweep_opens_whole(self):
        def cells():
            return [{name: cell[name] for name in ("file", "status", "rank", "mean_error", "tie_group")}
                    for cell in json.loads(self.read("old/sweep/results.json"))["cells"]]

        stored = cells()
        self.program("sweep --merge old/sweep")
        self.assertEqual(cells(), stored)
