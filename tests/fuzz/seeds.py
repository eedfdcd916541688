"""Writes first corpora: a small model in each format, and what the helpers answer. seeds.py MODELS ANSWERS HELPERS"""

import io
import os
import pathlib
import socket
import subprocess
import sys
import zipfile

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "cli"))
import models
import rigs
import test_animation


def rich_gltf():
    model = models.Gltf()
    model.attributes.update(NORMAL=model.accessor([(0, 0, 127)] * 4, "b", stride=4, normalized=True), COLOR_0=model.accessor([(1, 0, 0)] * 4),
                            JOINTS_0=model.accessor([(0, 0, 0, 0)] * 4, "B"), WEIGHTS_0=model.accessor([(1, 0, 0, 0)] * 4))
    model.primitive.update(targets=[{"POSITION": 0}], mode=5)
    model.json["accessors"][0]["sparse"] = {"count": 1, "indices": {"bufferView": 1, "componentType": 5125}, "values": {"bufferView": 0}}
    camera = model.add("nodes", {"camera": model.add("cameras", {"type": "perspective"}), "translation": [0, 0, 1]})
    model.node.update(weights=[0.5], children=[camera], skin=model.add("skins", {"joints": [camera]}),
                      extensions={"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": 0}}})
    return model.material({"baseColorTexture": model.texture(b"", wrapS=33071)}, alphaMode="MASK").glb()


def animated_gltf():
    model = rigs.Rig()
    joints = model.skin([(1, 0), (0, 1), (0.5, 0.5), (1, 0)])
    model.primitive["targets"] = [{"POSITION": 0}]
    model.animate(joints[0], "rotation", (0, 1), [rigs.turn(0), rigs.turn(90)]).animate(0, "weights", (0, 1), (0, 1), "STEP")
    return model.animate(joints[1], "translation", (0, 2), [(0, 1, 0)] * 6, "CUBICSPLINE").glb()


def point_clouds():
    points = [(i % 5, i // 5, i % 2 / 4) for i in range(25)]
    gltf = models.Gltf(points, [range(len(points))])
    gltf.primitive["mode"] = 0
    limits = [f"float {end}_{axis}" for end in ("min", "max") for axis in "xyz"]
    splats = {"chunk": (limits, [(-1, -1, 0, 1, 1, 1)]),
              "vertex": (["uint packed_position", "uint packed_color"], [(i * 0x0A3D70A3, i) for i in range(25)])}
    return {"points.glb": gltf.glb(), "splats.ply": models.ply("binary_little_endian", splats),
            "points.xyz": ("x,y,z,r,g,b\n" + "".join(f"{x},{y},{z},255,0,0\n" for x, y, z in points)).encode()}


def stored(package):
    """Not compressed, so that a changed byte is a changed letter."""
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(package)) as old, zipfile.ZipFile(data, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name))
    return data.getvalue()


def answer(helper, arguments, data):
    ours, theirs = socket.socketpair()
    with ours, subprocess.Popen([helper, str(os.getpid()), *arguments], stdin=theirs):
        theirs.close()
        ours.sendall(data)
        ours.shutdown(socket.SHUT_WR)
        return ours.makefile("rb").read()


def main():
    inputs = pathlib.Path(__file__).resolve().parents[1] / "cli/inputs/exchange"
    for name, helper, arguments in [("card.dae", "assimp", ["collada"]), ("assembly.step", "step", ["20", "%", "1"])]:
        data = answer(f"{sys.argv[3]}/ssao-read-{helper}", arguments, (inputs / name).read_bytes())
        pathlib.Path(sys.argv[2], name).write_bytes(data)
    skinned = test_animation.animated_fbx((0, 4), (0, 4), test_animation.LINEAR).forms()[0]
    pathlib.Path(sys.argv[2], "animated.fbx").write_bytes(answer(f"{sys.argv[3]}/ssao-read-assimp", ["fbx="], skinned))
    seeds = {**models.one_of_each(), "rich.glb": rich_gltf(), "stored.3mf": stored(models.plain_3mf(models.CARD, models.CARD_FACES))}
    seeds.update({"animated.glb": animated_gltf(), **point_clouds()})
    seeds["rich.ply"] = models.ply("ascii", {
        "vertex": ([f"float {name}" for name in "x y z nx ny nz s t red green blue".split()], [(*point, 0, 0, 1, 0, 1, 1, 0, 0) for point in models.CARD]),
        "face": (["list uchar int vertex_indices", "list uchar float texcoord", "int texnumber"], [((0, 1, 2, 3), (0,) * 8, 0)])}, "comment TextureFile a\n")
    for name, data in seeds.items():
        (pathlib.Path(sys.argv[1]) / name).write_bytes(data)


if __name__ == "__main__":
    main()
