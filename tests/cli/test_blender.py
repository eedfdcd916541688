"""Files that Blender exports while the test runs."""

import os
import subprocess

from program import ModelTest, Png


class FromBlender(ModelTest):
    SCRIPT = """if True:
        import bpy
        def paint(colour, image=None):
            material = bpy.data.materials.new("paint")
            material.use_nodes = True
            tree = material.node_tree
            base = tree.nodes["Principled BSDF"].inputs["Base Color"]
            base.default_value = colour
            if image:
                node = tree.nodes.new("ShaderNodeTexImage")
                node.image = bpy.data.images.load(image)
                tree.links.new(node.outputs["Color"], base)
            return material
        cube = bpy.data.objects["Cube"]
        cube.data.materials[0] = paint((0.1, 0.1, 0.1, 1), bpy.path.abspath("{folder}/grid.png"))
        cube.rotation_euler, cube.scale = (0.3, 0.2, 0.7), (1, 0.5, 0.8)
        bpy.ops.mesh.primitive_cone_add(location=(2.5, 0, 1))
        cone = bpy.context.object
        cone.parent, cone.scale = cube, (-1, 1, 1.5)
        for colour in ((0.8, 0.2, 0.05, 1), (0.05, 0.3, 0.6, 1)):
            cone.data.materials.append(paint(colour))
        for face in cone.data.polygons:
            face.material_index = face.index // 4 % 2
        twin = cone.copy()
        twin.location = (-2.5, 1, 0)
        bpy.context.collection.objects.link(twin)
        bpy.ops.export_scene.gltf(filepath="{folder}/a.glb")
        bpy.ops.export_scene.fbx(filepath="{folder}/a.fbx")
        bpy.ops.wm.collada_export(filepath="{folder}/a.dae")"""

    def test_three_exports_of_one_scene_have_one_albedo(self):
        self.program("scenes/knot.obj --pass normal --size 128x128 -o grid.png")
        # Blender takes the first Python on the path for its own.
        subprocess.run(["blender", "-b", "-noaudio", "--factory-startup", "--python-exit-code", "1", "--python-expr",
                        self.SCRIPT.format(folder=self.folder)], check=True, capture_output=True,
                       env={**os.environ, "PATH": "/usr/bin:" + os.environ["PATH"]})
        glb, *others = (Png(self.program(f"a.{kind} --pass albedo --size 160x120 --strict -o -").stdout).pixels()
                        for kind in ("glb", "fbx", "dae"))
        self.assertGreater(len(set(glb)), 200)
        for other in others:
            self.assertLess(sum(max(abs(a - b) for a, b in zip(*pair)) > 2 for pair in zip(glb, other)), 10)
