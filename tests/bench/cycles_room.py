"""Runs inside Blender: path traces the room that paths.py describes in JSON, and saves its pixels for numpy."""

import json
import math
import sys

import bpy
import numpy
from mathutils import Vector

job = json.loads(sys.argv[-1])
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.wm.obj_import(filepath=job["scene"])
for material in bpy.data.materials:
    surface = material.node_tree.nodes["Principled BSDF"]
    glows = any(surface.inputs["Emission"].default_value[:3])
    shader = material.node_tree.nodes.new("ShaderNodeEmission" if glows else "ShaderNodeBsdfDiffuse")
    shader.inputs["Color"].default_value = surface.inputs["Emission" if glows else "Base Color"].default_value
    material.node_tree.links.new(shader.outputs[0], material.node_tree.nodes["Material Output"].inputs["Surface"])

scene = bpy.context.scene
scene.world = bpy.data.worlds.new("sky")
scene.world.use_nodes = True
nodes = scene.world.node_tree.nodes
sky = nodes.new("ShaderNodeTexEnvironment")
sky.image = bpy.data.images.load(job["panorama"])
scene.world.node_tree.links.new(sky.outputs[0], nodes["Background"].inputs["Color"])

eye, target = (Vector((x, -z, y)) for x, y, z in (job["eye"], job["target"]))
scene.camera = camera = bpy.data.objects.new("camera", bpy.data.cameras.new("camera"))
scene.collection.objects.link(camera)
camera.data.sensor_fit, camera.data.angle_y = "VERTICAL", math.radians(job["fov"])
camera.location, camera.rotation_euler = eye, (target - eye).to_track_quat("-Z", "Y").to_euler()

scene.render.engine = "CYCLES"
cycles = scene.cycles
cycles.samples, cycles.seed = job["samples"], job["samples"]
cycles.max_bounces = cycles.diffuse_bounces = job["bounces"]
cycles.use_denoising = cycles.use_adaptive_sampling = False
cycles.sample_clamp_indirect = cycles.light_sampling_threshold = 0
cycles.filter_width = 0.01
scene.render.resolution_x, scene.render.resolution_y = job["size"]
scene.render.image_settings.file_format = "OPEN_EXR"
scene.render.filepath = job["output"] + ".exr"
bpy.ops.render.render(write_still=True)
pixels = bpy.data.images.load(scene.render.filepath).pixels[:]
numpy.save(job["output"], numpy.reshape(pixels, (*job["size"][::-1], 4))[::-1, :, :3])
