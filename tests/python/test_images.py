"""Image files, comparing, and goldens."""

import json
import os
import pickle
import subprocess

import numpy as np
import PIL.Image
import pytest

import ssao
from conftest import BUILD


@pytest.fixture
def image():
    return ssao.render("scenes/knot.obj", size=(64, 48), radius=0.5)


@pytest.fixture
def other():
    return ssao.render("scenes/knot.obj", size=(64, 48), radius=0.05)


def test_files_copies_and_pickles_keep_the_recipe(image):
    assert image.recipe["settings"]["radius"] == 0.5
    for name in ("a.png", "deep/a.jpg", "a.webp", "a.exr"):
        ssao.save(image, name)
        assert ssao.load_image(name).recipe == image.recipe
    assert np.array_equal(np.asarray(PIL.Image.open("a.png")), image)
    for copy in (image.copy(), pickle.loads(pickle.dumps(image, 5))):
        assert copy.recipe == image.recipe and np.array_equal(copy, image) and copy.flags.owndata
    assert image[:10].recipe is None and type(image / 2) is np.ndarray and isinstance(image.max(), np.uint8)


def test_plain_arrays_are_saved_but_never_clipped():
    ramp = np.linspace(0, 1, 12).reshape(3, 4)[:, ::-1]
    ssao.save(ramp, "ramp.png")
    assert np.array_equal(ssao.load_image("ramp.png"), np.rint(ramp * 255))
    ssao.save(ramp * 9, "ramp.exr")
    assert np.array_equal(ssao.load_image("ramp.exr"), np.float32(ramp * 9))
    for array, name in ((ramp * 9, "b.png"), (np.zeros((0, 4)), "b.png"), (ramp, "b.bmp"), (ramp, "scenes/knot.obj")):
        with pytest.raises(ssao.UsageError):
            ssao.save(array, name)
    assert not os.path.exists("b.png")


def test_compare_says_what_diff_says(image, other):
    ssao.save(image, "a.png")
    ssao.save(other, "b.png")
    wanted = json.loads(subprocess.run([BUILD / "ssao-render", "diff", "a.png", "b.png", "--json", "-o", "heat.png"],
                                       capture_output=True).stdout)
    for result in (ssao.compare(image, other), ssao.compare("a.png", "b.png")):
        assert not result and {name: getattr(result, name) for name in wanted} == wanted
        assert np.array_equal(result.heat_map, ssao.load_image("heat.png"))
    assert ssao.compare(image, other, allowed_percent=100, cluster_pixels=64).match
    assert ssao.compare(image, image.tolist(), exact=True).psnr == np.inf
    assert ssao.compare(image, image ^ 1).match and not ssao.compare(image, image ^ 1, exact=True).match
    assert "64x48 expected" in str(ssao.compare(image, image[1:]))


def test_ignored_pixels_and_the_limit_for_one_pixel(image):
    spotted = np.array(image)
    spotted[10:13, 20:22] ^= 128
    mask = np.ones(image.shape[:2], bool)
    mask[10:13, 20:22] = False
    ssao.save(mask, "mask.png")
    ssao.save(image, "golden.png")
    for options in (dict(ignore=(20, 10, 2, 3)), dict(ignore=[(20, 10, 1, 3), (21, 10, 1, 3)]), dict(mask=mask),
                    dict(mask="mask.png")):
        ssao.testing.assert_matches(spotted, "golden.png", exact=True, **options)
    assert not ssao.compare(image, spotted, exact=True, ignore=(10, 20, 3, 2))
    assert "128 levels" in ssao.compare(image, spotted).notes[0]
    with pytest.raises(AssertionError, match="100 allowed for any pixel"):
        ssao.testing.assert_matches(spotted, "golden.png", max_levels=100)
    assert ssao.compare(image, spotted, signed=True).heat_map.shape[0] > image.shape[0]
    with pytest.raises(ssao.UsageError, match="x, y, width, height"):
        ssao.compare(image, spotted, ignore=(1, 2))


def test_own_shaders_are_read_again_for_each_call():
    os.mkdir("mine")
    settings = dict(size=16, passes="ao-raw", dtype=np.float32, device="auto", shader_dir="mine",
                    uniform={"pair": (0.5, 0.25)}, define={"HALF": 0.5})
    for component, wanted in (("x", 0.25), ("y", 0.125)):
        with open("mine/ssao.frag", "w") as file:
            file.write("#version 330 core\nuniform vec2 pair; out float v;"
                       f"void main() {{ v = HALF * pair.{component}; }}")
        assert ssao.render("scenes/knot.obj", **settings).min() == wanted


def test_a_golden_through_its_life(image, other, monkeypatch):
    with pytest.raises(AssertionError, match="does not exist"):
        ssao.testing.assert_matches(image, "gold/a.png")
    ssao.testing.assert_matches(image, "gold/a.png", update=True)
    ssao.testing.assert_matches(image, "gold/a.png")
    assert os.listdir("gold") == ["a.png"]
    with pytest.raises(AssertionError, match="(?s)pixels differ.*radius 0.5 → 0.05.*a.diff.png"):
        ssao.testing.assert_matches(other, "gold/a.png")
    assert np.array_equal(ssao.load_image("gold/a.actual.png"), other)
    assert ssao.load_image("gold/a.diff.png").shape == (48, 64, 3)
    with pytest.raises(AssertionError, match="size differs"):
        ssao.testing.assert_matches(image[1:], "gold/a.png", report="report")
    assert os.listdir("report") == ["a.actual.png"]
    monkeypatch.setenv("SSAO_UPDATE_GOLDENS", "1")
    ssao.testing.assert_matches(other, "gold/a.png")
    assert os.listdir("gold") == ["a.png"] and np.array_equal(ssao.load_image("gold/a.png"), other)
