import json
import pathlib
import subprocess

import numpy as np
import pytest

import layouts
import ssao
from conftest import BUILD, program, read
from shapes import Glb, ball, card, joined, sheet, voxels, write_obj
from models import TENT, TENT_FACES, Gltf, one_of_each
from program import BLUE, GREEN, RED, WHITE, quarters


def unwrapped(points, faces, **settings):
    vertex_map, indices, uv = ssao.unwrap(points, faces, **settings)
    assert np.array_equal(vertex_map[indices], faces)
    return np.asarray(points, float)[faces], uv[indices]


def assert_sound(points, uv, size=1024, padding=2):
    assert layouts.faults(points, uv, size, padding) == []
    assert layouts.stretch(points.astype(float), uv.astype(float) * size) < 1.03


def assert_sound_glb(glb, name="TEXCOORD_0", primitives=(0,), padding=2, size=1024):
    points, uv = (np.vstack([glb.corners(key, index) for index in primitives]) for key in ("POSITION", name))
    assert_sound(points, uv * (1, -1) + (0, 1), size, padding)


def test_the_measure_finds_each_fault():
    points, faces, uv = card()
    points, uv = points[faces], uv[faces] / 4
    both = np.r_[points, points + 5]
    assert layouts.faults(both, np.r_[uv, uv + 0.5], 64, 2) == []
    for other, fault in ((uv + 0.1, "overlap"), (uv + (0.3, 0), "gap"), (uv[:, ::-1] + 0.5, "flipped"),
                         (uv * 0, "unmapped"), (uv + 2, "outside")):
        assert fault in layouts.faults(both, np.r_[uv, other], 64, 2)
    assert layouts.stretch(both, np.r_[uv, uv / 2]) == pytest.approx(1.25)


def soup(random):
    return random.normal(size=(600, 3)), np.arange(600).reshape(-1, 3)


def tangle(random):
    return random.normal(size=(14, 3)), random.integers(14, size=(300, 3))


def sponge(random):
    return voxels(random.random((7, 7, 7)) < 0.6)


def crumpled(random):
    points, faces, _ = ball(16)
    return points * random.uniform(0.2, 3, 3) + random.normal(0, random.choice([0.003, 0.03, 0.1]), points.shape), faces


def doubled(random):
    points, faces, _ = ball(8, lambda x, y, z: 1 + 0.3 * x * y)
    return points, random.permutation(np.r_[faces, faces[:, ::-1], faces[::3]])


def miswound(random):
    points, faces, _ = ball(10)
    return points, np.where(random.random((len(faces), 1)) < 0.3, faces[:, ::-1], faces)


def ramp(random):
    """It lies flat without stretch, but on itself."""
    turns, rise = random.uniform(1, 4) * 2 * np.pi, random.choice([0.001, 0.3])
    return sheet(120, 3, lambda u, v: ((1 + v) * np.cos(turns * u), rise * u, (1 + v) * np.sin(turns * u)))[:2]


def slivers(random):
    points, faces, _ = sheet(30, 30, lambda u, v: (u, v ** 6, np.sin(3 * u) / 3))
    collapsed = random.integers(len(points) - 1, size=60)
    points[collapsed] = points[collapsed + 1]
    return points * 10.0 ** random.integers(-6, 6), faces


def gravel(random):
    points, faces = voxels(np.ones((1, 1, 1)))
    return joined(*((points * random.lognormal(-4, 0.7, 3) + random.random(3), faces) for _ in range(400)))


@pytest.mark.parametrize("make", [soup, tangle, sponge, crumpled, doubled, miswound, ramp, slivers, gravel])
@pytest.mark.parametrize("seed", range(3))
def test_any_mesh_gets_a_sound_layout(make, seed):
    size, padding = [((1024, 1024), 2), ((2048, 700), 1), ((1500, 1500), 5)][seed]
    points, faces = make(np.random.default_rng(seed))
    assert_sound(*unwrapped(points, faces, size=size, padding=padding), np.array(size), padding)


def test_it_stands_in_for_parametrize():
    points, faces, _ = ball(20)
    vertex_map, indices, uv = ssao.unwrap(points.astype("f4"), faces.astype("i8"), points, None)
    assert [(type(one), one.dtype, one.shape) for one in (vertex_map, indices, uv)] == [
        (np.ndarray, "u4", (len(uv),)), (np.ndarray, "u4", faces.shape), (np.ndarray, "f4", (len(uv), 2))]
    assert len(uv) < 1.5 * len(points) and layouts.signed_areas(uv[indices]).sum() > 0.6


def test_threads_change_nothing():
    points, faces, _ = ball(90, lambda x, y, z: 1 + 0.2 * np.sin(9 * x) * np.sin(7 * y))
    assert np.array_equal(unwrapped(points, faces, threads=1)[1], unwrapped(points, faces)[1])


def test_seams_lie_on_sharp_edges():
    points, faces = voxels(np.ones((6, 5, 4)))
    corners, uv = unwrapped(points, faces)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    assert len(np.unique(np.c_[normals + 0.0, layouts.charts(corners, uv)], axis=0)) == 6


@pytest.mark.parametrize("side", [1, -1])
def test_seams_prefer_hidden_places(side):
    """A cover over one side of a ball draws the seams there."""
    points, faces, _ = ball(48)
    cover = sheet(24, 24, lambda u, v: 1.05 * side * np.array([
        np.sin(np.pi * v) * np.sin(np.pi * u), np.cos(np.pi * v), np.sin(np.pi * v) * np.cos(np.pi * u)]))
    middle = np.abs(cover[0][cover[1]][:, :, 1].mean(1) * 4 % 1 - 0.5) < 0.25
    bands = cover[0], cover[1][middle]

    def seams_under_bands(*others):
        vertex_map = ssao.unwrap(*joined((points, faces), *others))[0]
        split = points[np.bincount(vertex_map, minlength=len(points))[:len(points)] > 1]
        return (np.abs(split[side * split[:, 0] > 0.2, 1] * 1.05 * 4 % 1 - 0.5) < 0.25).mean()
    assert seams_under_bands(bands) > seams_under_bands() + 0.05


def test_charts_that_do_not_fit_get_a_size_that_does():
    points, faces = gravel(np.random.default_rng(1))
    with pytest.raises(ssao.UsageError, match=r"charts do not fit 64x64.* size (\d+x\d+) would do") as caught:
        ssao.unwrap(points, faces, size=64)
    size = int(str(caught.value).split()[-3].split("x")[0])
    assert_sound(*unwrapped(points, faces, size=size), size)
    assert layouts.faults(*unwrapped(points, faces, padding=40), 1024, 1) == []


@pytest.mark.parametrize("points, faces, says", [
    ([(0, 0, 0), (1, 0, 0), (2, 0, 0)], [(0, 1, 2)], "no face with an area"),
    ([(0, 0, 0), (1, 0, 0), (0, 1, 0), (np.nan, 0, 0)], [(0, 1, 2), (0, 1, 3)], "finite"),
    ([(0, 0, 0)], [(0, 0, 1)], "index 1")])
def test_bad_arrays_are_refused(points, faces, says):
    with pytest.raises(ssao.UsageError, match=says):
        ssao.unwrap(points, faces)


def test_an_obj_has_the_same_surface_and_the_report_is_true():
    facts = json.loads(program("unwrap scenes/room.obj -o out.obj --layout-image out.png --size 512x512 --json"))
    rows = [line.split() for line in read("out.obj").decode().splitlines()]
    points, uv = (np.array([row[1:] for row in rows if row[0] == key], float) for key in ("v", "vt"))
    faces = np.array([[corner.split("/") for corner in row[1:]] for row in rows if row[0] == "f"], int) - 1
    points, uv = points[faces[..., 0]], uv[faces[..., 1]]
    assert_sound(points, uv, 512)
    assert facts["charts"] == len(set(layouts.charts(points, uv)[layouts.signed_areas(uv) > 0]))
    assert facts["coverage"] == pytest.approx(layouts.signed_areas(uv).sum(), abs=1e-3)
    assert facts["stretch"] == pytest.approx(layouts.stretch(points, uv), abs=1e-3)
    assert ssao.load_image("out.png").any(2).mean() == pytest.approx(facts["coverage"], abs=0.01)
    assert ssao.compare(*(ssao.render(name, size=200) for name in ("scenes/room.obj", "out.obj"))).match
    assert ssao.unwrap_file("scenes/room.obj", "b/out.obj", size=512).items() <= {
        **facts, "files": ["b/out.obj", "b/out.mtl"]}.items()
    assert read("b/out.obj") == read("out.obj")


def test_every_format_gives_a_valid_glb():
    for name, data in one_of_each().items():
        pathlib.Path(name).write_bytes(data)
        assert ssao.unwrap_file(name, "out.glb")["uv_set"] == 0
        assert_sound_glb(Glb("out.glb"))


def test_a_glb_keeps_all_that_it_had():
    model = Gltf(TENT, TENT_FACES)
    model.attributes.update(
        TEXCOORD_0=model.accessor([(9000 * i, 500 * i * i) for i in range(5)], "H", normalized=True),
        COLOR_0=model.accessor([(50 * i, 255, 3, 255) for i in range(5)], "B", normalized=True),
        JOINTS_0=model.accessor([(0, 0, 0, 0)] * 5, "B"), WEIGHTS_0=model.accessor([(1, 0, 0, 0)] * 5),
        _HEAT=model.accessor([(i / 8,) for i in range(5)], name="heat"))
    model.primitive.update(targets=[{"POSITION": model.accessor([(0, i, 0) for i in range(5)])}], extras={"a": 1})
    texture = model.texture(quarters(RED, GREEN, BLUE, WHITE))
    model.material({"baseColorTexture": texture})
    model.json["scenes"][0]["nodes"].append(model.add("nodes", {"name": "bone"}))
    model.node["skin"] = model.add("skins", {"joints": [1]})
    times, places = model.accessor([(0,), (1,)]), model.accessor([(0, 0, 0), (1, 0, 0)])
    model.add("animations", {"samplers": [{"input": times, "output": places}],
                             "channels": [{"sampler": 0, "target": {"node": 1, "path": "translation"}}]})
    pathlib.Path("in.glb").write_bytes(model.glb())
    assert ssao.unwrap_file("in.glb", "out.glb")["uv_set"] == 1
    old, new = Glb("in.glb"), Glb("out.glb")
    assert_sound_glb(new, "TEXCOORD_1")
    for name, target in [(name, None) for name in model.attributes] + [("POSITION", 0)]:
        before, after = old.corners(name, 0, target), new.corners(name, 0, target)
        assert before.dtype == after.dtype and np.array_equal(before, after), name
    for key in ("nodes", "scenes", "skins", "animations", "materials", "textures", "samplers"):
        assert new.json[key] == old.json[key]
    assert np.array_equal(new.rows(places), old.rows(places)) and new.image(texture) == old.image(texture)
    assert new.primitives[0]["extras"] == {"a": 1}
    assert len(new.json["accessors"]) == len(old.json["accessors"]) + 1, "the old data is gone"


def test_mirrored_nodes_strips_and_fewer_sets():
    model = Gltf(TENT, TENT_FACES)
    model.node["scale"] = [-1, 1, 1]
    model.attributes["TEXCOORD_0"] = model.accessor([(0, 0)] * 5)
    strip = model.accessor([(x, 3 + y, x * x) for x in range(4) for y in range(2)])
    model.json["meshes"][0]["primitives"] += [{"attributes": {"POSITION": strip}, "mode": 5},
                                              {"attributes": {"POSITION": strip}, "mode": 1}]
    pathlib.Path("in.glb").write_bytes(model.glb())
    ssao.unwrap_file("in.glb", "out.glb")
    new = Glb("out.glb")
    points, uv = (np.vstack([new.corners(key, index) for index in (0, 1)]) for key in ("POSITION", "TEXCOORD_1"))
    assert_sound(points[:, ::-1], uv[:, ::-1] * (1, -1) + (0, 1))
    assert new.primitives[2] == model.json["meshes"][0]["primitives"][2]


@pytest.mark.parametrize("arguments, code, says", [
    ("a.obj", 2, "-o OUT.glb"), ("a.obj a.obj -o b.obj", 2, "one model"), ("a.obj -o b.ply", 2, ".glb or an .obj"),
    ("a.obj -o a.obj", 2, "input"), ("a.obj -o b.obj", 2, "b.mtl"), ("a.obj -o c.obj --layout-image c.txt", 2, ".png"),
    ("a.obj -o c.obj --size 4x4", 3, "would do"), ("none.obj -o c.obj", 3, "none.obj")])
def test_what_goes_wrong_writes_nothing(arguments, code, says):
    write_obj("a.obj", *card(), start="mtllib b.mtl\nusemtl red\n")
    pathlib.Path("b.mtl").write_text("newmtl red\nKd 1 0 0\n")
    result = subprocess.run([BUILD / "ssao-render", "unwrap", *arguments.split()], capture_output=True, text=True)
    assert (result.returncode, says in result.stderr) == (code, True), result.stderr
    assert sorted(path.name for path in pathlib.Path().iterdir()) == ["a.obj", "b.mtl", "scenes"]


def test_the_arguments_may_have_the_names_of_xatlas():
    points, faces, _ = ball(8)
    assert all(map(np.array_equal, ssao.unwrap(positions=points, indices=faces), ssao.unwrap(points, faces)))
    with pytest.raises(TypeError, match="faces"):
        ssao.unwrap(positions=points)
