"""What users wrote and stored with earlier releases."""

import shutil
import sys

import pytest

from conftest import ROOT, run


@pytest.mark.parametrize("release", ["v1.2", "v1.3"])
def test_the_script_of_a_release_runs(release):
    shutil.copytree(ROOT / "tests/cli/stored" / release, "old")
    run(sys.executable, "client.py", cwd="old")
