"""Small animated glTF files."""

import math

from models import Gltf


def turn(degrees):
    """The quaternion of a rotation about Z."""
    return 0, 0, math.sin(math.radians(degrees) / 2), math.cos(math.radians(degrees) / 2)


class Rig(Gltf):
    def animate(self, node, path, times, values, interpolation="LINEAR", clip=0, name=None):
        clips = self.json.setdefault("animations", [])
        while len(clips) <= clip:
            clips.append({"channels": [], "samplers": [], **({"name": name} if name else {})})
        samplers = clips[clip]["samplers"]
        rows = [value if isinstance(value, tuple) else (value,) for value in values]
        clips[clip]["channels"].append({"sampler": len(samplers), "target": {"node": node, "path": path}})
        samplers.append({"input": self.accessor([(time,) for time in times]), "output": self.accessor(rows),
                         "interpolation": interpolation})
        return self

    def skin(self, weights):
        """Binds the mesh to two joints at the origin, with a pair of weights for each vertex. Returns their nodes."""
        joints = [self.add("nodes", {}) for _ in range(2)]
        self.json["scenes"][0]["nodes"] += joints
        self.json["nodes"][0]["skin"] = self.add("skins", {"joints": joints})
        self.attributes["JOINTS_0"] = self.accessor([(0, 1, 0, 0)] * len(weights), "B")
        self.attributes["WEIGHTS_0"] = self.accessor([(*pair, 0, 0) for pair in weights])
        return joints
