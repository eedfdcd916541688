"""What ./dev would install for a choice of tests. It must leave the large packages to the tests that use them."""

import json
import subprocess

from program import BUILD, ROOT, ProgramTest


class Installing(ProgramTest):
    def chosen(self, *arguments):
        """The labels of each test that ctest's arguments choose."""
        # ctest writes into the folder that it is given, and the one that runs this test is using the build's.
        self.write("CTestTestfile.cmake", f'subdirs("{BUILD}/tests")\n')
        listing = json.loads(subprocess.check_output(["ctest", "--show-only=json-v1", *arguments]))
        return {test["name"]: next((each["value"] for each in test["properties"] if each["name"] == "LABELS"), [])
                for test in listing["tests"]}

    def packages(self, *arguments):
        labels = {label for own in self.chosen(*arguments).values() for label in own if label.startswith("needs-")}
        script = 'source "$0"; need() { echo "$@"; }; need_npm() { echo npm; }; need_for_labels "$@"'
        return subprocess.check_output(["bash", "-ec", script, ROOT / "app/packaging/dependencies.sh", *labels],
                                       text=True).split()

    def test_every_test_has_a_kind(self):
        kinds = {"unit", "golden", "cli", "python"}
        self.assertEqual([name for name, labels in self.chosen().items() if not kinds & set(labels)], [])

    def test_the_quick_tests_need_no_package(self):
        quick = self.chosen("-L", "quick")
        self.assertLessEqual({"Ssao.MatchesTheOracle", "golden", "cli.basics"}, set(quick))
        self.assertEqual(self.packages("-L", "quick"), [])

    def test_a_filter_brings_only_the_packages_of_its_tests(self):
        self.assertEqual(self.packages("-R", "cli.sweep|cli.helpers"), [])
        self.assertEqual(self.packages("-R", "cli.bake"), ["npm"])
        self.assertLessEqual({"blender", "tumbler", "npm", "xvfb"}, set(self.packages()))
