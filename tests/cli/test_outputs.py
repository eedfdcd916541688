"""No file is replaced that the user did not name, and none is reported as written that is not there."""

import resource
import shutil
import signal
import time
import unittest

from program import HAS_EMBREE, ProgramTest

CHAIR = "mtllib chair.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl oak\nf 1 2 3\n"
OAK = b"newmtl oak\nKd 0.4 0.2 0.1\n"


@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class MaterialLibraries(ProgramTest):
    def test_the_library_of_another_model_is_kept(self):
        self.write("old-chair.obj", CHAIR)
        self.write("chair.mtl", OAK)
        for _ in range(2):
            self.assertEqual(self.json("unwrap scenes/materials.obj -o chair.obj")["files"],
                             ["chair.obj", "chair-2.mtl"])
        self.assertEqual(self.read("chair.mtl"), OAK)
        self.program("info chair.obj --strict")

    def test_the_library_of_the_replaced_model_is_replaced_with_it(self):
        self.write("chair.obj", CHAIR)
        self.write("chair.mtl", OAK)
        self.assertEqual(self.json("unwrap scenes/materials.obj -o chair.obj")["files"], ["chair.obj", "chair.mtl"])

    def test_a_failed_write_leaves_the_old_pair(self):
        self.write("chair.obj", CHAIR)
        self.write("chair.mtl", OAK)
        self.program("unwrap scenes/materials.obj -o chair.obj", 3, "chair.obj",
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
        self.assertEqual((self.read("chair.obj").decode(), self.read("chair.mtl")), (CHAIR, OAK))
        self.assertEqual(self.names(), ["chair.mtl", "chair.obj"])


@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class Folders(ProgramTest):
    def test_a_folder_that_is_emptied_during_the_run(self):
        for command in ("views scenes/knot.obj --count 40", "sweep scenes/knot.obj --vary seed=1:40:40"):
            with self.subTest(command=command):
                process = self.start(f"{command} --preset photo --size 48x48 -o set")
                while process.poll() is None and not any((self.folder / "set").rglob("*.png")):
                    time.sleep(0.002)
                process.send_signal(signal.SIGSTOP)
                next((self.folder / "set").rglob("*.png")).unlink()
                process.send_signal(signal.SIGCONT)
                self.finish(process, 3, "was removed while the run went on.*--resume")
                self.program(f"{command} --preset photo --size 48x48 -o set --resume")
                shutil.rmtree("set")

    def test_a_scene_name_of_dots_stays_inside_the_output_folder(self):
        shutil.copy("scenes/corner.obj", "...obj")
        self.program("...obj --size 16x16 -o 'out/data/{scene}/lit.png'")
        self.program("views ...obj --size 16x16 --count 1 -o 'out/data/{scene}'")
        self.assertEqual(self.names("out"), ["data"])
        self.assertEqual(len(self.names("out/data")), 1)
