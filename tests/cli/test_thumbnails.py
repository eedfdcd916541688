"""The installed thumbnailer and MIME types, as file managers use them."""

import configparser
import hashlib
import os
import pathlib
import shlex
import shutil
import subprocess
import time
import unittest

import models
from fbx import Fbx
from program import BUILD, HAS_EMBREE, ROOT, SANITIZERS, ProgramTest, Png, chunks


@unittest.skipUnless(HAS_EMBREE, "built without Embree")
class Thumbnails(ProgramTest):
    def setUp(self):
        super().setUp()
        subprocess.run(["cmake", "--install", BUILD, "--prefix", "prefix"], check=True, capture_output=True)
        share = self.folder / "prefix/share"
        self.env = {"PATH": f"{self.folder}/prefix/bin:/usr/bin:/bin", "HOME": str(self.folder),
                    "XDG_DATA_DIRS": f"{share}:/usr/share", "GIO_USE_VFS": "local"}
        self.shell("update-mime-database", share / "mime")
        parser = configparser.ConfigParser(interpolation=None)
        parser.read(share / "thumbnailers/ssao-render.thumbnailer")
        self.entry = parser["Thumbnailer Entry"]

        shutil.copytree(ROOT / "tests/cli/inputs/exchange", "my models")
        shutil.copy(ROOT / "tests/cli/inputs/scenes/vrm/new.vrm", "my models")
        for name, data in {**models.one_of_each(), "text.fbx": Fbx().forms()[0], "binary.FBX": Fbx().forms()[1],
                           "-a {b}.obj": models.obj(models.TENT, models.TENT_FACES)}.items():
            self.write(f"my models/{name}", data)
        self.files = sorted((self.folder / "my models").iterdir())

    def shell(self, *command):
        result = subprocess.run(command, env=self.env, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def type_of(self, file):
        return self.shell("gio", "info", "--attributes", "standard::content-type", file).split()[-1]

    def test_tumbler_makes_one_for_each_format(self):
        types = [self.type_of(file) for file in self.files]
        self.assertLessEqual(set(types), set(self.entry["MimeType"].split(";")))
        self.write("bus.conf", f"""<busconfig><type>session</type><listen>unix:dir={self.folder}</listen>
            <standard_session_servicedirs/><policy context="default"><allow send_destination="*"/>
            <allow receive_sender="*"/><allow own="*"/></policy></busconfig>""")
        bus = subprocess.Popen(["dbus-daemon", "--config-file=bus.conf", "--print-address"], env=self.env,
                               stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, start_new_session=True)
        self.addCleanup(bus.communicate)
        self.addCleanup(os.killpg, bus.pid, 9)
        self.env["DBUS_SESSION_BUS_ADDRESS"] = bus.stdout.readline().strip()
        uris = [self.shell("gio", "info", file).partition("uri: ")[2].split()[0] for file in self.files]
        service = "org.freedesktop.thumbnails.Thumbnailer1"
        self.shell("gdbus", "call", "--session", "--dest", service, "--object-path", "/" + service.replace(".", "/"),
                   "--method", service + ".Queue", str(uris), str(types), "normal", "default", "0")
        wanted = [self.folder / f".cache/thumbnails/normal/{hashlib.md5(uri.encode()).hexdigest()}.png" for uri in uris]
        for _ in range(600):
            if all(file.exists() for file in wanted):
                break
            time.sleep(0.1)
        self.assertEqual([model.name for model, file in zip(self.files, wanted) if not file.exists()], [])
        for file in wanted:
            self.assertEqual(dict(chunks(file.read_bytes()))[b"IHDR"][:10], b"\0\0\0\x80\0\0\0\x80\x08\x06")

    @unittest.skipIf(SANITIZERS, "the leak check cannot run in a sandbox")
    def test_in_gnomes_sandbox_with_the_one_file(self):
        """The mounts are those of gnome-desktop-thumbnail-script.c."""
        self.write("my models/lost.dae", self.read("my models/card.dae").replace(b'"#red"', b'"#mapped"'))
        links = [word for name in ("bin", "lib", "lib64") for word in ("--symlink", f"usr/{name}", f"/{name}")]
        os.mkdir("out")
        for file in [*self.files, self.folder / "my models/lost.dae"]:
            inside = "/tmp/gnome-desktop-file-to-thumbnail" + file.suffix
            command = self.entry["Exec"].replace("%s", "64").replace("%i", inside).replace("%o", "/tmp/thumbnail.png")
            self.shell("bwrap", "--ro-bind", "/usr", "/usr", *links, "--ro-bind", "prefix", "/usr/local",
                       "--ro-bind-try", "/etc/ld.so.cache", "/etc/ld.so.cache", "--proc", "/proc", "--dev", "/dev",
                       "--chdir", "/", "--setenv", "PATH", "/usr/local/bin:/usr/bin",
                       "--unshare-all", "--die-with-parent",
                       "--bind", "out", "/tmp", "--ro-bind", file, inside, *shlex.split(command))
            made = pathlib.Path("out/thumbnail.png")
            self.assertGreater(sum(pixel[3] == 255 for pixel in Png(made.read_bytes()).pixels()), 200, file.name)
            made.unlink()
