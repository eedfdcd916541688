"""Animation and point clouds."""

import pickle
import shutil

import numpy as np
import pytest

import ssao

TENTACLE = "scenes/samples/tentacle.glb"


def test_a_scene_is_read_once_and_shows_any_time():
    scene = ssao.load(TENTACLE)
    wanted = ssao.render(TENTACLE, time=0.5, size=48)
    shutil.rmtree("scenes")
    views = ssao.views(scene, animation="wave", fps=2, size=48)
    assert len(views) == 4 and not ssao.compare(views[0].images["lit"], wanted)
    posed = pickle.loads(pickle.dumps(ssao.load(scene, time=0.5)))
    for image in (views[1].images["lit"], ssao.render(scene, animation=0, time=0.5, size=48),
                  ssao.render(posed, size=48)):
        assert np.array_equal(image, wanted)


def test_a_posed_scene_has_the_vertices_that_it_shows():
    posed = ssao.load(TENTACLE, time=0.7)
    camera = dict(eye=(0, 1, 6), target=(0, 1, 0), size=96, passes="mask")
    assert ssao.compare(ssao.render(posed, **camera), ssao.render(ssao.Scene(posed.vertices, posed.faces), **camera))
    assert not ssao.compare(ssao.render(posed, **camera), ssao.render(TENTACLE, **camera))


def test_a_list_of_cameras_plays_the_clip():
    camera = ssao.render(TENTACLE, time=0, passes=["mask"], size=48).camera
    views = ssao.views(TENTACLE, cameras=[camera] * 4, animation=0)
    assert ssao.compare(views[1].images["lit"], ssao.render(TENTACLE, time=0.5, camera=camera))


def test_points_from_arrays_look_like_their_file():
    table = np.loadtxt("scenes/samples/shell.xyz", skiprows=1)
    cloud = ssao.Scene.from_points(table[:, :3], colors=table[:, 3:].astype(np.uint8))
    wanted = ssao.render("scenes/samples/shell.xyz", size=96)
    for scene in (cloud, pickle.loads(pickle.dumps(cloud)), ssao.compose([cloud])):
        assert ssao.compare(wanted, ssao.render(scene, size=96))


def test_given_normals_are_used():
    points = np.random.default_rng(1).random((900, 3)) * (1, 1, 0)
    cloud = ssao.Scene.from_points(points, normals=np.tile((0.6, 0, 0.8), (900, 1)))
    normals = ssao.render(cloud, passes="world-normal", dtype="float32", size=32, azimuth=0, elevation=0)
    assert np.allclose(normals[16, 16], (0.6, 0, 0.8), atol=0.01)


def test_vertices_without_faces_stay_triangles_but_may_warn():
    with pytest.warns(ssao.ModelWarning, match="from_points"):
        assert ssao.Scene(np.random.default_rng(1).random((900, 3))).info["triangles"] == 300
    knot = ssao.load("scenes/knot.obj")
    assert ssao.Scene(knot.vertices[knot.faces].reshape(-1, 3)).info["warnings"] == []
