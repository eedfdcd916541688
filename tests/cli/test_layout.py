"""The layers of lib/, and the one place that knows each library, file format and operating system."""

import re
import unittest

from program import ROOT

SOURCES = {str(path.relative_to(ROOT)): path.read_text()
           for folder in ("lib", "app") for pattern in ("*.cpp", "*.h") for path in (ROOT / folder).rglob(pattern)}
INCLUDES = {source: re.findall(r'#include ([<"].*)[>"]', text) for source, text in SOURCES.items()}

# The architecture page lists the folders from the lowest layer to the highest. A row may hold several.
LAYERS = [re.findall(r"`lib/([\w/]+)`", row.split("|")[1])
          for row in re.findall(r"^\| `lib/.*", (ROOT / "docs/how-it-works/architecture.md").read_text(), re.M)]

# The launcher of the archive is a static loader for Linux, and links nothing of the library.
PLATFORM = r"lib/core/platform/.*\.cpp|app/packaging/launcher\.cpp"

# Every other header in angle brackets must be one of the C++ standard library, whose names have no extension.
LIBRARY_HEADERS = re.compile(r"<(CLI|Eigen|Imf|Iex|Imath|assimp|draco|embree|epoxy|expat|fmt|gif_lib|glm|half|hwy|"
                             r"isa-l|meshoptimizer|nlohmann|oneapi|pugixml|ssao|stb_|stddef|stdint|tbb|tiff|tiny_obj|"
                             r"toml|webp|xxhash|zip|zlib|\w+\.hxx)")


def layer_of(path):
    """The row of the architecture page for a path that is relative to lib/."""
    path = path.replace("ssao/", "include/ssao/", 1) if path.startswith("ssao/") else path
    [layer] = [index for index, folders in enumerate(LAYERS) if path.startswith(tuple(f"{f}/" for f in folders))]
    return layer


def users_of(prefix):
    return [source for source, names in INCLUDES.items() if any(name.startswith(prefix) for name in names)]


class Layout(unittest.TestCase):
    def test_no_folder_includes_a_higher_layer(self):
        upward = [f"{source}: {name[1:]}" for source, names in INCLUDES.items() if source.startswith("lib/")
                  for name in names if name[0] == '"' and layer_of(name[1:]) > layer_of(source[len("lib/"):])]
        self.assertEqual(upward, [])

    def test_comparing_images_needs_no_renderer(self):
        self.assertEqual([source for source in users_of('"render/') if source.startswith("lib/workflows/compare/")], [])

    def test_each_library_and_format_is_known_in_one_place(self):
        homes = {"<epoxy/": r"lib/render/gl/.*\.cpp", "<embree": r"lib/render/trace/ray_scene_embree\.cpp",
                 "<tiny_obj": "lib/formats/obj/.*", "<assimp/": "app/helpers/assimp/.*", "<STEP": "app/helpers/step/.*"}
        for folder in (ROOT / "lib/formats").iterdir():
            if folder.is_dir() and folder.name != "common":
                homes[f'"formats/{folder.name}/'] = rf"lib/formats/({folder.name}/.*|format\.cpp)"
        homes['"formats/exchange/'] += "|app/helpers/.*"
        for prefix, home in homes.items():
            users = users_of(prefix)
            self.assertTrue(users, prefix)
            self.assertEqual([source for source in users if not re.fullmatch(home, source)], [], prefix)

    def test_only_the_platform_folder_includes_system_headers(self):
        def is_of_the_system(name):
            return name == "<csignal" or (name[0] == "<" and "." in name and not LIBRARY_HEADERS.match(name))

        found = [(source, name) for source, names in INCLUDES.items() for name in names if is_of_the_system(name)]
        self.assertIn("<unistd.h", {name for _, name in found})
        self.assertEqual([(source, name) for source, name in found if not re.fullmatch(PLATFORM, source)], [])

    def test_only_the_platform_folder_names_the_kernels_files(self):
        users = [source for source, text in SOURCES.items() if re.search(r'"/(proc|sys|dev)/', text)]
        self.assertTrue(users)
        self.assertEqual([source for source in users if not re.fullmatch(f"{PLATFORM}|lib/core/platform/.*", source)],
                         [])

    def test_each_header_opens_with_what_it_is_for(self):
        headers = {source: text for source, text in SOURCES.items() if source.endswith(".h")}
        self.assertEqual([source for source, text in headers.items() if not text.startswith(("// ", "/* "))], [])
