"""--verbose and --json say where each stage ran."""

import os
import unittest

from program import HAS_EMBREE, SMALL, ProgramTest

STAGES = ("geometry", "occlusion", "blur", "lighting")
LLVMPIPE = {"LIBGL_ALWAYS_SOFTWARE": "1", "GALLIUM_DRIVER": "llvmpipe"}


class Stages(ProgramTest):
    def stages(self, flags, command="", env=None):
        """For each output, the back ends of the four stages, with a dash for a stage that did not run."""
        [scene] = self.json(f"{command} scenes/room.obj {SMALL} {flags}", env={**LLVMPIPE, **(env or {})})["scenes"]
        self.assertEqual([{key: entry[key] for key in ("pass", "file")} for entry in scene["stages"]], scene["outputs"])
        return [" ".join(entry.get(stage, "-") for stage in STAGES) for entry in scene["stages"]]

    def test_each_output_has_its_own(self):
        self.assertEqual(self.stages("-o a.png --ao a.exr"), ["gl cpu cpu cpu", "gl cpu cpu gl"])
        self.assertEqual(self.stages("--backend gl --pass lit,ao-raw,depth,mask"),
                         ["gl gl gl gl", "gl gl - gl", "gl - - gl", "gl - - cpu"])
        self.assertEqual(self.stages("--blur none"), ["gl cpu - cpu"])
        self.assertEqual(self.stages("--method gtao"), ["gl gl gl gl"])

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_the_cpu_device_and_rays(self):
        self.assertEqual(self.stages("--device cpu -o a.exr"), ["cpu cpu cpu cpu"])
        self.assertEqual(self.stages("--preset photo"), ["cpu cpu cpu cpu"])
        self.assertEqual(self.stages("--method rays --backend gl --pass lit,object-id"),
                         ["gl cpu cpu cpu", "cpu - - cpu"])

    def test_views_have_them_too(self):
        self.assertEqual(self.stages("--count 2 --pass lit,normal -o set", "views"), ["gl cpu cpu cpu", "gl - - gl"])

    def test_the_driver_compiled_a_shader_for_each_stage_that_is_said_to_run_in_it(self):
        """With the ssao method, each stage is one fragment shader."""
        for index, flags in enumerate(["", "-o a.exr", "--backend gl", "--backend gl --blur none"]):
            os.mkdir(f"dump{index}")
            [said] = self.stages(flags, env={"MESA_SHADER_DUMP_PATH": f"dump{index}"})
            self.assertEqual(len(self.names(f"dump{index}", "FS_*")), said.split().count("gl"), flags)

    def test_verbose_says_it_in_words(self):
        self.program(f"scenes/room.obj {SMALL} -o a.png -v", env=LLVMPIPE,
                     says=r"a\.png: geometry in OpenGL, occlusion in C\+\+, blur in C\+\+, lighting in C\+\+\n")
        self.assertNotIn("geometry", self.program(f"scenes/room.obj {SMALL} -o a.png").stderr)
