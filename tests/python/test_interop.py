"""The meshes and scenes of trimesh and Open3D."""

import importlib
import io
import pathlib
import pickle
import sys
import warnings

import numpy as np
import PIL.Image
import pytest

import ssao
from conftest import BUILD

MATERIAL_PASSES = ["albedo", "metallic", "roughness", "normal", "emission"]
HALVES = np.repeat(np.uint8([[(255, 0, 0)], [(0, 0, 255)]]), 8, 0).repeat(16, 1)  # Red above blue.


@pytest.fixture(scope="session")
def trimesh():
    """Debian has no package of trimesh, so ./dev puts it into the build folder."""
    sys.path.append(str(BUILD / "test-packages"))
    return importlib.import_module("trimesh")


@pytest.fixture(scope="session")
def open3d():
    return importlib.import_module("open3d")


def balls(trimesh):
    """One mesh for each way in which a trimesh can describe its surface."""
    def ball(**material):
        mesh = trimesh.creation.icosphere(2)
        if material:
            mesh.visual = trimesh.visual.TextureVisuals(uv=mesh.vertices[:, :2] / 2 + 0.5, **material)
        return mesh

    pbr, image = trimesh.visual.material.PBRMaterial, PIL.Image.fromarray(HALVES)
    meshes = {"plain": ball(), "vertices": ball(), "faces": ball(), "image": ball(image=image),
              "gold": ball(material=pbr(baseColorFactor=(255, 200, 50, 255), metallicFactor=1, roughnessFactor=0.2)),
              "maps": ball(material=pbr(metallicRoughnessTexture=image, emissiveFactor=(0, 1.0, 0)))}
    meshes["vertices"].visual.vertex_colors = (200, 80, 40, 255)
    meshes["faces"].visual.face_colors = (20, 180, 40, 255)
    return meshes


def centre(scene, name):
    return ssao.render(scene, passes=name, size=33, azimuth=0, elevation=0)[12, 16].tolist()


def names(scene, **settings):
    return [entry["name"] for entry in ssao.render(scene, passes=["object-id"], size=8, **settings).details["objects"]]


def test_a_trimesh_looks_the_same_alone_and_among_others(trimesh):
    meshes, scene = balls(trimesh), trimesh.Scene()
    for index, (name, mesh) in enumerate(meshes.items()):
        scene.add_geometry(mesh, node_name=name,
                           transform=trimesh.transformations.translation_matrix((9 * index, 0, 0)))
    together = pickle.loads(pickle.dumps(ssao.load(scene)))
    assert names(together) == list(meshes)
    for index, mesh in enumerate(meshes.values()):
        alone, among = (ssao.render(source, passes=MATERIAL_PASSES, size=48, eye=(x, 0, 4), target=(x, 0, 0))
                        for source, x in ((mesh, 0), (together, 9 * index)))
        assert all(ssao.compare(alone[name], among[name]) for name in MATERIAL_PASSES), index
        assert len(np.unique(among["normal"].reshape(-1, 3), axis=0)) > 2 * len(mesh.faces), "it is faceted"
        assert ssao.bake(mesh, to="vertices", samples=1).shape == (len(mesh.vertices),)


def test_a_trimesh_has_its_own_material(trimesh):
    meshes = balls(trimesh)
    assert centre(meshes["vertices"], "albedo") == [200, 80, 40]
    assert (centre(meshes["image"], "albedo"), centre(meshes["image"], "metallic")) == ([255, 0, 0], 0)
    assert (centre(meshes["gold"], "metallic"), centre(meshes["gold"], "roughness")) == (255, 51)
    assert centre(meshes["maps"], "emission") == [0, 255, 0]


def test_a_scene_that_trimesh_read_from_gltf_looks_like_its_file(trimesh):
    meshes = balls(trimesh)
    meshes["gold"].visual.material.metallicFactor = None  # In a glTF file, this means a metal.
    for mesh in meshes.values():
        mesh.vertex_normals = mesh.vertices.copy()
    scene = trimesh.Scene([meshes["gold"], meshes["maps"].apply_translation((3, 0, 0))])
    data = scene.export(file_type="glb", include_normals=True)
    wanted, got = (ssao.render(source, passes=MATERIAL_PASSES, size=48)
                   for source in (data, trimesh.load(io.BytesIO(data), file_type="glb")))
    assert all(ssao.compare(wanted[name], got[name]) for name in MATERIAL_PASSES)


def test_the_nodes_of_one_geometry_share_it(trimesh):
    scene = trimesh.Scene()
    scene.add_geometry(trimesh.creation.icosphere(4), geom_name="ball")
    size = len(pickle.dumps(ssao.load(scene)))
    for index in range(1, 20):
        scene.graph.update(f"copy {index}", geometry="ball",
                           matrix=trimesh.transformations.translation_matrix((3 * index, 0, 0)))
    loaded = ssao.load(scene)
    assert loaded.info["triangles"] == 20 * 5120 and len(pickle.dumps(loaded)) < 1.1 * size


def test_the_names_and_the_camera_of_a_trimesh_scene(trimesh):
    scene = trimesh.Scene()
    scene.graph.update("arm", matrix=np.eye(4))
    scene.add_geometry(trimesh.creation.box(), node_name="hand [1]", geom_name="box", parent_node_name="arm")
    scene.add_geometry(trimesh.creation.icosphere(1).apply_translation((3, 0, 0)), node_name="ball")
    camera, loaded = scene.camera, ssao.load(scene)
    warnings.simplefilter("error", ssao.Hint)
    for source in (scene, pickle.loads(pickle.dumps(loaded))):
        assert names(source, exclude="box") == names(source, exclude="arm") == names(source, exclude="h*") == ["ball"]
        for name in (0, camera.name):
            got = ssao.render(source, camera=name, passes=["mask"], size=8).camera
            assert np.allclose(got.camera_to_world, scene.camera_transform, atol=1e-5)


def test_points_and_flattened_nodes(trimesh):
    scene = trimesh.Scene()
    for name, scale in (("flat", (1, 0, 1, 1)), ("hidden", (0, 0, 0, 1))):
        scene.add_geometry(trimesh.creation.box(), node_name=name, transform=np.diag(scale))
    scene.add_geometry(trimesh.PointCloud(np.eye(3)))
    with pytest.warns(ssao.ModelWarning, match="points or lines"):
        assert names(scene) == ["flat"]
    with pytest.raises(ssao.UsageError, match="no faces"):
        ssao.load(trimesh.Scene())


def test_an_open3d_mesh_has_its_colours(open3d):
    mesh = open3d.geometry.TriangleMesh.create_sphere().paint_uniform_color((1, 0.2, 0))
    tensors = open3d.t.geometry.TriangleMesh.from_legacy(mesh)
    assert centre(mesh, "albedo") == centre(tensors, "albedo") == [255, 51, 0]
    tensors.material.set_default_properties()
    tensors.material.scalar_properties["metallic"] = 1
    assert centre(tensors, "metallic") == 255


def test_what_open3d_reads_looks_like_its_file(open3d):
    ssao.save(HALVES, "a.png")
    ssao.save(255 - HALVES, "b.png")
    pathlib.Path("a.mtl").write_text("newmtl a\nKd 1 1 1\nmap_Kd a.png\nnewmtl b\nKd 1 1 1\nmap_Kd b.png\n")
    pathlib.Path("a.obj").write_text("mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\n"
                                     "vt 0 1\nusemtl a\nf 1/1 2/2 3/3\nusemtl b\nf 1/1 3/3 4/4\n")
    wanted = ssao.render("a.obj", passes="albedo", size=48)
    mesh = open3d.io.read_triangle_mesh("a.obj")
    for source in (mesh, open3d.io.read_triangle_model("a.obj")):
        assert ssao.compare(wanted, ssao.render(source, passes="albedo", size=48))
    assert ssao.bake(mesh, to="vertices").shape == (len(mesh.vertices),)


def test_point_clouds(trimesh, open3d):
    points = np.array(trimesh.creation.icosphere(4).vertices)
    legacy = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points)).paint_uniform_color((1, 0.2, 0))
    coloured = trimesh.PointCloud(points, colors=np.tile((255, 51, 0, 255), (len(points), 1)))
    for cloud in (legacy, open3d.t.geometry.PointCloud.from_legacy(legacy), coloured, trimesh.Scene(coloured)):
        assert centre(cloud, "albedo") == [255, 51, 0]
    assert ssao.load(trimesh.PointCloud(points)).info["points"] == len(points)
