"""The package gives what the program gives."""

import inspect
import io
import json
import pathlib
import pickle
import shutil

import numpy as np
import pytest

import ssao
from conftest import BUILD, ROOT, program, read

GLASS = ROOT / "golden/scenes/glass.glb"
POSE = np.array([[1, 0, 0, 0.5], [0, 1, 0, 1], [0, 0, 1, 6], [0, 0, 0, 1]])


@pytest.mark.parametrize("model, settings, flags", [
    ("scenes/room.obj", dict(radius=0.5), "--radius 0.5"),
    ("scenes/room.obj", dict(device="auto", method="gtao"), "--device auto --method gtao"),
    ("scenes/knot.obj", dict(radius=np.float32(0.1), ground=np.True_, samples=np.int8(9), passes="ao"),
     "--radius 0.1 --ground --samples 9 --pass ao"),
    ("scenes/knot.obj", dict(eye=np.array([3, 2, 5]), target=(0, 0.5, 0), background=(255, 128, 0), color=(1, 0.5, 0)),
     "--eye 3,2,5 --target 0,0.5,0 --background '#ff8000' --color 1,0.5,0"),
    ("scenes/knot.obj", dict(pose=POSE, intrinsics=[[90, 0, 40], [0, 80, 30], [0, 0, 1]], background=(0, 0, 0, 0)),
     "--pose 1,0,0,0.5,0,1,0,1,0,0,1,6 --intrinsics 90,80,40,30 --background transparent"),
    ("scenes/knot.obj", dict(light=[(1, 5, 2), (-4, 2, 0, 1, 0, 0)]), "--light 1,5,2 --light=-4,2,0,1,0,0"),
    ("scenes/knot.obj", dict(light=[], no_range_check=True), "--light none --no-range-check"),
    (GLASS, dict(preset="studio", ground=False), "--preset studio --ground=false"),
])
def test_a_saved_image_is_the_programs_file(model, settings, flags):
    program(f"{model} --size 96x64 {flags} {'' if 'device' in settings else '--device cpu'} -o wanted.png")
    for scene in (model, ssao.load(model)):
        image = ssao.render(scene, size=(96, 64), **settings)
        assert image.dtype == np.uint8 and image.shape[:2] == (64, 96) and image.flags.owndata
        ssao.save(image, "got.png")
        assert read("got.png") == read("wanted.png")


def test_passes_have_their_own_types_and_order():
    maps = ssao.render("scenes/shapes.obj", passes=["mask", "lit", "depth"], size=(40, 30))
    assert [(name, image.shape, image.dtype) for name, image in maps.items()] == [
        ("mask", (30, 40), np.uint8), ("lit", (30, 40, 3), np.uint8), ("depth", (30, 40), np.float32)]
    program("scenes/shapes.obj --device cpu --size 40x30 --pass depth -o wanted.exr")
    assert np.array_equal(maps["depth"], ssao.load_image("wanted.exr"))
    assert list(ssao.render("scenes/shapes.obj", passes=["ao"], size=8)) == ["ao"]
    ids = ssao.render("scenes/shapes.obj", passes=["object-id"], dtype=np.float32, size=64)
    assert set(np.unique(ids["object-id"])) == {0, *(one["id"] for one in ids.details["objects"])}


def test_a_config_gives_way_to_keywords_and_a_scenes_settings_hold():
    pathlib.Path("look.toml").write_text('radius = 0.2\nsize = "20x10"\npower = 2\n')
    scene = ssao.load("scenes/knot.obj", up="z", normals="flat")
    wanted = ssao.render("scenes/knot.obj", radius=0.2, size=(20, 10), power=5, up="z", normals="flat")
    assert ssao.render(scene, power=5, config=pathlib.Path("look.toml")).recipe == wanted.recipe
    assert ssao.render(scene, size=8, up="x").recipe["settings"]["up"] == "x"


def test_views_are_those_of_the_program():
    program("views scenes/knot.obj --device cpu --count 5 --layout sphere --jitter 3 --size 48x32 --pass lit,depth "
            "-o v")
    document = json.loads(read("v/transforms.json"))
    own = ssao.views("scenes/knot.obj", count=5, layout="sphere", jitter=3, size=(48, 32), passes=["lit", "depth"])
    assert len(own) == 5 and own[-1].name == next(own[4:]).name == "0004"
    for view, frame in zip(pickle.loads(pickle.dumps(own)), document["frames"]):
        assert np.array_equal(view.images["lit"], ssao.load_image("v/" + frame["file_path"]))
        assert np.array_equal(view.images["depth"], ssao.load_image(f"v/depth/{view.name}.exr"))
        assert np.array_equal(view.camera.camera_to_world, frame["transform_matrix"])
        assert np.array_equal(view.camera.world_to_camera, frame["world_to_camera"])
        assert np.array_equal(view.camera.intrinsics, [[document["fl_x"], 0, 24], [0, document["fl_y"], 16], [0, 0, 1]])
    for given, view in zip(ssao.views("scenes/knot.obj", cameras="v/transforms.json"), own):
        assert ssao.compare(given.images["lit"], view.images["lit"])


@pytest.mark.parametrize("ortho", [False, True])
def test_a_camera_can_be_given_back(ortho):
    first = ssao.render("scenes/knot.obj", passes=["mask"], size=(80, 60), azimuth=70, ortho=ortho)
    assert ssao.compare(first["mask"], ssao.render("scenes/knot.obj", passes="mask", camera=first.camera))
    half = ssao.render("scenes/knot.obj", passes="mask", camera=first.camera, size=(40, 30))
    assert abs(half.mean() - first["mask"].mean()) < 1


def test_bakes_are_those_of_the_program():
    program("bake scenes/yard.obj --to texture --size 64x64 -o wanted.png")
    ssao.save(ssao.bake("scenes/yard.obj", to="texture", size=64), "got.png")
    assert read("got.png") == read("wanted.png")
    assert ssao.bake("scenes/yard.obj", passes=["bent-normal", "ao"], size=16)["bent-normal"].shape == (16, 16, 3)
    program("bake scenes/yard.obj --size 64x64 -o wanted.glb")
    assert ssao.bake_file("scenes/yard.obj", "got.glb", size=64) == [pathlib.Path("got.glb")]
    assert read("got.glb") == read("wanted.glb")
    scene = ssao.load("scenes/yard.obj")
    values = ssao.bake(scene, to="vertices")
    assert values.shape == (scene.info["vertices"],) and values.dtype == np.float32 and values.flags.owndata
    assert values.min() < 0.6 < 0.95 < values.max() <= 1


def test_info_is_the_commands_json():
    assert ssao.load("scenes/room.obj").info == json.loads(program("info scenes/room.obj --json"))
    assert ssao.info(GLASS, preset="studio") == json.loads(program(f"info {GLASS} --preset studio --json"))


def test_open_files_and_bytes_are_scenes():
    wanted = ssao.render("scenes/materials.obj", size=32)
    with open("scenes/materials.obj") as text:
        assert np.array_equal(ssao.render(text, size=32), wanted)
    for source in (io.BytesIO(read(GLASS)), read(GLASS)):
        assert np.array_equal(ssao.render(source, size=32), ssao.render(GLASS, size=32))


@pytest.mark.parametrize("name", ["caf\udce9 \"1\"\\.obj", "日本語.obj", "-"])
def test_any_name_of_a_file_will_do(name):
    shutil.copy("scenes/knot.obj", name)
    assert pickle.loads(pickle.dumps(ssao.load(name))).info["file"] == name


def test_a_scene_and_its_pickle_outlive_their_files():
    scene = ssao.load("scenes/materials.obj", asset_root="scenes")
    wanted = ssao.render(scene, size=48)
    studio = ssao.render("scenes/materials.obj", size=48, preset="studio")
    shutil.rmtree("scenes")
    assert np.array_equal(ssao.render(scene, size=48), wanted)
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(scene))))
    assert np.array_equal(ssao.render(copy, size=48), wanted)
    assert np.array_equal(ssao.render(copy, size=48, preset="studio"), studio)


def test_a_panorama_that_changes_is_read_again():
    scene = ssao.load("scenes/knot.obj")
    means = []
    for level in (0.2, 0.8):
        ssao.save(np.full((8, 16, 3), level), "sky.exr")
        means.append(ssao.render(scene, size=24, environment="sky.exr", background="black").mean())
    assert means[1] > 1.5 * means[0]


@pytest.mark.parametrize("call, error, says", [
    (lambda: ssao.render("scenes/knot.obj", radios=1), TypeError, "did you mean 'radius'"),
    (lambda: ssao.render("scenes/knot.obj", noise_size=99), ValueError, "^noise_size must be a whole number"),
    (lambda: ssao.render("scenes/knot.obj", radius=float("nan")), ssao.UsageError, "radius must be"),
    (lambda: ssao.render("scenes/knot.obj", ground=0.5), ssao.UsageError, "True or False"),
    (lambda: ssao.render("scenes/knot.obj", pose=POSE.T), ssao.UsageError, "transpose"),
    (lambda: ssao.render("scenes/knot.obj", intrinsics=np.ones((3, 3))), ssao.UsageError, "fx, 0, cx"),
    (lambda: ssao.render("scenes/knot.obj", passes=[]), ssao.UsageError, "passes must be"),
    (lambda: ssao.render("scenes/knot.obj", method="gtao"), ssao.UsageError, "needs OpenGL"),
    (lambda: ssao.render("scenes/knot.obj", device="no such"), ssao.DeviceError, "matches no device"),
    (lambda: ssao.render("scenes/knot.obj", dtype=int), ssao.UsageError, "uint8 or float32"),
    (lambda: ssao.render("a\0b"), ssao.UsageError, "null character"),
    (lambda: ssao.render(None), TypeError, "NoneType"),
    (lambda: ssao.load("none.obj"), FileNotFoundError, "none.obj"),
    (lambda: ssao.load("scenes/room.mtl"), ssao.FileError, "room.mtl"),
    (lambda: ssao.views("scenes/knot.obj", count=0), ssao.UsageError, "count must be"),
    (lambda: ssao.views("scenes/knot.obj", cameras="x.json", count=3), ssao.UsageError, "cannot go with count"),
    (lambda: ssao.bake("scenes/knot.obj", to="texture"), OSError, "cannot hold a bake"),
])
def test_errors_have_their_kinds(call, error, says):
    with pytest.raises(error, match=says) as caught:
        call()
    assert isinstance(caught.value, ssao.Error)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_warnings_blame_the_caller():
    pathlib.Path("scenes/room.mtl").unlink()
    with pytest.warns(ssao.ModelWarning, match="room.mtl") as caught:
        ssao.render("scenes/room.obj", size=8)
    assert [one.filename for one in caught] == [__file__]
    with pytest.raises(ssao.FileError, match="room.mtl"):
        ssao.render("scenes/room.obj", size=8, strict=True)
    with pytest.warns(ssao.Hint, match="exclude matches none"):
        ssao.render("scenes/knot.obj", size=8, exclude=["nothing*"])


def test_every_setting_is_in_the_signature_and_takes_its_default():
    tables = json.loads(read(BUILD / "app/settings.json"))
    for function, table in ((ssao.render, "render"), (ssao.bake, "bake")):
        given = {row["name"].replace("-", "_"): row["default"] or None for row in tables[table]}
        given.update(passes=given.pop("pass"), size=16)
        if "from" in given:
            given["from_"] = given.pop("from")
        assert given.keys() <= inspect.signature(function).parameters.keys()
        assert np.array_equal(function("scenes/yard.obj", **given), function("scenes/yard.obj", size=16))


@pytest.mark.parametrize("ortho", [False, True])
def test_the_camera_of_a_normalized_result_gives_the_same_picture(ortho):
    scene = ssao.Scene(np.array([[0, 0, 0], [90, 0, 0], [0, 50, 20]]) + [300, 0, 0], [[0, 1, 2]])
    [view] = ssao.views(scene, count=1, normalize=True, ortho=ortho, passes=["mask"], size=64)
    assert view.images["mask"].any()
    for normalize in (True, False):
        again = ssao.render(scene, camera=view.camera, normalize=normalize, passes="mask")
        assert np.abs(again.astype(int) - view.images["mask"]).mean() < 0.1
