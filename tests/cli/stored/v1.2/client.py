"""A script as users could write it against the Python package of release 1.2. Run it in a copy of this folder."""

import inspect
import json
import pathlib
import pickle

import numpy as np

import ssao

# Every parameter keeps its name, and those that may go by position keep their places.
for name, (positional, keywords) in json.loads(pathlib.Path("signatures.json").read_text()).items():
    now = inspect.signature(getattr(ssao.testing if name == "assert_matches" else ssao, name)).parameters
    assert list(now)[:len(positional)] == positional and set(keywords) <= set(now), name

scene = ssao.load("scene.obj")
assert scene.info["triangles"] == ssao.info("scene.obj")["triangles"] == 4
image: ssao.Image = ssao.render(scene, size=(32, 24))
ssao.save(image, "image.png")
assert ssao.load_image("image.png").recipe == image.recipe
ssao.testing.assert_matches(image, "image.png")
result: ssao.Comparison = ssao.compare(image, image, exact=True)
assert result.match and result.same_size and result.rmse == result.mean_error == 0 and not result.recipe_changes

with open("scene.pickle", "rb") as stored:
    assert ssao.compare(ssao.render(pickle.load(stored), size=(32, 24)), image)

maps: ssao.Images = ssao.render(scene, passes=["depth", "object-id"], size=16)
camera: ssao.Camera = maps.camera
assert maps["depth"].dtype == np.float32 and maps.details["objects"]
assert camera.intrinsics.shape == (3, 3) and camera.camera_to_world.shape == camera.world_to_camera.shape == (4, 4)
assert camera.size == (16, 16) and not camera.orthographic

views: ssao.Views = ssao.views(scene, count=2, size=16)
view: ssao.View = views[1]
assert len(views) == 2 and view.name and view.images["lit"].shape == (16, 16, 3) and view.camera.size == (16, 16)

corners, faces = [(0, 0, 0), (1, 0, 0), (0, 1, 0)], [(0, 1, 2)]
assert ssao.bake(ssao.Scene(corners, faces), to="vertices").shape == (3,)
vertex_map, triangles, uv = ssao.unwrap(corners, faces)
assert uv.shape == (len(vertex_map), 2) and triangles.shape == (1, 3)
ssao.bake_file("scene.obj", "new.glb", size=32)
assert ssao.unwrap_file("scene.obj", "new.obj")["coverage"] > 0

for kind, base in [(ssao.UsageError, ValueError), (ssao.FileError, OSError), (ssao.DeviceError, RuntimeError)]:
    assert issubclass(kind, base) and issubclass(kind, ssao.Error)
assert issubclass(ssao.Hint, UserWarning) and issubclass(ssao.ModelWarning, UserWarning) and ssao.__version__
