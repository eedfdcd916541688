import json
import os
import shlex
import xml.etree.ElementTree

from program import HOSTILE, ROOT, ProgramTest

SUITE = """version = 1
[defaults]
size = "96x64"
radius = 0.5

[[case]]
name = "room"
scene = "../scenes/room.obj"

[[case]]
name = "knot"
scene = "../scenes/knot.obj"
pass = "ao"

[[case]]
name = "room-close"
scene = "../scenes/room.obj"
pass = "ao"
zoom = 2
"""
GOLDENS = ["knot.ao.png", "room-close.ao.png", "room.ao.png", "room.lit.png"]


class Check(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("g/suite.toml", SUITE)

    def statuses(self, flags="", code=0):
        return {f"{one['name']}.{one['pass']}": one["status"] for one in self.json(f"check g/suite.toml {flags}", code)["results"]}

    def test_a_missing_golden_fails_and_update_writes_it(self):
        self.assertEqual(set(self.statuses(code=1).values()), {"missing"})
        self.assertEqual(self.names("g", "*.png"), [])
        self.program("check g/suite.toml --update", says="updated room \\(ao\\): g/room.ao.png")
        self.assertEqual(self.names("g", "*.png"), GOLDENS)
        self.program("check g/suite.toml --exact", says="4 passed, 0 failed")
        self.program("scenes/knot.obj --size 96x64 --radius 0.5 --ao plain.png")
        golden, plain = self.png("g/knot.ao.png"), self.png("plain.png")
        self.assertEqual(golden.filtered, plain.filtered)
        self.assertEqual({key: golden.recipe[key] for key in plain.recipe}, plain.recipe)

    def test_update_leaves_passing_goldens_alone(self):
        self.program("check g/suite.toml --update")
        before = {name: os.stat(f"g/{name}").st_ino for name in GOLDENS}
        self.write("g/suite.toml", SUITE + "radius = 0.55\n")
        self.program("check g/suite.toml", 1, "radius 0.5 → 0.55")
        self.program("check g/suite.toml --update")
        self.assertEqual([name for name in GOLDENS if os.stat(f"g/{name}").st_ino != before[name]], ["room-close.ao.png"])

    def test_a_case_has_tolerances_of_its_own(self):
        self.program("check g/suite.toml --update")
        self.write("g/suite.toml", SUITE + "radius = 0.55\ntolerance-levels = 255\nexact = false\n")
        self.program("check g/suite.toml")

    def test_filters_shards_and_unused_goldens(self):
        self.program("check g/suite.toml --update")
        self.assertEqual(list(self.statuses("--filter room")), ["room.ao", "room.lit"])
        self.assertEqual(list(self.statuses("--filter clo --filter 'k*t'")), ["room-close.ao", "knot.ao"])
        self.program("check g/suite.toml --filter rom", 2, "did you mean 'room'")
        self.assertEqual([name for k in range(1, 5) for name in self.statuses(f"--shard {k}/4")], list(self.statuses()))
        self.write("g/gone.lit.png", "")
        self.write("g/texture.png", "")
        self.assertEqual(self.json("check g/suite.toml --filter knot")["unused_goldens"], ["g/gone.lit.png"])

    def test_the_printed_command_accepts_only_what_was_checked(self):
        printed = self.program("check g/suite.toml --filter knot --zoom 2", 1).text
        self.program(printed.split("accept them with: ssao-render ")[1].splitlines()[0])
        self.assertEqual((self.names("g", "*.png"), self.png("g/knot.ao.png").recipe["settings"]["zoom"]), (["knot.ao.png"], 2))
        self.program("check g/suite.toml --junit g/knot.ao.png", 2, "also an input")

    def test_a_broken_case_does_not_stop_the_others(self):
        self.write("g/suite.toml", SUITE.replace("../scenes/room.obj", "absent.obj", 1))
        self.assertEqual(self.statuses("--update", 1), {"room.": "broken", "knot.ao": "updated", "room-close.ao": "updated"})

    def test_a_git_lfs_pointer_is_never_offered_for_update(self):
        pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"
        self.write("g/knot.ao.png", pointer)
        for flags in ("--junit j.xml --report r", "--update"):
            self.assertNotIn("--update", self.program(f"check g/suite.toml --filter knot {flags}", 1, "git lfs pull").text)
        self.assertNotIn(b"--update", self.read("j.xml") + self.read("r/index.html"))
        self.assertEqual(self.read("g/knot.ao.png"), pointer.encode())

    def test_junit_has_the_reasons_in_message_and_body(self):
        self.program("check g/suite.toml --filter knot --update")
        self.program("check g/suite.toml --filter knot --radius 0.6 --junit j.xml", 1)
        failure = xml.etree.ElementTree.parse("j.xml").find(".//failure")
        for text in (failure.get("message"), failure.text):
            self.assertRegex(text, "(?s)pixels differ.*radius 0.5 → 0.6")

    def test_mistakes_give_their_line(self):
        for line, says in [("raduis = 1", "unknown key 'raduis'; did you mean 'radius'"), ("tolerance = 3", "did you mean 'tolerance-levels'"),
                           ("samples = 0", "samples must be"), ("cluster-pixels = 99", "cluster-pixels must be"),
                           ("[[case]]\nname = 'room'\nscene = 'x'", "second case"), ("[[case]]\nname = 'x'", "needs a scene"), ("[default]", "'defaults'")]:
            self.write("g/suite.toml", SUITE + line)
            self.program("check g/suite.toml", 2, f"g/suite.toml:20: .*{says}")
        self.program("check absent.toml", 3)

    def test_names_stay_text_in_junit_and_inside_the_folder(self):
        name = f"../{HOSTILE}]]>\x01"
        self.write("g/suite.toml", SUITE.replace('"knot"', json.dumps(name)).replace("../scenes/room.obj", "<absent>.obj", 1))
        self.program(f"check g/suite.toml --update --filter {shlex.quote(name)}")
        self.assertEqual((self.names(), len(self.names("g", "*.png"))), (["g"], 1))
        self.program("check g/suite.toml --junit out/junit.xml --report out", 1)
        [suite] = xml.etree.ElementTree.parse("out/junit.xml").getroot()
        self.assertEqual([suite.get(count) for count in ("tests", "failures", "errors")], ["3", "1", "1"])
        self.assertEqual([case.get("name") for case in suite], ["room", name[:-1] + "\ufffd (ao)", "room-close (ao)"])
        self.assertIn("<absent>.obj", suite.find("testcase/error").get("message"))
        self.assertNotIn(b"<img src=x", self.read("out/index.html"))


class OwnSuite(ProgramTest):
    def test_a_broken_shader_turns_it_red(self):
        command = f"check {shlex.quote(str(ROOT / 'golden/suite.toml'))} --filter room-gl --filter textbook-cpu --shader-dir edited"
        shader = (ROOT / "shaders/ssao.frag").read_text()
        self.write("edited/ssao.frag", shader)
        self.program(command)
        self.write("edited/ssao.frag", shader.replace("samplePos.z - bias", "samplePos.z - 1.5 * bias"))
        self.program(command, 1, "the shaders changed")
