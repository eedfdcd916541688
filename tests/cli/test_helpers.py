"""The processes that read FBX, COLLADA and STEP, and those formats in all commands."""

import os
import pathlib
import shutil
import subprocess
import sys
import time
import unittest

import models
from fbx import Fbx
from program import HAS_EMBREE, PROGRAM, ROOT, ModelTest


class HelperTest(ModelTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "tests/cli/inputs/exchange", "m")
        self.write("m/flat.FBX", Fbx().forms()[1])


class Failures(HelperTest):
    def stand_in(self, script):
        self.write("helpers/ssao-read-assimp", f"#!/bin/sh\n{script}\n")
        os.chmod("helpers/ssao-read-assimp", 0o755)
        return {"SSAO_HELPERS": "helpers"}

    def test_the_program_links_neither_library(self):
        linked = subprocess.run(["ldd", PROGRAM], capture_output=True, text=True, check=True).stdout
        self.assertRegex(linked, "libepoxy")
        self.assertNotRegex(linked, "libassimp|libTK")

    def test_each_way_to_fail_names_its_cause(self):
        for script, says in [("kill -SEGV $$", "crashed .*Segmentation fault"), ("exit 0", "no answer"),
                             ("echo oops; exit 9", "exit code 9: oops"), ("echo other >&0", "another version"),
                             ("printf 'ssao handover 3\\nxxxxxxxxxx' >&0", "answer is damaged")]:
            self.program("info m/card.dae", 3, f"card.dae.*{says}", env=self.stand_in(script))
        for script, says in [("exec sleep 600", "time limit"), ("exec cat /dev/zero >&0", "out of memory")]:
            self.program("info m/card.dae", 3, says, env={**self.stand_in(script), "SSAO_HELPER_LIMITS": "0.04"})

    def test_a_runaway_allocation_is_stopped(self):
        doubling = "".join(f'<node id="n{i}"><instance_node url="#n{i + 1}"/><instance_node url="#n{i + 1}"/></node>'
                           for i in range(21))
        self.write("a.dae", self.read("m/card.dae").decode().replace("</visual_scene>", doubling + "</visual_scene>"))
        self.program("info a.dae", 3, "out of memory.*SSAO_HELPER_LIMITS", env={"SSAO_HELPER_LIMITS": "0.1"})

    def test_the_memory_limit_holds_where_the_kernel_does_not_enforce_it(self):
        hoard = "import time; held = b'x' * 700_000_000; time.sleep(600)"
        script = f'sleep 0.5; ulimit -S -d unlimited; exec {sys.executable} -c "{hoard}"'
        self.program("info m/card.dae", 3, "out of memory", env={**self.stand_in(script), "SSAO_HELPER_LIMITS": "0.4"})

    def test_a_crash_costs_one_file_of_a_batch(self):
        self.write("m/tent.obj", models.obj(models.TENT, models.TENT_FACES))
        scenes = self.json("m --formats dae,obj --size 8x8 -o out/{scene}.png", 1, env=self.stand_in("kill -SEGV $$"))
        self.assertEqual([scene["status"] for scene in scenes["scenes"]], ["failed", "ok"])

    def test_a_missing_helper_says_how_to_get_it(self):
        for name, says in [("flat.FBX", "libassimp-dev"), ("assembly.step", "ssao_render_step")]:
            self.program(f"m/{name}", 3, f"missing.*{says}", env={"SSAO_HELPERS": "none"})

    def test_a_helper_ends_with_its_parent(self):
        def wait_for(condition):
            for _ in range(3000):
                if found := condition():
                    return found
                time.sleep(0.01)
            self.fail("it did not happen")

        def text_of(path):
            try:
                return pathlib.Path(path).read_text()
            except OSError:
                return ""

        parent = self.start("info m/assembly.step --tessellation 0.00001")
        [child] = wait_for(lambda: "".join(map(text_of, pathlib.Path(f"/proc/{parent.pid}").glob("task/*/children")))
                           .split())
        # It has taken the file once it may open no other. When stopped, it cannot end by itself.
        wait_for(lambda: ["0", "0"] == text_of(f"/proc/{child}/limits").partition("open files")[2].split()[:2])
        subprocess.run(["kill", "-STOP", child], check=True)
        parent.kill()
        parent.communicate()
        wait_for(lambda: text_of(f"/proc/{child}/stat").rpartition(") ")[2][:1] in ("", "Z"))


class Everywhere(HelperTest):
    def test_a_folder_takes_them_only_where_it_has_nothing_older(self):
        self.program("m --size 8x8 -o new/{scene}.png", says="3 rendered")
        self.write("m/card.stl", models.binary_stl(models.TENT, models.TENT_FACES))
        self.write("m/broken.fbx", "; FBX 7.4.0 project file")
        self.program("m --size 8x8 -o old/{scene}.png", says="other than FBX, COLLADA and STEP files; .*add 4 other")
        self.assertEqual(self.names("old"), ["card.png"])
        self.program("m --size 8x8 --formats all -o all/{scene}.png", 1)
        self.assertEqual(self.names("all"), ["assembly.png", "card.dae.png", "card.png", "flat.png"])
        self.assertEqual(self.read("all/card.png"), self.read("old/card.png"))

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_all_commands_take_them(self):
        for name in self.names("m"):
            triangles = self.json(f"info m/{name}")["triangles"]
            for command in ("bake --size 64x64", "bake --to vertices", "unwrap"):
                self.program(f"{command} m/{name} -o {name}.glb")
                self.assertEqual(self.json(f"info {name}.glb")["triangles"], triangles)
            self.program(f"views m/{name} --count 2 --size 16x16 -o {name}-views")
            with open(f"m/{name}", "rb") as piped:
                self.assertEqual(self.json("info -", stdin=piped)["triangles"], triangles)
