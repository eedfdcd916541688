"""Converts the meshes, point clouds and scenes of trimesh and Open3D, without importing either package."""

from __future__ import annotations

import dataclasses
import fnmatch
import glob
from typing import Any

import numpy as np
import numpy.typing as npt

from ._errors import ModelWarning, UsageError, warn
from ._values import spell


@dataclasses.dataclass
class FileNames:
    """The names in a trimesh.Scene that settings can refer to, and that its instances do not carry."""

    # For each node, the names of its geometry, its material and its ancestors.
    aliases: dict[str, list[str]]
    # For the index and the name of the camera, the options that give its view.
    cameras: dict[str, list[str]]

    def resolve(self, words: list[str]) -> list[str]:
        """Rewrites the options `exclude` and `camera` in terms that a composed scene knows."""
        resolved = []
        for name, value in zip(words[::2], words[1::2]):
            if name == "exclude":
                patterns = value.split("\n")
                nodes = [node for node, aliases in self.aliases.items()
                         if any(fnmatch.filter(aliases, pattern) for pattern in patterns)]
                value = "\n".join(patterns + [glob.escape(node) for node in nodes])
            resolved += self.cameras[value] if name == "camera" and value in self.cameras else [name, value]
        return resolved


@dataclasses.dataclass
class Assembly:
    """Several meshes, and the places where they appear."""

    meshes: list[dict[str, Any] | bytes]  # Each is the arguments of Scene, or a GLB file.
    nodes: list[tuple[int, npt.NDArray[Any] | None, str]]  # The index of a mesh, its pose and its name.
    names: FileNames | None = None
    shares_vertices: bool = False  # Whether the meshes are the faces of one mesh, and each has all of its vertices.


# trimesh fills in one of these dark greys as a placeholder when a file has no texture or no colour.
_PLACEHOLDER_GREYS = (100, 102)


def _is_placeholder(image: Any) -> bool:
    """Returns whether a texture is only trimesh's grey placeholder.

    When meshes have been joined, their placeholders are packed into a small atlas with transparent gaps.
    """
    if max(image.size) > 256:
        return False
    texels = np.array(image.convert("RGBA"))
    return bool(np.isin(texels[texels[..., 3] > 0][:, :3], _PLACEHOLDER_GREYS).all())


def _trimesh_colours(visual: Any) -> dict[str, Any]:
    kind = getattr(visual, "kind", None)
    if kind == "vertex":
        return {"colors": visual.vertex_colors}
    if kind == "face":
        return {"face_colors": visual.face_colors}
    if kind != "texture":
        return {}
    material = visual.material
    factor = getattr(material, "baseColorFactor", None)  # Linear values from 0 to 255.
    tint = np.ones(3) if factor is None else (np.asarray(factor)[:3] / 255) ** (1 / 2.2)
    image = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
    uv: dict[str, Any] = {} if visual.uv is None or len(visual.uv) == 0 else {"uv": np.asarray(visual.uv)[:, :2]}
    if image is not None and _is_placeholder(image):
        image = None
    if image is None or not uv:
        colour = getattr(material, "diffuse", tint)[:3]
        return uv if np.isin(colour, _PLACEHOLDER_GREYS).all() else {**uv, "colors": colour}
    texture = np.array(image.convert("RGBA"))
    if getattr(material, "alphaMode", "MASK") in (None, "OPAQUE"):
        texture[..., 3] = 255
    texture[..., :3] = np.rint(texture[..., :3] * tint)
    return {**uv, "texture": texture}


def _material_of(mesh: Any) -> Any:
    return getattr(getattr(mesh, "visual", None), "material", None)


def _is_from_gltf(mesh: Any) -> bool:
    return "from_gltf_primitive" in getattr(mesh, "metadata", ())


def _needs_gltf(mesh: Any) -> bool:
    """Returns whether a trimesh has more than arrays can describe: further maps, emission, or a file's own normals."""
    material = _material_of(mesh)
    if not hasattr(material, "metallicRoughnessTexture") or not hasattr(mesh, "export"):
        return False
    maps = (material.metallicRoughnessTexture, material.normalTexture, material.emissiveTexture,
            material.occlusionTexture)
    return (any(image is not None for image in maps) or material.alphaMode == "BLEND" or
            material.emissiveFactor is not None and bool(np.any(material.emissiveFactor)) or
            "color" in mesh.visual.vertex_attributes or
            _is_from_gltf(mesh) and "vertex_normals" in getattr(mesh, "_cache", ()))


def _give_normals(mesh: Any) -> None:
    """Caches the angle-weighted vertex normals in a trimesh. trimesh computes the same ones, but only with scipy."""
    if "vertex_normals" not in mesh._cache:
        sums = np.zeros((len(mesh.vertices), 3))
        np.add.at(sums, mesh.faces, mesh.face_angles[..., None] * mesh.face_normals[:, None])
        mesh.vertex_normals = sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-30)


def _to_glb(source: Any) -> bytes:
    # Without normals, glTF asks for flat shading.
    for mesh in source.geometry.values() if hasattr(source, "geometry") else [source]:
        if len(getattr(mesh, "faces", ())) > 0:
            _give_normals(mesh)
    return bytes(source.export(file_type="glb", include_normals=True))


def _from_trimesh(mesh: Any) -> dict[str, Any] | bytes:
    """Converts a trimesh, or any other object with `vertices` and `faces`."""
    if _needs_gltf(mesh):
        return _to_glb(mesh)
    material = _material_of(mesh)
    arguments = {"vertices": mesh.vertices, "faces": mesh.faces, **_trimesh_colours(getattr(mesh, "visual", None))}
    for name in ("roughness", "metallic"):
        factor = getattr(material, name + "Factor", None)
        if factor is not None:
            arguments[name] = min(max(factor, 0), 1)
        elif hasattr(material, name + "Factor") and _is_from_gltf(mesh):
            arguments[name] = 1  # This is what a glTF file means by leaving the factor out.
    return arguments


def _names_in_trimesh_scene(scene: Any, nodes: list[tuple[Any, Any, Any]]) -> FileNames:
    names = FileNames({}, {})
    parents = getattr(scene.graph.transforms, "parents", {})
    for node, _, key in nodes:
        aliases = [key, getattr(_material_of(scene.geometry[key]), "name", None)]
        ancestor = parents.get(node)
        while ancestor in parents:
            aliases.append(ancestor)
            ancestor = parents[ancestor]
        names.aliases[str(node)] = [str(alias) for alias in aliases if alias is not None]
    if scene.has_camera:
        view = spell({"pose": scene.camera_transform, "fov": scene.camera.fov[1]})
        names.cameras = {"0": view, scene.camera.name: view}
    return names


def _is_trimesh_cloud(source: Any) -> bool:
    return hasattr(source, "vertices") and hasattr(source, "colors") and not hasattr(source, "entities")


def _point_cloud(points: Any, colors: Any, normals: Any = ()) -> dict[str, Any]:
    """Returns the arguments of Scene.from_points. Both packages use an empty array for a missing attribute."""
    if len(colors) == len(points) and np.asarray(colors).dtype.kind == "f":
        colors = np.clip(np.nan_to_num(np.asarray(colors)), 0, 1)
    return {"points": np.asarray(points),
            **{name: np.asarray(values) if len(values) == len(points) else None
               for name, values in (("colors", colors), ("normals", normals))}}


def _from_trimesh_scene(scene: Any) -> bytes | Assembly:
    if scene.geometry and all(_is_trimesh_cloud(cloud) for cloud in scene.geometry.values()):
        keys = list(scene.geometry)
        return Assembly([_point_cloud(cloud.vertices, cloud.colors) for cloud in scene.geometry.values()],
                        [(keys.index(scene.graph[node][1]), scene.graph[node][0], str(node))
                         for node in scene.graph.nodes_geometry])
    has_faces = {key: len(getattr(mesh, "faces", ())) > 0 and mesh.area != 0 for key, mesh in scene.geometry.items()}
    if any(has_faces.values()) and all(_needs_gltf(scene.geometry[key]) for key in has_faces if has_faces[key]):
        return _to_glb(scene)  # In one file, the meshes also share their textures.
    placed = [(node, *scene.graph[node]) for node in scene.graph.nodes_geometry]
    # A scale of zero is a common way to hide a node.
    nodes = [(node, pose, key) for node, pose, key in placed
             if has_faces.get(key) and np.linalg.matrix_rank(pose[:3, :3]) > 1]
    if not nodes:
        raise UsageError("the trimesh.Scene has no faces")
    if not all(has_faces.values()):
        warn("the trimesh.Scene has geometry without faces, such as points or lines, which is left out", ModelWarning)
    assembly = Assembly([], [], _names_in_trimesh_scene(scene, nodes))
    indices: dict[int, int] = {}  # One mesh may be in the scene under several keys.
    for node, pose, key in nodes:
        mesh = scene.geometry[key]
        if np.linalg.matrix_rank(pose[:3, :3]) < 3:  # An instance needs a pose that can be inverted.
            assembly.nodes.append((len(assembly.meshes), None, str(node)))
            assembly.meshes.append(_from_trimesh(mesh.copy().apply_transform(pose)))
            continue
        if id(mesh) not in indices:
            indices[id(mesh)] = len(assembly.meshes)
            assembly.meshes.append(_from_trimesh(mesh))
        assembly.nodes.append((indices[id(mesh)], pose, str(node)))
    return assembly


def _open3d_pixels(image: Any) -> npt.NDArray[Any] | None:
    return None if image is None or image.is_empty() else np.asarray(image)


def _open3d_geometry(mesh: Any) -> dict[str, Any]:
    """Returns the arguments of Scene for an Open3D mesh, apart from its textures."""
    arguments = {"vertices": np.asarray(mesh.vertices), "faces": np.asarray(mesh.triangles)}
    if len(getattr(mesh, "vertex_colors", ())) == len(mesh.vertices) > 0:
        arguments["colors"] = np.clip(np.nan_to_num(np.asarray(mesh.vertex_colors)), 0, 1)
    if len(getattr(mesh, "triangle_uvs", ())) == 3 * len(mesh.triangles) > 0:
        arguments["uv"] = np.asarray(mesh.triangle_uvs).reshape(-1, 3, 2)
    return arguments


def _from_open3d_mesh(mesh: Any) -> dict[str, Any] | Assembly:
    arguments = _open3d_geometry(mesh)
    textures = [_open3d_pixels(image) for image in getattr(mesh, "textures", ())]
    if "uv" not in arguments or all(pixels is None for pixels in textures):
        return arguments
    ids = np.asarray(mesh.triangle_material_ids)
    if len(ids) != len(arguments["faces"]):
        ids = np.zeros(len(arguments["faces"]), int)
    meshes: list[dict[str, Any]] = []
    for index in np.unique(ids):
        meshes.append({**arguments, "faces": arguments["faces"][ids == index], "uv": arguments["uv"][ids == index]})
        if 0 <= index < len(textures) and (pixels := textures[index]) is not None:
            meshes[-1]["texture"] = pixels[::-1]  # Open3D keeps these textures with their bottom row first.
    if len(meshes) == 1:
        return meshes[0]
    return Assembly([*meshes], [(index, None, "mesh") for index in range(len(meshes))], shares_vertices=True)


def _with_open3d_material(arguments: dict[str, Any], colour: Any, texture: npt.NDArray[Any] | None,
                          roughness: float | None, metallic: float | None) -> dict[str, Any]:
    """Adds a PBR material to the arguments of Scene. `colour` is linear RGBA."""
    if texture is not None and "uv" in arguments:
        arguments["texture"] = texture
    elif colour is not None and "colors" not in arguments:
        arguments["color"] = np.clip(np.asarray(colour, float)[:3], 0, 1)
    if colour is not None and 0 < colour[3] < 1:
        arguments["opacity"] = colour[3]
    return {**arguments, "roughness": roughness, "metallic": metallic}


def _from_open3d_tensor_mesh(mesh: Any) -> dict[str, Any]:
    arguments = _open3d_geometry(mesh.to_legacy())
    material = mesh.material
    if not material.is_valid():
        return arguments
    scalars, maps = dict(material.scalar_properties.items()), dict(material.texture_maps.items())
    return _with_open3d_material(arguments, dict(material.vector_properties.items()).get("base_color"),
                                 _open3d_pixels(maps["albedo"].to_legacy()) if "albedo" in maps else None,
                                 scalars.get("roughness"), scalars.get("metallic"))


def _from_open3d_model(model: Any) -> Assembly:
    assembly = Assembly([], [])
    materials = model.materials
    for part in model.meshes:
        material = materials[part.material_idx]
        assembly.nodes.append((len(assembly.meshes), None, part.mesh_name or f"mesh {len(assembly.meshes) + 1}"))
        assembly.meshes.append(_with_open3d_material(
            _open3d_geometry(part.mesh), material.base_color, _open3d_pixels(material.albedo_img),
            material.base_roughness, material.base_metallic))
    return assembly


def convert(source: Any) -> dict[str, Any] | bytes | Assembly | None:
    """Returns another package's mesh or scene as the arguments of Scene, as a GLB file, or as several of those.

    Returns None if `source` is not such an object.
    """
    if hasattr(source, "vertices") and getattr(source, "faces", None) is not None:
        return _from_trimesh(source)
    if hasattr(source, "vertices") and getattr(source, "triangles", None) is not None:
        return _from_open3d_mesh(source)
    if _is_trimesh_cloud(source):
        return _point_cloud(source.vertices, source.colors)
    if hasattr(source, "points") and hasattr(source, "has_normals"):
        return _point_cloud(source.points, source.colors, source.normals)
    if hasattr(source, "point") and hasattr(source, "estimate_normals"):
        return _point_cloud(*(source.point[name].cpu().numpy() if name in source.point else ()
                              for name in ("positions", "colors", "normals")))
    if hasattr(source, "geometry") and hasattr(source, "graph"):
        return _from_trimesh_scene(source)
    if hasattr(source, "triangle") and hasattr(source, "to_legacy"):
        return _from_open3d_tensor_mesh(source)
    if type(source).__name__ == "TriangleMeshModel":
        return _from_open3d_model(source)
    return None
