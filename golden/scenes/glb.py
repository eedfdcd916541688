"""Shapes with normals and UVs, and a GLB file to hold them."""

import dataclasses
import json
import math
import struct
import zlib
from typing import Any, Callable, Optional, Sequence

Vector = tuple[float, ...]
Json = dict[str, Any]


@dataclasses.dataclass
class Shape:
    positions: list[Vector]
    normals: list[Vector]
    uvs: list[Vector]
    triangles: list[tuple[int, int, int]]


def grid(columns: int, rows: int, point: Callable[[float, float], tuple[Vector, Vector]]) -> Shape:
    """`point` gives the position and the normal for a UV. V counts from the top, as in glTF."""
    uvs: list[Vector] = [(x / columns, y / rows) for y in range(rows + 1) for x in range(columns + 1)]
    points = [point(*uv) for uv in uvs]
    triangles = []
    for first in (y * (columns + 1) + x for y in range(rows) for x in range(columns)):
        below = first + columns + 1
        triangles += [(first, below, below + 1), (first, below + 1, first + 1)]
    return Shape([position for position, _ in points], [normal for _, normal in points], uvs, triangles)


def ball() -> Shape:
    """Of radius 1, about the origin."""
    def point(u: float, v: float) -> tuple[Vector, Vector]:
        ring = math.sin(math.pi * v)
        normal = (-ring * math.sin(math.tau * u), math.cos(math.pi * v), -ring * math.cos(math.tau * u))
        return normal, normal

    return grid(24, 12, point)


def card() -> Shape:
    """A square of side 2 that faces +Z."""
    return grid(1, 1, lambda u, v: ((2 * u - 1, 1 - 2 * v, 0), (0, 0, 1)))


def floor() -> Shape:
    """A square of side 2 that faces +Y."""
    return grid(1, 1, lambda u, v: ((2 * u - 1, 0, 2 * v - 1), (0, 1, 0)))


def png(side: int, texel: Callable[[float, float], Vector]) -> bytes:
    """`texel` gives RGBA from 0 to 1 for a UV."""
    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    centres = [(i + 0.5) / side for i in range(side)]
    rows = b"".join(b"\0" + bytes(round(255 * value) for u in centres for value in texel(u, v)) for v in centres)
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 6, 0, 0, 0)) +
            chunk(b"IDAT" + zlib.compress(rows, 9)) + chunk(b"IEND"))


class Glb:
    def __init__(self) -> None:
        self.json: Json = {"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": []}]}
        self.binary = b""
        self.views: dict[bytes, int] = {}

    def append(self, kind: str, item: Json) -> int:
        self.json.setdefault(kind, []).append(item)
        return len(self.json[kind]) - 1

    def view(self, data: bytes) -> int:
        if data not in self.views:
            self.views[data] = self.append(
                "bufferViews", {"buffer": 0, "byteOffset": len(self.binary), "byteLength": len(data)})
            self.binary += data + bytes(-len(data) % 4)
        return self.views[data]

    def attribute(self, values: Sequence[Vector]) -> int:
        # Multiples of a power of two are exact as floats, whatever the last bits of the math library.
        columns = [[round(value * 4096) / 4096 for value in column] for column in zip(*values)]
        data = b"".join(struct.pack(f"<{len(columns)}f", *row) for row in zip(*columns))
        return self.append("accessors", {
            "bufferView": self.view(data), "componentType": 5126, "count": len(values), "type": f"VEC{len(columns)}",
            "min": list(map(min, columns)), "max": list(map(max, columns))})

    def texture(self, image: bytes, repeats: Optional[Vector] = None) -> Json:
        source = self.append("images", {"bufferView": self.view(image), "mimeType": "image/png"})
        info: Json = {"index": self.append("textures", {"source": source})}
        if repeats:
            info["extensions"] = self.using({"KHR_texture_transform": {"scale": repeats}})
        return info

    def using(self, extensions: Json) -> Json:
        self.json["extensionsUsed"] = sorted({*self.json.get("extensionsUsed", []), *extensions})
        return extensions

    def add(self, name: str, shape: Shape, at: Vector, scale: Vector, pbr: Json,
            colours: Optional[Sequence[Vector]] = None, **material: Any) -> None:
        """One node with a material of its own, which is no metal unless `pbr` says so."""
        attributes = {"POSITION": shape.positions, "NORMAL": shape.normals, "TEXCOORD_0": shape.uvs, "COLOR_0": colours}
        indices = b"".join(struct.pack("<3H", *triangle) for triangle in shape.triangles)
        primitive = {
            "attributes": {key: self.attribute(values) for key, values in attributes.items() if values},
            "indices": self.append("accessors", {"bufferView": self.view(indices), "componentType": 5123,
                                                 "count": len(indices) // 2, "type": "SCALAR"}),
            "material": self.append("materials", {
                "name": name, "pbrMetallicRoughness": {"metallicFactor": 0, **pbr}, **material})}
        mesh = self.append("meshes", {"primitives": [primitive]})
        self.json["scenes"][0]["nodes"].append(
            self.append("nodes", {"name": name, "mesh": mesh, "translation": at, "scale": scale}))

    def encode(self) -> bytes:
        text = json.dumps({**self.json, "buffers": [{"byteLength": len(self.binary)}]}, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.binary), b"BIN")
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks) + len(self.binary)) + chunks + self.binary
