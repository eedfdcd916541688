import getpass
import os
import pathlib
import pty
import re
import resource
import shlex
import shutil
import signal
import subprocess
import time
import unittest

from program import BUILD, HAS_EMBREE, HAS_SYSTEM_MESA, NOBODY, PROGRAM, ROOT, SANITIZERS, SMALL, ProgramTest

RENDER = f"scenes/room.obj {SMALL}"
CAN_UNSHARE = subprocess.run("unshare -rmpf mount -t tmpfs none /tmp", shell=True, capture_output=True, check=False).returncode == 0
NO_NAMESPACES = "this system lets no process have mounts and process ids of its own"


def limit(kind, value):
    return lambda: resource.setrlimit(kind, (value, value))


class NoOpenGl(ProgramTest):
    def mesa_version(self):
        return tuple(map(int, re.search(r"Mesa (\d+)\.(\d+)", self.program("devices").text).groups()))

    @unittest.skipUnless(HAS_SYSTEM_MESA, "a conda-forge build finds its OpenGL through an RPATH, which nothing overrides")
    def test_each_cause_says_what_to_install_or_unset(self):
        self.write("no-egl/libEGL.so.1", "")
        self.write("no-gl/libOpenGL.so.0", "")
        self.write("no-gl/libGL.so.1", "")
        shaders = shlex.quote(str(ROOT / "shaders"))
        fallback = 0 if HAS_EMBREE else 4
        install = ".*apt-get install .*libegl-mesa0"
        for name, value, says in [("LD_LIBRARY_PATH", "no-egl", "libEGL" + install), ("LD_LIBRARY_PATH", "no-gl", "libOpenGL" + install),
                                  ("__EGL_VENDOR_LIBRARY_FILENAMES", "none", None), ("LIBGL_DRIVERS_PATH", "none", None),
                                  ("GALLIUM_DRIVER", "gone", None), ("MESA_GL_VERSION_OVERRIDE", "2.1", None)]:
            if name == "LIBGL_DRIVERS_PATH" and self.mesa_version() >= (24, 2):
                continue  # Since then Mesa's drivers are one library, which it links.
            with self.subTest(name=name, value=value):
                commands = [(f"{RENDER} {flags} -o a.png", 4) for flags in ("--method gtao", "--backend gl", "--device 0", f"--shader-dir {shaders}")]
                for command, code in commands + [(f"{RENDER} -o b.png", fallback), ("devices", fallback)]:
                    # Mesa unloads a driver that fails to start, without freeing what that has allocated.
                    leaks = {"LSAN_OPTIONS": "detect_leaks=0"} if name == "GALLIUM_DRIVER" else {}
                    result = self.program(command, code, says or f"{name}={value}; unset", env={name: value, **leaks})
                    self.assertEqual("apt-get" in result.stderr + result.text, says is not None)
        self.assertNotIn("a.png", self.names())

    def test_a_wrong_device(self):
        for device in ("99", "-1", "voodoo"):
            self.program(f"{RENDER} --device {device}", 4, "ssao-render devices")


@unittest.skipIf(SANITIZERS, "ASan cannot start under a limit on the address space")
class MemoryLimit(ProgramTest):
    def test_out_of_memory(self):
        for megabytes in (150, 250, 300, 400, 700, 1000):
            with self.subTest(megabytes):
                self.program("scenes/room.obj --size 8000x8000 -o a.png", 4, "memory", preexec_fn=limit(resource.RLIMIT_AS, megabytes << 20))
        self.assertEqual(self.names(), [])
        self.program(f"{RENDER} --threads 2", preexec_fn=limit(resource.RLIMIT_AS, 2000 << 20))

    def test_any_other_crash_stays_a_crash(self):
        shutil.copy(BUILD / "tests/libcrash.so", ".")  # LD_PRELOAD cannot hold a path with a space.
        result = self.program(f"{RENDER} --threads 2", -signal.SIGSEGV, env={"LD_PRELOAD": "./libcrash.so"},
                              preexec_fn=limit(resource.RLIMIT_AS, 2000 << 20))
        self.assertNotIn("memory", result.stderr)


class ExitCodes(ProgramTest):
    def test_a_fault_has_one_code_in_every_command(self):
        self.write("suite.toml", "[[case]]\nname = 'a'\nscene = 'scenes/plane.obj'\n")
        self.write("broken/ssao.frag", "#version 330 core\nnonsense\n")
        faults = [("--eye 1e14,0,0", 2, {}), (f"{SMALL} --shader-dir broken", 3, {})]
        if not SANITIZERS:
            faults.append(("--size 8000x8000 --threads 2", 4, {"preexec_fn": limit(resource.RLIMIT_AS, 1500 << 20)}))
        for flags, code, options in faults:
            for command in ("scenes/plane.obj", "scenes/plane.obj scenes/corner.obj", "sweep scenes/plane.obj --vary radius=1,2", "check suite.toml"):
                with self.subTest(command=command, flags=flags):
                    self.program(f"{command} {flags}", code, **options)
            if code < 4:
                self.program("sweep --merge sweep", code)

    def test_a_golden_that_cannot_be_written(self):
        self.write("suite.toml", "goldens = 'file/below'\n[[case]]\nname = 'a'\nscene = 'scenes/plane.obj'\n")
        self.write("file", "")
        self.program(f"check suite.toml {SMALL} --update", 3, "cannot write")


class Containers(ProgramTest):
    def unshared(self, script, code=0, says=None):
        return self.program(f"-rm sh -c {shlex.quote(script)} {shlex.quote(str(PROGRAM))}", code, says, program="unshare")

    @unittest.skipUnless(CAN_UNSHARE, NO_NAMESPACES)
    def test_the_first_process_ends_on_ctrl_c(self):
        process = self.start(f"-rpf --kill-child '{PROGRAM}' sweep scenes/plane.obj --size 64x64 --vary ambient=0:1:30000 -o s", program="unshare")
        self.addCleanup(process.kill)
        while not self.names("s", "*.png") and process.poll() is None:
            time.sleep(0.01)
        with open(f"/proc/{process.pid}/task/{process.pid}/children", encoding="ascii") as children:
            os.kill(int(children.read()), signal.SIGINT)
        self.finish(process, 128 + signal.SIGINT)

    @unittest.skipUnless(CAN_UNSHARE, NO_NAMESPACES)
    def test_a_bind_mounted_output(self):
        self.write("host.png", "longer than the image " * 10000)
        self.write("inside/a.png", "")
        self.unshared(f'mount --bind host.png inside/a.png && "$0" {RENDER} -o inside/a.png')
        self.assertEqual((self.read("host.png"), self.names("inside")), (self.program(f"{RENDER} -o -").stdout, ["a.png"]))

    @unittest.skipUnless(CAN_UNSHARE, NO_NAMESPACES)
    def test_a_cpu_quota_reaches_llvmpipe(self):
        def thread_names(quota):
            self.write("groups/cpu.max", f"{quota} 100000")
            self.write("groups/cpu/cpu.cfs_quota_us", quota)
            self.write("groups/cpu/cpu.cfs_period_us", "100000")
            # The image is larger than the pipe, so the program is still there when its first byte comes.
            script = 'mount --bind groups /sys/fs/cgroup && exec "$0" scenes/knot.obj --pass normal -o -'
            process = self.start(f"-rm sh -c '{script}' '{PROGRAM}'", program="unshare", env={"LP_NUM_THREADS": None})
            process.stdout.peek(1)
            names = [path.read_text() for path in pathlib.Path(f"/proc/{process.pid}/task").glob("*/comm")]
            self.finish(process)
            return "".join(names)

        self.assertEqual("llvmpipe" in thread_names("-1"), len(os.sched_getaffinity(0)) > 1)
        self.assertNotIn("llvmpipe", thread_names("50000"))

    @unittest.skipIf(SANITIZERS, "the leak check needs a thread of its own")
    def test_a_limit_on_processes(self):
        shutil.copy(PROGRAM, "program")
        self.folder.chmod(0o755)
        # The limit counts all of a user's threads, so root lends an id that has none.
        user = {**NOBODY, "user": 54321} if NOBODY else {}
        running = sum(task.owner() == getpass.getuser() for task in pathlib.Path("/proc").glob("[0-9]*/task/*")) if not user else 0
        options = {"program": "./program", "env": {"LP_NUM_THREADS": "32"}, **user}
        result = self.program(f"{RENDER} -o -", says="warning: the system allows only", preexec_fn=limit(resource.RLIMIT_NPROC, running + 20), **options)
        self.assertEqual(result.stdout, self.program(f"{RENDER} -o -").stdout)
        self.program(f"{RENDER} -o -", 4, "ulimit -u", preexec_fn=limit(resource.RLIMIT_NPROC, 2), **options)


class BadValues(ProgramTest):
    def test_every_numeric_setting(self):
        rows = re.findall(r"^\| `--([\w-]+)` \|.*\| ([^|]*\d[^|]*) \|$", (BUILD / "app/settings.md").read_text().split("## Presets")[0], re.M)
        self.assertGreaterEqual(len(rows), 20)
        for name, expected in rows:
            shape = "{},1,1" if "X,Y,Z" in expected or "R,G,B" in expected else {"size": "{}x8", "attenuation": "0,{}"}.get(name, "{}")
            negative = "-1e99" if "from -" in expected or name in ("light", "sun") else "-1"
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

    def test_a_report_that_cannot_be_printed_loses_no_picture(self):
        script = '"$0" scenes/corner.obj scenes/plane.obj --size 40x30 -o "both/{scene}.png" >/dev/full'
        self.program(f"-c '{script}' '{PROGRAM}'", 3, "No space left", program="sh")
        self.assertEqual(len([self.png(f"both/{name}.png") for name in ("corner", "plane")]), 2)

    def test_a_full_device(self):
        self.program(f"{RENDER} -o /dev/full", 3, "No space left.*free some space")

    @unittest.skipUnless(CAN_UNSHARE, NO_NAMESPACES)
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

    def test_a_texture_that_this_program_wrote_is_an_input_too(self):
        self.program(f"{RENDER} -o a.png")
        texture = self.read("a.png")
        self.write("a.obj", self.read("scenes/plane.obj"))
        self.write("b.obj", self.read("scenes/plane.obj"))
        self.write("c.obj", b"mtllib c.mtl\nusemtl c\n" + self.read("scenes/plane.obj"))
        self.write("c.mtl", "newmtl c\nmap_Kd a.png\n")
        os.link("a.png", "x.lit.png")
        os.link("a.png", "sheet.png")
        self.write("suite.toml", "[[case]]\nname = 'x'\nscene = 'a.obj'\npass = 'lit'\n[[case]]\nname = 'y'\nscene = 'c.obj'\n")
        for arguments in ("a.obj b.obj c.obj -o {scene}.png", "a.obj b.obj - -o {scene}.png", "c.obj -o a.png", "check suite.toml --update",
                          "check suite.toml --junit a.png", "sweep a.obj c.obj --name {scene}.png -o .", "sweep c.obj -o ."):
            with open("c.obj", "rb") as piped:
                self.program(f"{arguments} {SMALL}", 2, "also an input", stdin=piped)
        self.assertEqual({self.read(name) for name in ("a.png", "x.lit.png", "sheet.png")}, {texture})

    def test_no_image_takes_a_models_name(self):
        self.write("out/keep.glb", "mesh")
        os.symlink("out/keep.glb", "link.png")
        for name in ("keep.ply", "keep.STL", "keep.gltf", "keep.3mf", "keep.fbx", "keep.mtlx", "link.png"):
            self.program(f"{RENDER} -o {name}", 2, "PNG or EXR")
        self.assertEqual((self.names(), self.read("out/keep.glb")), (["link.png", "out"], b"mesh"))

    def test_non_blocking_pipes(self):
        command = "- --pass normal -o -"
        (scene, feed), (image, sink) = os.pipe(), os.pipe()
        os.set_blocking(scene, False)
        os.set_blocking(sink, False)
        process = self.start(command, stdin=scene, stdout=sink)
        os.close(scene)
        os.close(sink)
        with open(feed, "wb") as writer, open(image, "rb") as reader:
            time.sleep(0.3)
            writer.write(self.read("scenes/knot.obj"))
            writer.close()
            reader.peek(1)
            time.sleep(0.3)
            piped = reader.read()
        self.finish(process)
        self.assertGreater(len(piped), 2 << 16)
        self.assertEqual(piped, self.program("scenes/knot.obj --pass normal -o -").stdout)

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
