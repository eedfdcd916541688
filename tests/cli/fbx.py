"""Builds small FBX files, as text or binary. A record is (name, values, children), and a list is an array."""

import base64
import struct
import zlib


class Id(int):
    pass


def record(name, *values, children=()):
    return name, values, list(children)


def properties(given):
    rows = [record("P", name.replace("_", " "), "", "", "", *(value if isinstance(value, tuple) else [value]))
            for name, value in given.items()]
    return record("Properties70", children=rows)


def layer(kind, mapping, reference="Direct", number=0, **arrays):
    return record(f"LayerElement{kind}", number, children=[
        record("MappingInformationType", mapping), record("ReferenceInformationType", reference),
        *(record(name, values) for name, values in arrays.items())])


def as_text(records):
    def word(value):
        if isinstance(value, list):
            return f"*{len(value)} {{\na: {','.join(map(str, value))}\n}}"
        if isinstance(value, bytes):
            return f',\n"{base64.b64encode(value).decode()}"'
        return '"' + "::".join(value.split("\0\1")[::-1]) + '"' if isinstance(value, str) else str(value)

    return "".join(f"{name}: {', '.join(map(word, values))}" + (f" {{\n{as_text(children)}}}\n" if children else "\n")
                   for name, values, children in records)


def as_binary(records, start, offset):
    def value(given):
        if isinstance(given, list):
            kind = "i" if all(isinstance(item, int) for item in given) else "d"
            packed = zlib.compress(struct.pack(f"<{len(given)}{kind}", *given))
            return kind.encode() + struct.pack("<3I", len(given), 1, len(packed)) + packed
        if isinstance(given, (str, bytes)):
            kind, data = (b"S", given.encode()) if isinstance(given, str) else (b"R", given)
            return kind + struct.pack("<I", len(data)) + data
        kind, form = {Id: "Lq", int: "Ii", float: "Dd"}[type(given)]
        return kind.encode() + struct.pack("<" + form, given)

    header = struct.Struct(f"<3{offset}B")
    out = b""
    for name, values, children in records:
        own = b"".join(map(value, values))
        end = start + len(out) + header.size + len(name) + len(own)
        below = as_binary(children, end, offset) if children else b""
        out += header.pack(end + len(below), len(values), len(own), len(name)) + name.encode() + own + below
    return out + bytes(header.size)


class Fbx:
    """It starts as one card of 1 m, with texture coordinates."""

    def __init__(self, *layers, settings=None, points=None, polygons=None, **placement):
        self.objects, self.links = [], []
        self.settings = {"UpAxis": 1, "UnitScaleFactor": 100, **(settings or {})}
        self.node = self.add("Model", "card", "Mesh", 0, **placement)
        self.mesh = self.add("Geometry", "", "Mesh", self.node, children=[
            record("Vertices", points or [0., 0., 0., 1., 0., 0., 1., 1., 0., 0., 1., 0.]),
            record("PolygonVertexIndex", polygons or [0, 1, 2, ~3]),
            *(layers or [layer("UV", "ByPolygonVertex", UV=[0., 0., 1., 0., 1., 1., 0., 1.])])])

    def add(self, kind, name, subkind, owner, slot=None, children=(), **given):
        own = Id(2**40 + len(self.objects))
        self.objects.append(record(kind, own, f"{name}\0\1{kind}", subkind, children=[properties(given), *children]))
        self.link(own, owner, slot)
        return own

    def link(self, source, owner, slot=None):
        self.links.append(record("C", "OP" if slot else "OO", source, Id(owner), *([slot] if slot else [])))

    def material(self, owner=None, **given):
        return self.add("Material", "paint", "", owner or self.node, **given)

    def texture(self, material, name, slot="DiffuseColor", content=None, **given):
        texture = self.add("Texture", "", "", material, slot, [record("RelativeFilename", name)], **given)
        if content:
            self.add("Video", "", "Clip", texture, children=[record("Content", content)])
        return self

    def forms(self):
        """Text, and binary with short and with long offsets."""
        records = [record("FBXHeaderExtension", children=[record("FBXVersion", 7400)]),
                   record("GlobalSettings", children=[properties(self.settings)]),
                   record("Objects", children=self.objects), record("Connections", children=self.links)]
        magic = b"Kaydara FBX Binary  \0\x1a\0"
        return [b"; FBX 7.4.0 project file\n" + as_text(records).encode(),
                *(magic + struct.pack("<I", version) + as_binary(records, 27, offset)
                  for version, offset in [(7400, "I"), (7500, "Q")])]
