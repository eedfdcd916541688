"""Views from Python beside the program's, what a scene keeps between calls, and memory over many calls."""

import json
import subprocess

from bunnies import BUNNY
from harness import ROOT, heading, ours, row, run


def python(code):
    """With its bytecode kept, as an installed package has it."""
    return ["env", "-u", "PYTHONDONTWRITEBYTECODE", f"PYTHONPATH={ROOT}/build/python", "/usr/bin/python3", "-c",
            f"import ssao, time\nscene = ssao.load({str(BUNNY)!r})\n{code}"]


def printed(code):
    return json.loads(subprocess.run(python(code), stdout=subprocess.PIPE, check=True).stdout)


heading("100 views of the bunny at 512×512, whole process (the round of the median ratio, of 5)", "Settings",
        "Python / `ssao-render views`", "The start of Python and numpy", "Ratio without that")
for flags, keywords in (("--pass lit,depth,mask", "passes=['lit', 'depth', 'mask']"), ("--pass lit", "passes='lit'"),
                        ("--preset studio", "preset='studio'")):
    commands = [python(f"for view in ssao.views(scene, count=100, layout='sphere', {keywords}): pass"),
                ours("views", BUNNY, f"--device cpu --count 100 --layout sphere {flags} -o views"),
                ["/usr/bin/python3", "-c", "import numpy"]]
    rounds = [[run(command)[0] for command in commands] for _ in range(5)]
    own, program, start = sorted(rounds, key=lambda times: times[0] / times[1])[2]
    row(f"`{flags}`", f"{own:.2f} s / {program:.2f} s = {own / program:.2f}×", f"{start:.2f} s",
        f"{(own - start) / program:.2f}×")

heading("Calls on one scene, at 32×32 with `method='rays'`", "First", "Later", "Memory after 100", "After 10,000")
first, later, early, late = printed("""
def seconds(i):
    start = time.perf_counter()
    ssao.render(scene, size=32, method='rays', samples=4, azimuth=i % 360)
    return time.perf_counter() - start
megabytes = lambda: int(open('/proc/self/statm').read().split()[1]) * 4096 / 1e6
times = [seconds(i) for i in range(100)]
early = megabytes()
times += [seconds(i) for i in range(100, 10000)]
print([times[0], sorted(times)[5000], early, megabytes()])""")
row(f"{first * 1000:.1f} ms", f"{later * 1000:.1f} ms", f"{early:.0f} MB", f"{late:.0f} MB")
