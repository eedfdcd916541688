"""Runs the real program in a fresh folder, and reads and writes PNG files without its help."""

import itertools
import json
import os
import pathlib
import shlex
import shutil
import struct
import subprocess
import tempfile
import unittest
import zlib

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("SSAO_BUILD", ROOT / "build"))
PROGRAM = pathlib.Path(os.environ.get("SSAO_PROGRAM", BUILD / "ssao-render"))
SMALL = "--size 96x64 --supersample 1"
SOFTPIPE = {"GALLIUM_DRIVER": "softpipe", "LIBGL_ALWAYS_SOFTWARE": "1"}
NOBODY = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}
HOSTILE = "=1+1 <img src=x onerror=document.title=1>&\"'${x}#%é"

_CACHE = dict(line.partition("=")[::2] for line in (BUILD / "CMakeCache.txt").read_text().splitlines())
SANITIZERS = _CACHE["SSAO_SANITIZE:STRING"]
HAS_EMBREE = _CACHE["SSAO_EMBREE:BOOL"].upper() in ("ON", "1", "TRUE", "YES")
HAS_SYSTEM_MESA = "needs-system-mesa" not in _CACHE.get("SSAO_DISABLED_LABELS:STRING", "")
DEVICES = ["", "--device cpu"] if HAS_EMBREE else [""]


def chunks(data):
    """The (type, body) pairs of a PNG file, which must be whole."""
    assert data[:8] == b"\x89PNG\r\n\x1a\n"
    found, place = [], 8
    while place < len(data):
        (length,) = struct.unpack_from(">I", data, place)
        chunk = data[place + 4:place + 8 + length]
        assert struct.unpack_from(">I", data, place + 8 + length) == (zlib.crc32(chunk),)
        found.append((chunk[:4], chunk[4:]))
        place += 12 + length
    assert found[-1][0] == b"IEND"
    return found


class Png:
    """A file that the program wrote."""

    def __init__(self, data):
        parts = dict(chunks(data))
        self.width, self.height, _, kind = struct.unpack(">IIBB", parts[b"IHDR"][:10])
        self.channels = {0: 1, 2: 3, 6: 4}[kind]
        self.recipe = json.loads(parts[b"tEXt"].removeprefix(b"ssao-render\0")) if b"tEXt" in parts else None
        self.filtered = zlib.decompress(parts[b"IDAT"])

    def pixel(self, x, y):
        stride = 1 + self.width * self.channels
        assert set(self.filtered[::stride]) == {2}, "every row is stored as its difference from the one above"
        return tuple(sum(self.filtered[1 + x * self.channels + c:(y + 1) * stride:stride]) % 256 for c in range(self.channels))

    def pixels(self):
        """All of them, row by row from the top."""
        stride = 1 + self.width * self.channels
        row, found = bytes(stride - 1), []
        for start in range(0, len(self.filtered), stride):
            row = bytes((a + b) % 256 for a, b in zip(row, self.filtered[start + 1:start + stride]))
            found += zip(*[iter(row)] * self.channels)
        return found


def exr_rows(data):
    """The floats of a one-channel EXR file that the program wrote, from the top."""
    place, header = 8, {}
    while data[place]:
        name, kind, _ = data[place:].split(b"\0", 2)
        place += len(name) + len(kind) + 6
        (length,) = struct.unpack_from("<I", data, place - 4)
        header[name], place = data[place:place + length], place + length
    _, _, right, bottom = struct.unpack("<4i", header[b"dataWindow"])
    rows = []
    for block in range(bottom // 16 + 1):
        (start,) = struct.unpack_from("<Q", data, place + 1 + 8 * block)
        first, length = struct.unpack_from("<ii", data, start)
        stored, size = data[start + 8:start + 8 + length], 4 * (right + 1) * min(16, bottom + 1 - first)
        if length < size:
            halves = bytes(itertools.accumulate(zlib.decompress(stored), lambda last, step: (last + step - 128) % 256))
            stored = bytes(itertools.chain(*zip(halves[:size // 2], halves[size // 2:])))
        rows += struct.iter_unpack(f"<{right + 1}f", stored)
    return rows


def make_png(rows, width, depth=8, kind=0, **extra):
    def chunk(name, body):
        return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))

    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", width, len(rows), depth, kind, 0, 0, 0)) +
            b"".join(chunk(name.encode(), body) for name, body in extra.items()) +
            chunk(b"IDAT", zlib.compress(b"".join(b"\0" + bytes(row) for row in rows))) + chunk(b"IEND", b""))


class ProgramTest(unittest.TestCase):
    """Each test runs in a folder of its own that holds a copy of scenes/."""

    def setUp(self):
        self.folder = pathlib.Path(tempfile.mkdtemp(prefix="ssao-test-"))
        self.addCleanup(shutil.rmtree, self.folder)
        self.addCleanup(os.chdir, os.getcwd())
        shutil.copytree(ROOT / "scenes", self.folder / "scenes", ignore=shutil.ignore_patterns("*.py", "__pycache__"))
        os.chdir(self.folder)

    def start(self, arguments, env=None, program=PROGRAM, **options):
        """A value of None in `env` unsets the variable."""
        merged = {name: value for name, value in {**os.environ, **(env or {})}.items() if value is not None}
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        return subprocess.Popen([program, *shlex.split(arguments)], env=merged, **options)

    def finish(self, process, code=0, says=None):
        out, err = (data or b"" for data in process.communicate(timeout=300))
        result = subprocess.CompletedProcess(process.args, process.returncode, out, err.decode())
        result.text = out.decode(errors="replace")
        self.assertEqual(result.returncode, code, f"{process.args}\n{result.text[:2000]}\n{result.stderr}")
        self.assertNotRegex(result.stderr, "Sanitizer|runtime error")
        if says:
            self.assertRegex(result.stderr + result.text, says)
        return result

    def program(self, arguments, code=0, says=None, **options):
        return self.finish(self.start(arguments, **options), code, says)

    def json(self, arguments, code=0, **options):
        return json.loads(self.program(arguments + " --json", code, **options).stdout)

    def read(self, name):
        return (self.folder / name).read_bytes()

    def png(self, name):
        return Png(self.read(name))

    def write(self, name, data):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data.encode() if isinstance(data, str) else data)

    def names(self, folder=".", pattern="*"):
        """Hidden files too, but not the scenes."""
        return sorted(path.name for path in (self.folder / folder).glob(pattern) if path.name != "scenes")


class ModelTest(ProgramTest):
    FRONT = "--up y --ortho --azimuth 0 --elevation 0 --size 40x40 --supersample 1 --background transparent"

    def info(self, data, flags=""):
        self.write("model", data)
        return self.json(f"info model {flags}")

    def bounds(self, data):
        bounds = self.info(data)["bounds"]
        return [round(value, 4) for value in bounds["min"] + bounds["max"]]

    def refused(self, data, says, flags=""):
        self.write("model", data)
        self.program(f"info model {flags}", 3, says)

    def assert_shows(self, data, wanted, flags="--pass albedo"):
        """`wanted` has a colour, or None for nothing, for each quarter of the card: top left, top right, bottom left, bottom right."""
        self.write("model", data)
        for device in DEVICES:
            image = Png(self.program(f"model {self.FRONT} --strict {flags} {device} -o -").stdout)
            seen = [image.pixel(x, y) for y in (10, 29) for x in (10, 29)]
            for pixel, colour in zip(seen, wanted if len(wanted) == 4 else wanted * 4):
                matches = pixel[3] == 0 if colour is None else max(abs(a - b) for a, b in zip(pixel, (*colour, 255))) <= 8
                self.assertTrue(matches, f"{device}: {seen} is not {wanted}")


RED, GREEN, BLUE, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)


def quarters(*colours):
    """A PNG file of four squares."""
    rows = [[value for colour in half for value in list(colour) * 4] for half in (colours[:2], colours[2:]) for _ in range(4)]
    return make_png(rows, 8, kind=2 if len(colours[0]) == 3 else 6)
