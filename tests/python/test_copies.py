"""A scene that keeps its copies for the studio is read again for what needs them stored."""

import pathlib
import sys

import ssao
from conftest import ROOT, program

sys.path.append(str(ROOT / "tests/cli"))
from models import Gltf, ring  # noqa: E402


def test_a_scene_with_copies_serves_every_call():
    points, _, _, faces = ring(50, 20)
    model = Gltf(points, faces)
    model.json["scenes"][0]["nodes"] += [
        model.add("nodes", {"mesh": 0, "translation": [3 * (i % 16), 0, 3 * (i // 16)]}) for i in range(1, 256)]
    pathlib.Path("a.glb").write_bytes(model.glb())
    scene = ssao.load("a.glb", preset="studio")
    program("a.glb --preset studio --size 64x64 -o studio.png")
    assert ssao.compare("studio.png", ssao.render(scene, size=64), exact=True)
    assert scene.info["triangles"] == 256 * len(faces)
    assert len(ssao.bake(scene, to="vertices", samples=1)) == 256 * len(points)
    masks = [ssao.render(scene, size=64, passes="mask", **more) for more in ({}, {"environment": "none"})]
    assert ssao.compare(*masks)
