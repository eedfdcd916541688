"""Checks the cases of golden/suite.toml that a build or a device can serve. The program says which those are.

Usage: golden_suite.py [--without OpenGL|Embree]... -- COMMAND...
"""

import argparse
import json
import re
import subprocess
import sys


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--without", choices=["OpenGL", "Embree"], action="append", default=[])
    parser.add_argument("command", nargs="+")
    arguments = parser.parse_args()
    results = json.loads(subprocess.run([*arguments.command, "--json"], stdout=subprocess.PIPE).stdout)["results"]
    statuses = []
    for result in results:
        messages = "; ".join(result["messages"])
        lacks = result["status"] == "broken" and any(re.search(f"needs? {it}", messages) for it in arguments.without)
        statuses.append("left out" if lacks else result["status"])
        print(statuses[-1], result["name"], result["pass"], messages)
    return 0 if set(statuses) - {"left out"} == {"passed"} else 1


if __name__ == "__main__":
    sys.exit(main())
