import os
import re
import shutil
import subprocess
import unittest

from models import TENT, TENT_FACES, Gltf, binary_stl
from program import BUILD, HAS_EMBREE, PROGRAM, ROOT, ProgramTest

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def anchors(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in re.findall(r"^#+ (.*)", prose, re.M)}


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
        self.program(f"diff {ROOT}/docs/images/room-lit.png out.png")
        self.program(f"diff {ROOT}/docs/images/room-ao.png ao.png")

    @unittest.skipUnless(HAS_EMBREE, "built without Embree")
    def test_the_other_pages_commands_run(self):
        os.mkdir("models")
        for name, source in {"model.glb flat.glb prop.glb chair.glb models/a.glb": "golden/scenes/glass.glb", "park.hdr": "golden/scenes/dusk.hdr",
                             "a.obj b.obj chair.obj low.obj high.obj": "tests/cli/stored/v1.1/scene.obj",
                             "scan.ply mesh.ply": "tests/cli/stored/v1.1/baked.ply", "transforms.json": "tests/cli/stored/v1.2/npy/transforms.json"}.items():
            for copy in name.split():
                shutil.copy(ROOT / source, copy)
        self.write("part.stl", binary_stl(TENT, TENT_FACES))
        with_camera = Gltf()
        with_camera.json["scenes"][0]["nodes"].append(with_camera.add("nodes", {"translation": [0, 0, 3], "camera": with_camera.add(
            "cameras", {"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}})}))
        self.write("flat.glb", with_camera.glb())
        lines = [line for page in PAGES[1:] if page.name != "settings.md"
                 for code in blocks(page, "sh") + re.findall(r"^    (.*)", page.read_text(), re.M)
                 for line in re.findall(r"^ssao-render ((?!sweep --merge).*?)(?: +# .*)?$", code, re.M)]
        self.assertGreaterEqual(len(lines), 20)
        for line in lines:
            self.program(line if "--size" in line or line.startswith(("info", "devices")) else f"{line} --size 128x128")

    def test_the_toml_examples_are_read(self):
        for page, command in [("reference/output.md", "info scenes/room.obj --config"), ("guides/regression.md", "check --update --size 32x32"), ("guides/sweeps.md", "sweep --dry-run")]:
            [text] = blocks(ROOT / "docs" / page, "toml")
            self.write("example.toml", text)
            self.program(f"{command} example.toml")

    def test_the_settings_page_is_current(self):
        self.assertEqual((ROOT / "docs/reference/settings.md").read_text(), (BUILD / "app/settings.md").read_text(), "run ./dev docs")

    def test_the_list_of_what_each_device_has_is_current(self):
        self.assertIn((BUILD / "app/devices.md").read_text(), (ROOT / "docs/reference/devices.md").read_text(), "run ./dev docs")

    def test_the_library_page_shows_the_tested_example(self):
        self.assertEqual(blocks(ROOT / "docs/guides/library.md", "cpp"), [(ROOT / "docs/examples/library/example.cpp").read_text()])

    def test_links_lead_somewhere(self):
        broken = []
        for page in PAGES:
            for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text()):
                linked = page.parent / target if target else page
                if not linked.exists() or (anchor and anchor not in anchors(linked)):
                    broken.append(f"{page.relative_to(ROOT)}: {target}#{anchor}")
        self.assertEqual(broken, [])

    def test_every_table_has_rows_as_wide_as_its_header(self):
        tables = [(page, text.splitlines()) for page in PAGES
                  for text in re.findall(r"(?:^\|.*\n)+", page.read_text(), re.M)]
        self.assertGreaterEqual(len(tables), 20)
        broken = [f"{page.relative_to(ROOT)}: {lines[0]}" for page, lines in tables
                  if len(lines) < 3 or len({line.replace(r"\|", "").count("|") for line in lines}) > 1]
        self.assertEqual(broken, [])

    def test_the_readme_lists_every_page(self):
        readme = PAGES[0].read_text()
        self.assertEqual([page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme], [])
