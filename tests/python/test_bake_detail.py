"""bake --unwrap, --from and --simplify, and the passes that need no rays."""

import io
import json
import pathlib

import numpy as np
import PIL.Image
import pytest

import layouts
import ssao
from conftest import program, read
from shapes import Glb, ball, card, joined, node, sheet, voxels, write_obj
from models import CARD, CARD_FACES, CARD_UVS, TENT, TENT_FACES, Gltf, binary_stl
from program import BLUE, GREEN, RED, WHITE, quarters

SIDE = 64
U, V = np.meshgrid((np.arange(SIDE) + 0.5) / SIDE, 1 - (np.arange(SIDE) + 0.5) / SIDE)


def bake(model, passes, **settings):
    return ssao.bake(model, passes=passes, **{"size": SIDE, "dtype": "float32", **settings})


def baked(flags):
    [scene] = json.loads(program(f"bake {flags} --size 128x128 -o out.glb --json"))["scenes"]
    return scene, Glb("out.glb")


def pixels(glb, use):
    return np.array(PIL.Image.open(io.BytesIO(glb.image(use))))


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def degrees(a, b):
    return np.degrees(np.arccos(np.clip((unit(a) * unit(b)).sum(-1), -1, 1)))


def waves():
    return sheet(128, 128, lambda u, v: (u, v, 0.02 * np.sin(9 * u) * np.cos(7 * v)))[:2]


@pytest.mark.parametrize("turn", [(1, 1), (-1, 1), (1, -1)])
def test_a_normal_map_has_x_along_u_and_y_along_v(turn):
    points, faces, uv = card()
    write_obj("low.obj", points, faces, (uv - 0.5) * turn + 0.5)
    write_obj("high.obj", *waves())
    x, y = (U - 0.5) * turn[0] + 0.5, (V - 0.5) * turn[1] + 0.5
    wanted = np.stack([-0.18 * np.cos(9 * x) * np.cos(7 * y) * turn[0], 0.14 * np.sin(9 * x) * np.sin(7 * y) * turn[1],
                       1 + 0 * x], 2)
    assert degrees(bake("low.obj", "normal", from_="high.obj"), wanted).max() < 0.5
    assert (bake("low.obj", "normal", dtype="uint8") == (128, 128, 255)).all()


def test_tangents_are_those_of_mikktspace():
    points, faces, uv = ball(12, lambda x, y, z: 1 + 0.2 * np.sin(5 * x + 1) * np.sin(4 * y))
    faces = faces[layouts.areas(points[faces]) > 0]
    mirrored = np.c_[2 * np.abs(uv[:, 0] - 0.5), uv[:, 1] ** 1.3 * (0.8 + 0.2 * np.abs(uv[:, 0] - 0.5))]
    write_obj("low.obj", points, faces, mirrored)
    _, glb = baked("low.obj --pass normal")
    given = [glb.corners(name).ravel().tolist() for name in ("POSITION", "NORMAL", "TEXCOORD_0")]
    script = """const given = JSON.parse(require("fs").readFileSync(0)).map(values => Float32Array.from(values));
                console.log(JSON.stringify(Array.from(require("mikktspace").generateTangents(...given))));"""
    theirs = np.reshape(json.loads(node("mikktspace", "-e", script, input=json.dumps(given))), (-1, 3, 4))
    ours = glb.corners("TANGENT")
    assert np.abs(ours[..., :3] - theirs[..., :3]).max() < 1e-4
    assert np.array_equal(ours[..., 3], -theirs[..., 3]), "glTF's V runs down, and its normal maps' Y up"
    assert set(ours[..., 3].ravel()) == {-1, 1}


@pytest.mark.parametrize("scale", [(1, 1, 1), (-1, 1, 1)])
def test_a_viewer_gets_the_details_normals_back(scale):
    """By the formula of glTF's specification, on a box with no normals of its own."""
    points, faces = voxels(np.ones((1, 1, 1)))
    model = Gltf((points * 1.4 - 0.7).tolist(), faces.tolist())
    model.node["scale"] = scale
    pathlib.Path("low.glb").write_bytes(model.glb())
    points, faces, _ = ball(64)
    write_obj("high.obj", points, faces, normals=points)
    _, glb = baked("low.glb --from high.obj --unwrap --pass normal")
    shares = np.random.default_rng(1).dirichlet((1, 1, 1), 50)
    at = {name: (shares @ glb.corners(name)).reshape(12 * 50, -1) for name in glb.primitives[0]["attributes"]}
    column, row = (at["TEXCOORD_0"] * 128).astype(int).T
    stored = pixels(glb, glb.json["materials"][0]["normalTexture"])[row, column] / 127.5 - 1
    tangent, normal = at["TANGENT"][:, :3], at["NORMAL"]
    seen = stored[:, :1] * tangent + stored[:, 1:2] * np.cross(normal, tangent) * at["TANGENT"][:, 3:]
    seen += stored[:, 2:] * normal
    across = at["POSITION"] - 0.7 * normal
    wanted = across + normal * np.sqrt(1 - (across ** 2).sum(1, keepdims=True))
    assert np.median(degrees(seen, wanted)) < 1.5 and np.quantile(degrees(seen, wanted), 0.95) < 4


def coloured(name, *parts):
    """Each part is points, faces and a colour."""
    points, faces = joined(*parts)
    write_obj(name, np.c_[points, np.vstack([np.tile(part[2], (len(part[0]), 1)) for part in parts])], faces)


@pytest.mark.parametrize("heights, cage, wanted", [
    ((0.1, -0.05), None, GREEN), ((0.05, -0.1), None, RED), ((0, 0.2), None, RED), ((0.3, -0.2), 0.25, GREEN)])
def test_the_nearest_surface_counts(heights, cage, wanted):
    write_obj("low.obj", *card())
    coloured("high.obj", (*card(heights[0])[:2], (1, 0, 0)), (*card(heights[1])[:2], (0, 1, 0)))
    assert (bake("low.obj", "albedo", from_="high.obj", cage=cage, dtype="uint8") == wanted).all()


def test_a_thin_wall_gives_the_side_that_faces_the_same_way():
    write_obj("low.obj", *card())
    points, faces, _ = card(0.01)
    coloured("high.obj", (points, faces[:, ::-1], (1, 0, 0)), (*card(0.02)[:2], (0, 0, 1)))
    assert (bake("low.obj", "albedo", from_="high.obj", dtype="uint8") == BLUE).all()
    coloured("high.obj", (points, faces[:, ::-1], (1, 0, 0)))
    assert (bake("low.obj", "normal", from_="high.obj", dtype="uint8") == (128, 128, 255)).all()


def test_a_part_that_is_wound_inside_out_shows():
    points, faces, uv = ball(16)
    write_obj("low.obj", points * 1.03, faces, uv)
    coloured("high.obj", (points, faces, (1, 0, 0)), (points * 1.03, faces[:, ::-1], (0, 0, 1)))
    assert (bake("low.obj", "albedo", from_="high.obj", dtype="uint8") == BLUE).all()


def test_a_decal_shows():
    write_obj("low.obj", *card())
    coloured("high.obj", (*card()[:2], (1, 0, 0)), (card()[0] / 2, card()[1], (0, 0, 1)))
    image = bake("low.obj", "albedo", from_="high.obj", dtype="uint8")
    assert (image[33:, :31] == BLUE).all() and (image[:31] == RED).all()


def test_misses_are_counted_and_filled():
    write_obj("low.obj", *card())
    coloured("high.obj", (card(0.01)[0] * (0.75, 1, 1), card()[1], (0, 1, 0)))
    with pytest.warns(ssao.ModelWarning, match=r"1024 texels \(25.00%\) found nothing"):
        assert (bake("low.obj", "albedo", from_="high.obj", dtype="uint8") == GREEN).all()
    with pytest.raises(ssao.FileError, match="nothing of the high-poly model lies within cage 0.001"):
        bake("low.obj", "albedo", from_="high.obj", cage=0.001)
    write_obj("far.obj", *card(100))
    with pytest.raises(ssao.FileError, match="lies elsewhere.*0,0,100"):
        bake("low.obj", "ao", from_="far.obj")
    with pytest.raises(ssao.UsageError, match="input"):
        pathlib.Path("high.glb").write_bytes(Gltf().glb())
        ssao.bake_file("low.obj", "high.glb", from_="high.glb")


def test_occlusion_is_that_of_the_detail():
    points, faces, uv = card()
    write_obj("low.obj", points, faces, uv)
    roof = card(0.2)[0] * (0.4, 1, 1), faces
    write_obj("high.obj", *joined((points, faces), roof))
    write_obj("both.obj", *joined((points, faces), roof), np.r_[uv, uv * 0 + 5])
    with pytest.warns(ssao.ModelWarning):
        wanted = bake("both.obj", "ao", radius=0.5)
    assert np.abs(bake("low.obj", "ao", from_="high.obj", radius=0.5) - wanted).mean() < 0.01 and wanted.min() < 0.4
    vertices = ssao.bake("low.obj", to="vertices", from_="high.obj", radius=0.5)
    assert vertices[0] < vertices[1] - 0.1


def test_a_detail_in_another_format_is_turned_to_fit():
    points, faces = voxels(np.ones((1, 4, 2)))
    pathlib.Path("low.glb").write_bytes(Gltf(points.tolist(), faces.tolist()).glb())
    pathlib.Path("high.stl").write_bytes(binary_stl(points[:, (0, 2, 1)] * (1, -1, 1), faces))
    scene, _ = baked("low.glb --from high.stl --unwrap --ground")
    assert "another up axis" in scene["hints"][0] and scene["missed"] == 0
    pathlib.Path("low.stl").write_bytes(read("high.stl"))
    scene, _ = baked("low.stl --from high.stl --unwrap")
    assert "hints" not in scene and scene["missed"] == 0


def test_curvature_has_its_scale_and_sign():
    points, faces, uv = ball(32)
    write_obj("ball.obj", 2 * points, faces, uv, points)
    assert np.abs(bake("ball.obj", "curvature", radius=8)[4:-4] - 0.75).max() < 0.005
    assert np.abs(bake("ball.obj", "curvature", radius=8, side="back")[4:-4] - 0.25).max() < 0.005
    write_obj("steps.obj", *sheet(3, 1, lambda u, v: (np.interp(3 * u, range(4), (0, 1, 1, 2)), v, 1.0 * (u < 0.5))))
    row = bake("steps.obj", "curvature", size=96)[48]
    assert row[31] > 0.7 and row[64] < 0.3 and row[16] == row[48] == row[80] == 0.5


def test_albedo_is_srgb_and_takes_the_place_of_all_that_made_it():
    model = Gltf()
    model.material({"baseColorTexture": model.texture(quarters(*[(*WHITE, 255)] * 3, (*WHITE, 0)), magFilter=9728),
                    "baseColorFactor": [0.5, 1, 1, 1]}, alphaMode="MASK")
    model.attributes["COLOR_0"] = model.accessor([(1, 0.2158605, 1)] * 4)
    pathlib.Path("in.glb").write_bytes(model.glb())
    assert np.allclose(bake("in.glb", "albedo")[8, 8], (0.5, 0.216, 1), atol=0.002)
    _, glb = baked("in.glb --pass albedo,ao")
    material = glb.json["materials"][0]
    image = pixels(glb, material["pbrMetallicRoughness"]["baseColorTexture"])
    assert tuple(image[8, 8]) == (188, 128, 255, 255) and image[120, 120, 3] == 0
    assert len(glb.json["images"]) == 2 and "occlusionTexture" in material
    assert ssao.compare(*(ssao.render(name, size=64, passes="albedo") for name in ("in.glb", "out.glb"))).match


def test_unwrap_leaves_good_uvs_and_texels_that_places_may_share():
    points, faces, uv = card()
    write_obj("good.obj", points, faces, uv)
    write_obj("alike.obj", *joined((points, faces), card(5)), np.r_[uv, uv * (-1, 1) + (1, 0)])
    write_obj("unlike.obj", *joined((points, faces), card(0.05)), np.r_[uv, uv * (-1, 1) + (1, 0)])
    write_obj("tiled.obj", points, faces, 6 * uv)
    write_obj("bare.obj", points, faces)
    for name, uv_set in (("good", None), ("alike", None), ("unlike", 1), ("tiled", 1), ("bare", 0)):
        scene, glb = baked(f"{name}.obj --unwrap")
        assert ("unwrapped" in scene, scene["to"]) == (uv_set is not None, "texture"), name
        assert glb.json["materials"][0]["occlusionTexture"].get("texCoord", 0) == (uv_set or 0)
        assert (scene["warnings"] == []) == (name != "alike")


def test_instances_that_differ_get_texels_of_their_own():
    model = Gltf(CARD, CARD_FACES)
    model.attributes["TEXCOORD_0"] = model.accessor(CARD_UVS)
    model.json["scenes"][0]["nodes"].append(model.add("nodes", {"mesh": 0, "translation": [0, 0, 0.1]}))
    pathlib.Path("in.glb").write_bytes(model.glb())
    _, glb = baked("in.glb --unwrap")
    image = pixels(glb, glb.json["materials"][0]["occlusionTexture"])
    centres = [(glb.corners("TEXCOORD_1", node["mesh"]).mean((0, 1)) * 128).astype(int) for node in glb.json["nodes"]]
    assert [image[row, column] > 128 for column, row in centres] == [False, True]


@pytest.mark.parametrize("output, settings, says", [
    ("a.png", {"unwrap": True}, "useless without them.*FILE.glb"), ("a.png", {"simplify": 9}, "FILE.glb"),
    ("a.ply", {"unwrap": True}, "FILE.glb"), ("a.glb", {"passes": "curvature"}, "only passes ao, normal and albedo"),
    ("a.ply", {"passes": "normal"}, "vertices hold only"), ("a.png", {"cage": 1}, "is for from_")])
def test_outputs_that_cannot_hold_it_are_refused(output, settings, says):
    write_obj("tent.obj", TENT, TENT_FACES)
    with pytest.raises(ssao.UsageError, match=says):
        ssao.bake_file("tent.obj", output, **settings)


def test_a_simplified_scan_looks_like_the_scan():
    points, faces, _ = ball(100, lambda x, y, z: 1 + 0.2 * x * y + 0.006 * np.sin(40 * x) * np.sin(35 * y + 30 * z))
    write_obj("scan.obj", np.c_[points, 0.6 + 0.3 * np.sin(3 * points)], faces)
    for name, passes in (("game.glb", None), ("bare.glb", "albedo")):
        ssao.bake_file("scan.obj", name, simplify=600, size=512, passes=passes, up="y")
    glb = Glb("game.glb")
    assert 550 < len(glb.corners("POSITION")) <= 600 and len(glb.json["images"]) == 3
    assert layouts.faults(glb.corners("POSITION"), glb.corners("TEXCOORD_0") * (1, -1) + (0, 1), 512, 4) == []
    # Close up, since no map can mend the outline.
    scan, game, bare = (ssao.render(name, preset="studio", size=200, up="y", eye=(0, 0, 4), target=(0, 0, 0), fov=18)
                        for name in ("scan.obj", "game.glb", "bare.glb"))
    assert ssao.compare(scan, game).rmse < ssao.compare(scan, bare).rmse / 2


def test_a_simplified_ball_keeps_its_volume():
    write_obj("ball.obj", *ball(60)[:2])
    corners = baked("ball.obj --simplify 200 --pass ao")[1].corners("POSITION")
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(4 / 3 * np.pi, rel=0.03)


def test_a_simplified_model_keeps_holes_metal_and_glow():
    model = Gltf()
    texture = model.texture(quarters((*RED, 255), (*GREEN, 255), (*BLUE, 255), (*WHITE, 0)), magFilter=9728)
    model.material({"baseColorTexture": texture, "metallicRoughnessTexture": texture}, alphaMode="MASK",
                   emissiveTexture=texture, emissiveFactor=[0.5, 0, 0], doubleSided=True)
    pathlib.Path("in.glb").write_bytes(model.glb())
    assert len(baked("in.glb --simplify 10")[1].json["images"]) == 5
    before, after = (ssao.render(name, preset="studio", size=100, azimuth=0) for name in ("in.glb", "out.glb"))
    assert np.quantile(np.abs(before.astype(int) - after), 0.95) <= 2


@pytest.mark.parametrize("both", [False, True])
def test_a_simplified_model_keeps_its_sides(both):
    pathlib.Path("in.glb").write_bytes(Gltf().material(doubleSided=both).glb())
    assert baked("in.glb --simplify 10")[1].json["materials"][0]["doubleSided"] == both


def test_a_simplified_surface_has_no_folds():
    points, faces, _ = ball(120, lambda x, y, z: 1 + 0.15 * np.sin(5 * x) * np.sin(4 * y + 3 * z))
    write_obj("scan.obj", points, faces)
    corners = baked("scan.obj --simplify 3000 --pass ao --samples 1")[1].corners("POSITION")
    assert (np.linalg.det(corners) > 0).all()


def test_many_parts_still_come_down_to_the_count():
    points, faces = voxels(np.ones((1, 1, 1)))
    places = np.random.default_rng(1).random((300, 3))
    write_obj("parts.obj", *joined(*((points * 0.1 + place, faces) for place in places)))
    [scene] = json.loads(program("bake parts.obj --simplify 100 --size 256x256 -o out.glb --json"))["scenes"]
    assert 20 < len(Glb("out.glb").corners("POSITION")) == scene["triangles"] <= 100
    assert "raise --simplify" in scene["warnings"][0]
