"""Runs inside Blender: renders the job that cycles.py describes in JSON.

That is the Ambient Occlusion node, or with a panorama its direct light on matte white.
"""

import json
import math
import sys

import bpy
from mathutils import Matrix, Vector

job = json.loads(sys.argv[-1])
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.wm.obj_import(filepath=job["scene"])
TO_Z_UP = Matrix.Rotation(math.pi / 2, 4, "X")  # As the import does.

material = bpy.data.materials.new("measured")
material.use_nodes = True
tree = material.node_tree
scene = bpy.context.scene
scene.view_layers[0].material_override = material
scene.world = bpy.data.worlds.new("white")
scene.world.color = (1, 1, 1)

if "panorama" in job:
    shader = tree.nodes.new("ShaderNodeBsdfDiffuse")
    shader.inputs["Color"].default_value = (1, 1, 1, 1)
    scene.world.use_nodes = True
    sky = scene.world.node_tree.nodes.new("ShaderNodeTexEnvironment")
    sky.image = bpy.data.images.load(job["panorama"])
    sky.interpolation = "Closest"
    scene.world.node_tree.links.new(sky.outputs[0], scene.world.node_tree.nodes["Background"].inputs["Color"])
    scene.render.film_transparent = True
else:
    occlusion = tree.nodes.new("ShaderNodeAmbientOcclusion")
    occlusion.samples = 1
    occlusion.inputs["Distance"].default_value = job["radius"]
    shader = tree.nodes.new("ShaderNodeEmission")
    tree.links.new(occlusion.outputs["AO"], shader.inputs["Color"])
    material.cycles.sample_as_light = False
tree.links.new(shader.outputs[0], tree.nodes["Material Output"].inputs["Surface"])

camera = bpy.data.objects.new("camera", bpy.data.cameras.new("camera"))
camera.data.sensor_fit = "VERTICAL"
camera.data.angle_y = math.radians(job["fov"])
back = (Vector(job["eye"]) - Vector(job["target"])).normalized()
right = Vector((0, 1, 0)).cross(back).normalized()
camera.matrix_world = TO_Z_UP @ Matrix.Translation(job["eye"]) @ Matrix((right, back.cross(right), back)).transposed().to_4x4()
scene.collection.objects.link(camera)
scene.camera = camera

scene.render.engine = "CYCLES"
scene.cycles.samples = job["samples"]
scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
scene.cycles.max_bounces = 0
scene.cycles.filter_width = 0.01  # Every sample at the pixel's centre, as with --supersample 1.
scene.render.resolution_x, scene.render.resolution_y = job["size"]
scene.render.resolution_percentage = 100
scene.render.dither_intensity = 0
scene.view_settings.view_transform = "Raw"
scene.render.image_settings.color_mode = "BW"
scene.render.image_settings.color_depth = "16"
scene.render.filepath = job["output"]
bpy.ops.render.render(write_still=True)
