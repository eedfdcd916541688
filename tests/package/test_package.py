"""The .deb that ./dev package built, unpacked into a folder of the test's own."""

import subprocess

from program import BUILD, ROOT, SMALL, ProgramTest


def shell(*command):
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    return result.stdout + result.stderr


class Package(ProgramTest):
    def setUp(self):
        super().setUp()
        self.deb = max(BUILD.glob("ssao-render_*.deb"), key=lambda path: path.stat().st_mtime)
        shell("dpkg-deb", "--extract", self.deb, "root")

    def test_it_depends_on_the_driver_and_the_libraries(self):
        depends = shell("dpkg-deb", "--field", self.deb, "Depends")
        for package in ("libegl-mesa0", "libgl1-mesa-dri", "libopengl0", "libepoxy0", "libembree3-3", "libtiff6", "libzip4"):
            self.assertIn(package, depends)

    def test_it_renders_with_the_checkout_out_of_reach(self):
        script = f'mount -t tmpfs none "$0" && root/usr/bin/ssao-render scenes/materials.obj {SMALL} --strict --backend gl -o a.png'
        self.program(f"-rm sh -c '{script}' '{ROOT}'", program="unshare")
        self.assertEqual(self.png("a.png").width, 96)

    def test_it_brings_both_helpers_and_the_thumbnailer(self):
        for model in ("scenes/pegs.step", ROOT / "tests/cli/inputs/exchange/card.dae"):
            self.program(f"info '{model}'", program="root/usr/bin/ssao-render")
        self.assertRegex(shell("dpkg-deb", "--field", self.deb, "Depends"), "libassimp.*libocct-data-exchange")
        self.assertRegex(shell("dpkg-deb", "--contents", self.deb), r"(?s)(?=.*/thumbnailers/\S)(?=.*/mime/packages/\S)")

    def test_the_man_page_formats_without_warnings(self):
        result = subprocess.run(["man", "--warnings", "-l", "root/usr/share/man/man1/ssao-render.1.gz"], capture_output=True, text=True, check=True)
        self.assertEqual(result.stderr, "")
        self.assertIn("--radius LENGTH", result.stdout)

    def test_lintian_misses_only_a_licence_and_a_maintainers_address(self):
        report = subprocess.run(["lintian", "--fail-on", "none", self.deb], capture_output=True, text=True, check=True)
        errors = {line.split()[2] for line in report.stdout.splitlines() if line.startswith("E:")}
        self.assertEqual(errors, {"bogus-mail-host-in-debian-changelog", "malformed-contact", "no-copyright-file"})

    def test_fish_completes(self):
        script = "source root/usr/share/fish/vendor_completions.d/ssao-render.fish; complete -C 'ssao-render a.obj --method g'"
        self.assertRegex(shell("fish", "--no-config", "-c", script), r"^gtao\b")

    def test_zsh_completes(self):
        script = """
            zmodload zsh/zpty; zpty shell zsh -f
            zpty -w shell 'fpath=(root/usr/share/zsh/vendor-completions $fpath); autoload compinit; compinit -u -D'
            zpty -w shell $'ssao-render() { echo "got <$*>" }'
            zpty -w shell $'ssao-render swe\\t--meth\\tg\\t'
            zpty -r shell seen '*got <s*>*'; print -r -- $seen"""
        self.assertIn("got <sweep --method gtao>", shell("timeout", "20", "zsh", "-f", "-c", script))
