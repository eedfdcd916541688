"""--denoiser oidn, with the real library."""

import os
import pathlib
import subprocess

import numpy as np
import pytest

import ssao
from conftest import BUILD, ROOT, program, python, read

ROOM = {"method": "path", "eye": (2.6, 1.9, 2.4), "target": (-0.8, 0.8, -0.9), "fov": 50, "size": (96, 64),
        "environment": "overcast", "dtype": np.float32}
PHOTO = {"preset": "photo", "size": 96}


@pytest.fixture(autouse=True)
def library(folder):
    try:
        ssao.render("scenes/knot.obj", method="path", size=8, denoiser="oidn")
    except ssao.DeviceError as error:
        if "SSAO_REQUIRE_OIDN" in os.environ or "cannot be loaded" not in str(error):
            raise
        pytest.skip(str(error))


def rmse(a, b):
    return np.sqrt(np.mean((np.float64(a) - b) ** 2))


def test_it_removes_most_of_the_noise_and_keeps_the_brightness():
    truth = ssao.render("scenes/room.obj", **ROOM, samples=256, blur="none", seed=2)
    noisy = ssao.render("scenes/room.obj", **ROOM, samples=1, blur="none")
    denoised = ssao.render("scenes/room.obj", **ROOM, samples=1, denoiser="oidn")
    assert rmse(denoised, truth) < 0.4 * rmse(noisy, truth)
    assert denoised.mean() == pytest.approx(truth.mean(), rel=0.02)
    assert not np.array_equal(denoised, ssao.render("scenes/room.obj", **ROOM, samples=1))
    assert np.array_equal(noisy, ssao.render("scenes/room.obj", **ROOM, samples=1, blur="none", denoiser="oidn"))


def test_alpha_and_the_floors_shadow_are_those_of_the_built_in_denoiser():
    builtin, oidn = (ssao.render(ROOT / "golden/scenes/layers.glb", **PHOTO, background="transparent", denoiser=name)
                     for name in ("builtin", "oidn"))
    assert np.array_equal(builtin[..., 3], oidn[..., 3])
    shadow = ssao.render(ROOT / "golden/scenes/layers.glb", **PHOTO, passes="mask").squeeze() == 0
    assert np.count_nonzero(oidn[..., 3][shadow]) > 100
    assert np.array_equal(builtin[shadow], oidn[shadow])


@pytest.mark.parametrize("material, target", [("illum 3\nKd 1 1 1\nPr 0\nPm 1", 3), ("d 0.01\nPr 0", -3)])
def test_a_texture_stays_sharp_in_a_mirror_and_behind_glass(material, target):
    ssao.save(np.random.default_rng(1).integers(40, 255, (24, 24, 3), np.uint8), "a.png")
    pathlib.Path("a.mtl").write_text(f"newmtl pane\n{material}\nnewmtl wall\nKd 1 1 1\nKs 0 0 0\nmap_Kd a.png\n")
    corners = ((0, 0), (1, 0), (1, 1), (0, 1))
    pathlib.Path("a.obj").write_text("mtllib a.mtl\n" + "".join(
        f"usemtl {name}\n" + "".join(f"v {4 * x - 2} {4 * y - 2} {z}\nvt {x} {y}\n" for x, y in corners) +
        "f -4/-4 -3/-3 -2/-2 -1/-1\n" for name, z in (("pane", 0), ("wall", target))))
    view = {**ROOM, "eye": (0, 0, 1), "target": (0, 0, 0), "fov": 35, "texture_filter": "nearest"}
    truth = ssao.render("a.obj", **view, samples=128, blur="none", seed=2)
    assert rmse(ssao.render("a.obj", **view, samples=1, denoiser="oidn"), truth) < 0.2 * truth.std()


def test_the_edge_of_a_lamp_has_no_dark_dots():
    pathlib.Path("a.mtl").write_text("newmtl wall\nKd .7 .7 .7\nKs 0 0 0\nnewmtl panel\nKd 0 0 0\nKe 30 30 30\n")
    pathlib.Path("a.obj").write_text("mtllib a.mtl\n" + "".join(
        f"usemtl {name}\nv -{s} -{s} {z}\nv {s} -{s} {z}\nv {s} {s} {z}\nv -{s} {s} {z}\nf -4 -3 -2 -1\n"
        for name, s, z in (("wall", 3, 0), ("panel", 0.4, 0.05))))
    image = ssao.render("a.obj", method="path", light="none", eye=(0, 0, 2.4), target=(0, 0, 0), size=128, samples=1,
                        denoiser="oidn")
    # The wall just around the panel is as overexposed as the panel itself.
    assert image[28:100, 28:100].min() == 255


def test_it_removes_most_of_the_noise_of_a_lightmap():
    def bake(flags):
        program(f"bake scenes/yard.obj --pass irradiance --environment studio --size 192x192 {flags} -o a.exr")
        return ssao.load_image("a.exr")

    truth = bake("--samples 256 --blur none")
    denoised = bake("--samples 4 --denoiser oidn")
    assert rmse(denoised, truth) < 0.3 * rmse(bake("--samples 4 --blur none"), truth)
    assert not np.array_equal(denoised, bake("--samples 4"))


def test_the_picture_depends_neither_on_the_threads_nor_on_the_caller():
    program("scenes/knot.obj --preset photo --size 96x96 --denoiser oidn --threads 1 -o one.png")
    program("scenes/knot.obj --config one.png -o again.png")
    ssao.save(ssao.render("scenes/knot.obj", **PHOTO, denoiser="oidn"), "python.png")
    assert read("one.png") == read("again.png") == read("python.png")


def test_a_sweep_over_the_denoisers_gives_the_pictures_of_single_renders():
    scene = "scenes/knot.obj --preset photo --size 48x48"
    program(f"sweep {scene} --vary denoiser=builtin,oidn -o s")
    for name in ("builtin", "oidn"):
        program(f"{scene} --denoiser {name} -o single.png")
        program(f"diff single.png s/knot_denoiser={name}.lit.png --exact")


def test_a_forked_process_can_use_it_too():
    python("""
        import multiprocessing, ssao
        def total(_):
            return int(ssao.render("scenes/knot.obj", preset="photo", size=32, denoiser="oidn").sum())
        first = total(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert pool.map_async(total, range(2)).get(120) == [first, first]
    """)


def test_a_folder_that_the_environment_names_is_used():
    mapped = pathlib.Path("/proc/self/maps").read_text().splitlines()
    library = next(line[line.index("/"):] for line in mapped if "libOpenImageDenoise.so" in line)
    os.symlink(os.path.dirname(library), "elsewhere")
    command = [BUILD / "ssao-render", *"scenes/plane.obj --method path --size 8x8 --denoiser oidn".split()]
    result = subprocess.run(command, env={**os.environ, "SSAO_OIDN": "elsewhere", "LD_DEBUG": "files"},
                            capture_output=True, text=True, check=True)
    assert "elsewhere/libOpenImageDenoise.so.2" in result.stderr


def test_a_picture_of_release_1_3_comes_again_from_its_recipe():
    stored = ROOT / "tests/cli/stored/v1.3"
    program(f"{stored}/scene.obj --config {stored}/oidn.png -o again.png")
    program(f"diff {stored}/oidn.png again.png")
    assert '"oidn"' in str(ssao.load_image("again.png").recipe).replace("'", '"')
