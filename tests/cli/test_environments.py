"""The program gives the same picture whatever the user's home folder, display, locale and file names are."""
import shutil
import subprocess

from program import NOBODY, PROGRAM, SMALL, ProgramTest

RENDER = f"scenes/room.obj {SMALL}"


class Environments(ProgramTest):
    def test_all_just_work_in_silence(self):
        expected = self.program(f"{RENDER} --radius 0.5 -o -").stdout
        self.write("comma.locale",
                   'LC_NUMERIC\ndecimal_point "<U002C>"\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n')
        subprocess.run("localedef -c -i ./comma.locale ./comma", shell=True, capture_output=True, check=False)
        self.write("leaks.txt", "leak:__argz_add_sep\n")  # glibc's newlocale() loses its copy of LOCPATH.
        comma = {"LOCPATH": str(self.folder), "LC_NUMERIC": "comma", "LC_ALL": None,
                 "LSAN_OPTIONS": "suppressions=leaks.txt:print_suppressions=0"}
        self.assertEqual(self.program("%.1f 1", program="printf", env=comma).text, "1,0")
        shutil.copy(PROGRAM, "program")
        self.folder.chmod(0o755)
        for env in [{"HOME": None}, {"HOME": "/"}, {"HOME": "/no/such/home", "XDG_CACHE_HOME": "/no/such/cache"},
                    {"DISPLAY": ":77", "WAYLAND_DISPLAY": "gone"}, comma, {"LC_ALL": "xx_XX.none"}]:
            with self.subTest(env):
                result = self.program(f"{RENDER} --radius 0.5 -o -", env=env, program="./program", **NOBODY)
                self.assertEqual((result.stderr, result.stdout), ("", expected))

    def test_paths_with_spaces_and_other_letters(self):
        shutil.copytree("scenes", "mes modèles 模型")
        result = self.program(f"'mes modèles 模型/materials.obj' {SMALL} --strict -o 'é ü/图 1.png'",
                              env={"LC_ALL": "C"})
        self.assertEqual((result.stderr, self.png("é ü/图 1.png").width), ("", 96))
