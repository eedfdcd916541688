"""Scenes that are made from other scenes: compose(), Instance and with_vertices()."""

import concurrent.futures
import copy
import gc
import pathlib
import pickle
import shutil
import warnings

import numpy as np
import pytest

import ssao

SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], float)
FACES = np.array([[0, 1, 2], [0, 2, 3]])
CORNERS = np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)], float)
SIDES = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])
# Looks along -Z at the square from -4 to 4, with four pixels to a unit.
FRONT = dict(pose=[[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 9]], ortho=True, intrinsics=(4, 4, 16, 16), size=32)


def moved(x=0, y=0, z=0, scale=1):
    pose = np.diag([*np.broadcast_to(scale, 3), 1.0])
    pose[:3, 3] = x, y, z
    return pose


def at(scene, name, *xs, **settings):
    """The values of a pass at these places on the X axis."""
    image = ssao.render(scene, passes=name, **FRONT, **settings)
    return [image[16, 16 + 4 * x].tolist() for x in xs]


def names(scene, **settings):
    return [entry["name"] for entry in ssao.render(scene, passes=["object-id"], size=8, **settings).details["objects"]]


def again(value):
    return pickle.loads(pickle.dumps(value))


def test_instances_look_like_one_mesh_of_their_vertices():
    turn = np.array([[0.6, 0, 0.8, 3], [0, 1, 0, 0.5], [-0.8, 0, 0.6, 0], [0, 0, 0, 1]])
    poses = [np.eye(4), turn, moved(-3, scale=(-0.5, 2, 1))]
    cube = ssao.Scene(CORNERS, SIDES)
    composed = ssao.compose(ssao.Instance(cube, pose) for pose in poses)
    whole = ssao.Scene(np.vstack([CORNERS @ pose[:3, :3].T + pose[:3, 3] for pose in poses]),
                       np.vstack([SIDES, SIDES + 8, SIDES[:, [0, 3, 2, 1]] + 16]))  # Mirrored, with the same diagonals.
    assert composed.info["triangles"] == 36
    for settings in ({}, {"cull": "back"}, {"preset": "studio", "up": "y"}, {"passes": "world-normal"},
                     {"method": "rays", "passes": "ao"}, {"device": "auto"}):
        assert ssao.compare(ssao.render(whole, size=96, **settings), ssao.render(composed, size=96, **settings))
    baked = [ssao.bake(scene, to="vertices", samples=1024, radius=3) for scene in (whole, composed)]
    assert np.allclose(*baked, atol=0.001)


def test_an_instance_overrides_the_material_and_leaves_its_scene_alone():
    square = ssao.Scene(SQUARE, FACES, uv=SQUARE[:, :2], texture=np.uint8([[[0, 0, 255]]]), roughness=0.2)
    scene = ssao.compose([ssao.Instance(square, moved(-3), color=(1.0, 0.0, 0.0), metallic=1), square,
                          ssao.Instance(square, moved(3), color=(10, 200, 30), roughness=0.8)])
    assert at(scene, "albedo", -3, 0, 3) == [[255, 0, 0], [0, 0, 255], [10, 200, 30]]
    assert at(scene, "metallic", -3, 0, 3) == [255, 0, 0]
    assert at(scene, "roughness", -3, 0, 3) == [51, 51, 204]


@pytest.mark.parametrize("given", [dict(color="red", opacity=0.5), dict(color=(1.0, 0, 0, 0.5)),
                                   dict(color=np.uint8([255, 0, 0, 128]))])
def test_opacity_needs_no_other_setting(given):
    wall = ssao.Scene(SQUARE * 3 - [0, 0, 1], FACES, color="blue")
    for pane in (ssao.Instance(ssao.Scene(SQUARE, FACES), **given), ssao.Scene(SQUARE, FACES, **given)):
        for scene in (ssao.compose([wall, pane]), again(ssao.compose([wall, pane]))):
            (red, _, blue), = at(scene, "lit", 0, light="none", ambient=1)
            assert red > 100 and blue > 100


def test_the_material_of_a_scene_is_not_a_setting_of_its_renders():
    scene = ssao.Scene(SQUARE, FACES, color="#c86400", metallic=1, roughness=0.4)
    for other in (scene, again(scene), ssao.load(scene, up="y"), scene.with_vertices(SQUARE * 2)):
        assert [at(other, name, 0)[0] for name in ("albedo", "metallic", "roughness")] == [[200, 100, 0], 255, 102]
    assert ssao.render(scene, size=8).recipe["settings"]["color"] == "0.95,0.95,0.95"
    assert ssao.bake(scene, to="vertices").shape == (4,)


def test_objects_have_the_names_of_instances_or_files():
    knot = ssao.load("scenes/knot.obj")
    scene = ssao.compose(["scenes/yard.obj", knot, ssao.Instance(knot, moved(3)), ssao.Instance(knot, name="左")])
    assert names(scene) == names(again(scene)) == names(ssao.compose([scene])) == ["yard", "knot", "knot 2", "左"]
    assert names(ssao.compose([ssao.Instance(scene, name="all")])) == ["all"]
    ids = at(ssao.compose([ssao.Instance(ssao.Scene(SQUARE, FACES), moved(x)) for x in (3, -3)]), "object-id", -3, 0, 3,
             dtype="float32")
    assert ids == [2, 0, 1]


def test_exclude_leaves_out_instances_by_name():
    square = ssao.Scene(SQUARE, FACES)
    parts = [ssao.Instance(square, moved(-3), name="left"), ssao.Instance(square, moved(3), name="right")]
    warnings.simplefilter("error", ssao.Hint)
    assert names(ssao.compose(parts), exclude="l*") == names(ssao.compose(parts, exclude="left")) == ["right"]
    with pytest.raises(ssao.UsageError, match="leaves nothing"):
        names(ssao.compose(parts), exclude="*")


def test_the_up_axis_is_that_of_the_first_part():
    def up(scene, **settings):
        return ssao.render(scene, size=8, **settings).recipe["settings"]["up"]

    y, z = ssao.Scene(CORNERS, SIDES), ssao.Scene(CORNERS, SIDES, up="z")
    assert [up(ssao.compose(parts)) for parts in ([z, y], [y, z], [ssao.compose([z])], [z.with_vertices(CORNERS)])] == \
        ["z", "y", "z", "z"]
    assert up(again(ssao.compose([z, y]))) == up(ssao.compose([z]), preset="studio") == "z"
    assert up(ssao.compose([z, y], up="x")) == up(ssao.compose([z]), up="x") == "x"


def test_an_instance_copies_its_pose_and_cannot_change():
    pose = moved(3)
    instance = ssao.Instance(ssao.Scene(SQUARE, FACES), pose[:3])
    pose[0, 3] = -3
    assert at(ssao.compose([instance]), "mask", -3, 3) == [0, 255]
    with pytest.raises(AttributeError):
        instance.pose = pose
    with pytest.raises(ValueError):
        instance.pose[0, 3] = 1


def test_new_vertices_give_the_picture_of_a_new_scene():
    rest = ssao.Scene(CORNERS, SIDES, colors=(CORNERS + 1) / 2)
    vertices = CORNERS * [1, 2, 0.5] + CORNERS[:, 1:2] * [0.5, 0, 0] + 7
    before, frame = ssao.render(rest, size=64), rest.with_vertices(vertices)
    built = ssao.Scene(vertices, SIDES, colors=(CORNERS + 1) / 2)
    vertices[:] = 0
    for scene in (frame, again(frame), ssao.compose([frame]), ssao.load(frame, up="y")):
        for preset in ("none", "studio"):
            assert ssao.compare(*(ssao.render(one, size=64, preset=preset, up="y") for one in (built, scene)))
    assert np.allclose(ssao.bake(frame, to="vertices"), ssao.bake(built, to="vertices"), atol=0.02)
    assert np.array_equal(ssao.render(rest, size=64), before)


def test_new_normals_are_used():
    frame = ssao.Scene(SQUARE, FACES).with_vertices(SQUARE, np.tile([3, 0, 4], (4, 1)))
    for scene in (frame, again(frame)):
        assert np.allclose(at(scene, "world-normal", 0, dtype="float32"), [(0.6, 0, 0.8)], atol=0.01)
    assert np.allclose(at(frame.with_vertices(SQUARE), "world-normal", 0, dtype="float32"), [(0, 0, 1)], atol=0.01)


def test_a_file_takes_new_vertices_in_its_own_order():
    lines = [line.split() for line in pathlib.Path("scenes/materials.obj").read_text().splitlines()]
    vertices = np.array([line[1:4] for line in lines if line[:1] == ["v"]], float)
    scene = ssao.load("scenes/materials.obj")
    assert ssao.compare(*(ssao.render(one, size=96, passes="albedo")
                          for one in (scene, scene.with_vertices(vertices * 2 + 1))))


@pytest.mark.parametrize("model", ["scenes/room.obj", "yard.glb"])
def test_a_scene_tells_its_vertices(model):
    ssao.bake_file("scenes/yard.obj", "yard.glb", size=64, samples=1)
    scene = ssao.load(model)
    assert scene.faces.shape == (scene.info["triangles"], 3) and len(scene.vertices) == scene.info["vertices"]
    taller = scene.with_vertices(scene.vertices * (1, 2, 1))
    assert np.array_equal(taller.vertices, scene.vertices * (1, 2, 1))
    masks = [ssao.render(one, passes="mask", size=64)
             for one in (taller, ssao.compose([ssao.Instance(scene, moved(scale=(1, 2, 1)))]),
                         ssao.Scene(taller.vertices, scene.faces))]
    assert ssao.compare(masks[0], masks[1]) and ssao.compare(masks[0], masks[2])


def test_a_pickle_holds_each_shared_part_once_and_needs_no_files():
    part = ssao.load("scenes/materials.obj")
    cube = ssao.Scene(CORNERS, SIDES)
    scene = ssao.compose([*(ssao.Instance(part, moved(9 * i), color="red" if i == 1 else None) for i in range(5)),
                          cube.with_vertices(CORNERS * 2), ssao.compose([part, cube])])
    stored = pickle.dumps(scene)
    assert len(stored) < len(pickle.dumps(part)) + 5000
    assert b"ssao._" not in stored, "a pickle must name only public classes"
    shutil.rmtree("scenes")
    for preset in ("none", "studio"):
        assert np.array_equal(*(ssao.render(one, size=48, preset=preset) for one in (scene, pickle.loads(stored))))
    first, second = again([ssao.Instance(part), ssao.Instance(part, moved(1), name="b")])
    assert first.scene is second.scene and second.name == "b" and second.pose[0, 3] == 1
    assert copy.copy(scene) is copy.deepcopy(scene) is scene and copy.deepcopy(first).scene is first.scene


def test_a_long_animation_does_not_pile_up_in_a_pickle():
    first = frame = ssao.Scene(SQUARE, FACES).with_vertices(SQUARE)
    for _ in range(50):
        frame = frame.with_vertices(SQUARE)
    assert len(pickle.dumps(frame)) == len(pickle.dumps(first))


def test_a_loaded_scene_pickles_whole_and_never_changes(folder):
    (folder / "model").mkdir()
    ssao.save(np.uint8([[[255, 0, 0]]]), "elsewhere/réd.png")
    (folder / "model/a.mtl").write_text(f"newmtl a\nmap_Kd {folder}/elsewhere/réd.png\n")
    (folder / "model/a.obj").write_text("mtllib a.mtl\nv -2 -1 0\nv 2 -1 0\nv 0 2 0\nvt 0 0\nusemtl a\nf 1/1 2/1 3/1\n")
    scene = ssao.load("model/a.obj")
    shutil.rmtree("elsewhere")
    (folder / "model/a.mtl").write_text("newmtl a\nKd 0 0 1\n")
    for one in (scene, again(scene), ssao.load(scene, up="y")):
        assert at(one, "albedo", 0) == at(one, "albedo", 0, method="path") == [[255, 0, 0]]


def test_threads_compose_deform_and_view_shared_parts():
    knot, cube = ssao.load("scenes/knot.obj"), ssao.Scene(CORNERS, SIDES)

    def frame(i):
        scene = ssao.compose([knot, ssao.Instance(cube.with_vertices(CORNERS * (1 + i / 9)), moved(i / 3))])
        views = ssao.views(scene, count=2, size=24, preset="studio" if i % 2 else "none")
        del scene
        gc.collect()
        return [view.images["lit"] for view in (again(views) if i % 3 == 0 else views)]

    with concurrent.futures.ThreadPoolExecutor(6) as pool:
        got = list(pool.map(frame, range(12)))
    assert np.array_equal(got, [frame(i) for i in range(12)])


def test_one_part_occludes_another_in_a_bake():
    floor = ssao.Scene(SQUARE, FACES, uv=(SQUARE[:, :2] + 1) / 2)
    scene = ssao.compose([floor, ssao.Instance(ssao.Scene(SQUARE, FACES), moved(z=0.05, scale=9))])
    values = ssao.bake(scene, to="vertices", side="front")
    assert values.shape == (8,) and values[:4].max() < 0.1 and values[4:].min() > 0.9


@pytest.mark.parametrize("call, says", [
    (lambda square: ssao.compose([]), "at least one part"),
    (lambda square: ssao.compose(square), "parts must be a list"),
    (lambda square: ssao.compose("scenes/knot.obj"), "parts must be a list"),
    (lambda square: ssao.compose([(square, np.eye(4))]), r"ssao.Instance\(scene, pose\)"),
    (lambda square: ssao.compose([None]), "not NoneType"),
    (lambda square: ssao.compose([square], radius=1), "no setting 'radius'"),
    (lambda square: ssao.render([square, square]), r"ssao.compose\(\)"),
    (lambda square: ssao.Instance(square, np.eye(3)), r"4x4 or 3x4 matrix, and has the shape \(3, 3\)"),
    (lambda square: ssao.Instance(square, moved(1).T), "transpose"),
    (lambda square: ssao.Instance(square, "left"), "pose must hold real numbers"),
    (lambda square: ssao.compose([ssao.Instance(square, moved(np.nan))]), "finite"),
    (lambda square: ssao.compose([ssao.Instance(square, moved(scale=(1, 0, 1)))]), "zero"),
    (lambda square: ssao.Instance(square, name=3), "name must be a string"),
    (lambda square: ssao.Instance(square, name="a\0"), "null character"),
    (lambda square: ssao.Instance(square, roughness=2), "roughness must be a number from 0 to 1"),
    (lambda square: ssao.Instance(square, opacity=np.nan), "opacity must be a number from 0 to 1"),
    (lambda square: ssao.Instance(square, metallic="yes"), "metallic must"),
    (lambda square: ssao.compose([ssao.Instance(square, color=(0.5, 0.5))]), "color must"),
    (lambda square: ssao.compose([ssao.Instance(square, color="reddish")]), "^color must"),
    (lambda square: ssao.Scene(SQUARE, FACES, color=(2.0, 0, 0)), "^color must"),
    (lambda square: ssao.Scene(SQUARE, FACES, color="red", colors=(1, 1, 1)), "cannot go with colors"),
    (lambda square: square.with_vertices(SQUARE[:3]), "has 4 vertices, and 3 were given"),
    (lambda square: square.with_vertices(SQUARE.T), r"shape \(N, 3\)"),
    (lambda square: square.with_vertices(SQUARE * np.nan), "vertex 0 is not finite"),
    (lambda square: square.with_vertices(SQUARE, SQUARE[:2]), "each of the 4 vertices"),
    (lambda square: ssao.render(square.with_vertices(SQUARE * 0)), "cannot use the new vertices"),
    (lambda square: ssao.compose([square]).with_vertices(SQUARE), "no vertices of its own"),
])
def test_what_does_not_fit_is_named(call, says):
    with pytest.raises(ssao.UsageError, match=says):
        call(ssao.Scene(SQUARE, FACES))
