import shlex
import subprocess
import unittest

from program import BUILD, HAS_EMBREE, ROOT, SANITIZERS, SMALL, ProgramTest


class Install(ProgramTest):
    def setUp(self):
        super().setUp()
        self.shell("cmake", "--install", BUILD, "--prefix", "prefix")

    def shell(self, *command):
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout

    def test_the_program_and_its_manual(self):
        self.program(f"prefix/share/doc/ssao-render/scenes/room.obj {SMALL} --strict -o a.png", program="prefix/bin/ssao-render")
        self.assertEqual(self.png("a.png").width, 96)
        for name in ("man/man1/ssao-render.1", "zsh/vendor-completions/_ssao-render", "fish/vendor_completions.d/ssao-render.fish"):
            self.assertIn(b"shininess", self.read(f"prefix/share/{name}"))

    def test_bash_completion(self):
        for line, wanted in [("a.obj --rad", "--radius"), ("a.obj --method g", "gtao"), ("check s.toml --ju", "--junit"), ("swe", "sweep")]:
            script = (f"source prefix/share/bash-completion/completions/ssao-render; COMP_WORDS=(ssao-render {line}); "
                      f'COMP_CWORD={len(shlex.split(line))}; _ssao_render; echo "${{COMPREPLY[@]}}"')
            self.assertEqual(self.shell("bash", "-c", script).strip(), wanted)

    def test_the_programs_of_earlier_releases_compile_and_run(self):
        [library] = (self.folder / "prefix").glob("lib*/**/libssao.so")
        for release, saved in [("v1", 16), ("v1.1", 12), ("v1.2", 3), ("v1.3", 2)][:None if HAS_EMBREE else 1]:
            self.write(f"{release}/scene.obj", (ROOT / "tests/cli/stored/v1.1/scene.obj").read_bytes())
            self.shell("c++", "-std=c++17", "-Wall", "-Wextra", "-Wno-missing-field-initializers", "-Werror", "-pthread", "-Iprefix/include",
                       *([f"-fsanitize={SANITIZERS}"] if SANITIZERS else []), ROOT / "tests/cli/stored" / release / "client.cpp", library,
                       f"-Wl,-rpath,{library.parent}", "-o", "client")
            self.program("scene.obj", program=self.folder / "client", cwd=release)
            images = [self.read(f"{release}/{name}")[:3] == {"png": b"\x89PN", "jpg": b"\xff\xd8\xff"}[name[-3:]] for name in self.names(release, "*.??g")]
            self.assertEqual(images, [True] * saved)

    def compile_c(self, source):
        [library] = (self.folder / "prefix").glob("lib*/**/libssao.so")
        self.shell("cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-Iprefix/include", *([f"-fsanitize={SANITIZERS}"] if SANITIZERS else []),
                   ROOT / source, library, f"-Wl,-rpath,{library.parent}", "-o", "client")

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_the_c_programs_of_earlier_releases(self):
        for release, width in (("v1.2", 32), ("v1.3", 40)):
            self.compile_c(f"tests/cli/stored/{release}/client.c")
            self.program("scenes/room.obj", program="./client")
            self.assertEqual(self.png("from-c.png").width, width)

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_the_example_in_c(self):
        self.compile_c("docs/examples/library/example.c")
        self.program("scenes/room.obj got.png", program="./client")
        self.program("scenes/room.obj --device cpu --radius 0.5 --size 640x360 --ao wanted.png")
        self.assertEqual(self.read("got.png"), self.read("wanted.png"))
        self.program("none.obj got.png", 1, program="./client", says="none.obj")

    def test_the_example_builds_against_the_package(self):
        flags = [f"-DCMAKE_CXX_FLAGS=-fsanitize={SANITIZERS}"] if SANITIZERS else []
        generator = "Ninja" if (BUILD / "build.ninja").exists() else "Unix Makefiles"
        self.shell("cmake", "-G", generator, "-S", ROOT / "docs/examples/library", "-B", "example", f"-DCMAKE_PREFIX_PATH={self.folder}/prefix", *flags)
        self.shell("cmake", "--build", "example")
        self.program("scenes/room.obj --radius 0.5 --size 640x360 --ao golden.png")
        self.program("scenes/room.obj golden.png", program="example/example", says="RMSE 0 ")
        self.assertEqual(self.read("actual.png"), self.read("golden.png"))
        self.program("scenes/knot.obj golden.png", 1, program="example/example")
