"""Runs inside Blender: bakes the occlusion of the job that bake.py describes in JSON."""

import json
import sys

import bpy
import numpy

numpy.bool = bool  # The glTF importer of Blender 3.4 needs it.
job = json.loads(sys.argv[-1])
bpy.ops.wm.read_factory_settings(use_empty=True)
if job["model"].endswith(".obj"):
    bpy.ops.wm.obj_import(filepath=job["model"])
else:
    bpy.ops.import_scene.gltf(filepath=job["model"])

scene = bpy.context.scene
image = bpy.data.images.new("baked", job["size"], job["size"], is_data=True)
material = bpy.data.materials.new("baked")
material.use_nodes = True
target = material.node_tree.nodes.active = material.node_tree.nodes.new("ShaderNodeTexImage")
target.image = image
for one in scene.objects:
    one.select_set(one.type == "MESH")
    if one.type == "MESH":
        one.data.materials.clear()
        one.data.materials.append(material)
        bpy.context.view_layer.objects.active = one

scene.world = bpy.data.worlds.new("open")
scene.world.light_settings.distance = job["radius"]
scene.render.engine = "CYCLES"
scene.cycles.samples = job["samples"]
scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
bpy.ops.object.bake(type="AO", margin=job["margin"])
image.filepath_raw, image.file_format = job["output"], "PNG"
image.save()
