"""Generated from lib/core/settings/table.cpp and _calls.py by ./dev docs."""

from __future__ import annotations

import pathlib
from typing import Any, Literal, NoReturn, Sequence, overload

import numpy as np
import numpy.typing as npt

from . import _calls
from ._image import Image
from ._results import Camera, Images, Views
from ._scene import Scene, Source
from ._values import Numbers, Path, Progress, refuse_unknown


def _given(function: str, arguments: dict[str, Any], operands: int) -> dict[str, Any]:
    keywords = dict(list(arguments.items())[operands:])
    refuse_unknown(function, keywords.pop("unknown"), keywords)
    return {name: value for name, value in keywords.items() if value is not None}


def load(
    source: Source, *, up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None, environment: Path | None = None,
    file_lights: bool | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo"] | None = None, config: Path | None = None,
    **unknown: NoReturn
) -> Scene:
    """Reads a model: OBJ, glTF, VRM, FBX, COLLADA, STL, PLY, 3MF or STEP.

    `source` is a path, an open file or its bytes, or anything with `.vertices` and `.faces`, such as a trimesh. The
    settings hold for later calls on the scene too, unless those give their own.

    Args:
        up: The model's up axis; auto is what an FBX or COLLADA file declares, z for STL, 3MF and STEP, and else y;
            guess looks at the shape too. Default: auto.
        normals: auto takes the file's normals, else its smoothing groups, else a crease angle of 40 degrees. Default:
            auto.
        no_materials: Ignore materials, textures, cut-outs and vertex colours. Default: false.
        frame: subject leaves strays, a huge floor and a sky dome out of the framing and of the model's size. Default:
            all.
        transparency: See through glass: MTL d, and glTF's blending and transmission. Default: false.
        texture_alpha: Whether a colour texture's alpha makes holes where the file does not say; auto decides by the
            texture and the faces that use it, and ignore also overrides the file. Default: auto.
        kd_space: What the numbers of a colour in MTL, FBX or COLLADA are; auto goes by the exporter, and else is
            linear. Default: linear.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches; a list for more. Default:
            none.
        plate: The plate of a slicer's project to read; first is the first that holds anything. Default: all.
        variant: Take the materials of this variant of a glTF file. Default: none.
        tessellation: How far the mesh of a STEP file may lie from its surfaces, in millimetres or as a share of the
            diagonal; auto is 0.025%. Default: auto.
        asset_root: Open materials and textures only inside this folder. Default: none.
        strict: Turn warnings into errors (exit code 3). Default: false.
        environment: Light from a panorama, in place of the ambient light and the studio lights. Default: none.
        file_lights: path: take the lights of a glTF file too, in place of the studio lights; a candela a square metre
            is 1. Default: false.
        preset: A set of defaults, which config files and flags override. Default: none.
        config: A TOML file, or an image with a recipe. Keywords override its settings.
    """
    return _calls.load(source, _given("load", locals(), 1))


def info(
    scene: Source, *, passes: str | Sequence[str] | None = None, size: Numbers | None = None,
    supersample: int | None = None, background: Numbers | None = None, quality: int | None = None,
    normalize: bool | None = None, eye: Numbers | None = None, target: Numbers | None = None, fov: float | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None, azimuth: float | str | None = None,
    elevation: float | str | None = None, zoom: float | None = None, ortho: bool | None = None,
    camera: str | int | Camera | None = None, fit: Literal["auto", "turn", "sphere"] | None = None,
    pose: Numbers | None = None, intrinsics: Numbers | None = None, ground: bool | None = None,
    cull: Literal["none", "back", "material"] | None = None, color: Numbers | None = None,
    texture_filter: Literal["trilinear", "anisotropic", "nearest", "auto"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None,
    method: Literal["ssao", "gtao", "rays", "path"] | None = None, radius: float | str | None = None,
    bias: float | str | None = None, thickness: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, kernel: Literal["hemisphere", "sphere"] | None = None,
    noise_size: int | None = None, no_range_check: bool | None = None,
    blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None, bounces: int | None = None,
    ambient: float | None = None, light: Numbers | Sequence[Numbers] | None = None, shininess: float | None = None,
    attenuation: Numbers | None = None, encoding: Literal["srgb", "linear"] | None = None,
    environment: Path | None = None, environment_rotation: float | None = None, shadows: bool | None = None,
    ground_style: Literal["solid", "shadow"] | None = None, exposure: float | str | None = None,
    tone_map: Literal["none", "neutral", "aces"] | None = None, file_lights: bool | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo"] | None = None,
    backend: Literal["auto", "gl", "cpu"] | None = None, config: Path | None = None, **unknown: NoReturn
) -> dict[str, Any]:
    """What `ssao-render info --json` prints, with what these settings come to under "resolved".

    Args:
        passes: What the output holds: lit, ao, ao-raw, unoccluded, split, albedo, normal, depth, position, irradiance,
            bent-normal, mask, world-normal, object-id, material-id, roughness, metallic, emission. Default: lit.
        size: Image size in pixels. Default: 1280x720.
        supersample: Render N by N samples for each pixel, to smooth edges. Default: 2.
        background: Colour behind the model; or environment for the panorama, or transparent. Default: #40444b.
        quality: Of a JPEG or WebP output; at 100 a WebP is lossless. Default: 90.
        normalize: Give depths, positions and the JSON's cameras for the model scaled into a unit cube about the origin.
            Default: false.
        eye: Camera position in scene coordinates; auto frames the model, and inside finds a viewpoint within a room or
            a building. Default: auto.
        target: Point to look at; auto is the centre of the bounding box, shifted to centre a framed model. Default:
            auto.
        fov: Vertical field of view in degrees; 60 unless given under eye inside. Default: 35.
        up: The model's up axis; auto is what an FBX or COLLADA file declares, z for STL, 3MF and STEP, and else y;
            guess looks at the shape too. Default: auto.
        azimuth: Degrees around the target, from the front toward the right; auto is 35, or that of eye. When given, the
            framing holds for a full turn. Default: auto.
        elevation: Degrees above the target; auto is 25, or that of eye. Default: auto.
        zoom: Magnify the picture without moving the camera. Default: 1.
        ortho: Use an orthographic projection. Default: false.
        camera: Take the place, direction and lens of a camera in a glTF file. Default: none.
        fit: Keep the framing and the range of the depth pass the same from any azimuth, or from any direction. Default:
            auto.
        pose: The 4x4 camera-to-world matrix, in scene coordinates and OpenGL's axes. Default: none.
        intrinsics: The 3x3 matrix K in pixels from the top left corner, in place of fov. Default: none.
        ground: Put a floor under the model. Default: false.
        cull: Hide the faces that are wound away from the camera: all of them, or those whose glTF material is single-
            sided. Default: none.
        color: Colour of surfaces that have no material. Default: 0.95,0.95,0.95.
        texture_filter: anisotropic keeps textures sharp at grazing angles; auto does too, and shows pixel art with hard
            edges. Default: trilinear.
        normals: auto takes the file's normals, else its smoothing groups, else a crease angle of 40 degrees. Default:
            auto.
        no_materials: Ignore materials, textures, cut-outs and vertex colours. Default: false.
        frame: subject leaves strays, a huge floor and a sky dome out of the framing and of the model's size. Default:
            all.
        transparency: See through glass: MTL d, and glTF's blending and transmission. Default: false.
        texture_alpha: Whether a colour texture's alpha makes holes where the file does not say; auto decides by the
            texture and the faces that use it, and ignore also overrides the file. Default: auto.
        kd_space: What the numbers of a colour in MTL, FBX or COLLADA are; auto goes by the exporter, and else is
            linear. Default: linear.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches; a list for more. Default:
            none.
        plate: The plate of a slicer's project to read; first is the first that holds anything. Default: all.
        variant: Take the materials of this variant of a glTF file. Default: none.
        tessellation: How far the mesh of a STEP file may lie from its surfaces, in millimetres or as a share of the
            diagonal; auto is 0.025%. Default: auto.
        asset_root: Open materials and textures only inside this folder. Default: none.
        strict: Turn warnings into errors (exit code 3). Default: false.
        method: ssao is the classic look, gtao estimates true occlusion, rays traces it, and path traces bounced light
            and glass. Default: ssao.
        radius: How far occlusion reaches, in scene units or as a share of the bounding box's diagonal. Default: 8%.
        bias: ssao: how far in front of a sample a surface must be; auto is a twentieth of the radius, and more where a
            small radius needs it. Default: auto.
        thickness: gtao: how deep a surface is taken to be where its back is unknown; auto is 0.4 of the radius.
            Default: auto.
        samples: Samples or rays for each pixel; auto is 64 for ssao and gtao, 32 for rays; path takes 8 paths for a
            pixel, which its supersample shares out. Default: auto.
        power: Exponent on the blurred occlusion; above 1 darkens it; auto is 3 for ssao, 1 for the others. Default:
            auto.
        kernel: ssao: where the samples lie. Default: hemisphere.
        noise_size: ssao, gtao: side of the rotation tile in pixels, which is also the reach of the blur. Default: 4.
        no_range_check: ssao: let surfaces far in front occlude too, which gives halos. Default: false.
        blur: Filter that removes the sampling pattern; bilateral keeps edges. Default: bilateral.
        seed: Seed of the sampling pattern. Default: 1.
        bounces: path: how often light is reflected before it gets to the surface in view; 0 is direct light. Default:
            6.
        ambient: Strength of the ambient light, the only light that occlusion dims. Default: 0.48.
        light: A point light in scene coordinates, or none; a list for more. The studio lights follow the camera.
            Default: studio.
        shininess: Blinn-Phong exponent; higher gives smaller highlights. Default: 32.
        attenuation: A light at distance t is divided by 1 + LINEAR t + QUADRATIC t^2. Default: 0,0.
        encoding: How colours are stored in a PNG; occlusion is always linear. Default: srgb.
        environment: Light from a panorama, in place of the ambient light and the studio lights. Default: none.
        environment_rotation: Degrees to turn the panorama, in the sense of azimuth. Default: 0.
        shadows: Let point lights cast shadows. Default: false.
        ground_style: shadow makes the floor of ground invisible but for the shadow on it. Default: solid.
        exposure: Each stop doubles all light; auto meters the picture, so that it is neither murky nor washed out.
            Default: 0.
        tone_map: neutral rolls highlights off as Khronos PBR Neutral does, and aces as film; an EXR stays linear.
            Default: none.
        file_lights: path: take the lights of a glTF file too, in place of the studio lights; a candela a square metre
            is 1. Default: false.
        preset: A set of defaults, which config files and flags override. Default: none.
        backend: On an EGL device, where ssao, its blur and the lighting of a PNG run; auto is gl on a GPU and cpu on a
            software rasteriser. Default: auto.
        config: A TOML file, or an image with a recipe. Keywords override its settings.
    """
    return _calls.info(scene, _given("info", locals(), 1))


@overload
def render(
    scene: Source, *, passes: str | None = None, size: Numbers | None = None, supersample: int | None = None,
    background: Numbers | None = None, quality: int | None = None, normalize: bool | None = None,
    eye: Numbers | None = None, target: Numbers | None = None, fov: float | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None, azimuth: float | str | None = None,
    elevation: float | str | None = None, zoom: float | None = None, ortho: bool | None = None,
    camera: str | int | Camera | None = None, fit: Literal["auto", "turn", "sphere"] | None = None,
    pose: Numbers | None = None, intrinsics: Numbers | None = None, ground: bool | None = None,
    cull: Literal["none", "back", "material"] | None = None, color: Numbers | None = None,
    texture_filter: Literal["trilinear", "anisotropic", "nearest", "auto"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None,
    method: Literal["ssao", "gtao", "rays", "path"] | None = None, radius: float | str | None = None,
    bias: float | str | None = None, thickness: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, kernel: Literal["hemisphere", "sphere"] | None = None,
    noise_size: int | None = None, no_range_check: bool | None = None,
    blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None, bounces: int | None = None,
    ambient: float | None = None, light: Numbers | Sequence[Numbers] | None = None, shininess: float | None = None,
    attenuation: Numbers | None = None, encoding: Literal["srgb", "linear"] | None = None,
    environment: Path | None = None, environment_rotation: float | None = None, shadows: bool | None = None,
    ground_style: Literal["solid", "shadow"] | None = None, exposure: float | str | None = None,
    tone_map: Literal["none", "neutral", "aces"] | None = None, file_lights: bool | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo"] | None = None,
    backend: Literal["auto", "gl", "cpu"] | None = None, device: str | int | None = None,
    dtype: npt.DTypeLike | None = None, config: Path | None = None, threads: int | None = None,
    progress: Progress | None = None
) -> Image: ...


@overload
def render(
    scene: Source, *, passes: list[str] | tuple[str, ...], size: Numbers | None = None, supersample: int | None = None,
    background: Numbers | None = None, quality: int | None = None, normalize: bool | None = None,
    eye: Numbers | None = None, target: Numbers | None = None, fov: float | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None, azimuth: float | str | None = None,
    elevation: float | str | None = None, zoom: float | None = None, ortho: bool | None = None,
    camera: str | int | Camera | None = None, fit: Literal["auto", "turn", "sphere"] | None = None,
    pose: Numbers | None = None, intrinsics: Numbers | None = None, ground: bool | None = None,
    cull: Literal["none", "back", "material"] | None = None, color: Numbers | None = None,
    texture_filter: Literal["trilinear", "anisotropic", "nearest", "auto"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None,
    method: Literal["ssao", "gtao", "rays", "path"] | None = None, radius: float | str | None = None,
    bias: float | str | None = None, thickness: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, kernel: Literal["hemisphere", "sphere"] | None = None,
    noise_size: int | None = None, no_range_check: bool | None = None,
    blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None, bounces: int | None = None,
    ambient: float | None = None, light: Numbers | Sequence[Numbers] | None = None, shininess: float | None = None,
    attenuation: Numbers | None = None, encoding: Literal["srgb", "linear"] | None = None,
    environment: Path | None = None, environment_rotation: float | None = None, shadows: bool | None = None,
    ground_style: Literal["solid", "shadow"] | None = None, exposure: float | str | None = None,
    tone_map: Literal["none", "neutral", "aces"] | None = None, file_lights: bool | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo"] | None = None,
    backend: Literal["auto", "gl", "cpu"] | None = None, device: str | int | None = None,
    dtype: npt.DTypeLike | None = None, config: Path | None = None, threads: int | None = None,
    progress: Progress | None = None
) -> Images: ...


def render(
    scene: Source, *, passes: str | Sequence[str] | None = None, size: Numbers | None = None,
    supersample: int | None = None, background: Numbers | None = None, quality: int | None = None,
    normalize: bool | None = None, eye: Numbers | None = None, target: Numbers | None = None, fov: float | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None, azimuth: float | str | None = None,
    elevation: float | str | None = None, zoom: float | None = None, ortho: bool | None = None,
    camera: str | int | Camera | None = None, fit: Literal["auto", "turn", "sphere"] | None = None,
    pose: Numbers | None = None, intrinsics: Numbers | None = None, ground: bool | None = None,
    cull: Literal["none", "back", "material"] | None = None, color: Numbers | None = None,
    texture_filter: Literal["trilinear", "anisotropic", "nearest", "auto"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None,
    method: Literal["ssao", "gtao", "rays", "path"] | None = None, radius: float | str | None = None,
    bias: float | str | None = None, thickness: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, kernel: Literal["hemisphere", "sphere"] | None = None,
    noise_size: int | None = None, no_range_check: bool | None = None,
    blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None, bounces: int | None = None,
    ambient: float | None = None, light: Numbers | Sequence[Numbers] | None = None, shininess: float | None = None,
    attenuation: Numbers | None = None, encoding: Literal["srgb", "linear"] | None = None,
    environment: Path | None = None, environment_rotation: float | None = None, shadows: bool | None = None,
    ground_style: Literal["solid", "shadow"] | None = None, exposure: float | str | None = None,
    tone_map: Literal["none", "neutral", "aces"] | None = None, file_lights: bool | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo"] | None = None,
    backend: Literal["auto", "gl", "cpu"] | None = None, device: str | int | None = None,
    dtype: npt.DTypeLike | None = None, config: Path | None = None, threads: int | None = None,
    progress: Progress | None = None, **unknown: NoReturn
) -> Any:
    """Renders a picture: an image for one pass, and a dict of them with their `camera` for a list of passes.

    Depths and positions are float32 in the scene's units, and the rest uint8, unless `dtype` says otherwise. As
    floats, ids are their numbers, normals run from -1 to 1, and colours are linear.

    Args:
        passes: What the output holds: lit, ao, ao-raw, unoccluded, split, albedo, normal, depth, position, irradiance,
            bent-normal, mask, world-normal, object-id, material-id, roughness, metallic, emission. Default: lit.
        size: Image size in pixels. Default: 1280x720.
        supersample: Render N by N samples for each pixel, to smooth edges. Default: 2.
        background: Colour behind the model; or environment for the panorama, or transparent. Default: #40444b.
        quality: Of a JPEG or WebP output; at 100 a WebP is lossless. Default: 90.
        normalize: Give depths, positions and the JSON's cameras for the model scaled into a unit cube about the origin.
            Default: false.
        eye: Camera position in scene coordinates; auto frames the model, and inside finds a viewpoint within a room or
            a building. Default: auto.
        target: Point to look at; auto is the centre of the bounding box, shifted to centre a framed model. Default:
            auto.
        fov: Vertical field of view in degrees; 60 unless given under eye inside. Default: 35.
        up: The model's up axis; auto is what an FBX or COLLADA file declares, z for STL, 3MF and STEP, and else y;
            guess looks at the shape too. Default: auto.
        azimuth: Degrees around the target, from the front toward the right; auto is 35, or that of eye. When given, the
            framing holds for a full turn. Default: auto.
        elevation: Degrees above the target; auto is 25, or that of eye. Default: auto.
        zoom: Magnify the picture without moving the camera. Default: 1.
        ortho: Use an orthographic projection. Default: false.
        camera: Take the place, direction and lens of a camera in a glTF file. Default: none.
        fit: Keep the framing and the range of the depth pass the same from any azimuth, or from any direction. Default:
            auto.
        pose: The 4x4 camera-to-world matrix, in scene coordinates and OpenGL's axes. Default: none.
        intrinsics: The 3x3 matrix K in pixels from the top left corner, in place of fov. Default: none.
        ground: Put a floor under the model. Default: false.
        cull: Hide the faces that are wound away from the camera: all of them, or those whose glTF material is single-
            sided. Default: none.
        color: Colour of surfaces that have no material. Default: 0.95,0.95,0.95.
        texture_filter: anisotropic keeps textures sharp at grazing angles; auto does too, and shows pixel art with hard
            edges. Default: trilinear.
        normals: auto takes the file's normals, else its smoothing groups, else a crease angle of 40 degrees. Default:
            auto.
        no_materials: Ignore materials, textures, cut-outs and vertex colours. Default: false.
        frame: subject leaves strays, a huge floor and a sky dome out of the framing and of the model's size. Default:
            all.
        transparency: See through glass: MTL d, and glTF's blending and transmission. Default: false.
        texture_alpha: Whether a colour texture's alpha makes holes where the file does not say; auto decides by the
            texture and the faces that use it, and ignore also overrides the file. Default: auto.
        kd_space: What the numbers of a colour in MTL, FBX or COLLADA are; auto goes by the exporter, and else is
            linear. Default: linear.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches; a list for more. Default:
            none.
        plate: The plate of a slicer's project to read; first is the first that holds anything. Default: all.
        variant: Take the materials of this variant of a glTF file. Default: none.
        tessellation: How far the mesh of a STEP file may lie from its surfaces, in millimetres or as a share of the
            diagonal; auto is 0.025%. Default: auto.
        asset_root: Open materials and textures only inside this folder. Default: none.
        strict: Turn warnings into errors (exit code 3). Default: false.
        method: ssao is the classic look, gtao estimates true occlusion, rays traces it, and path traces bounced light
            and glass. Default: ssao.
        radius: How far occlusion reaches, in scene units or as a share of the bounding box's diagonal. Default: 8%.
        bias: ssao: how far in front of a sample a surface must be; auto is a twentieth of the radius, and more where a
            small radius needs it. Default: auto.
        thickness: gtao: how deep a surface is taken to be where its back is unknown; auto is 0.4 of the radius.
            Default: auto.
        samples: Samples or rays for each pixel; auto is 64 for ssao and gtao, 32 for rays; path takes 8 paths for a
            pixel, which its supersample shares out. Default: auto.
        power: Exponent on the blurred occlusion; above 1 darkens it; auto is 3 for ssao, 1 for the others. Default:
            auto.
        kernel: ssao: where the samples lie. Default: hemisphere.
        noise_size: ssao, gtao: side of the rotation tile in pixels, which is also the reach of the blur. Default: 4.
        no_range_check: ssao: let surfaces far in front occlude too, which gives halos. Default: false.
        blur: Filter that removes the sampling pattern; bilateral keeps edges. Default: bilateral.
        seed: Seed of the sampling pattern. Default: 1.
        bounces: path: how often light is reflected before it gets to the surface in view; 0 is direct light. Default:
            6.
        ambient: Strength of the ambient light, the only light that occlusion dims. Default: 0.48.
        light: A point light in scene coordinates, or none; a list for more. The studio lights follow the camera.
            Default: studio.
        shininess: Blinn-Phong exponent; higher gives smaller highlights. Default: 32.
        attenuation: A light at distance t is divided by 1 + LINEAR t + QUADRATIC t^2. Default: 0,0.
        encoding: How colours are stored in a PNG; occlusion is always linear. Default: srgb.
        environment: Light from a panorama, in place of the ambient light and the studio lights. Default: none.
        environment_rotation: Degrees to turn the panorama, in the sense of azimuth. Default: 0.
        shadows: Let point lights cast shadows. Default: false.
        ground_style: shadow makes the floor of ground invisible but for the shadow on it. Default: solid.
        exposure: Each stop doubles all light; auto meters the picture, so that it is neither murky nor washed out.
            Default: 0.
        tone_map: neutral rolls highlights off as Khronos PBR Neutral does, and aces as film; an EXR stays linear.
            Default: none.
        file_lights: path: take the lights of a glTF file too, in place of the studio lights; a candela a square metre
            is 1. Default: false.
        preset: A set of defaults, which config files and flags override. Default: none.
        backend: On an EGL device, where ssao, its blur and the lighting of a PNG run; auto is gl on a GPU and cpu on a
            software rasteriser. Default: auto.
        device: "cpu" unless given; "auto" for OpenGL if there is any; an index; or part of a name.
        dtype: uint8 for the values of a PNG, or float32 for those of an EXR.
        config: A TOML file, or an image with a recipe. Keywords override its settings.
        threads: The most threads to use. Default: all cores.
        progress: True for a bar, or a function that hears the share done, and may raise to stop.
    """
    return _calls.render(scene, _given("render", locals(), 1))


def views(
    scene: Source, *, count: int | None = None, layout: Literal["orbit", "hemisphere", "sphere"] | None = None,
    jitter: float | None = None, cameras: Path | None = None, passes: str | Sequence[str] | None = None,
    size: Numbers | None = None, supersample: int | None = None, background: Numbers | None = None,
    quality: int | None = None, normalize: bool | None = None, eye: Numbers | None = None,
    target: Numbers | None = None, fov: float | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None, azimuth: float | str | None = None,
    elevation: float | str | None = None, zoom: float | None = None, ortho: bool | None = None,
    camera: str | int | Camera | None = None, fit: Literal["auto", "turn", "sphere"] | None = None,
    pose: Numbers | None = None, intrinsics: Numbers | None = None, ground: bool | None = None,
    cull: Literal["none", "back", "material"] | None = None, color: Numbers | None = None,
    texture_filter: Literal["trilinear", "anisotropic", "nearest", "auto"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None,
    method: Literal["ssao", "gtao", "rays", "path"] | None = None, radius: float | str | None = None,
    bias: float | str | None = None, thickness: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, kernel: Literal["hemisphere", "sphere"] | None = None,
    noise_size: int | None = None, no_range_check: bool | None = None,
    blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None, bounces: int | None = None,
    ambient: float | None = None, light: Numbers | Sequence[Numbers] | None = None, shininess: float | None = None,
    attenuation: Numbers | None = None, encoding: Literal["srgb", "linear"] | None = None,
    environment: Path | None = None, environment_rotation: float | None = None, shadows: bool | None = None,
    ground_style: Literal["solid", "shadow"] | None = None, exposure: float | str | None = None,
    tone_map: Literal["none", "neutral", "aces"] | None = None, file_lights: bool | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo"] | None = None,
    backend: Literal["auto", "gl", "cpu"] | None = None, device: str | int | None = None,
    dtype: npt.DTypeLike | None = None, config: Path | None = None, threads: int | None = None,
    progress: Progress | None = None, **unknown: NoReturn
) -> Views:
    """The views of `ssao-render views`, each with its `images` and its `camera`. They are 512x512 by default.

    A view is rendered when it is asked for. Its depths, positions and ids are those at the centres of its pixels.

    Args:
        count: How many views. Default: 36.
        layout: Where they lie. Default: orbit.
        jitter: The most degrees by which each is off, at random. Default: 0.
        cameras: A transforms.json, in place of those three.
        passes: What the output holds: lit, ao, ao-raw, unoccluded, split, albedo, normal, depth, position, irradiance,
            bent-normal, mask, world-normal, object-id, material-id, roughness, metallic, emission. Default: lit.
        size: Image size in pixels. Default: 1280x720.
        supersample: Render N by N samples for each pixel, to smooth edges. Default: 2.
        background: Colour behind the model; or environment for the panorama, or transparent. Default: #40444b.
        quality: Of a JPEG or WebP output; at 100 a WebP is lossless. Default: 90.
        normalize: Give depths, positions and the JSON's cameras for the model scaled into a unit cube about the origin.
            Default: false.
        eye: Camera position in scene coordinates; auto frames the model, and inside finds a viewpoint within a room or
            a building. Default: auto.
        target: Point to look at; auto is the centre of the bounding box, shifted to centre a framed model. Default:
            auto.
        fov: Vertical field of view in degrees; 60 unless given under eye inside. Default: 35.
        up: The model's up axis; auto is what an FBX or COLLADA file declares, z for STL, 3MF and STEP, and else y;
            guess looks at the shape too. Default: auto.
        azimuth: Degrees around the target, from the front toward the right; auto is 35, or that of eye. When given, the
            framing holds for a full turn. Default: auto.
        elevation: Degrees above the target; auto is 25, or that of eye. Default: auto.
        zoom: Magnify the picture without moving the camera. Default: 1.
        ortho: Use an orthographic projection. Default: false.
        camera: Take the place, direction and lens of a camera in a glTF file. Default: none.
        fit: Keep the framing and the range of the depth pass the same from any azimuth, or from any direction. Default:
            auto.
        pose: The 4x4 camera-to-world matrix, in scene coordinates and OpenGL's axes. Default: none.
        intrinsics: The 3x3 matrix K in pixels from the top left corner, in place of fov. Default: none.
        ground: Put a floor under the model. Default: false.
        cull: Hide the faces that are wound away from the camera: all of them, or those whose glTF material is single-
            sided. Default: none.
        color: Colour of surfaces that have no material. Default: 0.95,0.95,0.95.
        texture_filter: anisotropic keeps textures sharp at grazing angles; auto does too, and shows pixel art with hard
            edges. Default: trilinear.
        normals: auto takes the file's normals, else its smoothing groups, else a crease angle of 40 degrees. Default:
            auto.
        no_materials: Ignore materials, textures, cut-outs and vertex colours. Default: false.
        frame: subject leaves strays, a huge floor and a sky dome out of the framing and of the model's size. Default:
            all.
        transparency: See through glass: MTL d, and glTF's blending and transmission. Default: false.
        texture_alpha: Whether a colour texture's alpha makes holes where the file does not say; auto decides by the
            texture and the faces that use it, and ignore also overrides the file. Default: auto.
        kd_space: What the numbers of a colour in MTL, FBX or COLLADA are; auto goes by the exporter, and else is
            linear. Default: linear.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches; a list for more. Default:
            none.
        plate: The plate of a slicer's project to read; first is the first that holds anything. Default: all.
        variant: Take the materials of this variant of a glTF file. Default: none.
        tessellation: How far the mesh of a STEP file may lie from its surfaces, in millimetres or as a share of the
            diagonal; auto is 0.025%. Default: auto.
        asset_root: Open materials and textures only inside this folder. Default: none.
        strict: Turn warnings into errors (exit code 3). Default: false.
        method: ssao is the classic look, gtao estimates true occlusion, rays traces it, and path traces bounced light
            and glass. Default: ssao.
        radius: How far occlusion reaches, in scene units or as a share of the bounding box's diagonal. Default: 8%.
        bias: ssao: how far in front of a sample a surface must be; auto is a twentieth of the radius, and more where a
            small radius needs it. Default: auto.
        thickness: gtao: how deep a surface is taken to be where its back is unknown; auto is 0.4 of the radius.
            Default: auto.
        samples: Samples or rays for each pixel; auto is 64 for ssao and gtao, 32 for rays; path takes 8 paths for a
            pixel, which its supersample shares out. Default: auto.
        power: Exponent on the blurred occlusion; above 1 darkens it; auto is 3 for ssao, 1 for the others. Default:
            auto.
        kernel: ssao: where the samples lie. Default: hemisphere.
        noise_size: ssao, gtao: side of the rotation tile in pixels, which is also the reach of the blur. Default: 4.
        no_range_check: ssao: let surfaces far in front occlude too, which gives halos. Default: false.
        blur: Filter that removes the sampling pattern; bilateral keeps edges. Default: bilateral.
        seed: Seed of the sampling pattern. Default: 1.
        bounces: path: how often light is reflected before it gets to the surface in view; 0 is direct light. Default:
            6.
        ambient: Strength of the ambient light, the only light that occlusion dims. Default: 0.48.
        light: A point light in scene coordinates, or none; a list for more. The studio lights follow the camera.
            Default: studio.
        shininess: Blinn-Phong exponent; higher gives smaller highlights. Default: 32.
        attenuation: A light at distance t is divided by 1 + LINEAR t + QUADRATIC t^2. Default: 0,0.
        encoding: How colours are stored in a PNG; occlusion is always linear. Default: srgb.
        environment: Light from a panorama, in place of the ambient light and the studio lights. Default: none.
        environment_rotation: Degrees to turn the panorama, in the sense of azimuth. Default: 0.
        shadows: Let point lights cast shadows. Default: false.
        ground_style: shadow makes the floor of ground invisible but for the shadow on it. Default: solid.
        exposure: Each stop doubles all light; auto meters the picture, so that it is neither murky nor washed out.
            Default: 0.
        tone_map: neutral rolls highlights off as Khronos PBR Neutral does, and aces as film; an EXR stays linear.
            Default: none.
        file_lights: path: take the lights of a glTF file too, in place of the studio lights; a candela a square metre
            is 1. Default: false.
        preset: A set of defaults, which config files and flags override. Default: none.
        backend: On an EGL device, where ssao, its blur and the lighting of a PNG run; auto is gl on a GPU and cpu on a
            software rasteriser. Default: auto.
        device: "cpu" unless given; "auto" for OpenGL if there is any; an index; or part of a name.
        dtype: uint8 for the values of a PNG, or float32 for those of an EXR.
        config: A TOML file, or an image with a recipe. Keywords override its settings.
        threads: The most threads to use. Default: all cores.
        progress: True for a bar, or a function that hears the share done, and may raise to stop.
    """
    return _calls.views(scene, _given("views", locals(), 1))


@overload
def bake(
    scene: Source, *, passes: str | None = None, to: Literal["auto", "texture", "vertices"] | None = None,
    uv_set: int | str | None = None, padding: int | None = None, side: Literal["auto", "front", "back"] | None = None,
    unwrap: bool | None = None, from_: Path | None = None, cage: float | str | None = None,
    simplify: int | str | None = None, size: Numbers | None = None, radius: float | str | None = None,
    samples: int | str | None = None, power: float | str | None = None,
    blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None, bounces: int | None = None,
    environment: Path | None = None, environment_rotation: float | None = None, exposure: float | str | None = None,
    file_lights: bool | None = None, variant: str | int | None = None, ground: bool | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None, color: Numbers | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, tessellation: float | str | None = None, asset_root: Path | None = None,
    strict: bool | None = None, dtype: npt.DTypeLike | None = None, config: Path | None = None,
    threads: int | None = None, progress: Progress | None = None
) -> npt.NDArray[Any]: ...


@overload
def bake(
    scene: Source, *, passes: list[str] | tuple[str, ...], to: Literal["auto", "texture", "vertices"] | None = None,
    uv_set: int | str | None = None, padding: int | None = None, side: Literal["auto", "front", "back"] | None = None,
    unwrap: bool | None = None, from_: Path | None = None, cage: float | str | None = None,
    simplify: int | str | None = None, size: Numbers | None = None, radius: float | str | None = None,
    samples: int | str | None = None, power: float | str | None = None,
    blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None, bounces: int | None = None,
    environment: Path | None = None, environment_rotation: float | None = None, exposure: float | str | None = None,
    file_lights: bool | None = None, variant: str | int | None = None, ground: bool | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None, color: Numbers | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, tessellation: float | str | None = None, asset_root: Path | None = None,
    strict: bool | None = None, dtype: npt.DTypeLike | None = None, config: Path | None = None,
    threads: int | None = None, progress: Progress | None = None
) -> dict[str, npt.NDArray[Any]]: ...


def bake(
    scene: Source, *, passes: str | Sequence[str] | None = None,
    to: Literal["auto", "texture", "vertices"] | None = None, uv_set: int | str | None = None,
    padding: int | None = None, side: Literal["auto", "front", "back"] | None = None, unwrap: bool | None = None,
    from_: Path | None = None, cage: float | str | None = None, simplify: int | str | None = None,
    size: Numbers | None = None, radius: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None,
    bounces: int | None = None, environment: Path | None = None, environment_rotation: float | None = None,
    exposure: float | str | None = None, file_lights: bool | None = None, variant: str | int | None = None,
    ground: bool | None = None, up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None,
    color: Numbers | None = None, normals: Literal["auto", "flat", "smooth"] | None = None,
    transparency: bool | None = None, texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    exclude: str | Sequence[str] | None = None, plate: int | str | None = None, tessellation: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None, dtype: npt.DTypeLike | None = None,
    config: Path | None = None, threads: int | None = None, progress: Progress | None = None, **unknown: NoReturn
) -> Any:
    """Bakes occlusion into a texture over the model's UVs, or with `to="vertices"` into a float32 for each vertex.

    A list of passes gives a dict of textures. Vertices are in the order of the file or of the arrays. `unwrap` and
    `simplify` make a new model, and so are for `bake_file()`.

    Args:
        passes: What an image holds: ao, albedo, normal, irradiance, bent-normal, thickness, curvature. Default: ao.
        to: Where a model keeps its occlusion; auto is a texture for a GLB whose UVs allow it, and else vertices.
            Default: auto.
        uv_set: The UVs of a texture, as in glTF's TEXCOORD_N; auto is 0 for an image, and the best one for a GLB.
            Default: auto.
        padding: Texels by which UV islands grow. Default: 8.
        side: The side of the faces to bake; auto is the front, but for solids that are wound inside out. Default: auto.
        unwrap: Add new UVs to a GLB, if the model's cannot hold a bake or share texels between places that differ.
            Default: false.
        from_: Measure on this more detailed model, where the normals of the scene lead. Default: none.
        cage: How far to look for that model on either side; auto goes by the distance between the two. Default: auto.
        simplify: Make a GLB of at most N triangles with new UVs, and bake normal, albedo and ao from the original.
            Default: none.
        size: Texture size in texels. Default: 1024x1024.
        radius: How far occlusion reaches, in scene units or as a share of the bounding box's diagonal. Default: 25%.
        samples: Rays for each texel or point, and 64 by default with irradiance; texels at the rim of an island get
            more. Default: 16.
        power: Exponent on the occlusion; above 1 darkens it. Default: 1.
        blur: none leaves the noise filter out. Default: bilateral.
        seed: Seed of the sampling pattern. Default: 1.
        bounces: irradiance: how often light is reflected before it gets to a texel; 0 is direct light. Default: 6.
        environment: irradiance: the panorama that lights it; unless given, overcast. Default: none.
        environment_rotation: Degrees to turn the panorama, in the sense of azimuth. Default: 0.
        exposure: Each stop doubles all light. Default: 0.
        file_lights: irradiance: take the lights of a glTF file too. Default: false.
        variant: Take the materials of this variant of a glTF file. Default: none.
        ground: Put a floor under the model. Default: false.
        up: The model's up axis; auto is what an FBX or COLLADA file declares, z for STL, 3MF and STEP, and else y;
            guess looks at the shape too. Default: auto.
        color: Albedo of surfaces that have no material. Default: 0.95,0.95,0.95.
        normals: auto takes the file's normals, else its smoothing groups, else a crease angle of 40 degrees. Default:
            auto.
        transparency: Let rays pass through glass: MTL d, and glTF's blending and transmission. Default: false.
        texture_alpha: Whether a colour texture's alpha makes holes where the file does not say; auto decides by the
            texture and the faces that use it, and ignore also overrides the file. Default: auto.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches; a list for more. Default:
            none.
        plate: The plate of a slicer's project to read; first is the first that holds anything. Default: all.
        tessellation: How far the mesh of a STEP file may lie from its surfaces, in millimetres or as a share of the
            diagonal; auto is 0.025%. Default: auto.
        asset_root: Open materials and textures only inside this folder. Default: none.
        strict: Turn warnings into errors (exit code 3). Default: false.
        dtype: uint8 for the values of a PNG, or float32 for those of an EXR.
        config: A TOML file, or an image with a recipe. Keywords override its settings.
        threads: The most threads to use. Default: all cores.
        progress: True for a bar, or a function that hears the share done, and may raise to stop.
    """
    return _calls.bake(scene, _given("bake", locals(), 1))


def unwrap(
    vertices: npt.ArrayLike | None = None, faces: npt.ArrayLike | None = None, normals: npt.ArrayLike | None = None,
    uvs: npt.ArrayLike | None = None, *, size: Numbers | None = None, padding: int | None = None,
    threads: int | None = None, progress: Progress | None = None, positions: npt.ArrayLike | None = None,
    indices: npt.ArrayLike | None = None, **unknown: NoReturn
) -> tuple[npt.NDArray[np.uint32], npt.NDArray[np.uint32], npt.NDArray[np.float32]]:
    """Gives new UVs as `(vertex_map, faces, uv)`, as `xatlas.parametrize()` does.

    Vertices are split along the seams: `vertices[vertex_map]` has the new ones, which `faces` index and `uv` has a row
    for. Triangles keep their order. Without `size`, it takes more than 1024x1024 if the charts need that. `normals` and
    `uvs` are taken for the sake of code that was written for xatlas; seams go by the shape alone.

    Args:
        size: Size of the texture that the charts are packed for. Default: 1024x1024.
        padding: Texels that are kept free round each chart. Default: 2.
        threads: The most threads to use. Default: all cores.
        progress: True for a bar, or a function that hears the share done, and may raise to stop.
        positions: The name that xatlas has for vertices.
        indices: The name that xatlas has for faces.
    """
    return _calls.unwrap(vertices, faces, normals, uvs, _given("unwrap", locals(), 4))


def unwrap_file(
    model: Path, output: Path, *, size: Numbers | None = None, padding: int | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, tessellation: float | str | None = None, asset_root: Path | None = None,
    strict: bool | None = None, layout_image: Path | None = None, config: Path | None = None,
    threads: int | None = None, progress: Progress | None = None, **unknown: NoReturn
) -> dict[str, Any]:
    """Does what `ssao-render unwrap MODEL -o OUTPUT` does, and gives its "charts", "coverage", "stretch" and "uv_set".

    The output is a .glb or an .obj file. The result lists the "files" written too.

    Args:
        size: Size of the texture that the charts are packed for. Default: 1024x1024.
        padding: Texels that are kept free round each chart. Default: 2.
        up: The model's up axis; auto is what an FBX or COLLADA file declares, z for STL, 3MF and STEP, and else y;
            guess looks at the shape too. Default: auto.
        normals: auto takes the file's normals, else its smoothing groups, else a crease angle of 40 degrees. Default:
            auto.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches; a list for more. Default:
            none.
        plate: The plate of a slicer's project to read; first is the first that holds anything. Default: all.
        tessellation: How far the mesh of a STEP file may lie from its surfaces, in millimetres or as a share of the
            diagonal; auto is 0.025%. Default: auto.
        asset_root: Open materials and textures only inside this folder. Default: none.
        strict: Turn warnings into errors (exit code 3). Default: false.
        layout_image: An image file to draw the charts into.
        config: A TOML file, or an image with a recipe. Keywords override its settings.
        threads: The most threads to use. Default: all cores.
        progress: True for a bar, or a function that hears the share done, and may raise to stop.
    """
    return _calls.unwrap_file(model, output, _given("unwrap_file", locals(), 2))


def bake_file(
    model: Path, output: Path, *, passes: str | Sequence[str] | None = None,
    to: Literal["auto", "texture", "vertices"] | None = None, uv_set: int | str | None = None,
    padding: int | None = None, side: Literal["auto", "front", "back"] | None = None, unwrap: bool | None = None,
    from_: Path | None = None, cage: float | str | None = None, simplify: int | str | None = None,
    size: Numbers | None = None, radius: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None,
    bounces: int | None = None, environment: Path | None = None, environment_rotation: float | None = None,
    exposure: float | str | None = None, file_lights: bool | None = None, variant: str | int | None = None,
    ground: bool | None = None, up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None,
    color: Numbers | None = None, normals: Literal["auto", "flat", "smooth"] | None = None,
    transparency: bool | None = None, texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    exclude: str | Sequence[str] | None = None, plate: int | str | None = None, tessellation: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None, config: Path | None = None, threads: int | None = None,
    progress: Progress | None = None, **unknown: NoReturn
) -> list[pathlib.Path]:
    """Does what `ssao-render bake MODEL -o OUTPUT` does, and gives the files written.

    An output that ends in .glb or .ply is the model with its bake in it.

    Args:
        passes: What an image holds: ao, albedo, normal, irradiance, bent-normal, thickness, curvature. Default: ao.
        to: Where a model keeps its occlusion; auto is a texture for a GLB whose UVs allow it, and else vertices.
            Default: auto.
        uv_set: The UVs of a texture, as in glTF's TEXCOORD_N; auto is 0 for an image, and the best one for a GLB.
            Default: auto.
        padding: Texels by which UV islands grow. Default: 8.
        side: The side of the faces to bake; auto is the front, but for solids that are wound inside out. Default: auto.
        unwrap: Add new UVs to a GLB, if the model's cannot hold a bake or share texels between places that differ.
            Default: false.
        from_: Measure on this more detailed model, where the normals of the scene lead. Default: none.
        cage: How far to look for that model on either side; auto goes by the distance between the two. Default: auto.
        simplify: Make a GLB of at most N triangles with new UVs, and bake normal, albedo and ao from the original.
            Default: none.
        size: Texture size in texels. Default: 1024x1024.
        radius: How far occlusion reaches, in scene units or as a share of the bounding box's diagonal. Default: 25%.
        samples: Rays for each texel or point, and 64 by default with irradiance; texels at the rim of an island get
            more. Default: 16.
        power: Exponent on the occlusion; above 1 darkens it. Default: 1.
        blur: none leaves the noise filter out. Default: bilateral.
        seed: Seed of the sampling pattern. Default: 1.
        bounces: irradiance: how often light is reflected before it gets to a texel; 0 is direct light. Default: 6.
        environment: irradiance: the panorama that lights it; unless given, overcast. Default: none.
        environment_rotation: Degrees to turn the panorama, in the sense of azimuth. Default: 0.
        exposure: Each stop doubles all light. Default: 0.
        file_lights: irradiance: take the lights of a glTF file too. Default: false.
        variant: Take the materials of this variant of a glTF file. Default: none.
        ground: Put a floor under the model. Default: false.
        up: The model's up axis; auto is what an FBX or COLLADA file declares, z for STL, 3MF and STEP, and else y;
            guess looks at the shape too. Default: auto.
        color: Albedo of surfaces that have no material. Default: 0.95,0.95,0.95.
        normals: auto takes the file's normals, else its smoothing groups, else a crease angle of 40 degrees. Default:
            auto.
        transparency: Let rays pass through glass: MTL d, and glTF's blending and transmission. Default: false.
        texture_alpha: Whether a colour texture's alpha makes holes where the file does not say; auto decides by the
            texture and the faces that use it, and ignore also overrides the file. Default: auto.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches; a list for more. Default:
            none.
        plate: The plate of a slicer's project to read; first is the first that holds anything. Default: all.
        tessellation: How far the mesh of a STEP file may lie from its surfaces, in millimetres or as a share of the
            diagonal; auto is 0.025%. Default: auto.
        asset_root: Open materials and textures only inside this folder. Default: none.
        strict: Turn warnings into errors (exit code 3). Default: false.
        config: A TOML file, or an image with a recipe. Keywords override its settings.
        threads: The most threads to use. Default: all cores.
        progress: True for a bar, or a function that hears the share done, and may raise to stop.
    """
    return _calls.bake_file(model, output, _given("bake_file", locals(), 2))
