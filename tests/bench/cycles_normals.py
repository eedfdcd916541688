"""Runs inside Blender: bakes normals from one model on to another, as unwrap.py describes in JSON."""

import json
import sys

import bpy
import numpy

numpy.bool = bool  # The glTF importer of Blender 3.4 needs it.
job = json.loads(sys.argv[-1])
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.import_scene.gltf(filepath=job["high"])
bpy.ops.import_scene.gltf(filepath=job["low"])
[low] = bpy.context.selected_objects

image = bpy.data.images.new("normals", job["size"], job["size"], alpha=True, float_buffer=True, is_data=True)
image.generated_color = (0, 0, 0, 0)
nodes = low.active_material.node_tree.nodes
nodes.active = nodes.new("ShaderNodeTexImage")
nodes.active.image = image
bpy.ops.object.select_all(action="SELECT")
bpy.context.view_layer.objects.active = low
bpy.context.scene.render.engine = "CYCLES"
bpy.context.scene.cycles.samples = 1
bpy.context.scene.cycles.use_denoising = False
bpy.ops.object.bake(type="NORMAL", use_selected_to_active=True, cage_extrusion=job["cage"], margin=0, use_clear=False)
numpy.save(job["output"], numpy.reshape(image.pixels[:], (job["size"], job["size"], 4))[::-1])
