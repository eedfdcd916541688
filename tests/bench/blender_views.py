"""Runs inside Blender: renders the cameras of a transforms.json with Cycles, as scripts that make data sets do."""

import json
import math
import sys

import bpy
from mathutils import Matrix

job = json.loads(sys.argv[-1])
with open(job["cameras"]) as file:
    cameras = json.load(file)
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.wm.obj_import(filepath=job["model"])

scene = bpy.context.scene
scene.world = bpy.data.worlds.new("white")
scene.world.color = (1, 1, 1)
scene.camera = bpy.data.objects.new("camera", bpy.data.cameras.new("camera"))
scene.camera.data.angle_x = cameras["camera_angle_x"]
scene.collection.objects.link(scene.camera)
scene.render.engine = "CYCLES"
scene.cycles.samples = 32
scene.cycles.max_bounces = 0
scene.cycles.use_denoising = False
scene.render.use_persistent_data = scene.render.film_transparent = True
scene.render.resolution_x, scene.render.resolution_y = cameras["w"], cameras["h"]
for index, frame in enumerate(cameras["frames"]):
    # The import turns Y up to Z up.
    scene.camera.matrix_world = Matrix.Rotation(math.pi / 2, 4, "X") @ Matrix(frame["transform_matrix"])
    scene.render.filepath = f"{job['output']}/{index:04}.png"
    bpy.ops.render.render(write_still=True)
