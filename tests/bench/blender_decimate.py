"""Runs inside Blender: welds a PLY file and reduces it with the Decimate modifier, as simplify.py describes in JSON."""

import json
import sys

import bmesh
import bpy
import numpy

job = json.loads(sys.argv[-1])
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.import_mesh.ply(filepath=job["model"])
[model] = bpy.context.selected_objects

# Without welding, the modifier tears a model apart at every seam of its normals and UVs.
mesh = bmesh.new()
mesh.from_mesh(model.data)
bmesh.ops.remove_doubles(mesh, verts=mesh.verts, dist=1e-7 * model.dimensions.length)
mesh.to_mesh(model.data)
model.modifiers.new("decimate", "DECIMATE").ratio = job["count"] / len(model.data.polygons)

result = model.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh()
result.calc_loop_triangles()
numpy.savez(job["output"], vertices=[vertex.co for vertex in result.vertices],
            faces=[triangle.vertices[:] for triangle in result.loop_triangles])
