"""The tests import the package that the build has put together, and each runs in a folder with a copy of scenes/."""

import os
import pathlib
import shlex
import shutil
import subprocess
import sys
import textwrap
import warnings

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("SSAO_BUILD", ROOT / "build"))
sys.path.insert(0, str(BUILD / "python"))
os.environ["PYTHONPATH"] = str(BUILD / "python")
os.environ.pop("SSAO_UPDATE_GOLDENS", None)

# In a sanitized build, ASan's runtime is preloaded. Only another Python needs that: Node.js and the helpers
# for FBX and STEP cannot run with it.
PRELOAD = {}
if "libasan" in os.environ.get("LD_PRELOAD", ""):
    PRELOAD = {"LD_PRELOAD": os.environ.pop("LD_PRELOAD"),
               "PYTHONPATH": f"{BUILD / 'python'}:{ROOT / 'tests/python/sanitizer'}"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    import ssao
    shutil.copytree(ROOT / "scenes", tmp_path / "scenes", ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    monkeypatch.chdir(tmp_path)
    warnings.simplefilter("error", ssao.ModelWarning)
    return tmp_path


def run(*command, **options):
    if command[0] == sys.executable:
        options["env"] = {**options.get("env", os.environ), **PRELOAD}
    result = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result


def program(arguments):
    return run(BUILD / "ssao-render", *shlex.split(arguments)).stdout


def python(code, **options):
    """Runs it in a process of its own."""
    return run(sys.executable, "-c", textwrap.dedent(code), **options)


def read(name):
    return pathlib.Path(name).read_bytes()
