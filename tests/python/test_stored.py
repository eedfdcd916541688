"""What users wrote and stored with earlier releases."""

import shutil
import sys

from conftest import ROOT, run


def test_the_script_of_release_1_2_runs():
    shutil.copytree(ROOT / "tests/cli/stored/v1.2", "old")
    run(sys.executable, "client.py", cwd="old")
