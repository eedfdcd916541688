"""Scenes from arrays."""

import pathlib
import pickle
import types
import warnings

import numpy as np
import PIL.Image
import pytest

import ssao

SQUARE = np.array([[0, 0, 0], [4, 0, 0], [4, 4, 0], [0, 4, 0]])
FACES = np.array([[0, 1, 2], [0, 2, 3]])
UV = SQUARE[:, :2] / 4
QUARTERS = np.repeat(np.repeat(np.uint8([[(255, 0, 0), (0, 255, 0)], [(0, 0, 255), (90, 90, 90)]]), 8, 0), 8, 1)


def corners(scene):
    """The colours at the top left, top right, bottom left and bottom right."""
    image = ssao.render(scene, passes="albedo", ortho=True, azimuth=0, elevation=0, size=40)
    return [tuple(image[y, x]) for y, x in ((9, 11), (9, 28), (30, 11), (30, 28))]


def knot():
    lines = [line.split() for line in pathlib.Path("scenes/knot.obj").read_text().splitlines()]
    return (np.array([line[1:] for line in lines if line[:1] == ["v"]], float),
            [[int(word.partition("/")[0]) - 1 for word in line[1:]] for line in lines if line[:1] == ["f"]])


def test_arrays_give_the_picture_of_their_file():
    vertices, faces = knot()
    settings = dict(size=64, normals="smooth", no_materials=True)
    wanted = ssao.render("scenes/knot.obj", **settings)
    assert np.array_equal(ssao.render(ssao.Scene(vertices, faces), **settings), wanted)
    assert np.array_equal(ssao.render(types.SimpleNamespace(vertices=vertices, faces=faces), **settings), wanted)
    assert ssao.compare(ssao.render(ssao.Scene(vertices + 4e6, faces), **settings), wanted)


@pytest.mark.parametrize("dtype", ["i1", "u1", ">i2", "u4", "i8", ">u8", "f2", ">f4", "f8", np.longdouble, object])
def test_any_type_and_strides(dtype):
    wanted = ssao.render(ssao.Scene(SQUARE, FACES), size=16)
    for arrange in (np.asfortranarray, lambda array: np.repeat(array[::-1], 2, 1)[::-1, ::2], np.ndarray.tolist):
        scene = ssao.Scene(arrange(SQUARE.astype(dtype)), arrange(FACES.astype(dtype)))
        assert np.array_equal(ssao.render(scene, size=16), wanted)


def test_faces_of_any_shape():
    fan = np.vstack([SQUARE, [2, 6, 0]])
    for vertices, faces, area in [(SQUARE, [[0, 1, 2, 3]], 16), (SQUARE, FACES.reshape(-1), 16),
                                  (SQUARE[FACES], None, 16), (fan, [[0, 1, 2, 3], [3, 2, 4]], 20)]:
        assert ssao.Scene(vertices, faces).info["surface_area"] == pytest.approx(area)


def test_a_scene_keeps_copies_and_pickles():
    vertices, texture = SQUARE.astype(float), QUARTERS.copy()
    scene = ssao.Scene(vertices, FACES, uv=UV, texture=texture, normals="flat")
    wanted = corners(scene)
    vertices[:], texture[:] = 0, 0
    assert corners(pickle.loads(pickle.dumps(scene))) == corners(scene) == wanted


def test_colours_and_textures():
    wanted = [(255, 0, 0), (0, 255, 0), (0, 0, 255), (90, 90, 90)]
    PIL.Image.fromarray(QUARTERS).save("quarters.png")
    for texture in (QUARTERS, QUARTERS / 255, QUARTERS.astype(int), QUARTERS.astype("u2") * 257, "quarters.png",
                    PIL.Image.fromarray(QUARTERS).quantize()):
        assert corners(ssao.Scene(SQUARE, FACES, uv=UV, texture=texture)) == wanted
    assert corners(ssao.Scene(SQUARE, FACES, uv=UV[FACES], texture=QUARTERS)) == wanted
    for colors in ((200, 100, 0), np.tile([200 / 255, 100 / 255, 0, 1], (4, 1))):
        assert set(corners(ssao.Scene(SQUARE, FACES, colors=colors))) == {(200, 100, 0)}
    seen = corners(ssao.Scene(SQUARE, FACES, face_colors=[[255, 0, 0], [0, 0, 255]]))
    assert (seen[0], seen[3]) == ((0, 0, 255), (255, 0, 0))


def test_given_normals_are_used():
    scene = ssao.Scene(SQUARE, FACES, normals=np.tile([3, 0, 4], (4, 1)))
    normals = ssao.render(scene, passes="world-normal", dtype="float32", size=9)
    assert np.allclose(normals[4, 4], (0.6, 0, 0.8), atol=0.01)


def test_a_bake_has_a_value_for_each_vertex_in_use_or_not():
    floor = np.array([[-9, 0, -9], [9, 0, -9], [9, 0, 9], [-9, 0, 9]])
    vertices = np.vstack([[[5, 5, 5]], floor * 0.01, floor + [0, 0.1, 0]])
    values = ssao.bake(ssao.Scene(vertices, [[4, 3, 2, 1], [8, 7, 6, 5]]), to="vertices", side="front")
    assert values.shape == (9,) and values[0] == 1 and values[1:5].max() < 0.1 and values[5:].min() > 0.9


@pytest.mark.parametrize("given, says", [
    (dict(vertices=np.zeros((0, 3))), "vertices is empty"),
    (dict(vertices=SQUARE.T), r"shape \(N, 3\)"),
    (dict(vertices=SQUARE * 1j), "real numbers"),
    (dict(vertices="chair.obj"), "real numbers"),
    (dict(vertices=SQUARE * np.nan), "no face is usable"),
    (dict(faces=np.zeros((0, 3))), "faces is empty"),
    (dict(faces=FACES + 1), "count from 0"),
    (dict(faces=FACES - 1), "index -1"),
    (dict(faces=FACES + 2**32), "index 4294967299"),
    (dict(faces=FACES + 0.5), "whole numbers"),
    (dict(faces=FACES * np.nan), "whole numbers"),
    (dict(faces=FACES[:, :2]), "from 3 to"),
    (dict(faces=None), "a multiple of 3"),
    (dict(normals=SQUARE[:3]), "each of the 4 vertices"),
    (dict(colors=SQUARE * 50.0), "floats from 0 to 1"),
    (dict(colors=SQUARE * np.nan), "floats from 0 to 1"),
    (dict(texture=QUARTERS), "needs uv"),
    (dict(uv=UV, texture=QUARTERS.T), "1 to 4 channels"),
    (dict(radius=1), "no setting 'radius'"),
])
def test_what_does_not_fit_is_named(given, says):
    with pytest.raises(ssao.UsageError, match=says):
        ssao.Scene(**{"vertices": SQUARE, "faces": FACES, **given})


def test_a_vertex_that_is_not_finite_costs_only_its_faces():
    with pytest.warns(ssao.ModelWarning):
        scene = ssao.Scene(np.vstack([SQUARE[:3], [np.inf, np.nan, 0]]), FACES)
    assert scene.info["triangles"] == 1


def test_no_arrays_crash():
    random = np.random.default_rng(1)
    odd = np.array([0, 1, -1, 1e-300, 1e-40, 1e38, 1e300, -1e308, np.nan, np.inf])
    rendered = 0
    warnings.simplefilter("ignore")
    for _ in range(200):
        count = random.integers(3, 9)

        def values(width):
            return np.where(random.random((count, width)) < random.choice([0, 0.1, 0.9]),
                            random.choice(odd, (count, width)), random.random((count, width)))

        try:
            scene = ssao.Scene(values(3), random.integers(0, count, (random.integers(1, 6), random.integers(3, 7))),
                               normals=values(3), uv=values(2), texture=QUARTERS[:random.integers(1, 9)])
            assert ssao.render(scene, size=8, preset=random.choice(["none", "studio"])).shape == (8, 8, 3)
            assert np.isfinite(ssao.bake(scene, to="vertices")).all()
            rendered += 1
            ssao.bake(scene, size=8)
        except ssao.Error:
            pass
    assert rendered > 60


def test_the_looks_of_a_trimesh_but_not_its_stand_ins():
    def mesh(**visual):
        return types.SimpleNamespace(vertices=SQUARE, faces=FACES, visual=types.SimpleNamespace(**visual))

    def textured(pixels, diffuse):
        material = types.SimpleNamespace(image=PIL.Image.fromarray(pixels), diffuse=np.uint8([*diffuse, 255]))
        return corners(mesh(kind="texture", uv=UV, material=material))

    stand_in = np.full((2, 2, 3), 100, np.uint8)
    assert textured(QUARTERS, (102, 102, 102)) == [(255, 0, 0), (0, 255, 0), (0, 0, 255), (90, 90, 90)]
    assert textured(stand_in, (102, 102, 102)) == corners(ssao.Scene(SQUARE, FACES))
    atlas = np.uint8([[(100, 100, 100, 255), (0, 0, 0, 0), (102, 102, 102, 255)]])
    assert textured(atlas, (102, 102, 102)) == corners(ssao.Scene(SQUARE, FACES))
    assert textured(stand_in, (0, 255, 0)) == [(0, 255, 0)] * 4
    assert corners(mesh(kind="vertex", vertex_colors=np.uint8([[255, 0, 0, 255]] * 4))) == [(255, 0, 0)] * 4
