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
                 for line in re.findall(r"^(?:    )?ssao-render ((?!sweep --merge).*?)(?: +# .*)?$", page.read_text(), re.M)]
        self.assertGreaterEqual(len(lines), 20)
        for line in lines:
            self.program(line if "--size" in line or line.startswith("info") else f"{line} --size 128x128")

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
        for page in PAGES:
            for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")


class Layout(unittest.TestCase):
    def includes(self):
        """Each source file of lib/ and app/, with what it includes."""
        sources = [path for folder in ("lib", "app") for pattern in ("*.cpp", "*.h") for path in (ROOT / folder).rglob(pattern)]
        return {str(path.relative_to(ROOT)): re.findall(r'#include ([<"].*)[>"]', path.read_text()) for path in sources}

    def test_includes_follow_the_order_of_the_architecture_page(self):
        order = ["ssao", *re.findall(r"^\| `lib/(\w+)` \|", (ROOT / "docs/how-it-works/architecture.md").read_text(), re.M)]
        for source, names in self.includes().items():
            if source.startswith("lib/"):
                own = source.split("/")[1].replace("include", "ssao")
                allowed = set(order[:order.index(own) + 1]) - ({"gl", "occlusion", "render"} if own == "compare" else set())
                self.assertLessEqual({name[1:].split("/")[0] for name in names if name[0] == '"'}, allowed, source)

    def test_each_library_and_format_is_known_in_one_place(self):
        homes = {"<epoxy/": r"lib/gl/.*\.cpp", "<embree": r"lib/trace/ray_scene_embree\.cpp", "<tiny_obj": "lib/formats/obj/.*",
                 "<assimp/": "app/helpers/assimp/.*", "<STEP": "app/helpers/step/.*"}
        for folder in (path.name for path in (ROOT / "lib/formats").iterdir() if path.is_dir()):
            homes[f'"formats/{folder}/'] = rf"lib/formats/({folder}/.*|format\.cpp)"
        homes['"formats/exchange/'] += "|app/helpers/.*"
        for start, home in homes.items():
            users = [source for source, names in self.includes().items() if any(name.startswith(start) for name in names)]
            self.assertTrue(users, start)
            self.assertEqual([source for source in users if not re.fullmatch(home, source)], [], start)
