"""--denoiser where Open Image Denoise is missing. tests/python/test_oidn.py has the rest."""

import unittest

from program import HAS_EMBREE, ProgramTest


@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class Denoisers(ProgramTest):
    def test_a_missing_library_is_an_error_before_any_work(self):
        for command in ("scenes/knot.obj --preset photo", "bake scenes/yard.obj --pass irradiance"):
            self.program(f"{command} --samples 4096 --denoiser oidn -o a.png", 4, "cannot load .*SSAO_OIDN",
                         env={"SSAO_OIDN": "nowhere"})
        self.assertEqual(self.names(".", "*.png"), [])

    def test_only_paths_take_it(self):
        self.program("scenes/knot.obj --preset studio --denoiser oidn", 2, "needs --method path")
