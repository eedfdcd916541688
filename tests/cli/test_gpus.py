"""Machines with GPUs, which tests/support/simulated_gpus.cpp stands in for."""

import os
import shutil
import unittest

from program import BUILD, HAS_EMBREE, SANITIZERS, SMALL, Png, ProgramTest

RENDER = f"scenes/shapes.obj {SMALL}"


@unittest.skipIf(SANITIZERS, "ASan's runtime must be the first library")
@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class GpuTest(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copy(BUILD / "tests/libsimulated-gpus.so", "gpus.so")  # LD_PRELOAD cannot hold a path with a space.

    def machine(self, fault=None, faulty="0", **variables):
        return {"LD_PRELOAD": "./gpus.so", "SIMULATED_FAULT": fault, "SIMULATED_FAULTY": faulty,
                "LIBGL_ALWAYS_SOFTWARE": None, "CUDA_VISIBLE_DEVICES": None, **variables}

    def started(self, flags="", **variables):
        """The indices of the devices that a render starts."""
        self.program(f"{RENDER} {flags} -o a.png", env=self.machine(**variables))
        indices = self.read("started.txt").decode()
        os.remove("started.txt")
        return indices


class Choice(GpuTest):
    def test_a_device_that_was_not_asked_for_is_not_started(self):
        self.assertEqual(self.started(), "0")
        self.assertEqual(self.started("--device 1"), "1")
        self.assertEqual(self.started("--device llvmpipe"), "2")
        self.assertEqual(self.started(LIBGL_ALWAYS_SOFTWARE="1"), "2")
        self.program("devices", says="0: .*LIBGL_ALWAYS_SOFTWARE is set", env=self.machine(LIBGL_ALWAYS_SOFTWARE="1"))

    def test_auto_follows_cuda_visible_devices(self):
        for visible, wanted in [(None, "0"), ("1", "1"), ("1,0", "1"), ("0,1", "0"), ("", "2"), ("-1", "2")]:
            with self.subTest(visible=visible):
                self.assertEqual(self.started(SIMULATED_VENDOR="nvidia", CUDA_VISIBLE_DEVICES=visible), wanted)
        self.assertEqual(self.started(CUDA_VISIBLE_DEVICES="1"), "0", "the variable is only about NVIDIA's GPUs")

    def test_a_container_without_the_graphics_capability_gets_a_note(self):
        for capabilities, is_noted in [("compute,utility", True), ("compute,graphics", False)]:
            result = self.program("devices", env={
                "NVIDIA_VISIBLE_DEVICES": "all", "NVIDIA_DRIVER_CAPABILITIES": capabilities})
            self.assertEqual("NVIDIA_DRIVER_CAPABILITIES=graphics" in result.stderr, is_noted)


class Faults(GpuTest):
    def test_auto_goes_on_with_the_next_device(self):
        for fault in ("size", "memory", "shader"):
            for faulty, device in [("0", "1"), ("01", "2"), ("012", "cpu")]:
                with self.subTest(fault=fault, faulty=faulty):
                    result = self.program(f"{RENDER} -o -", env=self.machine(fault, faulty),
                                          says=f"warning: device 0 .*failed.*going on with --device {device}\n")
                    wanted = self.program(f"{RENDER} --device {device} -o -", env=self.machine()).stdout
                    self.assertEqual(Png(result.stdout).pixels(), Png(wanted).pixels())
                    self.assertEqual(Png(result.stdout).recipe["renderer"], Png(wanted).recipe["renderer"])

    def test_a_named_device_fails(self):
        for fault, code in [("size", 2), ("memory", 4), ("shader", 3)]:
            self.program(f"{RENDER} --device 0 -o a.png", code, env=self.machine(fault))
        self.assertNotIn("a.png", self.names())


class SelfTest(GpuTest):
    def test_it_tells_a_sound_device_from_a_faulty_one(self):
        self.assertIs(self.json("devices --test")["passed"], True)
        report = self.json("devices --test", 1, env=self.machine("picture", "1"))
        passed = [all(test["passed"] for test in device["tests"]) for device in report["devices"][:3]]
        self.assertEqual((passed, report["passed"]), ([True, False, True], False))

    def test_the_report_has_the_system_and_each_cause(self):
        result = self.program("devices --test", 1, env=self.machine("memory", "012", CUDA_VISIBLE_DEVICES="7"))
        self.assertRegex(result.text, r"^ssao-render \S+ on Linux .*\n(.*\n)*CUDA_VISIBLE_DEVICES=7\n")
        self.assertRegex(result.text, "FAILED depth: .*memory")


class OlderDrivers(ProgramTest):
    def test_a_golden_passes_without_clip_control(self):
        command = "scenes/materials.obj --ground --size 480x360"
        self.program(f"{command} -o with.png")
        self.program(f"{command} -o without.png", env={"MESA_EXTENSION_OVERRIDE": "-GL_ARB_clip_control"})
        self.program("diff with.png without.png")
