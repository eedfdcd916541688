import json
import os
import re
import shlex
import shutil
import zlib

from program import HAS_EMBREE, ROOT, SMALL, Png, ProgramTest, make_png

PASSES = ["lit", "ao", "ao-raw", "unoccluded", "split", "albedo", "normal", "depth", "position"]


class Rendering(ProgramTest):
    def test_no_flags(self):
        result = self.program("scenes/shapes.obj")
        self.assertEqual((result.text, result.stderr), ("shapes.lit.png\n", ""))
        image = self.png("shapes.lit.png")
        self.assertEqual((image.width, image.height, image.pixel(0, 0)), (1280, 720, (0x40, 0x44, 0x4B)))

    def test_ao_with_or_without_the_lit_image(self):
        self.program(f"scenes/room.obj {SMALL} --ao alone.png")
        self.assertEqual(self.names(), ["alone.png"])
        self.program(f"scenes/room.obj {SMALL} --ao both.png -o lit.png")
        self.program(f"scenes/room.obj {SMALL} --pass ao -o pass.png")
        self.assertEqual({self.read("both.png"), self.read("pass.png")}, {self.read("alone.png")})
        self.assertEqual((self.png("alone.png").channels, self.png("lit.png").channels), (1, 3))

    def test_every_pass_in_both_formats(self):
        for extension, magic in [("png", b"\x89PNG"), ("exr", b"v/1\x01")]:
            self.program(f"scenes/room.obj {SMALL} --pass {','.join(PASSES)} -o new/folder/{{pass}}.{extension}")
            self.assertEqual({self.read(f"new/folder/{name}.{extension}")[:4] for name in PASSES}, {magic})
        self.assertEqual(len({self.png(f"new/folder/{name}.png").filtered for name in PASSES}), len(PASSES))
        self.program("scenes/room.obj --pass lit,ao -o one.png", 2, r"\{pass\}")

    def test_standard_input_and_output(self):
        with open("scenes/shapes.obj", "rb") as scene:
            piped = self.program(f"- {SMALL} -o -", stdin=scene).stdout
        self.program(f"scenes/shapes.obj {SMALL} -o file.png")
        self.assertEqual(piped, self.read("file.png"))
        self.assertEqual(self.program(f"scenes/shapes.obj {SMALL} -o /dev/stdout").stdout, piped)
        self.program("scenes/shapes.obj -o - --json", 2, "stdout")

    def test_the_same_bytes_for_any_thread_count(self):
        for method in ["ssao", "rays"] if HAS_EMBREE else ["ssao"]:
            images = {self.program(f"scenes/room.obj --size 300x200 --method {method} --threads {count} -o -").stdout for count in (1, 2, 7)}
            self.assertEqual(len(images), 1, method)

    def test_negative_values_and_repeated_lights(self):
        settings = self.json(f"scenes/plane.obj {SMALL} --eye -1,2,3 --up -z --azimuth -30 --light -1,2,3 --light 4,5,6,1,0,0,9")["settings"]
        self.assertEqual([settings[name] for name in ("eye", "up", "azimuth", "light")], [[-1, 2, 3], "-z", -30, "-1,2,3,1,1,1/4,5,6,1,0,0,9"])

    def test_json_and_verbose_give_the_stages(self):
        [scene] = self.json(f"scenes/room.obj {SMALL} --radius 0.5 -o a.png")["scenes"]
        self.assertEqual((scene["resolved"]["bias"], scene["outputs"]), (0.025, [{"pass": "lit", "file": "a.png"}]))
        self.assertEqual(list(scene["times_ms"]), ["context", "load", "geometry", "occlusion", "blur", "lighting", "write"])
        self.program(f"scenes/room.obj {SMALL} -o a.png --verbose", says=r"occlusion [\d.]+ ms")
        self.assertEqual(self.json("absent.obj", 3)["exit_code"], 3)

    def test_devices_can_be_picked(self):
        default = next(device for device in self.json("devices")["devices"] if device.get("default"))
        for choice in (str(default["index"]), default["renderer"][:6].upper()):
            self.assertEqual(self.json(f"scenes/plane.obj {SMALL} --device {shlex.quote(choice)}")["device"], default["renderer"])
        self.assertEqual(self.png("plane.lit.png").recipe["resolved"]["backend"], "cpu" if default["software"] else "gl")

    def test_typos_get_the_nearest_name(self):
        self.program("scenes/room.obj --raduis 1", 2, "did you mean '--radius'")
        self.program("swep scenes/room.obj", 2, "did you mean 'sweep'")
        self.program("scenes/room.obj -o {scnee}.png", 2, "did you mean 'scene'")
        self.program("scenes/room.obj --vary radius=1,2", 2, "ssao-render sweep")
        self.program("scenes/room.obj --radius", 2, "--radius needs a value")
        self.program("scenes/room.obj --asset-root ''", 2, "empty")
        self.program("scenes/room.obj -o a.gif", 2, "PNG or EXR")
        self.program("scenes/room.obj --method gtao --backend cpu", 2, "gtao.*--backend")
        self.program("", 2, "--help")
        self.assertEqual(self.names(), [])

    def test_help_is_grouped_and_ends_with_examples(self):
        self.assertRegex(self.program("--help").text, re.compile(r"Output:.*default: 1280x720.*Camera:.*Occlusion:.*Examples:(\n  .+)+\n$", re.S))
        self.assertIn("--junit", self.program("check -h").text)
        self.assertRegex(self.program("--version").text, r"^ssao-render \d+\.\d+\.\d+\n$")


class Recipes(ProgramTest):
    def test_an_image_reproduces_itself(self):
        for flags, name in [("--radius 7% --ground --color '#c08040' --light 1,5,2 --azimuth 12.3 --pass split", "png"),
                            ("--preset textbook --pass ao", "png"), ("--method gtao --preset draft", "exr")]:
            self.program(f"scenes/room.obj --size 96x64 {flags} -o old.{name}")
            self.program(f"scenes/room.obj --config old.{name} -o new.{name}")
            self.assertEqual(self.read(f"old.{name}"), self.read(f"new.{name}"))

    def test_no_path_time_or_line_ending_gets_in(self):
        self.write("elsewhere/other.obj", self.read("scenes/shapes.obj").replace(b"\n", b"\r\n"))
        first = self.program(f"scenes/shapes.obj {SMALL} -o -").stdout
        self.assertEqual(first, self.program(f"{self.folder}/elsewhere/other.obj {SMALL} --asset-root {self.folder} -o -").stdout)
        self.assertEqual(list(Png(first).recipe), ["version", "settings", "resolved", "scene", "materials", "renderer"])

    def test_later_wins(self):
        self.write("a.toml", "version = 1\npreset = 'textbook'\nradius = 0.7\nsamples = 9\n")
        settings = self.json("scenes/plane.obj --samples 5 --config a.toml --size 8x8")["settings"]
        self.assertEqual([settings[name] for name in ("ambient", "radius", "samples")], [0.3, 0.7, 5])

    def test_an_optimiser_may_move_it_to_another_kind_of_chunk(self):
        self.program(f"scenes/plane.obj {SMALL} --radius 0.37 -o a.png")
        text = json.dumps(self.png("a.png").recipe).encode()
        for chunk in [{"zTXt": b"\0" + zlib.compress(text)}, {"iTXt": b"\0\0\0\0" + text}, {"iTXt": b"\1\0en\0name\0" + zlib.compress(text)}]:
            self.write("b.png", make_png([[0]], 1, **{kind: b"ssao-render\0" + body for kind, body in chunk.items()}))
            self.assertEqual(self.json("scenes/plane.obj --config b.png")["settings"]["radius"], 0.37)

    def test_an_image_without_one_is_refused(self):
        self.program("scenes/plane.obj --config scenes/tiles.png", 3, "no recipe")


class Batches(ProgramTest):
    def test_a_bad_file_does_not_stop_the_others(self):
        self.write("models/bad.obj", "v 0 0 0\nf 1 2 3\n")
        self.write("models/deep/GOOD.OBJ", self.read("scenes/corner.obj"))
        self.program(f"scenes/knot.obj models/ absent.obj scenes/shapes.obj {SMALL} -o out/{{scene}}.png", 1,
                     r"3 rendered, 2 failed\nfailed: models/bad.obj\nfailed: absent.obj")
        self.assertEqual(self.names("out", "**/*.png"), ["GOOD.png", "knot.png", "shapes.png"])
        self.assertEqual(self.read("out/shapes.png"), self.program(f"scenes/shapes.obj {SMALL} -o -").stdout)

    def test_colliding_names_are_refused_up_front(self):
        self.program("scenes/knot.obj scenes/room.obj -o out.png", 2, r"\{scene\}")
        self.assertEqual(self.names(), [])

    def test_an_empty_folder_is_not_a_model(self):
        os.mkdir("none")
        self.program("none", 3, "folder")
        self.program("info none", 3, "folder")


class ShaderFolder(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "shaders", "shaders")

    def test_unchanged_shaders_give_the_glsl_picture(self):
        self.program(f"scenes/room.obj {SMALL} --shader-dir shaders -o a.png")
        self.program(f"scenes/room.obj {SMALL} --backend gl -o b.png")
        self.program("diff a.png b.png --exact")
        self.assertEqual(self.png("a.png").recipe["resolved"]["backend"], "gl")

    def test_a_compile_error_gives_file_and_line(self):
        for name in ("ssao.frag", "gbuffer.glsl"):
            text = self.read(f"shaders/{name}")
            self.write(f"shaders/{name}", text + b"float broken = nothing;\n")
            self.program(f"scenes/room.obj {SMALL} --shader-dir shaders -o a.png", 3, f"shaders/{name}:{len(text.splitlines()) + 1}: .*nothing")
            self.write(f"shaders/{name}", text)

    def test_a_file_that_replaces_nothing_is_an_error(self):
        self.write("shaders/sao.frag", "")
        self.program("scenes/room.obj --shader-dir shaders", 3, "did you mean 'ssao.frag'")
        self.program("scenes/room.obj --shader-dir scenes", 3, "holds none")
