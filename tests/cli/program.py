"""Runs the real program in a fresh folder, and reads and writes PNG files without its help."""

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
PROGRAM = BUILD / "ssao-render"
SMALL = "--size 96x64 --supersample 1"
SOFTPIPE = {"GALLIUM_DRIVER": "softpipe", "LIBGL_ALWAYS_SOFTWARE": "1"}
HOSTILE = "=1+1 <img src=x onerror=document.title=1>&\"'${x}#%é"

_CACHE = dict(line.partition("=")[::2] for line in (BUILD / "CMakeCache.txt").read_text().splitlines())
SANITIZERS = _CACHE["SSAO_SANITIZE:STRING"]
HAS_EMBREE = _CACHE["SSAO_EMBREE:BOOL"].upper() in ("ON", "1", "TRUE", "YES")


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
