"""What the benchmarks share: the program, timing, and tables."""

import json
import os
import pathlib
import shlex
import statistics
import subprocess
import tempfile
import time

ROOT = pathlib.Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "build" / "ssao-render"
WORK = ROOT / "build" / "bench"
WORK.mkdir(parents=True, exist_ok=True)

ROOM_VIEW = "--eye 2.6,1.9,2.4 --target -0.8,0.8,-0.9 --fov 50"


def ours(*parts):
    """A command line for the program. A string is split into words; a path stays one word."""
    words = [str(PROGRAM)]
    for part in parts:
        words += shlex.split(part) if isinstance(part, str) else [str(part)]
    return words


def blender(script, job):
    """A command line that runs a script of this folder in Blender, which takes the first Python on the path for its own."""
    return ["env", "PATH=/usr/bin:" + os.environ["PATH"], "blender", "-b", "-noaudio", "--factory-startup", "--python-exit-code", "1",
            "-P", str(ROOT / "tests/bench" / script), "--", json.dumps(job, default=str)]


def run(command, env=None, code=0):
    """The seconds of wall time and the peak megabytes of one whole process, which must exit with `code`."""
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        # Through GNU time, since a child of this process would count this one's memory as its own.
        result = subprocess.run(["time", "-q", "-f", "%M", "-o", peak.name, *command], capture_output=True, check=False, cwd=WORK,
                                env={**os.environ, **(env or {})})
        seconds = time.perf_counter() - start
        if result.returncode != code:
            raise SystemExit(f"{shlex.join(command)} failed:\n{(result.stdout + result.stderr).decode(errors='replace')}")
        return seconds, int(peak.read()) * 1024 / 1e6


def race(commands, rounds):
    """Runs the commands in turn, and gives the median seconds and megabytes of each. A first round warms the caches."""
    results = [[run(command) for command in commands] for _ in range(rounds + 1)][1:]
    return [tuple(map(statistics.median, zip(*column))) for column in zip(*results)]


def rmse(expected, actual):
    """From 0 to 1."""
    printed = subprocess.run(ours("diff --json", expected, actual), capture_output=True, check=False).stdout
    return json.loads(printed)["rmse"] / 255


def heading(title, *columns):
    print(f"\n## {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
