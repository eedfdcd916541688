"""A script as users could write it against the Python package of release 1.3. Run it in a copy of this folder."""

import functools
import inspect
import json
import pathlib
import pickle

import numpy as np

import ssao
import ssao.testing

# Every parameter keeps its name, and those that may go by position keep their places.
for name, (positional, keywords) in json.loads(pathlib.Path("signatures.json").read_text()).items():
    now = inspect.signature(functools.reduce(getattr, name.split("."), ssao)).parameters
    assert list(now)[:len(positional)] == positional and set(keywords) <= set(now), name

model = ssao.load("scene.obj")
pose = np.eye(4)
pose[0, 3] = 5
scenes = {"deformed": model.with_vertices(2 * model.vertices),
          "composed": ssao.compose([model, ssao.Instance(model, pose, color="red", name="moved")]),
          "points": ssao.Scene.from_points(np.loadtxt("cloud.xyz")),
          "animated": ssao.load("card.glb", animation=0, time=0.5)}
assert model.faces.shape == (4, 3) and scenes["animated"].info["animations"][0]["duration"] == 1

with open("scenes.pickle", "rb") as file:
    stored = pickle.load(file)
for name, scene in scenes.items():
    assert ssao.compare(ssao.render(stored[name], size=(32, 24)), ssao.render(scene, size=(32, 24))), name
ssao.testing.assert_matches(ssao.render("card.glb", time=0.5, size=(64, 48)), "frame.lit.png")
