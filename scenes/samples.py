"""Writes samples/tentacle.glb, a skinned model with an animation, and samples/shell.xyz, a point cloud."""

import json
import math
import pathlib
import struct
from typing import Any, Sequence

HERE = pathlib.Path(__file__).parent
JOINTS, RINGS, SIDES = 8, 40, 16
LENGTH = 2.0


class Glb:
    def __init__(self) -> None:
        self.data = b""
        self.json: dict[str, Any] = {"asset": {"version": "2.0"}, "bufferViews": [], "accessors": []}

    def accessor(self, rows: Sequence[Sequence[float]], code: str = "f") -> int:
        rounded = [struct.unpack(f"<{len(row)}{code}", struct.pack(f"<{len(row)}{code}", *(round(x, 5) for x in row)))
                   for row in rows]
        packed = b"".join(struct.pack(f"<{len(row)}{code}", *row) for row in rounded)
        self.json["bufferViews"].append({"buffer": 0, "byteOffset": len(self.data), "byteLength": len(packed)})
        self.data += packed + bytes(-len(packed) % 4)
        self.json["accessors"].append({
            "bufferView": len(self.json["accessors"]), "componentType": {"B": 5121, "H": 5123, "f": 5126}[code],
            "count": len(rows), "type": {1: "SCALAR", 16: "MAT4"}.get(len(rows[0]), f"VEC{len(rows[0])}"),
            "min": [min(column) for column in zip(*rounded)], "max": [max(column) for column in zip(*rounded)]})
        return len(self.json["accessors"]) - 1

    def encode(self) -> bytes:
        text = json.dumps({**self.json, "buffers": [{"byteLength": len(self.data)}]}, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.data), b"BIN") + self.data
        return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body


def tentacle_mesh(glb: Glb) -> dict[str, Any]:
    positions, normals, joints, weights = [], [], [], []
    for ring in range(RINGS + 1):
        height = ring / RINGS
        radius = 0.26 * math.sqrt(1 - height) * (1 - 0.45 * height)
        joint, blend = divmod(min(height * JOINTS, JOINTS - 1.001), 1)
        for side in range(SIDES):
            x, z = math.cos(math.tau * side / SIDES), -math.sin(math.tau * side / SIDES)
            positions.append((radius * x, LENGTH * height, radius * z))
            normals.append((x, 0.0, z))
            joints.append((int(joint), int(joint) + 1 if blend > 0 else 0, 0, 0))
            weights.append((1 - blend, blend, 0.0, 0.0))
    corners = [((ring + up) * SIDES + (side + on) % SIDES,) for ring in range(RINGS) for side in range(SIDES)
               for up, on in ((0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0))]
    return {"attributes": {"POSITION": glb.accessor(positions), "NORMAL": glb.accessor(normals),
                           "JOINTS_0": glb.accessor(joints, "B"), "WEIGHTS_0": glb.accessor(weights)},
            "indices": glb.accessor(corners, "H"), "material": 0}


def tentacle() -> bytes:
    glb, step = Glb(), LENGTH / JOINTS
    phases = [i / 16 for i in range(17)]
    times = glb.accessor([(2 * phase,) for phase in phases])
    samplers = []
    for joint in range(1, JOINTS):
        halves = [0.03 * (joint + 2) * math.sin(math.tau * phase - 0.6 * joint) for phase in phases]
        samplers.append({"input": times, "output": glb.accessor([(0, 0, math.sin(a), math.cos(a)) for a in halves])})
    binds = [(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, -step * joint, 0, 1) for joint in range(JOINTS)]
    bones = [{"translation": [0, step * min(joint, 1), 0], **({"children": [joint + 1]} if joint + 1 < JOINTS else {})}
             for joint in range(JOINTS)]
    glb.json.update(
        scene=0, scenes=[{"nodes": [0, JOINTS]}], nodes=[*bones, {"name": "tentacle", "mesh": 0, "skin": 0}],
        meshes=[{"primitives": [tentacle_mesh(glb)]}],
        materials=[{"pbrMetallicRoughness": {"baseColorFactor": [0.7, 0.2, 0.08, 1], "metallicFactor": 0,
                                             "roughnessFactor": 0.4}}],
        skins=[{"joints": list(range(JOINTS)), "inverseBindMatrices": glb.accessor(binds)}],
        animations=[{"name": "wave", "samplers": samplers,
                     "channels": [{"sampler": i, "target": {"node": i + 1, "path": "rotation"}}
                                  for i in range(len(samplers))]}])
    return glb.encode()


def shell(count: int = 8000) -> str:
    """Returns coloured points on a spiral shell, spread by the golden ratio."""
    lines = ["x y z red green blue"]
    for i in range(count):
        growth = math.sqrt((i + 0.5) / count)
        turn, around = 7 * math.log(growth), math.tau * i * (math.sqrt(5) - 1) / 2
        reach = growth * (1 + 0.55 * math.cos(around))
        stripe = math.sin(5 * turn) > 0.3
        lines.append(f"{reach * math.cos(turn):.3f} {growth * (0.55 * math.sin(around) - 1.3):.3f} "
                     f"{reach * math.sin(turn):.3f} {'176 104 56' if stripe else '236 222 196'}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (HERE / "samples/tentacle.glb").write_bytes(tentacle())
    (HERE / "samples/shell.xyz").write_text(shell())
