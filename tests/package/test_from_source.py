"""pip builds the committed source. This takes as long as a first build."""

import subprocess

from program import ROOT, ProgramTest


class FromSource(ProgramTest):
    def test_pip_installs_from_a_repository(self):
        script = "import ssao; ssao.save(ssao.render('scenes/knot.obj', size=32, preset='studio'), 'python.png')"
        for command in (["/usr/bin/python3", "-m", "venv", "--system-site-packages", "env"],
                        ["env/bin/pip", "install", "--quiet", "--no-index", f"git+{ROOT.as_uri()}"],
                        ["env/bin/python", "-c", script]):
            subprocess.run(command, check=True)
        self.program("scenes/knot.obj --size 32x32 --preset studio -o command.png", program="env/bin/ssao-render")
        self.assertEqual(self.read("python.png"), self.read("command.png"))
