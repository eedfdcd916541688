"""--method path against closed forms, and what comes with it."""

import json
import pathlib
import warnings

import numpy as np
import pytest

import ssao
from conftest import program
from shapes import ball, card, joined, sheet, voxels, write_obj
from models import CARD, CARD_FACES, CARD_UVS, Gltf, radiance_file
from program import BLUE, GREEN, RED, WHITE, quarters

MATTE = {"specular": {"specularFactor": 0}}
FRONT = {"ortho": True, "eye": (0, 0, 5), "target": (0, 0, 0), "zoom": 2}


def material(colour=(1, 1, 1), metal=0, rough=1, layers=(), **more):
    extensions = {"KHR_materials_" + name: value for name, value in dict(layers).items()}
    factors = {"baseColorFactor": [*colour, 1], "metallicFactor": metal, "roughnessFactor": rough}
    return {"pbrMetallicRoughness": factors, "doubleSided": True, "extensions": extensions, **more}


def glass(rough=0, **layers):
    return material(rough=rough, layers={"transmission": {"transmissionFactor": 1}, **layers})


def glow(colour):
    return material((0, 0, 0), layers=MATTE, emissiveFactor=list(colour))


def build(*parts):
    """Each part is points, faces and a material."""
    model = Gltf(np.array(parts[0][0]).tolist(), np.array(parts[0][1]).tolist())
    model.primitive["material"] = model.add("materials", parts[0][2])
    for points, faces, own in parts[1:]:
        model.json["meshes"][0]["primitives"].append({
            "attributes": {"POSITION": model.accessor(np.array(points).tolist())},
            "indices": model.accessor(np.reshape(faces, (-1, 1)).tolist(), "I"),
            "material": model.add("materials", own)})
    return model


def wall(z, own, size=1):
    return np.array(CARD) * size + (0, 0, z), CARD_FACES, own


def box(low, high, own):
    points, faces = voxels(np.ones((1, 1, 1)))
    return low + points * np.subtract(high, low), faces, own


def render(model, **settings):
    """In linear light, with no lights but an even sky of `ambient`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ssao.Hint)
        return ssao.render(model.glb() if isinstance(model, Gltf) else model, **{
            "method": "path", "size": 16, "dtype": "float32", "ambient": 0, "light": "none", "blur": "none",
            "background": "black", "supersample": 1, "samples": 64, **settings})


def middle(image):
    rows, columns = image.shape[0] // 2, image.shape[1] // 2
    return np.array(image[rows - 2:rows + 2, columns - 2:columns + 2].mean((0, 1)))


@pytest.mark.parametrize("bounces", [0, 1, 6, 100])
@pytest.mark.parametrize("blur", ["none", "bilateral"])
def test_a_closed_sphere_that_glows_holds_a_geometric_series(bounces, blur):
    albedo = np.array([0.2, 0.5, 0.8])
    model = build((*ball(12)[:2], material(albedo.tolist(), layers=MATTE, emissiveFactor=[0.1] * 3)))
    image = render(model, eye=(0.2, 0.1, 0), target=(0, 0, -1), bounces=bounces, blur=blur)
    assert image.mean((0, 1)) == pytest.approx(0.1 * (1 - albedo ** (bounces + 2)) / (1 - albedo), rel=0.01)


@pytest.mark.parametrize("own", [
    material(), material(metal=1), material(metal=1, rough=0.4), material(metal=1, rough=0), glass(), glass(0.4),
    glass(volume={"thicknessFactor": 1}), glass(0.3, volume={"thicknessFactor": 1}),
    glass(volume={"thicknessFactor": 1}, dispersion={"dispersion": 1}),
    material(layers={"clearcoat": {"clearcoatFactor": 1}, "sheen": {"sheenColorFactor": [1, 1, 1],
                                                                    "sheenRoughnessFactor": 0.5}})])
def test_a_white_ball_vanishes_in_a_furnace(own):
    points, faces, _ = ball(24)
    model = build((points, faces, own))
    model.attributes["NORMAL"] = model.attributes["POSITION"]
    image = render(model, ambient=1, background="white", bounces=30, size=24)
    assert image.mean() == pytest.approx(1, abs=0.01)
    assert np.abs(image.reshape(4, 6, 4, 6, 3).mean((1, 3)) - 1).max() < 0.05


@pytest.mark.parametrize("thickness", [0.25, 1])
@pytest.mark.parametrize("ior", [1, 1.5])
def test_beers_law_in_a_slab(thickness, ior):
    volume = {"thicknessFactor": 9, "attenuationColor": [0.9, 0.5, 0.1], "attenuationDistance": 0.5}
    slab = box((-1, -1, 0), (1, 1, thickness), glass(volume=volume, ior={"ior": ior}))
    model = build(slab, wall(-1, glow((1, 1, 1))))
    once, reflected = np.array([0.9, 0.5, 0.1]) ** (thickness / 0.5), ((ior - 1) / (ior + 1)) ** 2
    assert middle(render(model, **FRONT)) == pytest.approx(
        (1 - reflected) ** 2 * once / (1 - (reflected * once) ** 2), rel=0.005)


@pytest.mark.parametrize("degrees", [0, 45, 70, 85])
@pytest.mark.parametrize("ior", [1.33, 2.4])
def test_fresnel_at_a_plane(degrees, ior):
    into = np.radians(degrees)
    outside, inside = np.cos(into), np.sqrt(1 - (np.sin(into) / ior) ** 2)
    wanted = np.mean([((outside - ior * inside) / (outside + ior * inside)) ** 2,
                      ((ior * outside - inside) / (ior * outside + inside)) ** 2])
    image = render(build(wall(0, material((0, 0, 0), rough=0, layers={"ior": {"ior": ior}}))), ambient=1,
                   **{**FRONT, "eye": (5 * np.sin(into), 0, 5 * outside), "zoom": 50})
    assert middle(image) == pytest.approx([wanted] * 3, rel=0.002)


def edge_behind(own, **settings):
    """Where, from -1 to 1, each channel shows the edge of a glowing half plane behind a slab that is seen aslant."""
    half = np.array(CARD) * (4, 4, 0) + (4, 0, -1.5), CARD_FACES, glow((1, 1, 1))
    model = build(box((-4, -4, -1), (4, 4, 0), own), half) if not isinstance(own, str) else own
    row = render(model, ortho=True, eye=(-6.5, 0, 5), target=(-1.5, 0, 0), intrinsics=(500, 500, 500, 2),
                 size=(1000, 4), samples=1, **settings)[2]
    return ((row < row.max(0) / 2).sum(0) - 500) / 500


def test_a_solid_bends_light_by_snells_law_and_a_thin_wall_does_not():
    def shift(ior):
        return (1 - np.tan(np.arcsin(np.sqrt(0.5) / np.asarray(ior)))) * np.sqrt(0.5)
    assert edge_behind(glass()) == pytest.approx([0] * 3, abs=0.003)
    assert edge_behind(glass(volume={"thicknessFactor": 1})) == pytest.approx(shift([1.5] * 3), abs=0.003)
    assert edge_behind(glass(volume={"thicknessFactor": 1}, dispersion={"dispersion": 4})) == pytest.approx(
        shift([1.45, 1.5, 1.55]), abs=0.003)
    half = np.array(CARD) * (4, 4, 0) + (4, 0, -1.5), CARD_FACES
    for name, slab, wanted in (("solid", box((-4, -4, -1), (4, 4, 0), 0), shift(1.5)), ("sheet", wall(0, 0, 4), 0)):
        write_obj(name + ".obj", *joined((slab[0], np.array(slab[1])), (half[0], np.array(half[1]))),
                  start="mtllib a.mtl\nusemtl glass\n")
        lines = pathlib.Path(name + ".obj").read_text().splitlines()
        pathlib.Path(name + ".obj").write_text("\n".join([*lines[:-2], "usemtl glow", *lines[-2:]]))
        pathlib.Path("a.mtl").write_text("newmtl glass\nKd 0 0 0\nd 0.01\nNi 1.5\nnewmtl glow\nKd 0 0 0\nKe 1 1 1\n")
        assert edge_behind(name + ".obj") == pytest.approx([wanted] * 3, abs=0.003)


def test_a_panel_lights_a_floor_by_its_form_factor_and_through_a_pane():
    floor, panel = wall(0, material(layers=MATTE), 0.01), wall(1, glow((1, 1, 1)))
    view = {"eye": (0, 0, 0.005), "target": (0, 0, 0), "bounces": 0, "samples": 256}
    wanted = 4 / np.pi * np.sqrt(0.5) * np.arctan(np.sqrt(0.5))
    assert middle(render(build(floor, panel), **view)) == pytest.approx([wanted] * 3, rel=0.005)
    tinted = material((1, 0.5, 0), rough=0, layers={"transmission": {"transmissionFactor": 1}, **MATTE})
    assert middle(render(build(floor, panel, wall(0.5, tinted, 2)), **view)) == pytest.approx(
        np.multiply(wanted, (1, 0.5, 0)), rel=0.005)


def test_a_small_sun_gives_the_light_that_rays_knows_exactly():
    sky = radiance_file(512, lambda x, y, z: (3000 if 0.6 * x + 0.8 * z > 0.9997 else 0.2,) * 3)
    pathlib.Path("sun.hdr").write_bytes(sky)
    model = build(wall(0, material()))
    path, rays = (middle(render(model, environment="sun.hdr", passes="irradiance", method=method, samples=999, **FRONT))
                  for method in ("path", "rays"))
    assert path == pytest.approx(rays, rel=0.01) and rays[0] > 1


@pytest.mark.parametrize("light, wanted", [
    ({"type": "directional"}, 1), ({"type": "point"}, 1 / 4), ({"type": "point", "range": 4}, 15 / 64),
    ({"type": "spot", "spot": {"innerConeAngle": 0.1}}, 1 / 4), ({"type": "point", "range": 1.9}, 0)])
def test_a_files_lights_have_their_units(light, wanted):
    model = build(wall(0, material(layers=MATTE), 0.02))
    model.json["extensions"] = {"KHR_lights_punctual": {"lights": [{**light, "intensity": 3, "color": [1, 0.5, 0]}]}}
    model.json["scenes"][0]["nodes"].append(model.add("nodes", {
        "translation": [0, 0, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}}))
    view = {"eye": (0, 0, 0.02), "target": (0, 0, 0)}
    assert middle(render(model, **view, file_lights=True)) == pytest.approx(
        np.multiply(3 * wanted / np.pi, (1, 0.5, 0)), rel=0.002)
    assert not render(model, **view).any()
    if light["type"] == "spot":
        model.json["nodes"][1]["translation"] = [3, 0, 2]
        assert not render(model, **view, file_lights=True).any()


def test_a_point_light_is_as_bright_as_under_the_other_methods():
    model = build(wall(0, material((0.5, 0.5, 0.5), layers=MATTE)))
    assert middle(render(model, **FRONT, light=(300, 0, 400, 1, 1, 1))) == pytest.approx([0.4] * 3, rel=0.002)


def test_the_filter_leaves_textures_sharp_in_a_mirror_and_through_glass():
    for front, z in ((glass(), -1), (glass(volume={"thicknessFactor": 1}), -1), (material(metal=1, rough=0), 6)):
        model = build(wall(z, material(layers=MATTE), 3), box((-2, -2, -0.1), (2, 2, 0), front))
        model.attributes["TEXCOORD_0"] = model.accessor((np.array(CARD_UVS) * 24).tolist())
        texture = model.texture(quarters(WHITE, (60, 60, 60), (60, 60, 60), WHITE), magFilter=9728)
        model.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = texture
        view = {**FRONT, "ambient": 1, "size": 32, "intrinsics": (64, 64, 16, 16), "zoom": 1}
        truth, filtered, raw = (render(model, **view, samples=count, blur=blur)
                                for count, blur in ((1024, "none"), (8, "bilateral"), (8, "none")))
        assert truth.std() > truth.mean() / 3
        assert np.abs(filtered - truth).mean() < np.abs(raw - truth).mean() / 2 and np.abs(filtered - truth).max() < 0.1


def test_bytes_do_not_depend_on_threads_radius_or_power_and_ao_stays_occlusion():
    view = {"size": 64, "preset": "photo"}
    image = ssao.render("scenes/materials.obj", **view)
    assert np.array_equal(image, ssao.render("scenes/materials.obj", **view, threads=1, radius="1%", power=5))
    assert not np.array_equal(image, ssao.render("scenes/materials.obj", **view, seed=2))
    for samples in ("auto", 40):
        path, rays = (ssao.render("scenes/room.obj", size=64, passes="ao", method=method, samples=samples)
                      for method in ("path", "rays"))
        assert np.array_equal(path, rays)


def test_light_gets_into_a_room_where_the_eye_does():
    points, faces, own = box((-1, -1, -1), (1, 1, 1), material((0.5, 0.5, 0.5), layers=MATTE, doubleSided=False))
    room = build((points, np.array(faces)[:, ::-1], own))
    view = {"ambient": 1, "cull": "material", "bounces": 0, "target": (0, 0, -1), "fov": 25}
    # The form factor from the middle of a cube's wall to the opposite one.
    assert middle(render(room, **view, eye=(0, 0, 5), samples=1024)) == pytest.approx(0.5 * 0.2395, rel=0.04)
    assert render(room, **view, eye=(0, 0, 0.5)).max() == 0


def test_a_wall_that_few_paths_light_has_no_specks():
    grey = material((0.6, 0.6, 0.6), layers=MATTE)
    # The sky comes in through a slot behind the eye.
    room = build(box((-2, -2, -1.1), (2, 2, -1), grey), box((-2, -2, 2), (2, 1.7, 2.1), grey),
                 *(box((-2, side, -1), (2, side + 0.1, 2), grey) for side in (-2.1, 2)),
                 *(box((side, -2, -1), (side + 0.1, 2, 2), grey) for side in (-2.1, 2)))
    image = render(room, eye=(0, 0, 1), target=(0, 0, 0), fov=30, ambient=1, size=96, samples=16,
                   blur="bilateral")[16:-16, 16:-16, 0]
    # The wall's own slope and broad blotches stay within this; a speck is near black, or twice as bright.
    assert np.abs(image / np.median(image) - 1).max() < 0.4


def test_the_shadow_floor_is_the_same_over_any_background():
    view = {"size": 96, "preset": "photo", "dtype": "float32"}
    clear, white = (ssao.render("scenes/knot.obj", **view, background=name) for name in ("transparent", "white"))
    shadow = clear[..., 3][ssao.render("scenes/knot.obj", **view, passes="mask") == 0]
    assert 0.3 < shadow.max() < 1 and not clear[0].any() and clear[:, -1].max() < 0.5 / 255
    assert np.allclose(clear[..., :3] + 1 - clear[..., 3:], white, atol=1e-5)


def test_a_recipe_repeats_a_photo():
    for flags in ("--preset photo --bounces 2 --tone-map aces", "--method path --transparency=false"):
        program(f"scenes/materials.obj --size 48x48 {flags} -o a.png")
        program("scenes/materials.obj --config a.png -o b.png")
        assert pathlib.Path("a.png").read_bytes() == pathlib.Path("b.png").read_bytes()


@pytest.mark.parametrize("layer, key, value", [
    ("specular", "specularTexture", {}), ("specular", "specularColorTexture", {}),
    ("transmission", "transmissionTexture", {"transmissionFactor": 1}),
    ("clearcoat", "clearcoatTexture", {"clearcoatFactor": 1}),
    ("sheen", "sheenColorTexture", {"sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 1}),
    ("sheen", "sheenRoughnessTexture", {"sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 1}),
    ("iridescence", "iridescenceTexture", {"iridescenceFactor": 1, "iridescenceIor": 2}),
    ("iridescence", "iridescenceThicknessTexture", {"iridescenceFactor": 1, "iridescenceThicknessMinimum": 0,
                                                    "iridescenceIor": 2})])
def test_a_layers_texture_scales_its_factor(layer, key, value):
    def picture(texel):
        model = build(wall(0, material((0.1, 0.1, 0.1), rough=0.5, layers={layer: dict(value)})))
        if texel is not None:
            model.json["materials"][0]["extensions"]["KHR_materials_" + layer][key] = model.texture(
                quarters(*[(texel,) * 4] * 4))
        return middle(render(model, **FRONT, ambient=1, light=(0, 0, 3)))
    assert picture(255) == pytest.approx(picture(None), rel=0.001) and np.abs(picture(0) - picture(None)).max() > 0.02


@pytest.mark.parametrize("turn, tangent, is_wide", [
    (0, None, True), (np.pi / 2, None, False), (0, (0, 1, 0, 1), False)])
def test_a_highlight_stretches_along_the_tangent(turn, tangent, is_wide):
    layers = {"anisotropy": {"anisotropyStrength": 0.7, "anisotropyRotation": turn}}
    model = build(wall(0, material(metal=1, rough=0.25, layers=layers)))
    model.attributes.update(TEXCOORD_0=model.accessor(CARD_UVS), NORMAL=model.accessor([(0, 0, 1)] * 4))
    if tangent:
        model.attributes["TANGENT"] = model.accessor([tangent] * 4)
    image = render(model, **FRONT, light=(0, 0, 1), samples=1)[..., 0]
    assert (image[8, 0] > 5 * image[0, 8], image[0, 8] > 5 * image[8, 0]) == (is_wide, not is_wide)


@pytest.mark.parametrize("text, roughness, metallic", [
    ("newmtl a\nPr 0.3\nPm 1\nNs 900", 0.3, 1), ("newmtl a\nNs 30", 0.5, 0), ("newmtl a\nKd 1 1 1", 0.45, 0),
    ("# Blender 3.4.1 MTL File\nnewmtl a\nNs 640\nKa 0.7 0.7 0.7\nillum 3", 0.2, 0.7),
    ("newmtl a\nKd 0.01 0.01 0.01\nKs 0.9 0.9 0.9\nNs 1e9\nillum 5", 0.038, 1), ("newmtl a\nmap_Pr grey.png", 0.4, 0)])
@pytest.mark.filterwarnings("ignore::ssao.Hint")
def test_mtls_keys_give_roughness_and_metal(text, roughness, metallic):
    pathlib.Path("a.mtl").write_text(text + "\nKe 0 2 0\n")
    pathlib.Path("grey.png").write_bytes(quarters(*[(102,) * 3] * 4))
    write_obj("a.obj", *card(), start="mtllib a.mtl\nusemtl a\n")
    images = ssao.render("a.obj", size=32, dtype="float32", passes=["lit", "roughness", "metallic", "emission"])
    values = [middle(images[name]) for name in ("roughness", "metallic")]
    assert values == pytest.approx([roughness, metallic], abs=1e-3)
    assert tuple(middle(images["emission"])) == (0, 2, 0) and not images["emission"][0, 0].any()
    assert np.array_equal(images["lit"], ssao.render("a.obj", size=32, dtype="float32"))


def test_a_variant_is_listed_and_picked():
    model = build(wall(0, material((1, 0, 0))))
    model.json["extensions"] = {"KHR_materials_variants": {"variants": [{"name": "lime"}, {"name": "deep blue"}]}}
    model.primitive["extensions"] = {"KHR_materials_variants": {"mappings": [
        {"material": model.add("materials", material(colour)), "variants": [index]}
        for index, colour in enumerate([(0, 1, 0), (0, 0, 1)])]}}
    pathlib.Path("a.glb").write_bytes(model.glb())
    assert json.loads(program("info a.glb --json"))["variants"] == ["lime", "deep blue"]
    for name, colour in ((None, RED), ("lime", GREEN), ("deep blue", BLUE)):
        assert tuple(ssao.render("a.glb", size=16, passes="albedo", variant=name)[8, 8]) == colour
    with pytest.raises(ssao.UsageError, match="no variant 'red'; it has 'lime', 'deep blue'"):
        ssao.render("a.glb", variant="red")


@pytest.mark.parametrize("method", ["rays", "path"])
def test_the_panorama_shows_behind_the_model_through_the_tone_map(method):
    pathlib.Path("a.hdr").write_bytes(radiance_file(256, lambda x, y, z: (0.5, 0.5, 0.5) if x > 0 else (2, 0, 0)))
    view = {"method": method, "environment": "a.hdr", "background": "environment",
            "eye": (0, 0, 20), "target": (0, 0, 0)}
    image = render(build(wall(0, material())), **view)
    assert np.allclose([image[0, 0], image[0, -1]], [(2, 0, 0), (0.5, 0.5, 0.5)], atol=0.01)
    # The fit takes 0.5 / 0.6 to 0.558.
    assert tuple(render(build(wall(0, material())), **view, tone_map="aces", dtype="uint8")[0, -1]) == (197, 197, 197)


@pytest.mark.parametrize("settings, says", [
    ({"background": "environment"}, "needs an environment map"), ({"file_lights": True}, "needs method path"),
    ({"method": "path", "bounces": -1}, "bounces"), ({"preset": "photo", "backend": "gl"}, "preset photo runs only")])
def test_settings_that_cannot_go_together_are_refused(settings, says):
    with pytest.raises(ssao.UsageError, match=says):
        ssao.render("scenes/knot.obj", **settings)


def test_a_lightmap_holds_the_sky_and_the_bounces():
    pathlib.Path("a.hdr").write_bytes(radiance_file(64, lambda x, y, z: (2, 2, 2)))
    floor, side = sheet(1, 1, lambda u, v: (u, 0, -v)), sheet(1, 1, lambda u, v: (0, 50 * v, 50 - 100 * u))
    pathlib.Path("a.mtl").write_text("newmtl red\nKd 1 0 0\nKs 0 0 0\n")
    write_obj("low.obj", *floor)
    write_obj("a.obj", *joined(floor, side), start="mtllib a.mtl\nusemtl red\n")
    settings = {"passes": "irradiance", "environment": "a.hdr", "size": 32, "dtype": "float32"}
    assert np.allclose(ssao.bake("low.obj", **settings), 2, rtol=0.01)
    direct, bounced = (middle(ssao.bake("low.obj", from_="a.obj", bounces=count, **settings)) for count in (0, 4))
    assert direct == pytest.approx([1, 1, 1], abs=0.04) and bounced == pytest.approx([2, 1, 1], abs=0.05)
    assert np.allclose(ssao.bake("low.obj", passes="irradiance", size=8, dtype="float32"), 1, rtol=0.02)


def test_a_deep_stack_of_panes_keeps_its_light():
    """Russian roulette shades only some of the panes, which must neither lose nor gain light under an even sky."""
    pathlib.Path("panes.mtl").write_text("newmtl pane\nKd 1 1 1\nd 0.1\n")
    pathlib.Path("panes.obj").write_text("mtllib panes.mtl\nusemtl pane\n" + "".join(
        f"v 0 0 {z / 40}\nv 1 0 {z / 40}\nv 1 1 {z / 40}\nv 0 1 {z / 40}\nf -4 -3 -2 -1\n" for z in range(24)))
    image = ssao.render("panes.obj", method="path", light="none", ambient=1, background="white", bounces=64,
                        blur="none", samples=16, supersample=1, size=24, ortho=True, azimuth=0, elevation=0, zoom=2,
                        dtype="float32")
    assert abs(image.mean() - 1) < 0.03


def test_the_denoiser_leaves_no_grid_around_a_glowing_panel():
    with open("a.mtl", "w") as file:
        file.write("newmtl wall\nKd .7 .7 .7\nKs 0 0 0\nnewmtl panel\nKd 0 0 0\nKe 12 12 12\n")
    with open("a.obj", "w") as file:
        file.write("mtllib a.mtl\n" + "".join(
            f"usemtl {name}\nv -{s} -{s} {z}\nv {s} -{s} {z}\nv {s} {s} {z}\nv -{s} {s} {z}\nf -4 -3 -2 -1\n"
            for name, s, z in (("wall", 3, 0), ("panel", 0.4, 0.05), ("wall", 3, 2.5))))
    wall = ssao.render("a.obj", method="path", light="none", eye=(0, 0, 2.4), target=(0, 0, 0), size=128,
                       supersample=1, samples=2, dtype=np.float32)[4:28, 8:-8, 0]
    # The fourth difference is nearly 0 on a gradient, and 16 times the amplitude of a pattern that alternates.
    assert np.abs(np.diff(wall, 4)).mean() / 16 < 0.004 * wall.mean()
