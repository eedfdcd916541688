import os
import pty
import re
import resource
import shutil
import signal
import subprocess
import time
import unittest

from program import BUILD, PROGRAM, SANITIZERS, SMALL, ProgramTest

RENDER = f"scenes/room.obj {SMALL}"
NOBODY = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}


def limit(kind, value):
    return lambda: resource.setrlimit(kind, (value, value))


class NoOpenGl(ProgramTest):
    def test_each_cause_says_what_to_install(self):
        self.write("no-egl/libEGL.so.1", "")
        self.write("no-gl/libOpenGL.so.0", "")
        self.write("no-gl/libGL.so.1", "")
        for env, says in [({"LD_LIBRARY_PATH": "no-egl"}, "libEGL"), ({"LD_LIBRARY_PATH": "no-gl"}, "libOpenGL"),
                          ({"__EGL_VENDOR_LIBRARY_FILENAMES": "none"}, "no driver"), ({"LIBGL_DRIVERS_PATH": "none"}, "driver is missing"),
                          ({"MESA_GL_VERSION_OVERRIDE": "2.1"}, "OpenGL 3.3")]:
            with self.subTest(env):
                self.program(f"{RENDER} -o a.png", 4, f"{says}.*apt-get install .*libegl-mesa0", env=env)
                self.program("devices", 4, "apt-get install", env=env)
        self.assertNotIn("a.png", self.names())

    def test_a_wrong_device(self):
        for device in ("99", "-1", "voodoo"):
            self.program(f"{RENDER} --device {device}", 4, "ssao-render devices")

    @unittest.skipIf(SANITIZERS, "ASan cannot start under a limit on the address space")
    def test_out_of_memory(self):
        for megabytes in (150, 250, 300, 400, 700, 1500, 2500):
            with self.subTest(megabytes):
                self.program("scenes/room.obj --size 8000x8000 -o a.png", 4, "memory", preexec_fn=limit(resource.RLIMIT_AS, megabytes << 20))
        self.assertEqual(self.names(), [])
        self.program(f"{RENDER} --threads 2", preexec_fn=limit(resource.RLIMIT_AS, 2000 << 20))


class BadValues(ProgramTest):
    def test_every_numeric_setting(self):
        rows = re.findall(r"^\| `--([\w-]+)` \|.*\| ([^|]*\d[^|]*) \|$", (BUILD / "app/settings.md").read_text().split("## Presets")[0], re.M)
        self.assertGreaterEqual(len(rows), 20)
        for name, expected in rows:
            shape = "{},1,1" if "X,Y,Z" in expected or "R,G,B" in expected else {"size": "{}x8", "attenuation": "0,{}"}.get(name, "{}")
            negative = "-1e99" if "from -" in expected or name == "light" else "-1"
            for value in ("nan", "inf", "-inf", "1e99", negative, "x"):
                with self.subTest(name=name, value=value):
                    self.program(f"scenes/plane.obj --{name} {shape.format(value)}", 2, re.escape(f"--{name} must be {expected}"))
        for flag in ("--threads -1", "--radius 0", "--samples 2.5", "--samples 2000"):
            self.program(f"scenes/plane.obj {flag}", 2, flag.split()[0] + " must be")
        self.assertEqual(self.names(), [])

    def test_sizes_beyond_the_maximum(self):
        self.program("scenes/plane.obj --size 9000x10", 2, "maximum of 16384")

    def test_cameras(self):
        self.program(f"{RENDER} --eye 1,2,3 --target 1,2,3", 2, "--eye is on")
        self.program("scenes/plane.obj --eye 0,0,0", 2, "--eye is on")
        self.program(f"{RENDER} --eye 1e14,0,0", 2, "closer")
        for view in ("--eye 0,9,0 --target 0,0,0", "--eye 0,-9,0 --target 0,0,0", "--elevation 90", "--up z"):
            self.assertEqual(self.program(f"scenes/plane.obj {SMALL} {view} --background black -o a.png").stderr, "")
            self.assertGreater(self.png("a.png").pixel(48, 32)[0], 100, view)
        away = f"{RENDER} --eye 0,0,20 --target 0,0,30"
        self.program(f"{away} -o a.png", says="warning: .*nothing of the model is in view")
        self.program(f"{away} --strict -o b.png", 3)
        self.assertEqual(self.names(), ["a.png"])


class Writing(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("out/a.png", "precious")

    def assert_untouched(self):
        self.assertEqual((self.names("out"), self.read("out/a.png")), (["a.png"], b"precious"))

    def test_a_full_device(self):
        self.program(f"{RENDER} -o /dev/full", 3, "No space left.*free some space")

    @unittest.skipIf(subprocess.run("unshare -rm mount -t tmpfs none /tmp", shell=True, capture_output=True, check=False).returncode,
                     "this system lets no process mount a small disk of its own")
    def test_a_full_disk(self):
        os.mkdir("disk")
        for command in ("scenes/room.obj -o disk/a.png", f"sweep {RENDER} --vary radius=0.1:1:40 -o disk"):
            script = f'mount -t tmpfs -o size=64k none disk; cp out/a.png disk; "$0" {command}; code=$?; cp -r disk/. out; exit $code'
            self.program(f"-rm sh -c '{script}' '{PROGRAM}'", 3, "No space left", program="unshare")
            self.assertEqual((self.read("out/a.png"), self.names("out", ".*")), (b"precious", []))
        self.assertGreater(len([self.png(f"out/{name}") for name in self.names("out", "room*")]), 2)

    def test_a_file_size_limit(self):
        self.program(f"{RENDER} -o out/a.png", 3, "File too large.*ulimit -f", preexec_fn=limit(resource.RLIMIT_FSIZE, 1000))
        self.assert_untouched()

    def test_a_read_only_folder(self):
        shutil.copy(PROGRAM, "program")
        self.folder.chmod(0o755)
        os.chmod("out", 0o555)
        self.addCleanup(os.chmod, self.folder / "out", 0o755)
        for name in ("out/a.png", "out/new/b.png"):
            self.program(f"{RENDER} -o {name}", 3, "Permission denied.*may write to", program="./program", **NOBODY)
        self.assert_untouched()

    def test_paths_that_cannot_be_files(self):
        self.program(f"{RENDER} -o out", 3, "directory")
        self.program(f"{RENDER} -o first.png --ao out/a.png/b.png", 3, "part of the path is a file")
        self.assertEqual(self.names(), ["out"])

    def test_a_closed_pipe(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.program(f"{RENDER} -o -", 3, "Broken pipe", stdout=writer)

    def test_a_signal_during_writes(self):
        for attempt, number in enumerate([signal.SIGINT, signal.SIGTERM, signal.SIGHUP] * 2):
            process = self.start(f"sweep scenes/plane.obj --size 64x64 --vary ambient=0:1:3000 -o s{attempt}")
            while len(self.names(f"s{attempt}", "*.png")) < 10 and process.poll() is None:
                time.sleep(0.001)
            process.send_signal(number)
            self.finish(process, -number)
            self.assertEqual(self.names(f"s{attempt}", ".*"), [])
            self.assertEqual({self.png(f"s{attempt}/{name}").width for name in self.names(f"s{attempt}", "*.png")}, {64})

    def test_an_input_is_never_an_output(self):
        self.program(f"{RENDER} -o old.png")
        os.symlink("scenes/room.obj", "link.png")
        os.link("scenes/room.mtl", "hard.png")
        for arguments in (f"{RENDER} -o scenes/room.obj", f"{RENDER} -o link.png", f"{RENDER} -o hard.png", f"{RENDER} --config old.png -o ./old.png",
                          "scenes/materials.obj --no-materials --ao scenes/tiles.png", "sweep scenes/materials.obj --name tiles.png -o scenes"):
            self.program(arguments, 2, "also an input")
        self.write("tiles.obj", self.read("scenes/plane.obj"))
        self.program("tiles.obj scenes/materials.obj -o scenes/{scene}.png", 2, "tiles.png' is also an input")

    def test_symlinks_devices_and_modes(self):
        os.chmod("out/a.png", 0o640)
        os.symlink("out/a.png", "link.png")
        os.symlink("out/new.png", "dangling.png")
        self.program(f"{RENDER} -o link.png --ao dangling.png")
        self.assertTrue(os.path.islink("link.png") and os.path.islink("dangling.png"))
        self.assertEqual((self.png("out/a.png").width, self.png("out/new.png").width, os.stat("out/a.png").st_mode & 0o777), (96, 96, 0o640))
        self.program(f"{RENDER} -o /dev/null --ao /dev/null")
        self.assertFalse(os.path.isfile("/dev/null"))

    def test_no_image_goes_to_a_terminal(self):
        _, terminal = pty.openpty()
        for name in ("-", "/dev/stdout", os.ttyname(terminal)):
            self.program(f"{RENDER} -o {name}", 2, "terminal", stdout=terminal)
        self.program(f"diff scenes/tiles.png scenes/screen.png -o {os.ttyname(terminal)}", 2, "terminal")


class Environments(ProgramTest):
    def test_all_just_work_in_silence(self):
        expected = self.program(f"{RENDER} --radius 0.5 -o -").stdout
        self.write("comma.locale", 'LC_NUMERIC\ndecimal_point "<U002C>"\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n')
        subprocess.run("localedef -c -i ./comma.locale ./comma", shell=True, capture_output=True, check=False)
        self.write("leaks.txt", "leak:__argz_add_sep\n")  # glibc's newlocale() loses its copy of LOCPATH.
        comma = {"LOCPATH": str(self.folder), "LC_NUMERIC": "comma", "LC_ALL": None,
                 "LSAN_OPTIONS": "suppressions=leaks.txt:print_suppressions=0"}
        self.assertEqual(self.program("%.1f 1", program="printf", env=comma).text, "1,0")
        shutil.copy(PROGRAM, "program")
        self.folder.chmod(0o755)
        for env in [{"HOME": None}, {"HOME": "/"}, {"HOME": "/no/such/home", "XDG_CACHE_HOME": "/no/such/cache"},
                    {"DISPLAY": ":77", "WAYLAND_DISPLAY": "gone"}, comma, {"LC_ALL": "xx_XX.none"}]:
            with self.subTest(env):
                result = self.program(f"{RENDER} --radius 0.5 -o -", env=env, program="./program", **NOBODY)
                self.assertEqual((result.stderr, result.stdout), ("", expected))

    def test_paths_with_spaces_and_other_letters(self):
        shutil.copytree("scenes", "mes modèles 模型")
        result = self.program(f"'mes modèles 模型/materials.obj' {SMALL} --strict -o 'é ü/图 1.png'", env={"LC_ALL": "C"})
        self.assertEqual((result.stderr, self.png("é ü/图 1.png").width), ("", 96))
