#!/usr/bin/env python3
"""Writes the scenes that only the goldens use into the folder of this script."""

import io
import math
import pathlib
import zipfile

from glb import Glb, Json, Shape, Vector, ball, card, floor, png

HERE = pathlib.Path(__file__).resolve().parent


def is_odd_square(u: float, v: float, count: int) -> bool:
    return (int(u * count) + int(v * count)) % 2 == 1


def checks(u: float, v: float) -> Vector:
    return (0.25, 0.45, 0.7, 1) if is_odd_square(u, v, 2) else (0.92, 0.9, 0.84, 1)


def dimples(u: float, v: float) -> Vector:
    x, y = 0.6 * math.sin(math.tau * u), -0.6 * math.sin(math.tau * v)
    return (x / 2 + 0.5, y / 2 + 0.5, math.sqrt(1 - x * x - y * y) / 2 + 0.5, 1)


def coloured(*rgba: float, roughness: float = 0.5, metallic: float = 0) -> Json:
    return {"baseColorFactor": (*rgba, 1)[:4], "roughnessFactor": roughness, "metallicFactor": metallic}


def swatches() -> bytes:
    """A ball for each part of a glTF material."""
    file = Glb()
    sphere = ball()
    bands = png(16, lambda u, v: (0, 0.15, 1, 1) if v < 0.5 else (0, 0.9, 0, 1))
    stripes = png(16, lambda u, v: (1, 1, 1, 1) if v < 0.3 else (0, 0, 0, 1))
    materials: dict[str, Json] = {
        "gloss": {"pbr": coloured(0.7, 0.08, 0.05, roughness=0.12)},
        "matt": {"pbr": coloured(0.7, 0.08, 0.05, roughness=0.95)},
        "chrome": {"pbr": coloured(0.9, 0.9, 0.9, roughness=0.08, metallic=1)},
        "brass": {"pbr": coloured(0.9, 0.62, 0.25, roughness=0.45, metallic=1)},
        "tinted": {"pbr": {**coloured(0.6, 1, 0.6), "baseColorTexture": file.texture(png(16, checks), (6, 3))}},
        "dimpled": {"pbr": coloured(0.15, 0.3, 0.7, roughness=0.3),
                    "normalTexture": file.texture(png(16, dimples), (8, 4))},
        "banded": {"pbr": {**coloured(0.9, 0.5, 0.35, roughness=1, metallic=1),
                           "metallicRoughnessTexture": file.texture(bands, (1, 3))}},
        "glowing": {"pbr": coloured(0.05, 0.05, 0.05), "emissiveFactor": (1, 0.45, 0.1),
                    "emissiveTexture": file.texture(stripes, (1, 5))},
        "velvet": {"pbr": coloured(0.12, 0.01, 0.15, roughness=1),
                   "extensions": file.using({"KHR_materials_sheen": {"sheenColorFactor": (1, 0.6, 0.9)}})},
        "unlit": {"pbr": coloured(0.1, 0.55, 0.5), "extensions": file.using({"KHR_materials_unlit": {}})},
        "painted": {"pbr": coloured(1, 1, 1), "colours": [(v, 0.6, 1 - v) for _, v in sphere.uvs]},
        "painted-texture": {"pbr": {"baseColorTexture": file.texture(png(16, checks), (4, 2))},
                            "colours": [(1, 1 - v, 1 - v) for _, v in sphere.uvs]},
    }
    for i, (name, material) in enumerate(materials.items()):
        file.add(name, sphere, (i % 4 * 2.1, 5.2 - i // 4 * 2.1, 0), (1, 1, 1), **material)
    return file.encode()


def stage() -> Glb:
    file = Glb()
    file.add("floor", floor(), (0, 0, 0), (3, 1, 2), coloured(0.8, 0.8, 0.8, roughness=0.8))
    file.add("wall", card(), (0, 1, -2), (3, 1, 1), {"baseColorTexture": file.texture(png(16, checks), (6, 2))})
    return file


def glass() -> bytes:
    """Clear and tinted transmission, a blended pane, and one that fades by its vertices."""
    file = stage()
    clear = file.using({"KHR_materials_transmission": {"transmissionFactor": 1}})
    file.add("clear", ball(), (-2, 0.7, -0.6), (0.7, 0.7, 0.7), coloured(1, 1, 1, roughness=0.05), extensions=clear)
    file.add("amber", ball(), (-0.5, 0.6, 0.7), (0.6, 0.6, 0.6), coloured(1, 0.7, 0.25, roughness=0.1),
             extensions=clear)
    file.add("core", ball(), (-0.5, 0.6, 0.7), (0.25, 0.25, 0.25), coloured(0.1, 0.1, 0.1))
    file.add("pane", card(), (0.9, 0.8, -0.6), (0.7, 0.8, 1), coloured(0.8, 0.05, 0.05, 0.5), alphaMode="BLEND")
    file.add("fading", card(), (2, 0.8, 0.4), (0.7, 0.8, 1), coloured(0.05, 0.5, 0.1), alphaMode="BLEND",
             colours=[(1, 1, 1, v) for _, v in card().uvs])
    return file.encode()


def layers() -> bytes:
    """A ball for each extension that only the path tracer shows."""
    file = stage()
    clear = {"transmission": {"transmissionFactor": 1}}
    solid: Json = {**clear, "volume": {"thicknessFactor": 1}}
    tinted = {"thicknessFactor": 1, "attenuationColor": (0.15, 0.65, 0.45), "attenuationDistance": 1}
    materials: dict[str, tuple[Json, Json]] = {
        "mirror": (coloured(0.95, 0.95, 0.95, roughness=0, metallic=1), {}),
        "brushed": (coloured(0.95, 0.7, 0.35, roughness=0.2, metallic=1), {"anisotropy": {"anisotropyStrength": 0.7}}),
        "coated": (coloured(0.55, 0.03, 0.02, metallic=0.6), {"clearcoat": {"clearcoatFactor": 1}}),
        "filmed": (coloured(0.1, 0.1, 0.1, roughness=0.15, metallic=1),
                   {"iridescence": {"iridescenceFactor": 1, "iridescenceIor": 2.2}}),
        "crystal": (coloured(1, 1, 1, roughness=0), {**solid, "dispersion": {"dispersion": 1}}),
        "velvet": (coloured(0.03, 0.02, 0.2, roughness=1),
                   {"sheen": {"sheenColorFactor": (0.6, 0.5, 1), "sheenRoughnessFactor": 0.5}}),
        "bottle": (coloured(1, 1, 1, roughness=0), {**clear, "volume": tinted}),
        "frosted": (coloured(1, 1, 1, roughness=0.35), solid),
    }
    for i, (name, (pbr, parts)) in enumerate(materials.items()):
        radius = 0.62 if i < 4 else 0.45
        file.add(name, ball(), (i % 4 * 1.45 - 2.2, radius, -0.9 if i < 4 else 1.1), (radius, radius, radius), pbr,
                 extensions=file.using({f"KHR_materials_{key}": value for key, value in parts.items()}))
    file.add("ember", ball(), (0, 0.16, 0.25), (0.16, 0.16, 0.16), coloured(0, 0, 0), emissiveFactor=(1, 0.45, 0.1),
             extensions=file.using({"KHR_materials_emissive_strength": {"emissiveStrength": 8}}))
    return file.encode()


def cut_outs() -> bytes:
    """One map at two cut-offs, a fine mesh, and a decal that lies on the floor."""
    def discs(u: float, v: float) -> Vector:
        return (1, 1, 1, min(1.6 * math.hypot(u - 0.5, v - 0.5), 1))

    def ring(u: float, v: float) -> Vector:
        return (0.9, 0.7, 0.05, float(0.25 < math.hypot(u - 0.5, v - 0.5) < 0.45))

    file = stage()
    for name, x, repeats, cut_off in [("wide", -1.9, 2, 0.7), ("narrow", 0, 2, 0.35), ("fine", 1.9, 9, 0.55)]:
        holes = file.texture(png(32, discs), (repeats, repeats))
        file.add(name, card(), (x, 0.8, -0.5), (0.8, 0.8, 1), {**coloured(0.6, 0.15, 0.08), "baseColorTexture": holes},
                 alphaMode="MASK", alphaCutoff=cut_off, doubleSided=True)
    file.add("decal", floor(), (0, 0.001, 1), (0.8, 1, 0.8), {"baseColorTexture": file.texture(png(64, ring))},
             alphaMode="MASK")
    return file.encode()


def dusk() -> bytes:
    """A Radiance panorama: a small warm sun, a blue sky, a green strip of light and dark ground."""
    def radiance(u: float, v: float) -> Vector:
        if abs(u - 0.7) < 0.02 and abs(v - 0.27) < 0.04:
            return (90, 60, 30)
        if abs(u - 0.2) < 0.08 and 0.4 < v < 0.5:
            return (0.5, 4, 1)
        return (0.15 + v, 0.3 + 0.6 * v, 0.8) if v < 0.5 else (0.12, 0.09, 0.07)

    def rgbe(colour: Vector) -> bytes:
        exponent = math.frexp(max(colour))[1]
        return bytes([*(int(math.ldexp(value, 8 - exponent)) for value in colour), exponent + 128])

    return b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 32 +X 64\n" + b"".join(
        rgbe(radiance((x + 0.5) / 64, (y + 0.5) / 32)) for y in range(32) for x in range(64))


def mesh_xml(shape: Shape, colour_of: dict[int, str]) -> str:
    """Welded, and with Z up. `colour_of` has the attributes of the triangles that are not in the object's colour."""
    spelled = [f'x="{round(x, 4) + 0:g}" y="{round(-z, 4) + 0:g}" z="{round(y, 4) + 0:g}"'
               for x, y, z in shape.positions]
    index = {text: i for i, text in enumerate(dict.fromkeys(spelled))}
    triangles = ""
    for i, triangle in enumerate(shape.triangles):
        a, b, c = (index[spelled[corner]] for corner in triangle)
        if len({a, b, c}) == 3:
            triangles += f'<triangle v1="{a}" v2="{b}" v3="{c}"{colour_of.get(i, "")}/>\n'
    vertices = "".join(f"<vertex {text}/>\n" for text in index)
    return f"<mesh><vertices>\n{vertices}</vertices><triangles>\n{triangles}</triangles></mesh>"


def snowman() -> bytes:
    """A 3MF of nested components with transforms, base materials, and a band of triangles in a colour group."""
    def placed(kind: str, number: int, scale: float, x: float, y: float, z: float) -> str:
        return f'<{kind} objectid="{number}" transform="{scale} 0 0 0 {scale} 0 0 0 {scale} {x} {y} {z}"/>'

    band = {i: f' pid="2" p1="{i // 4 % 2}"' for i in range(5 * 48, 7 * 48)}
    schema = "http://schemas.microsoft.com/3dmanufacturing"
    packaging = "http://schemas.openxmlformats.org/package/2006"
    parts = {
        "[Content_Types].xml": f'''<Types xmlns="{packaging}/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>''',
        "_rels/.rels": f'''<Relationships xmlns="{packaging}/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="{schema}/2013/01/3dmodel"/></Relationships>''',
        "3D/3dmodel.model": f'''<model xmlns="{schema}/core/2015/02" xmlns:m="{schema}/material/2015/02"><resources>
<basematerials id="1"><base name="snow" displaycolor="#F0EEE8"/><base name="coal" displaycolor="#303038"/>
</basematerials>
<m:colorgroup id="2"><m:color color="#C83428"/><m:color color="#2870B8"/></m:colorgroup>
<object id="3" name="body" pid="1" pindex="0">{mesh_xml(ball(), band)}</object>
<object id="4" name="head" pid="1" pindex="0">{mesh_xml(ball(), {})}</object>
<object id="5" name="eye" pid="1" pindex="1">{mesh_xml(ball(), {})}</object>
<object id="6" name="snowman"><components>{placed("component", 3, 10, 0, 0, 10)}{placed("component", 4, 6, 0, 0, 24)}
{placed("component", 5, 1, -2, -5.3, 25.5)}{placed("component", 5, 1, 2, -5.3, 25.5)}</components></object>
</resources><build>{placed("item", 6, 1, 50, 50, 0)}{placed("item", 6, 0.6, 68, 47, 0)}</build></model>''',
    }
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as package:
        for name, text in parts.items():
            package.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return data.getvalue()


if __name__ == "__main__":
    for file_name, make in {"swatches.glb": swatches, "glass.glb": glass, "cut-outs.glb": cut_outs, "dusk.hdr": dusk,
                            "layers.glb": layers, "snowman.3mf": snowman}.items():
        (HERE / file_name).write_bytes(make())
