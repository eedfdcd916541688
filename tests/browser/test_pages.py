"""Drives the two HTML reports in headless Chromium, from disk. Screenshots go to build/screenshots."""

import json
import os
import shlex
import shutil

from program import BUILD, HOSTILE, ProgramTest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait


class Pages(ProgramTest):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking", "disable-component-update",
                     "disable-sync", "disable-dev-shm-usage", "window-size=1400,1250", *(["no-sandbox"] if os.geteuid() == 0 else [])):
            options.add_argument(f"--{flag}")
        options.ignore_local_proxy_environment_variables()
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def find(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def wait_for(self, image, width):
        WebDriverWait(self.browser, 20).until(lambda _: image.get_property("complete") and image.get_property("naturalWidth") == width)

    def conclude(self, name):
        self.assertEqual([entry for entry in self.browser.get_log("browser") if entry["level"] == "SEVERE"], [])
        self.assertEqual(self.browser.title, f"ssao-render {name}")
        (BUILD / "screenshots").mkdir(exist_ok=True)
        self.browser.save_screenshot(str(BUILD / f"screenshots/{name}.png"))

    def test_the_check_report(self):
        name = HOSTILE + "</script>"
        suite = f"[defaults]\nsize = '320x200'\npass = 'ao'\nscene = 'scenes/room.obj'\n[[case]]\nname = 'fine'\n[[case]]\nname = {json.dumps(name)}\n"
        self.write("suite.toml", suite)
        self.program("check suite.toml --update")
        self.write("suite.toml", suite + "radius = 0.5\n[[case]]\nname = 'new'\nzoom = 2\n")
        self.program("check suite.toml --report report", 1)
        os.rename("report/index.html", "alone.html")
        self.browser.get((self.folder / "alone.html").as_uri())

        self.assertEqual([title.text for title in self.find(".card .name")], [f"{name} (ao)", "new (ao)"])
        self.assertIn("radius 8% → 0.5", self.find(".messages")[0].text)
        self.assertGreater(self.find("#passed")[0].location["y"], self.find(".card")[-1].location["y"])
        images = self.find(".card:first-child img")
        for image in images:
            self.wait_for(image, 320)
        self.assertEqual(len({image.get_attribute("src") for image in images}), 3)

        over, clips = self.find(".over")[0], []
        for act in (lambda: self.find(".wipe")[0].send_keys(Keys.RIGHT), self.find(".flip")[0].click, self.find(".flip")[0].click):
            act()
            clips.append(over.value_of_css_property("clip-path").split()[-1])
        self.assertEqual(clips, ["51%)", "0%)", "100%)"])
        width = images[0].size["width"]
        self.find(".zoom")[0].send_keys(Keys.RIGHT)
        self.assertAlmostEqual(images[0].size["width"] / width, 2, delta=0.15)
        self.conclude("check")

        self.program(self.find(".accept code")[0].text.removeprefix("ssao-render "), says="0 failed, 1 updated")

    def test_warnings_and_scene_changes_in_the_check_report(self):
        self.write("suite.toml", "[[case]]\nname = 'a'\nscene = 'a.obj'\nsize = '64x64'\npass = 'ao'\n")
        triangle = "v 0 0 0\nv {0} 0 0\nv 0 {0} 0\nf 1 2 3\n"
        self.write("a.obj", triangle.format(1))
        self.program("check suite.toml --update")
        self.write("a.obj", "mtllib <img>.mtl\n" + triangle.format(2))
        self.program("check suite.toml --report report")
        self.browser.get((self.folder / "report/index.html").as_uri())
        self.assertIn("<img>.mtl", self.find("#warnings li")[0].text)
        self.assertIn("became 2 times as large", self.find("#passed .remarks")[0].text)
        self.assertEqual(self.find("img"), [])
        self.conclude("check")

    def test_the_report_of_two_folders(self):
        for name, radius in (("old/a", 0.3), ("new/a", 0.6), ("old/gone", 1), ("new/added", 1)):
            self.program(f"scenes/room.obj --size 160x100 --radius {radius} --ao {name}.png")
        self.program("diff old new --report report", 1)
        self.browser.get((self.folder / "report/index.html").as_uri())
        shown = [[figure.get_attribute("class") for figure in card.find_elements(By.CSS_SELECTOR, "figure") if figure.is_displayed()]
                 for card in self.find(".card")]
        self.assertEqual(shown, [["expected", "actual", "heat", "both pair"], ["expected"], ["actual"]])
        self.conclude("check")
        self.program(self.find(".accept code")[0].text.removeprefix("ssao-render "), 1, says="2 updated")

    def test_a_scored_sweep_opens_on_its_best_cell(self):
        self.program("--write-shaders mine")
        self.write("mine/ssao.frag", self.read("mine/ssao.frag").replace(b"1.0 - occlusion", b"1.0 - strength * occlusion")
                   .replace(b"uniform float uBias;", b"uniform float uBias, strength;"))
        self.program("sweep scenes/room.obj --size 400x260 --pass ao --shader-dir mine --vary uniform.strength=9,0.6,4 --score-samples 32 -o s")
        [best] = [cell for cell in json.loads(self.read("s/results.json"))["cells"] if cell["rank"] == 1]
        self.browser.get((self.folder / "s/index.html").as_uri())
        self.assertRegex(self.find(".note")[0].text, "^room_uniform.strength=0.6.ao.png .* rank 1 .* occlusion [0-9.]+ ms")
        self.assertIn(f"white picture has {best['white_error']:.4f}", self.find("#method")[0].text)
        for image in self.find(".score img"):
            self.wait_for(image, 400)
        self.assertEqual(len({image.get_attribute("src") for image in self.find(".score img")}), 3)
        self.program(self.find(".pane code")[0].text.removeprefix("ssao-render "))
        self.assertEqual(self.read("out.png"), self.read("s/" + best["file"]))
        self.conclude("sweep")

    def test_the_sweep_page(self):
        self.write(f"{HOSTILE}.obj", self.read("scenes/shapes.obj"))
        self.program(f"sweep scenes/room.obj {shlex.quote(HOSTILE)}.obj --size 320x180 --supersample 1 --pass lit,ao --radius 0.5 "
                     "--vary method=ssao,gtao,rays --vary samples=8,32 --score --score-samples 64 -o s")
        self.browser.get((self.folder / "s/index.html").as_uri())
        left, right = self.find(".pane > a > img")
        self.assertEqual(left.location["y"], right.location["y"])

        scene, method, _, shown_pass = (Select(element) for element in self.find(".pane:first-child select"))
        self.assertEqual([option.text for option in scene.options], ["room", HOSTILE])
        scene.select_by_index(1)
        method.select_by_index(1)
        shown_pass.select_by_index(1)
        self.find(".pane:first-child input")[2].send_keys(Keys.RIGHT)
        self.wait_for(left, 320)
        shown = f"{HOSTILE}_method=gtao_samples=32.ao.png"
        self.assertIn(shown, self.find(".note")[0].text)
        self.program(self.find(".pane code")[0].text.removeprefix("ssao-render "))
        self.assertEqual(self.read("out.png"), self.read(f"s/{shown}"))

        self.assertEqual(len(self.find("#plot circle")), 6)
        self.assertGreater(len(self.find("#plot circle.trade-off")), 0)
        self.find("#ranking tr")[1].click()
        self.assertIn("rank 2", self.find(".note")[1].text)
        self.wait_for(right, 320)
        self.conclude("sweep")

    def test_animations_play_and_loop(self):
        for name, flags in [("a.webp", "--quality 100"), ("lossy.webp", ""), ("a.gif", "")]:
            self.program(f"views scenes/shapes.obj --size 160x120 --count 3 --fps 3 --background transparent {flags} -o {name}")
            self.write("page.html", f'<body style="background: #0f0"><img src="{name}">')
            self.browser.get((self.folder / "page.html").as_uri())
            [image] = self.find("img")
            self.wait_for(image, 160)
            shown = [image.screenshot_as_png]

            def has_looped_twice(_):
                if (now := image.screenshot_as_png) != shown[-1]:
                    shown.append(now)
                return len(shown) > 7

            WebDriverWait(self.browser, 60, 0.02).until(has_looped_twice)
            # A frame that left a trace would look different the next time round.
            self.assertEqual(len(set(shown)), 3, name)
            self.browser.execute_script("document.body.style.background = '#f00'")
            self.assertNotIn(image.screenshot_as_png, shown, "the page shows through")
