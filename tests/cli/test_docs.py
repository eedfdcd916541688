import os
import re
import shutil
import subprocess
import unittest

from program import BUILD, HAS_EMBREE, PROGRAM, ROOT, ProgramTest

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


class Docs(ProgramTest):
    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_the_readmes_commands_run(self):
        shutil.copytree(ROOT / "golden", "golden")
        lines = [line for block in blocks(PAGES[0], "sh") for line in block.splitlines() if line.startswith(("ssao-render ", "./dev render "))]
        self.assertGreaterEqual(len(lines), 6)
        for line in lines:
            result = subprocess.run(line.replace("./dev render", "ssao-render"), shell=True, capture_output=True, text=True, check=False,
                                    env={**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}"})
            self.assertEqual(result.returncode, 0, line + result.stdout + result.stderr)

    def test_the_toml_examples_are_read(self):
        for page, command in [("output.md", "info scenes/room.obj --config"), ("regression.md", "check --update --size 32x32"), ("sweeps.md", "sweep --dry-run")]:
            [text] = blocks(ROOT / "docs" / page, "toml")
            self.write("example.toml", text)
            self.program(f"{command} example.toml")

    def test_the_settings_page_is_current(self):
        self.assertEqual((ROOT / "docs/settings.md").read_text(), (BUILD / "app/settings.md").read_text(), "run ./dev docs")

    def test_the_library_page_shows_the_tested_example(self):
        self.assertEqual(blocks(ROOT / "docs/library.md", "cpp"), [(ROOT / "docs/examples/library/example.cpp").read_text()])

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")

    def test_includes_follow_the_flow_of_the_data(self):
        order = ["ssao", "base", "image", "settings", "scene", "gl", "occlusion", "render", "compare", "batch", "api"]
        for source in [*(ROOT / "lib").rglob("*.cpp"), *(ROOT / "lib").rglob("*.h")]:
            own = source.relative_to(ROOT / "lib").parts[0].replace("include", "ssao")
            allowed = set(order[:order.index(own) + 1]) - ({"gl", "occlusion", "render"} if own == "compare" else set())
            self.assertLessEqual(set(re.findall(r'#include "(\w+)/', source.read_text())), allowed, source)
