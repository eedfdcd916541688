"""Users' own shaders: both interfaces, their parameters, and everything that repeats their pictures."""

import json
import os
import re
import shutil
import unittest

from models import box, obj
from program import HAS_EMBREE, HAS_SYSTEM_MESA, ROOT, ProgramTest, exr_rows

VIEW = "scenes/room.obj --size 160x120 --supersample 1"
TEXTBOOK = "--preset textbook --size 200x120"

# Hemisphere occlusion for another engine. It has the inputs that LearnOpenGL's chapter teaches, and a window of
# another size than the tests use.
ENGINE = """#version 330 core
in vec2 TexCoords;
out vec4 shade;
uniform sampler2D gPosition, gNormal, texNoise;
uniform mat4 projection;
uniform vec3 samples[64];
const float radius = 0.5, bias = 0.025;
const vec2 noiseScale = vec2(1920.0 / 4.0,
                             1080.0 / 4.0);
float surfaceZ(vec3 point) {
  vec4 clip = projection * vec4(point, 1.0);
  return texture(gPosition, 0.5 + 0.5 * clip.xy / clip.w).z;
}
void main() {
  vec3 p = texture(gPosition, TexCoords).xyz, n = texture(gNormal, TexCoords).xyz;
  vec3 b = normalize(cross(n, texture(texNoise, TexCoords * noiseScale).xyz)), t = cross(b, n);
  float open = 1.0;
  for (int i = 0; i < 64; ++i) {
    vec3 q = p + radius * (samples[i].x * t + samples[i].y * b + samples[i].z * n);
    float z = surfaceZ(q);
    open -= step(q.z + bias, z) * smoothstep(0.0, 1.0, radius / abs(z - p.z)) / 64.0;
  }
  shade = vec4(open);
}
"""
PROBE = """#version 330 core
#define OFFSET 0.0
uniform float strength;
uniform ivec2 steps = ivec2(0);
out float visibility;
void main() { visibility = strength + OFFSET + 0.01 * float(steps.x + 2 * steps.y); }
"""


class ShaderTest(ProgramTest):
    def centre(self, flags, **options):
        """The raw occlusion at the middle of the picture."""
        self.program(f"{flags} --pass ao-raw -o raw.exr", **options)
        rows = exr_rows(self.read("raw.exr"))
        return rows[len(rows) // 2][len(rows[0]) // 2]


class Writing(ShaderTest):
    def test_the_built_in_shaders_are_written_and_edits_are_kept(self):
        self.program("--write-shaders mine")
        self.assertEqual({name: self.read(f"mine/{name}") for name in self.names("mine")},
                         {path.name: path.read_bytes() for path in (ROOT / "shaders").iterdir()})
        self.write("mine/ssao.frag", PROBE)
        self.program("--write-shaders mine", 3, "would be lost")
        self.assertEqual(self.read("mine/ssao.frag").decode(), PROBE)

    def test_edited_copies_of_all_shaders_get_every_uniform(self):
        for path in (ROOT / "shaders").iterdir():
            self.write(f"mine/{path.name}", path.read_text() + "// Edited.\n")
        for flags in ("--ground", "--method gtao --ortho", "--blur box --pass normal,depth,ao -o {pass}.png"):
            self.program(f"scenes/materials.obj --size 64x48 --shader-dir mine --strict {flags}")

    def test_the_page_names_every_uniform_and_macro_of_the_screen_space_stages(self):
        page = (ROOT / "docs/reference/shaders.md").read_text()
        for path in (ROOT / "shaders").iterdir():
            if not path.name.startswith(("geometry", "tutorial")):
                pattern = r"(?:^uniform \w+ |#if(?:n?def)? |defined\()(?!defined)(\w+)"
                names = re.findall(pattern, path.read_text(), re.M)
                self.assertEqual([name for name in names if name.rstrip("0123456789") not in page], [], path.name)

    def test_native_shaders_with_leftovers_from_elsewhere_stay_native(self):
        text = ("#version 330 core\n{}\nuniform sampler2D uDepth; uniform float uRadius; out float v;\n"
                "void main() {{ v = uRadius * float(SAMPLES) / 64.0 + 0.0 * texelFetch(uDepth, ivec2(80, 60), 0).r; }}")
        found = set()
        for extra in ("", "uniform sampler2D uNoise;", "#if 0\n#define SAMPLES 8\n#endif",
                      "#ifdef VULKAN\nlayout(location = 0) in vec2 uv;\n#else\nin vec2 uv;\n#endif"):
            self.write("mine/ssao.frag", text.format(extra))
            found.add(self.centre(f"{VIEW} --shader-dir mine --radius 0.5"))
        self.assertEqual(found, {0.0625})

    def test_the_scene_scale_turns_the_radius_into_scene_units(self):
        self.write("mine/ssao.frag", "#version 330 core\nuniform float uRadius, uSceneScale;\nout float v;\n"
                                     "void main() { v = uRadius / uSceneScale; }")
        self.assertEqual(self.centre(f"{VIEW} --shader-dir mine --radius 0.375 --strict"), 0.375)


class Times(ShaderTest):
    def test_timing_the_stages_does_not_disturb_either_software_driver(self):
        for driver in ("llvmpipe", "softpipe") if HAS_SYSTEM_MESA else ("llvmpipe",):
            command = "scenes/corner.obj --size 32x32 --backend gl --strict"
            [scene] = self.json(command, env={"GALLIUM_DRIVER": driver})["scenes"]
            self.assertNotIn(0, [scene["times_ms"][stage] for stage in ("geometry", "occlusion", "blur", "lighting")])


class OtherEngines(ShaderTest):
    def assert_gives_our_picture(self, text, flags="", model="scenes/room.obj", name="ssao.frag", own=""):
        shutil.rmtree("engine", ignore_errors=True)
        self.write(f"engine/{name}", text)
        self.program(f"{model} {TEXTBOOK} {flags} --ao ours.png")
        result = self.program(f"{model} {TEXTBOOK} {flags} {own} --shader-dir engine --strict --ao theirs.png")
        self.program("diff ours.png theirs.png")
        self.assertLess(min(self.png("ours.png").pixels()), (220,), "there is occlusion to compare")
        return result

    def test_it_gives_our_picture(self):
        for flags in ("", "--ortho", "--supersample 2 --noise-size 3", "--eye 2.6,1.9,2.4 --target 0,1,0"):
            self.assert_gives_our_picture(ENGINE, flags)
        self.assertIn("--radius has no effect", self.assert_gives_our_picture(ENGINE, name="9.ssao.fs").stderr)

    def test_lengths_are_in_the_scenes_units(self):
        self.write("far.obj", obj(*box((900, 0, 0), (1500, 10, 600), ((1100, 10, 200), (1300, 300, 400)))))
        text = ENGINE.replace("radius = 0.5, bias = 0.025", "radius = 80.0, bias = 4.0")
        self.assert_gives_our_picture(text, "--radius 80 --bias 4", "far.obj")

    def test_the_settings_reach_its_uniforms(self):
        text = ENGINE.replace("const float radius = 0.5, bias = 0.025",
                              "uniform float radius, bias; uniform int kernelSize")
        text = text.replace("i < 64", "i < kernelSize").replace("/ 64.0", "/ float(kernelSize)")
        self.assertEqual(self.assert_gives_our_picture(text, "--radius 1 --bias 0.05 --samples 16").stderr, "")

    def test_other_names_and_dialects(self):
        renamed = ENGINE.replace("gPosition", "u_GPositionTex").replace("projection", "uProjMatrix")
        block = ENGINE.replace("in vec2 TexCoords;", "in V { vec3 unused; vec2 uv; } v;").replace("TexCoords", "v.uv")
        fixed_function = ENGINE.replace("in vec2 TexCoords;", "").replace("TexCoords", "gl_TexCoord[0].st")
        located = ENGINE.replace("330", "450").replace("in vec2", "layout(location = 1) in vec2")
        embedded = ENGINE.replace("330 core", "300 es\nprecision highp float;\nprecision highp sampler2D;")
        own_count = ENGINE.replace("uniform vec3 samples[64]", "const int SAMPLES = 64; uniform vec3 samples[SAMPLES]")
        for text in (renamed, block, located, embedded, own_count, fixed_function, ENGINE.partition("\n")[2]):
            self.assert_gives_our_picture(text)
        self.assert_gives_our_picture(ENGINE.replace("gNormal", "bumps"), own="--uniform bumps=gNormal")

    def test_blocks_new_versions_and_qualifiers(self):
        plain = "uniform mat4 projection;\nuniform vec3 samples[64];"
        block = ENGINE.replace(plain, "layout(std140) uniform D {\n uniform mat4 projection; vec3 samples[64];\n};")
        named = ENGINE.replace("projection *", "camera.projection *").replace(
            plain, "uniform Camera { mat4 projection; } camera; layout(std430) readonly buffer K { vec4 samples[]; };")
        for text in (block, named.replace("330", "460"), ENGINE.replace("in vec2", "noperspective in vec2")):
            result = self.assert_gives_our_picture(text)
            self.assertEqual("camera.projection=projection" in result.stderr, "Camera" in text)
        packed = ENGINE.replace("(gNormal, TexCoords).xyz", "(gNormal, TexCoords).xyz * 2.0 - 1.0")
        self.assert_gives_our_picture(packed, own="--uniform gNormal=gNormalPacked")
        for wrong in ("gNormal=samples", "projection=radius"):
            self.program(f"{VIEW} --shader-dir engine --uniform {wrong}", 2, "does not fit")

    def test_an_input_that_no_vertex_shader_writes_is_named(self):
        text = ENGINE.replace("out vec4", "layout(location = 3) in vec3 ray; out vec4").replace("330", "450")
        self.write("engine/ssao.frag", text.replace("vec4(open)", "vec4(open + ray.x)"))
        self.program(f"{VIEW} --shader-dir engine --strict", 3, r"\bray\b")

    def test_a_sweep_says_that_its_axis_has_no_effect(self):
        self.write("engine/ssao.frag", ENGINE)
        result = self.program(f"sweep {VIEW} --shader-dir engine --vary radius=1,2")
        self.assertEqual(result.stderr.count("--radius has no effect"), 1)

    def test_depth_and_the_inverse_projection_give_the_position(self):
        self.write("engine/ssao.frag", """#version 330 core
            in vec2 uv; out float v; uniform sampler2D gDepth, gPosition; uniform mat4 inverseProjection;
            void main() {
              vec4 p = inverseProjection * vec4(vec3(uv, texture(gDepth, uv).r) * 2.0 - 1.0, 1.0);
              v = 0.5 + distance(p.xyz / p.w, texture(gPosition, uv).xyz);
            }""")
        for flags in ("", "--ortho"):
            self.assertAlmostEqual(self.centre(f"{VIEW} {flags} --shader-dir engine"), 0.5, 3)

    def test_the_background_is_unoccluded_whatever_the_shader_writes(self):
        self.write("engine/ssao.frag", ENGINE.replace("vec4(open)", "vec4(0.001 * open)"))
        self.program(f"{VIEW} --shader-dir engine --pass ao-raw -o raw.png")
        self.assertEqual([self.png("raw.png").pixel(*place) for place in ((0, 0), (80, 60))], [(255,), (0,)])

    def test_a_blur_runs_once_on_the_occlusion(self):
        self.write("engine/ssao_blur.frag", "#version 330 core\nin vec2 TexCoords; out float v;"
                                            "uniform sampler2D ssaoInput;"
                                            "void main() { v = 0.5 * texture(ssaoInput, TexCoords).r; }")
        for blur in ("box", "bilateral"):
            raw = self.centre(f"{VIEW} --shader-dir engine --power 1 --blur {blur} --ao blurred.exr --strict")
            self.assertEqual(exr_rows(self.read("blurred.exr"))[60][80], raw / 2)

    def test_an_error_keeps_its_line(self):
        self.write("engine/ssao.frag", ENGINE.replace("float open", "nonsense open"))
        self.program(f"{VIEW} --shader-dir engine", 3, "engine/ssao.frag:17:")


class Parameters(ShaderTest):
    def setUp(self):
        super().setUp()
        self.write("mine/ssao.frag", PROBE)

    def test_uniforms_and_macros_reach_the_shader(self):
        flags = "--uniform strength=0.25 --uniform steps=1,2 --define 'OFFSET=(1.0 / 8.0)' --strict"
        self.assertAlmostEqual(self.centre(f"{VIEW} --shader-dir mine {flags}"), 0.425, 6)

    def test_a_uniform_that_nobody_sets_is_a_warning(self):
        result = self.program(f"{VIEW} --shader-dir mine", says="warning: .*uniform strength, .*provided.*uRadius")
        self.assertNotIn("steps", result.stderr, "it has an initialiser")
        self.program(f"{VIEW} --shader-dir mine --strict", 3)

    def test_mistakes(self):
        for flags, code, says in [("--uniform strenght=1", 0, "did you mean 'strength'"),
                                  ("--define NOPE", 0, "macro 'NOPE'"),
                                  ("--uniform strength=1,2", 2, "type float"),
                                  ("--uniform steps=1.5,2", 2, "type ivec2"),
                                  ("--uniform strength=lots", 2, "does not fit"),
                                  ("--uniform strength", 2, "NAME=VALUE"),
                                  ("--uniform 'a b=1'", 2, "not a name"),
                                  ("--define SAMPLES=3", 2, "cannot set SAMPLES"),
                                  ("--define 'A=1\n2'", 2, "one line")]:
            self.program(f"{VIEW} --shader-dir mine {flags}", code, says)
        self.program(f"{VIEW} --uniform strength=1", says="no effect without")

    def test_overriding_a_macro_that_has_several_lines_or_is_all_there_is(self):
        self.write("mine/ssao.frag", PROBE.replace("OFFSET 0.0", "OFFSET \\\n  0.0"))
        self.assertEqual(self.centre(f"{VIEW} --shader-dir mine --define OFFSET=0.25"), 0.25)
        self.write("mine/ssao.frag", "#define OFFSET 1")
        self.program(f"{VIEW} --shader-dir mine --define OFFSET=2", 3)

    def test_an_image_repeats_itself_or_warns(self):
        self.program(f"{VIEW} --shader-dir mine --uniform strength=0.5 --define OFFSET=0.250 -o mine.png")
        repeat = "scenes/room.obj --config mine.png -o again.png"
        self.assertEqual(self.program(repeat).stderr, "")
        self.assertEqual(self.read("again.png"), self.read("mine.png"))
        self.program(f"{repeat} --uniform strength=0.1")
        self.program("diff mine.png again.png", 1, "uniform.strength 0.5 → 0.1")
        if HAS_EMBREE:
            self.program(f"{repeat} --device cpu", says="warning: .*built-in ones are used instead")
        self.write("mine/ssao.frag", PROBE + "// Edited.\n")
        self.program(repeat, says="warning: the shaders in 'mine' have changed")
        os.rename("mine", "elsewhere")
        self.program(repeat, says="warning: .*built-in ones are used instead")
        self.assertEqual(self.program(f"{repeat} --shader-dir elsewhere").stderr, "")

    def test_toml_files_carry_them(self):
        self.write("configs/a.toml", "shader-dir = '../mine'\nuniform.strength = 0.25\n[define]\nOFFSET = '0.125'\n")
        self.assertAlmostEqual(self.centre(f"{VIEW} --config configs/a.toml --uniform steps=1,0"), 0.385, 6)
        self.write("mine/ssao.frag", PROBE.replace("+ OFFSET", "+ float(OFFSET / 2)"))
        for value, wanted in (("1", 0), ("1.0", 0.5)):
            self.write("a.toml", f"shader-dir = 'mine'\ndefine.OFFSET = {value}\n")
            self.assertEqual(self.centre(f"{VIEW} --config a.toml"), wanted)

    def test_a_sweep_over_them_equals_single_renders(self):
        self.write("other/ssao.frag", ENGINE)
        result = self.program(f"sweep {VIEW} --pass ao --vary shader-dir=builtin,mine,other "
                              "--vary uniform.strength=0.25:0.75:2 --vary define.OFFSET=0.0,0.1 --strict -o s")
        self.assertNotIn("warning", result.stderr)
        cells = json.loads(self.read("s/results.json"))["cells"]
        self.assertEqual(len({self.png("s/" + cell["file"]).filtered for cell in cells}), 6)
        for cell in cells[::2]:
            self.program(f"scenes/room.obj --config 's/{cell['file']}' -o single.png")
            self.assertEqual(self.read("single.png"), self.read("s/" + cell["file"]))
        self.assertIn(b"--uniform strength=0.75", self.read("s/index.html"))
        self.assertEqual(self.json("sweep --merge s")["kept"], 12)

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_the_page_and_the_best_settings_carry_the_shaders(self):
        self.program(f"sweep {VIEW} --shader-dir mine --vary uniform.strength=0.2,0.99 --score-samples 8 -o s")
        self.assertIn(b"--shader-dir mine", self.read("s/index.html"))
        self.assertAlmostEqual(self.centre("scenes/room.obj --config s/best.toml --strict"), 0.99, 6)
