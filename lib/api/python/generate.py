"""Writes ssao/_table.py and ssao/_keywords.py from the settings tables: generate.py SETTINGS.json FOLDER."""

from __future__ import annotations

import ast
import dataclasses
import json
import pathlib
import re
import sys
import textwrap
from typing import Any

HEADING = "Generated from lib/core/settings/table.cpp and _calls.py by ./dev docs."
WIDTH = 120

TYPES = {"switch": "bool", "integer": "int", "number": "float", "length": "float | str", "tuple": "Numbers",
         "colour": "Numbers", "lights": "Numbers | Sequence[Numbers]", "globs": "str | Sequence[str]",
         "passes": "str | Sequence[str]", "size": "Numbers", "path": "Path", "name": "str | int"}

MEANINGS = {"pose": "The 4x4 camera-to-world matrix, in scene coordinates and OpenGL's axes",
            "intrinsics": "The 3x3 matrix K in pixels from the top left corner, in place of fov",
            "background": "The colour behind the model. It can also be an image, as a path or an array, or "
                          '"transparent", or "environment" to show the environment map',
            "environment": "Light the model with an environment map, in place of the ambient light and the studio "
                           'lights. It can be "studio", "overcast", an HDR or EXR file, or an equirectangular image as '
                           "an array"}

# What these keywords take in Python, besides the values of their kind.
FURTHER_TYPES = {"camera": " | Camera", "background": " | Path", "environment": " | npt.ArrayLike"}


@dataclasses.dataclass(frozen=True)
class Keyword:
    name: str
    kind: str | None  # None for a keyword that the package handles itself and does not pass to the library.
    help: str
    type: str = ""
    loads: bool = False


def from_row(row: dict[str, Any]) -> Keyword:
    name = {"pass": "passes", "from": "from_"}.get(row["name"], row["name"].replace("-", "_"))
    kind = row["kind"]
    type_ = f"Literal[{', '.join(map(json.dumps, row['choices']))}]" if kind == "choice" else TYPES[kind]
    if kind in ("integer", "number") and ", or " in row["expected"]:
        type_ += " | str"
    meaning = MEANINGS.get(name, row["help"])
    meaning = meaning.replace("--from", "from_")
    meaning = re.sub(r"--([a-z-]+)", lambda found: found[1].replace("-", "_"), meaning).replace("repeat it", "a list")
    return Keyword(name, kind, f"{meaning}. Default: {row['default'] or 'none'}",
                   type_ + FURTHER_TYPES.get(name, ""), row["loads"] or name == "up")


CONFIG = Keyword("config", "path",
                 "A TOML file, or an image with a recipe, to take settings from. Keywords override them", "Path")
DEVICE = Keyword("device", "name", 'Where to render: "cpu", "auto" for OpenGL if it is available, or the index or '
                 'part of the name of a device. Default: "cpu"', "str | int")
THREADS = Keyword("threads", "integer", "The maximum number of threads to use. Default: all cores", "int")
DTYPE = Keyword("dtype", None, "uint8 for the values of a PNG, or float32 for those of an EXR", "npt.DTypeLike")
PROGRESS = Keyword("progress", None, "True to draw a progress bar, or a function that is called with the fraction of "
                   "the work that is done. The function may raise an exception to stop the call", "Progress")
PLACING = [Keyword("count", "integer", "The number of views. Default: 36", "int"),
           Keyword("fps", "number", "With animation and no count, the views per second of the clip. Default: 12",
                   "float"),
           Keyword("layout", "choice", "Where the cameras are placed. Default: orbit",
                   'Literal["orbit", "hemisphere", "sphere"]'),
           Keyword("jitter", "number", "The largest random offset of each camera's azimuth and elevation, in degrees. "
                   "Default: 0", "float"),
           Keyword("cameras", "path", "The cameras to use, instead of count, layout and jitter. Give a "
                   "transforms.json, or a list of cameras or of 4x4 camera-to-world matrices in OpenGL's axes",
                   "Path | Iterable[Camera | npt.ArrayLike]")]
SHADER_PARAMETERS = [
    Keyword("uniform", "parameters", "The values of your own shaders' uniforms, by name", "Mapping[str, Numbers]"),
    Keyword("define", "parameters", "The macros to define in your own shaders, by name", "Mapping[str, Numbers]")]
LAYOUT_IMAGE = Keyword("layout_image", "path", "An image file to draw the charts into", "Path")
XATLAS_NAMES = [Keyword("positions", None, "Another name for vertices, as in xatlas", "npt.ArrayLike"),
                Keyword("indices", None, "Another name for faces, as in xatlas", "npt.ArrayLike")]
OTHER_KINDS = {"type": "choice", "exact": "switch", "tolerance_levels": "number", "allowed_percent": "number",
               "cluster_pixels": "integer", "max_levels": "number", "signed": "switch"}


def wrapped(start: str, items: list[str], end: str, indent: int) -> str:
    """Joins the items with commas into lines of at most WIDTH columns, breaking only between items."""
    lines = [start]
    for index, item in enumerate(items):
        item += end if index == len(items) - 1 else ","
        if index > 0 and len(lines[-1]) + 1 + len(item) > WIDTH:
            lines.append(" " * indent + item)
        else:
            lines[-1] += (" " if index > 0 else "") + item
    return "\n".join(lines) + "\n"


def function(name: str, operands: list[str], keywords: list[Keyword], results: dict[str, str], summary: str) -> str:
    """Returns the source of one public function.

    `results` maps each overload's declaration of `passes` to its return type. Without overloads, its only key is "".
    """
    def signature(passes: str, result: str, rest: list[str]) -> str:
        declared = [passes if passes and keyword.name == "passes" else f"{keyword.name}: {keyword.type} | None = None"
                    for keyword in keywords]
        return f"def {name}(\n" + wrapped("    ", [*operands, "*", *declared, *rest], "", 4) + f") -> {result}:"

    text = ""
    for passes, result in results.items() if len(results) > 1 else ():
        text += f"@overload\n{signature(passes, result, [])} ...\n\n\n"
    text += signature("", "Any" if len(results) > 1 else results[""], ["**unknown: NoReturn"])
    entries = [textwrap.fill(f"{keyword.name}: {keyword.help}.", WIDTH, initial_indent=" " * 8,
                             subsequent_indent=" " * 12) for keyword in keywords]
    text += "\n" + textwrap.indent(f'"""{summary}\n\nArgs:\n', "    ") + "\n".join(entries) + '\n    """\n'
    names = [operand.partition(":")[0] for operand in operands]
    return text + f'    return _calls.{name}({", ".join(names)}, _given("{name}", locals(), {len(names)}))\n'


PREAMBLE = f'''"""{HEADING}"""

from __future__ import annotations

import itertools
import pathlib
from typing import Any, Iterable, Literal, Mapping, NoReturn, Sequence, overload

import numpy as np
import numpy.typing as npt

from . import _calls
from ._image import Image
from ._results import Camera, Images, Views
from ._scene import Instance, Scene, Source
from ._values import Numbers, Path, Progress, refuse_unknown


def _given(function: str, arguments: dict[str, Any], operands: int) -> dict[str, Any]:
    if arguments["unknown"]:
        refuse_unknown(function, arguments["unknown"], [name for name in arguments if name != "unknown"][operands:])
    keywords = itertools.islice(arguments.items(), operands, None)
    return {{name: value for name, value in keywords if value is not None and name != "unknown"}}
'''


def main() -> None:
    tables = json.loads(pathlib.Path(sys.argv[1]).read_text())
    rendering, baking, unwrapping = ([from_row(row) for row in tables[name]] for name in ("render", "bake", "unwrap"))
    loading = [keyword for keyword in rendering if keyword.loads] + [CONFIG]
    calls = ast.parse((pathlib.Path(__file__).parent / "ssao/_calls.py").read_text())
    summaries = {node.name: ast.get_docstring(node) or "" for node in calls.body if isinstance(node, ast.FunctionDef)}
    one, several = "passes: str | None = None", "passes: list[str] | tuple[str, ...]"
    scene = ["scene: Source"]
    drawing = [*SHADER_PARAMETERS, DEVICE, DTYPE]
    running = [CONFIG, THREADS, PROGRESS]
    functions: list[tuple[str, list[str], list[Keyword], dict[str, str]]] = [
        ("load", ["source: Source"], loading, {"": "Scene"}),
        ("compose", ["parts: Iterable[Source | Instance]"], loading, {"": "Scene"}),
        ("info", scene, rendering + [CONFIG], {"": "dict[str, Any]"}),
        ("render", scene, rendering + drawing + running, {one: "Image", several: "Images"}),
        ("views", scene, PLACING + rendering + drawing + running, {"": "Views"}),
        ("bake", scene, baking + [DTYPE] + running, {one: "npt.NDArray[Any]", several: "dict[str, npt.NDArray[Any]]"}),
        ("unwrap", [f"{name}: npt.ArrayLike | None = None" for name in ("vertices", "faces", "normals", "uvs")],
         [*unwrapping[:2], THREADS, PROGRESS, *XATLAS_NAMES],
         {"": "tuple[npt.NDArray[np.uint32], npt.NDArray[np.uint32], npt.NDArray[np.float32]]"}),
        ("unwrap_file", ["model: Path", "output: Path"], [*unwrapping, LAYOUT_IMAGE, *running], {"": "dict[str, Any]"}),
        ("bake_file", ["model: Path", "output: Path"], baking + running, {"": "list[pathlib.Path]"}),
    ]
    folder = pathlib.Path(sys.argv[2])
    texts = [function(*parts, summaries[parts[0]]) for parts in functions]
    (folder / "_keywords.py").write_text("\n\n".join([PREAMBLE, *texts]))

    kinds = {keyword.name: keyword.kind for _, _, keywords, _ in functions for keyword in keywords if keyword.kind}
    entries = [f'"{name}": "{kind}"' for name, kind in {**kinds, **OTHER_KINDS}.items()]
    (folder / "_table.py").write_text(
        f'"""{HEADING}"""\n\n' + wrapped("KINDS = {", entries, "}", 9) + "\n" +
        wrapped("LOAD_KEYWORDS = (", [f'"{keyword.name}"' for keyword in loading], ")", 17))


if __name__ == "__main__":
    main()
