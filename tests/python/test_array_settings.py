"""Images and cameras as the values of settings, and the pictures that a notebook shows."""

import base64
import io
import pathlib
import pickle
import re

import numpy as np
import PIL.Image
import pytest

import ssao
from conftest import python

PHOTO = np.random.default_rng(1).integers(0, 256, (24, 32, 3), np.uint8)
SKY = np.repeat(np.float32([[[4, 1, 0.2]], [[0.1, 0.1, 0.3]]]), 8, 0).repeat(32, 1)


def test_a_background_array_shows_where_the_model_is_not():
    scene = ssao.load("scenes/knot.obj")
    ssao.save(PHOTO, "photo.png")
    wanted = ssao.render(scene, size=(32, 24), background="photo.png", passes=["lit", "mask"])
    behind = wanted["mask"] == 0
    assert 0.2 < behind.mean() < 1 and np.array_equal(wanted["lit"][behind], PHOTO[behind])
    for background in (PHOTO, PHOTO / 255, PHOTO.tolist(), np.asfortranarray(PHOTO), PIL.Image.fromarray(PHOTO),
                       pathlib.Path("photo.png")):
        assert np.array_equal(ssao.render(scene, size=(32, 24), background=background), wanted["lit"])
    assert ssao.render(scene, size=(32, 24), background=PHOTO[..., 0])[0, 0].tolist() == [PHOTO[0, 0, 0]] * 3
    assert ssao.render(scene, size=8, background=np.uint8([[9, 8, 7]]))[0, 0].tolist() == [9, 8, 7]


def test_an_environment_array_lights_as_its_file_does():
    ssao.save(SKY, "sky.exr")
    scene = ssao.load("scenes/knot.obj")
    for settings in ({}, {"method": "path", "background": "environment"}):
        assert ssao.compare(ssao.render(scene, size=32, environment="sky.exr", **settings),
                            ssao.render(scene, size=32, environment=SKY.astype(float), **settings))
    assert ssao.compare(ssao.render(scene, size=32, environment=np.full((4, 8, 3), 188, np.uint8)),
                        ssao.render(scene, size=32, environment=np.full((4, 8, 3), 0.503)))


def test_scenes_and_views_keep_their_arrays_and_pickle_them():
    sky, photo = SKY.copy(), PHOTO.copy()
    scene = ssao.load("scenes/knot.obj", environment=sky)
    around = ssao.views(scene, count=2, size=16, background=photo)[1:]
    listed = ssao.views("scenes/knot.obj", cameras=[around[0].camera], environment=sky, background=photo)
    wanted = around[0].images["lit"]
    sky[:], photo[:] = 0, 0
    pathlib.Path("stored").write_bytes(pickle.dumps((around, listed, wanted)))
    python("""
        import pickle, ssao
        around, listed, wanted = pickle.load(open("stored", "rb"))
        assert (around[0].images["lit"] == wanted).all() and ssao.compare(listed[0].images["lit"], wanted)
    """)


@pytest.mark.parametrize("settings, says", [
    (dict(background=PHOTO * 1.0), "background must be floats from 0 to 1"),
    (dict(background=PHOTO.T), "background must have the shape"),
    (dict(environment=np.ones(3)), "environment must have the shape"),
    (dict(environment=1), "environment must be a name, a path or an image"),
    (dict(sun=(0, 0, 0)), "^sun must be"),
    (dict(distance=2, eye=(1, 2, 3)), "^distance places the eye"),
])
def test_a_wrong_value_is_named(settings, says):
    with pytest.raises(ssao.UsageError, match=says):
        ssao.render("scenes/knot.obj", size=8, **settings)


def test_a_sun_a_distance_and_the_passes_of_faces_and_uvs():
    square = ssao.Scene([[0, 0, 0], [4, 0, 0], [4, 4, 0], [0, 4, 0]], [[0, 1, 2], [0, 2, 3]],
                        uv=[[0, 0], [1, 0], [1, 1], [0, 1]])
    front = dict(azimuth=0, elevation=0, target=(2, 2, 0), size=33, supersample=1, dtype="float32")
    for settings in (dict(distance=8), dict(distance=2, normalize=True)):
        depth = ssao.render(square, passes="depth", **settings, **front)[16, 16]
        assert depth == pytest.approx(settings["distance"], rel=1e-4)
    red, green, blue = ssao.render(square, sun=[(0, 0, 1, 1, 0, 0), (0, 0, -1, 0, 1, 0)], ambient=0, **front)[16, 16]
    assert red > 0.5 and green == blue == 0
    maps = ssao.render(square, passes=["face-id", "uv", "position"], **front)
    seen = maps["face-id"] > 0
    assert (maps["face-id"][20, 22], maps["face-id"][12, 10]) == (1, 2)
    assert np.allclose(maps["uv"][seen][:, :2], maps["position"][seen][:, :2] / 4, atol=1e-3)


@pytest.mark.parametrize("settings", [{}, {"normalize": True}, {"ortho": True}])
def test_views_from_a_list_of_cameras(settings):
    scene = ssao.load("scenes/yard.obj")
    own = list(ssao.views(scene, count=3, layout="sphere", size=(40, 30), passes=["depth", "lit"], **settings))
    given = ssao.views(scene, cameras=(view.camera for view in own), passes=["depth", "lit"],
                       normalize=settings.get("normalize"))
    assert [view.name for view in given] == ["0000", "0001", "0002"]
    for view, wanted in zip(pickle.loads(pickle.dumps(given)), own):
        assert np.isclose(view.images["depth"], wanted.images["depth"], rtol=1e-3).mean() > 0.995
    assert ssao.views(scene, cameras=own, size=(20, 15))[2].camera.size == (20, 15)


def test_views_from_poses_take_their_lens_from_the_settings():
    scene = ssao.load("scenes/yard.obj")
    own = ssao.views(scene, count=2, size=24, fov=60)
    poses = np.array([view.camera.camera_to_world for view in own])
    ssao.save(ssao.render(scene, size=24, azimuth=10, distance=30), "recipe.png")
    for cameras in (poses, poses.tolist()):
        view = ssao.views(scene, cameras=cameras, fov=60, size=24, config="recipe.png")[1]
        assert np.allclose(view.camera.camera_to_world, poses[1], atol=1e-4)
        assert np.allclose(view.camera.intrinsics, own[1].camera.intrinsics)
    assert ssao.views(scene, cameras=poses)[0].camera.size == (512, 512)
    for settings, says in [(dict(cameras=[]), "cameras is empty"), (dict(cameras=poses[0]), "a list of cameras"),
                           (dict(cameras=own[0].camera), "a list of cameras"),
                           (dict(cameras=[poses[0], np.eye(3)]), r"cameras\[1\]: pose must be a 4x4"),
                           (dict(cameras=poses, count=2), "cannot go with count"),
                           (dict(cameras=poses, radius=-1), "radius must be"),
                           (dict(cameras=[own[0].camera], fov=9), "cannot go with fov")]:
        with pytest.raises(ssao.UsageError, match=says):
            ssao.views(scene, **settings)


def shown(image):
    return np.array(PIL.Image.open(io.BytesIO(image._repr_png_()))).astype(int)


def test_a_notebook_shows_an_image_as_its_png_would_look():
    scene = ssao.load("scenes/materials.obj")
    for settings in (dict(), dict(background="transparent"), dict(passes="ao"), dict(passes="normal")):
        image = ssao.render(scene, size=(40, 30), **settings)
        assert np.array_equal(shown(image), image) and np.array_equal(shown(image[::2, 5:]), image[::2, 5:])
        floats = ssao.render(scene, size=(40, 30), dtype="float32", **settings)
        assert np.abs(shown(floats) - image)[shown(floats) > 0].mean() < 2 or "passes" in settings
    depth = ssao.render(scene, size=32, passes="depth")
    picture = shown(depth)
    assert (picture[depth == 0] == 0).all() and picture[depth == depth[depth > 0].min()][0] == 255
    assert depth[0]._repr_png_() is None and depth[:0]._repr_png_() is None


def test_a_notebook_shows_passes_and_views():
    def pictures(result):
        found = re.findall(r'base64,([^"]+)"><figcaption>(.*?)<', result._repr_html_())
        return {caption: PIL.Image.open(io.BytesIO(base64.b64decode(data))).size for data, caption in found}

    views = ssao.views("scenes/knot.obj", count=100, size=(8, 6), passes=["lit", "depth"])
    assert pictures(views[0].images) == {"lit": (8, 6), "depth": (8, 6)}
    assert list(pictures(views[7])) == ["0007: lit", "0007: depth"]
    assert list(pictures(views)) == ["0000", "0001", "0002", "0003"] and pictures(views[:0]) == {}
