"""Writes small models in every format, from the formats' specifications."""

import base64
import io
import itertools
import json
import math
import struct
import zipfile

CARD = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]
CARD_FACES = [(0, 1, 2), (0, 2, 3)]
CARD_UVS = [(0, 1), (1, 1), (1, 0), (0, 0)]  # As glTF has them, with v from the top.
TENT = [(0, 0, 0), (2, 0, 0), (2, 0, 3), (0, 0, 3), (0.5, 1.5, 1)]
TENT_FACES = [(0, 1, 2), (0, 2, 3), (0, 4, 1), (1, 4, 2), (2, 4, 3), (3, 4, 0)]


def obj(points, faces):
    return "".join(f"v {x} {y} {z}\n" for x, y, z in points) + "".join("f " + " ".join(str(i + 1) for i in face) + "\n" for face in faces)


def box(low, high, *more):
    """The points and the outward triangles of a box, and of any more that are given as (low, high)."""
    quads = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    points, faces = [], []
    for corners in ((low, high), *more):
        faces += [tuple(len(points) + quad[i] for i in half) for quad in quads for half in ((0, 1, 2), (0, 2, 3))]
        points += itertools.product(*zip(*corners))
    return points, faces


def binary_stl(points, faces, header=b"", count=None):
    records = b"".join(struct.pack("<12fH", 0, 0, 0, *(value for i in face for value in points[i]), 0) for face in faces)
    return header.ljust(80) + struct.pack("<I", len(faces) if count is None else count) + records


def text_stl(points, faces, name="part"):
    facets = "".join("facet normal 0 0 0\n outer loop\n" + "".join("  vertex {} {} {}\n".format(*points[i]) for i in face) + " endloop\nendfacet\n"
                     for face in faces)
    return f"solid {name}\n{facets}endsolid {name}\n"


def ply(storage, elements, comments=""):
    """`elements` maps a name to its properties, such as "list uchar int vertex_indices", and its rows."""
    codes = dict(zip("char uchar short ushort int uint float double".split(), "bBhHiIfd"))
    header, body = f"ply\nformat {storage} 1.0\n{comments}", b""
    for name, (properties, rows) in elements.items():
        header += f"element {name} {len(rows)}\n" + "".join(f"property {one}\n" for one in properties)
        for row in rows:
            typed = []
            for words, value in zip(map(str.split, properties), row):
                typed += [(words[1], len(value)), *((words[2], item) for item in value)] if words[0] == "list" else [(words[0], value)]
            if storage == "ascii":
                body += (" ".join(str(value) for _, value in typed) + "\n").encode()
            else:
                body += b"".join(struct.pack((">" if "big" in storage else "<") + codes[kind], value) for kind, value in typed)
    return (header + "end_header\n").encode() + body


def plain_ply(storage, points, faces, kind="float"):
    return ply(storage, {"vertex": ([f"{kind} {axis}" for axis in "xyz"], points),
                         "face": (["list uchar int vertex_indices"], [(face,) for face in faces])})


def mesh_3mf(points, faces, properties=lambda index: ""):
    return ("<mesh><vertices>" + "".join('<vertex x="{}" y="{}" z="{}"/>'.format(*point) for point in points) + "</vertices><triangles>" +
            "".join('<triangle v1="{}" v2="{}" v3="{}" {}/>'.format(*face, properties(i)) for i, face in enumerate(faces)) + "</triangles></mesh>")


def model_3mf(resources, build='<item objectid="1"/>', attributes=""):
    return ('<model xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" '
            'xmlns:m="http://schemas.microsoft.com/3dmanufacturing/material/2015/02" '
            f'xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06" {attributes}>'
            f"<resources>{resources}</resources><build>{build}</build></model>")


def package_3mf(model, others=None):
    links = ('<Relationships><Relationship Target="/3D/main.model" '
             'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>')
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in {"_rels/.rels": links, "3D/main.model": model, **(others or {})}.items():
            archive.writestr(name, text)
    return data.getvalue()


def plain_3mf(points, faces):
    return package_3mf(model_3mf(f'<object id="1">{mesh_3mf(points, faces)}</object>'))


class Gltf:
    """One node with one primitive, for a test to change."""

    def __init__(self, points=CARD, faces=CARD_FACES):
        self.data = b""
        self.json = {"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}]}
        self.primitive = {"attributes": {"POSITION": self.accessor(points)}, "indices": self.accessor([(i,) for face in faces for i in face], "I")}
        self.attributes = self.primitive["attributes"]
        self.node = {"mesh": self.add("meshes", {"primitives": [self.primitive]})}
        self.add("nodes", self.node)

    def add(self, array, item):
        self.json.setdefault(array, []).append(item)
        return len(self.json[array]) - 1

    def view(self, data, **more):
        start = len(self.data)
        self.data += data + bytes(-len(data) % 4)
        return self.add("bufferViews", {"buffer": 0, "byteOffset": start, "byteLength": len(data), **more})

    def accessor(self, rows, code="f", stride=None, **more):
        packed = [struct.pack(f"<{len(row)}{code}", *row).ljust(stride or 0, b"\x7f") for row in rows]
        bounds = {"min": list(map(min, zip(*rows))), "max": list(map(max, zip(*rows)))}
        return self.add("accessors", {"bufferView": self.view(b"".join(packed), **({"byteStride": stride} if stride else {})),
                                      "componentType": 5120 + "bBhH-If".index(code), "count": len(rows), **bounds,
                                      "type": {1: "SCALAR", 16: "MAT4"}.get(len(rows[0]), f"VEC{len(rows[0])}"), **more})

    def texture(self, png, **sampler):
        self.attributes.setdefault("TEXCOORD_0", self.accessor(CARD_UVS))
        image = self.add("images", {"bufferView": self.view(png), "mimeType": "image/png"})
        return {"index": self.add("textures", {"source": image, "sampler": self.add("samplers", sampler)})}

    def material(self, pbr=None, **more):
        self.primitive["material"] = self.add("materials", {"pbrMetallicRoughness": pbr or {}, **more})
        return self

    def text(self, uri=None):
        uri = uri or "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        return json.dumps({**self.json, "buffers": [{"byteLength": len(self.data), "uri": uri}]})

    def glb(self):
        text = json.dumps({**self.json, "buffers": [{"byteLength": len(self.data)}]}).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.data), b"BIN") + self.data
        return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body


def ring(around, across):
    """The points, normals, UVs and triangles of a torus of so many quads. The last point is of no face."""
    points, normals, uvs = [], [], []
    for i in range(around + 1):
        for j in range(across + 1):
            a, b = 2 * math.pi * i / around, 2 * math.pi * j / across
            normals.append((math.cos(a) * math.cos(b), math.sin(b), math.sin(a) * math.cos(b)))
            points.append(tuple(0.4 * n + c for n, c in zip(normals[-1], (math.cos(a), 0, math.sin(a)))))
            uvs.append((i / around, j / across))
    quads = [(k, k + 1, k + across + 2, k + across + 1)
             for k in (i * (across + 1) + j for i in range(around) for j in range(across))]
    faces = [face for a, b, c, d in quads for face in ((a, b, c), (a, c, d))]
    return points + [(9, 9, 9)], normals + [(0, 1, 0)], uvs + [(0, 0)], faces


def one_of_each(points=TENT, faces=TENT_FACES):
    return {"a.stl": binary_stl(points, faces), "text.stl": text_stl(points, faces).encode(), "a.3mf": plain_3mf(points, faces),
            "a.glb": Gltf(points, faces).glb(), "a.gltf": Gltf(points, faces).text().encode(), "text.ply": plain_ply("ascii", points, faces),
            "a.ply": plain_ply("binary_little_endian", points, faces), "big.ply": plain_ply("binary_big_endian", points, faces)}


def radiance_file(width, colour_toward):
    """An equirectangular .hdr file, from the colour in each direction (x, y, z)."""
    data = bytearray(f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {width // 2} +X {width}\n".encode())
    for row in range(width // 2):
        down = 2 * math.pi * (row + 0.5) / width
        for column in range(width):
            around = 2 * math.pi * ((column + 0.5) / width - 0.5)
            colour = colour_toward(math.sin(down) * math.cos(around), math.cos(down), math.sin(down) * math.sin(around))
            exponent = math.frexp(max(colour))[1]
            data += bytes([int(math.ldexp(value, 8 - exponent)) for value in colour] + [exponent + 128])
    return bytes(data)
