import unittest

from program import HAS_EMBREE, SMALL, ProgramTest

RENDER = f"scenes/materials.obj {SMALL}"
NO_OPENGL = {"__EGL_VENDOR_LIBRARY_FILENAMES": "none"}
SUITE = "[[case]]\nname = 'a'\nscene = '{0}'\n[[case]]\nname = 'b'\nscene = '{0}'\nmethod = 'rays'\n"


@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class CpuDevice(ProgramTest):
    def loads_egl(self, arguments, code=0):
        return "libEGL" in self.program(arguments + " --verbose", code, env={"LD_DEBUG": "files"}).stderr

    def test_it_never_loads_egl(self):
        self.assertTrue(self.loads_egl(RENDER))
        for flags in ("", "--method rays -o a.exr", "--pass normal,depth"):
            self.assertFalse(self.loads_egl(f"{RENDER} --device cpu {flags}"), flags)

    def test_a_mistake_starts_no_device(self):
        self.write("suite.toml", SUITE.format("absent.obj"))
        for arguments, code in [("absent.obj", 3), ("sweep absent.obj", 3), ("check suite.toml", 1), (f"{RENDER} --samples 5000", 2),
                                (f"{RENDER} -o a.ply", 2), (f"{RENDER} --method gtao --backend cpu", 2)]:
            self.assertFalse(self.loads_egl(arguments, code), arguments)

    def test_it_is_listed_last_and_can_be_picked_by_its_index(self):
        for env in ({}, NO_OPENGL):
            *others, last = self.json("devices", env=env)["devices"]
            self.assertEqual((last["renderer"], last["index"], last["default"]), ("cpu", len(others), bool(env)))
            self.assertEqual(self.json(f"{RENDER} --device {last['index']}", env=env)["device"], "cpu")

    def test_auto_falls_back_to_it_with_one_warning(self):
        self.write("suite.toml", SUITE.format("scenes/knot.obj"))
        for command in (f"{RENDER} scenes/knot.obj --pass lit,ao --strict", f"sweep {RENDER} --vary radius=1,2", f"check suite.toml {SMALL} --update"):
            self.assertRegex(self.program(command, env=NO_OPENGL).stderr, r"\A[^\n]*warning: using --device cpu, .*VENDOR_LIBRARY[^\n]*\n\Z")
        self.assertEqual(self.read("materials.lit.png"), self.program(f"{RENDER} --device cpu -o -").stdout)

    def test_what_it_lacks_is_wrong_usage(self):
        for flags in ("--method gtao", "--backend gl"):
            self.program(f"{RENDER} --device cpu {flags}", 2, f"{flags} needs OpenGL.*--device cpu")

    def test_the_same_bytes_for_any_thread_count(self):
        for flags in ("", "--method rays --ground"):
            images = {self.program(f"scenes/room.obj --size 300x200 --device cpu {flags} --threads {count} -o -").stdout for count in (1, 2, 7)}
            self.assertEqual(len(images), 1, flags)

    def test_a_mismatch_names_the_device(self):
        self.program(f"{RENDER} -o a.png")
        self.program(f"{RENDER} --device cpu --power 1 -o b.png")
        self.program("diff a.png b.png", 1, "another device: .* → cpu, Embree")
