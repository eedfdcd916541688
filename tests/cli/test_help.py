"""Tests -h, --help, and the advice that the program gives for an unknown flag."""

import re

from program import ProgramTest

COMMANDS = ["render", "diff", "check", "sweep", "bake", "unwrap", "views", "info", "devices"]


def listed_flags(text):
    """Returns the long names of the flags that a help text describes, in order."""
    return re.findall(r"^  (?:-\w, )?(--[a-z-]+)", text, re.M)


class Help(ProgramTest):
    def test_the_short_help_fits_one_screen(self):
        for command in ["", *COMMANDS]:
            with self.subTest(command=command):
                lines = self.program(f"{command} -h").text.splitlines()
                self.assertLessEqual(len(lines), 24)
                self.assertEqual([line for line in lines if len(line) > 80], [])

    def test_the_short_help_has_flags_and_examples_and_points_to_the_rest(self):
        for command in COMMANDS:
            with self.subTest(command=command):
                text = self.program(f"{command} -h").text
                start = "ssao-render" if command == "render" else f"ssao-render {command}"
                self.assertIn(f"\nUsage: {start} ", text)
                self.assertTrue(listed_flags(text))
                self.assertRegex(text, rf"\nExamples:\n  # .+\n  {start} ")
                self.assertIn(f"'{start} --help'", text)
                others = ", ".join(other for other in COMMANDS if other != command)
                self.assertIn(f"\nOther commands: {others}.\n", text)

    def test_the_full_help_starts_with_the_common_flags_and_describes_them_again(self):
        for command in COMMANDS:
            with self.subTest(command=command):
                common = listed_flags(self.program(f"{command} -h").text)
                full = listed_flags(self.program(f"{command} --help").text)
                self.assertEqual(full[:len(common)], common)
                self.assertLessEqual(set(common), set(full[len(common):]))

    def test_the_radius_is_on_the_first_screen_of_both(self):
        for flag in ("-h", "--help"):
            first_screen = "\n".join(self.program(flag).text.splitlines()[:24])
            self.assertIn("--radius", listed_flags(first_screen))

    def test_the_full_help_lists_every_setting(self):
        settings = self.json("scenes/plane.obj --size 8x8 -o plane.png")["settings"]
        self.assertLessEqual({f"--{name}" for name in settings}, set(listed_flags(self.program("--help").text)))

    def test_the_help_command_prints_the_full_help(self):
        self.assertEqual(self.program("help bake").text, self.program("bake --help").text)


class UnknownFlags(ProgramTest):
    def assert_advice(self, command, flag, advice):
        error = self.program(f"{command} scenes/room.obj {flag}", 2).stderr
        self.assertEqual(error, f"ssao-render: error: unknown flag '{flag}'; {advice}\n")

    def test_a_typo_gets_the_nearest_flag(self):
        self.assert_advice("", "--raduis", "did you mean '--radius'?")
        self.assert_advice("", "--colour", "did you mean '--color'?")

    def test_a_value_gets_the_flags_that_accept_it(self):
        self.assert_advice("", "--depth", "did you mean '--pass depth'?")
        self.assert_advice("", "--studio", "did you mean '--preset studio'?")
        self.assert_advice("", "--shadow", "did you mean '--shadows' or '--ground-style shadow'?")
        self.assert_advice("bake", "--curvature", "did you mean '--pass curvature'?")

    def test_a_synonym_gets_the_real_flag(self):
        for flag in ("--width", "--height", "--resolution"):
            self.assert_advice("", flag, "did you mean '--size'?")
        self.assert_advice("", "--cpu", "did you mean '--device cpu'?")

    def test_any_other_word_gets_a_pointer_to_the_help(self):
        self.assert_advice("", "--flip", "'ssao-render --help' lists the flags")
        self.assert_advice("diff", "--width", "'ssao-render diff --help' lists the flags")

    def test_a_flag_of_another_command_is_named_as_such(self):
        self.program("scenes/room.obj --junit", 2, "'--junit' is a flag of 'ssao-render check'")
