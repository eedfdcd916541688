"""Generated from lib/core/settings/table.cpp and _calls.py by ./dev docs."""

from __future__ import annotations

import itertools
import pathlib
from typing import Any, Iterable, Literal, Mapping, NoReturn, Sequence, overload

import numpy as np
import numpy.typing as npt

from . import _calls
from ._image import Image
from ._results import Camera, Images, Views
from ._scene import Instance, Scene, Source
from ._values import Numbers, Path, Progress, refuse_unknown


def _given(function: str, arguments: dict[str, Any], operands: int) -> dict[str, Any]:
    if arguments["unknown"]:
        refuse_unknown(function, arguments["unknown"], [name for name in arguments if name != "unknown"][operands:])
    keywords = itertools.islice(arguments.items(), operands, None)
    return {name: value for name, value in keywords if value is not None and name != "unknown"}


def load(
    source: Source, *, up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    animation: str | int | None = None, time: float | str | None = None, point_size: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None, environment: Path | npt.ArrayLike | None = None,
    file_lights: bool | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo", "drawing"] | None = None,
    config: Path | None = None, **unknown: NoReturn
) -> Scene:
    """Reads a model: OBJ, glTF, VRM, FBX, COLLADA, STL, PLY, 3MF or STEP.

    `source` is a path, an open file, the bytes of a file, a mesh or a scene of trimesh or Open3D, or any object with
    `.vertices` and `.faces`. The settings also apply to later calls on the scene, unless such a call overrides them.

    Args:
        up: The model's up axis. The value auto is the axis that an FBX or COLLADA file declares, z for STL, 3MF and
            STEP, and y for other formats; guess also examines the model's shape. Default: auto.
        normals: Where the shading normals come from. The value auto uses the file's normals, or else its smoothing
            groups, or else a crease angle of 40 degrees. Default: auto.
        no_materials: Ignore materials, textures, alpha cut-outs and vertex colours. Default: false.
        frame: What the camera frames. The value subject leaves stray geometry, a huge floor and a sky dome out of the
            framing and out of the model's size. Default: all.
        transparency: Draw glass and other transparent surfaces. It applies to d in an MTL file, and to alpha blending
            and transmission in glTF. Default: false.
        texture_alpha: Whether a colour texture's alpha cuts holes when the file does not say. The value auto decides
            from the texture and the faces that use it, and ignore also overrides what the file says. Default: auto.
        kd_space: The colour space of the material colours in MTL, FBX and COLLADA files. The value auto decides by the
            program that exported the file, and otherwise means linear. Default: linear.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches this pattern; a list for
            several patterns. Default: none.
        plate: The build plate to read from a slicer's 3MF project. The value first is the first plate that is not
            empty. Default: all.
        variant: Use this material variant of a glTF file. Default: none.
        tessellation: The maximum distance between a STEP file's surfaces and the mesh that is made from them. It is in
            millimetres, or a percentage of the model's diagonal; auto is 0.025%. Default: auto.
        animation: Pose the model by this animation clip of a glTF or FBX file. The views command plays the clip.
            Default: none.
        time: The moment to show, in seconds from the start of the clip. Without animation, it takes the first clip. A
            time outside the clip is clamped. Default: none.
        point_size: The diameter of the points of a point cloud, in scene units or as a percentage of its diagonal. The
            value auto follows the local spacing, so that the points close the surface. Default: auto.
        asset_root: Open material and texture files only if they are inside this folder. Default: none.
        strict: Treat warnings as errors, with exit code 3. Default: false.
        environment: Light the model with an environment map, in place of the ambient light and the studio lights. It
            can be "studio", "overcast", an HDR or EXR file, or an equirectangular image as an array. Default: none.
        file_lights: For path, use the lights of a glTF file in place of the studio lights. A pixel value of 1 is then
            one candela per square metre. Default: false.
        preset: A named set of defaults, which config files and flags override. draft and final lower and raise the
            quality, studio makes a product shot, photo adds bounced light and glass to that, drawing makes a CAD
            illustration, and textbook is the classic SSAO tutorial. Default: none.
        config: A TOML file, or an image with a recipe, to take settings from. Keywords override them.
    """
    return _calls.load(source, _given("load", locals(), 1))


def compose(
    parts: Iterable[Source | Instance], *, up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    animation: str | int | None = None, time: float | str | None = None, point_size: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None, environment: Path | npt.ArrayLike | None = None,
    file_lights: bool | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo", "drawing"] | None = None,
    config: Path | None = None, **unknown: NoReturn
) -> Scene:
    """Makes one scene of several.

    Each part is a scene, an `Instance` that gives a scene a pose, or anything that `load()` takes. The new scene shares
    the meshes, textures and BVHs of its parts, so it is cheap enough to make for every frame. It has the `up` of its
    first part, unless you give another.

    Args:
        up: The model's up axis. The value auto is the axis that an FBX or COLLADA file declares, z for STL, 3MF and
            STEP, and y for other formats; guess also examines the model's shape. Default: auto.
        normals: Where the shading normals come from. The value auto uses the file's normals, or else its smoothing
            groups, or else a crease angle of 40 degrees. Default: auto.
        no_materials: Ignore materials, textures, alpha cut-outs and vertex colours. Default: false.
        frame: What the camera frames. The value subject leaves stray geometry, a huge floor and a sky dome out of the
            framing and out of the model's size. Default: all.
        transparency: Draw glass and other transparent surfaces. It applies to d in an MTL file, and to alpha blending
            and transmission in glTF. Default: false.
        texture_alpha: Whether a colour texture's alpha cuts holes when the file does not say. The value auto decides
            from the texture and the faces that use it, and ignore also overrides what the file says. Default: auto.
        kd_space: The colour space of the material colours in MTL, FBX and COLLADA files. The value auto decides by the
            program that exported the file, and otherwise means linear. Default: linear.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches this pattern; a list for
            several patterns. Default: none.
        plate: The build plate to read from a slicer's 3MF project. The value first is the first plate that is not
            empty. Default: all.
        variant: Use this material variant of a glTF file. Default: none.
        tessellation: The maximum distance between a STEP file's surfaces and the mesh that is made from them. It is in
            millimetres, or a percentage of the model's diagonal; auto is 0.025%. Default: auto.
        animation: Pose the model by this animation clip of a glTF or FBX file. The views command plays the clip.
            Default: none.
        time: The moment to show, in seconds from the start of the clip. Without animation, it takes the first clip. A
            time outside the clip is clamped. Default: none.
        point_size: The diameter of the points of a point cloud, in scene units or as a percentage of its diagonal. The
            value auto follows the local spacing, so that the points close the surface. Default: auto.
        asset_root: Open material and texture files only if they are inside this folder. Default: none.
        strict: Treat warnings as errors, with exit code 3. Default: false.
        environment: Light the model with an environment map, in place of the ambient light and the studio lights. It
            can be "studio", "overcast", an HDR or EXR file, or an equirectangular image as an array. Default: none.
        file_lights: For path, use the lights of a glTF file in place of the studio lights. A pixel value of 1 is then
            one candela per square metre. Default: false.
        preset: A named set of defaults, which config files and flags override. draft and final lower and raise the
            quality, studio makes a product shot, photo adds bounced light and glass to that, drawing makes a CAD
            illustration, and textbook is the classic SSAO tutorial. Default: none.
        config: A TOML file, or an image with a recipe, to take settings from. Keywords override them.
    """
    return _calls.compose(parts, _given("compose", locals(), 1))


def info(
    scene: Source, *, passes: str | Sequence[str] | None = None, size: Numbers | None = None,
    supersample: int | None = None, background: Numbers | Path | None = None, quality: int | None = None,
    normalize: bool | None = None, eye: Numbers | None = None, target: Numbers | None = None, fov: float | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None, azimuth: float | str | None = None,
    elevation: float | str | None = None, zoom: float | None = None, ortho: bool | None = None,
    camera: str | int | Camera | None = None, fit: Literal["auto", "turn", "sphere"] | None = None,
    distance: float | str | None = None, pose: Numbers | None = None, intrinsics: Numbers | None = None,
    ground: bool | None = None, cull: Literal["none", "back", "material"] | None = None, color: Numbers | None = None,
    texture_filter: Literal["trilinear", "anisotropic", "nearest", "auto"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    animation: str | int | None = None, time: float | str | None = None, point_size: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None,
    method: Literal["ssao", "gtao", "rays", "path"] | None = None, radius: float | str | None = None,
    bias: float | str | None = None, thickness: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, kernel: Literal["hemisphere", "sphere"] | None = None,
    noise_size: int | None = None, no_range_check: bool | None = None,
    blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None, bounces: int | None = None,
    denoiser: Literal["builtin", "oidn"] | None = None, ambient: float | None = None,
    light: Numbers | Sequence[Numbers] | None = None, shininess: float | None = None,
    attenuation: Numbers | None = None, encoding: Literal["srgb", "linear"] | None = None,
    environment: Path | npt.ArrayLike | None = None, environment_rotation: float | None = None,
    sun: Numbers | Sequence[Numbers] | None = None, shadows: bool | None = None,
    ground_style: Literal["solid", "shadow"] | None = None, exposure: float | str | None = None,
    tone_map: Literal["none", "neutral", "aces"] | None = None, file_lights: bool | None = None,
    edges: Literal["none", "feature", "wire"] | None = None, edge_width: float | None = None,
    edge_color: Numbers | None = None, section: str | int | None = None, shader_dir: Path | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo", "drawing"] | None = None,
    backend: Literal["auto", "gl", "cpu"] | None = None, config: Path | None = None, **unknown: NoReturn
) -> dict[str, Any]:
    """Describes a model, as `ssao-render info --json` does.

    The key "resolved" holds the values that automatic settings take for this model.

    Args:
        passes: The kinds of image to write, separated by commas. The passes are lit, ao, ao-raw, unoccluded, split,
            albedo, normal, depth, position, irradiance, bent-normal, mask, world-normal, object-id, material-id,
            roughness, metallic, emission, face-id, uv, edges. Default: lit.
        size: The image size in pixels. Default: 1280x720.
        supersample: Render N by N samples per pixel, to smooth the edges. Default: 2.
        background: The colour behind the model. It can also be an image, as a path or an array, or "transparent", or
            "environment" to show the environment map. Default: #40444b.
        quality: The quality of a JPEG or WebP output. At 100, a WebP is lossless. Default: 90.
        normalize: Scale the model to fit a unit cube centred on the origin. This affects the depth and position passes,
            distance, and the cameras in JSON output. Default: false.
        eye: The camera position in scene coordinates. The value auto frames the whole model, and inside finds a
            viewpoint within a room or a building. Default: auto.
        target: The point that the camera looks at. The value auto is the centre of the bounding box, shifted so that an
            automatically framed model is centred in the image. Default: auto.
        fov: The vertical field of view in degrees. With eye inside, the default is 60. Default: 35.
        up: The model's up axis. The value auto is the axis that an FBX or COLLADA file declares, z for STL, 3MF and
            STEP, and y for other formats; guess also examines the model's shape. Default: auto.
        azimuth: The camera's angle around the target in degrees, from the front toward the right. The value auto is 35,
            or the angle of eye. If you give an azimuth, the model is framed so that it fits at every azimuth. Default:
            auto.
        elevation: The camera's angle above the target in degrees. The value auto is 25, or the angle of eye. Default:
            auto.
        zoom: Magnify the picture without moving the camera. Default: 1.
        ortho: Use an orthographic projection. Default: false.
        camera: Use the position, direction and projection of a camera in a glTF file. Default: none.
        fit: Keep the framing and the range of the depth pass constant as the camera moves. With turn, they are the same
            at every azimuth; with sphere, from every direction. Default: auto.
        distance: The camera's distance from the target, in scene units or as a percentage of the model's diagonal. With
            normalize, the unit is the model's longest side. The value auto frames the whole model. Default: auto.
        pose: The 4x4 camera-to-world matrix, in scene coordinates and OpenGL's axes. Default: none.
        intrinsics: The 3x3 matrix K in pixels from the top left corner, in place of fov. Default: none.
        ground: Put a floor under the model. Default: false.
        cull: Hide the faces that point away from the camera. The value back hides all of them, and material only those
            whose glTF material is single-sided. Default: none.
        color: The colour of surfaces that have no material. Default: 0.95,0.95,0.95.
        texture_filter: How textures are filtered. The value anisotropic keeps them sharp at grazing angles; auto does
            so too, and also shows pixel art with hard edges. Default: trilinear.
        normals: Where the shading normals come from. The value auto uses the file's normals, or else its smoothing
            groups, or else a crease angle of 40 degrees. Default: auto.
        no_materials: Ignore materials, textures, alpha cut-outs and vertex colours. Default: false.
        frame: What the camera frames. The value subject leaves stray geometry, a huge floor and a sky dome out of the
            framing and out of the model's size. Default: all.
        transparency: Draw glass and other transparent surfaces. It applies to d in an MTL file, and to alpha blending
            and transmission in glTF. Default: false.
        texture_alpha: Whether a colour texture's alpha cuts holes when the file does not say. The value auto decides
            from the texture and the faces that use it, and ignore also overrides what the file says. Default: auto.
        kd_space: The colour space of the material colours in MTL, FBX and COLLADA files. The value auto decides by the
            program that exported the file, and otherwise means linear. Default: linear.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches this pattern; a list for
            several patterns. Default: none.
        plate: The build plate to read from a slicer's 3MF project. The value first is the first plate that is not
            empty. Default: all.
        variant: Use this material variant of a glTF file. Default: none.
        tessellation: The maximum distance between a STEP file's surfaces and the mesh that is made from them. It is in
            millimetres, or a percentage of the model's diagonal; auto is 0.025%. Default: auto.
        animation: Pose the model by this animation clip of a glTF or FBX file. The views command plays the clip.
            Default: none.
        time: The moment to show, in seconds from the start of the clip. Without animation, it takes the first clip. A
            time outside the clip is clamped. Default: none.
        point_size: The diameter of the points of a point cloud, in scene units or as a percentage of its diagonal. The
            value auto follows the local spacing, so that the points close the surface. Default: auto.
        asset_root: Open material and texture files only if they are inside this folder. Default: none.
        strict: Treat warnings as errors, with exit code 3. Default: false.
        method: How occlusion is computed. ssao is classic screen-space ambient occlusion, gtao estimates true occlusion
            in screen space, rays ray-traces it, and path is a path tracer with bounced light and glass. Default: ssao.
        radius: The distance within which surfaces occlude each other. It is in scene units, or a percentage of the
            diagonal of the model's bounding box. Default: 8%.
        bias: For ssao, how far a surface must be in front of a sample to occlude it. The value auto is a twentieth of
            the radius, or more where a small radius would make surfaces occlude themselves. Default: auto.
        thickness: For gtao, the assumed thickness of a surface whose back is unknown. The value auto is 0.4 times the
            radius. Default: auto.
        samples: The number of kernel samples, rays or paths for each of a pixel's supersample samples. Without a
            preset, auto is 64 for ssao and gtao, and 32 for rays. For path, auto is 8 paths for the whole pixel.
            Default: auto.
        power: The exponent that is applied to the blurred occlusion. Values above 1 darken it; auto is 3 for ssao, and
            1 for the other methods. Default: auto.
        kernel: For ssao, the shape of the volume that is sampled around each point. Default: hemisphere.
        noise_size: For ssao and gtao, the side in pixels of the tile of random rotations. It also sets the size of the
            blur. Default: 4.
        no_range_check: For ssao, let surfaces occlude even if they are far in front, which causes halos. Default:
            false.
        blur: The filter that removes the sampling noise. The bilateral filter preserves edges. Default: bilateral.
        seed: The random seed of the sampling pattern. Default: 1.
        bounces: For path, how many times light may be reflected before it reaches the visible surface. With 0, there is
            only direct light. Default: 6.
        denoiser: For path, what removes the noise. The value oidn is Intel Open Image Denoise, which does better in
            interiors and is a separate download. Default: builtin.
        ambient: The strength of the ambient light. Occlusion dims this light, and not the point lights. Default: 0.48.
        light: A point light in scene coordinates; a list for several lights. The value none turns the point lights off,
            and studio selects built-in lights that follow the camera. Default: studio.
        shininess: The Blinn-Phong exponent. Higher values give smaller highlights. Default: 32.
        attenuation: How point lights fade with distance. At the distance t, a light is divided by 1 + LINEAR t +
            QUADRATIC t^2. Default: 0,0.
        encoding: The encoding of the colours in a PNG. Occlusion is always stored linearly. Default: srgb.
        environment: Light the model with an environment map, in place of the ambient light and the studio lights. It
            can be "studio", "overcast", an HDR or EXR file, or an equirectangular image as an array. Default: none.
        environment_rotation: Rotate the environment map by this many degrees, in the same direction as azimuth.
            Default: 0.
        sun: A directional light, given by the direction toward it in scene coordinates; a list for several lights. It
            replaces the studio lights. Default: none.
        shadows: Let point lights and directional lights cast shadows. Default: false.
        ground_style: How the floor of ground is drawn. The value shadow makes it a shadow catcher, which is invisible
            except for the shadow on it. Default: solid.
        exposure: The exposure in stops, each of which doubles the brightness. The value auto meters the picture, so
            that it is neither too dark nor washed out. Default: 0.
        tone_map: How highlights are compressed. The value neutral is Khronos PBR Neutral, and aces is a filmic curve.
            An EXR always stays linear. Default: none.
        file_lights: For path, use the lights of a glTF file in place of the studio lights. A pixel value of 1 is then
            one candela per square metre. Default: false.
        edges: Draw lines on the lit picture. The value feature draws silhouettes, creases and the borders of objects
            and of STEP faces, and wire draws the edges of the file's polygons. Default: none.
        edge_width: The width of the lines in pixels. Default: 1.5.
        edge_color: The colour of the lines. Default: 0,0,0.
        section: Cut away what lies above a plane, and cap the solids that it cuts. The length is a coordinate, or a
            percentage of the model's extent, as in y=50%. With -y, the part below is cut away. Default: none.
        shader_dir: Replace the built-in shaders with the files of the same name in this folder, and run all stages in
            GLSL. The value builtin runs the built-in shaders in the same way. Default: none.
        preset: A named set of defaults, which config files and flags override. draft and final lower and raise the
            quality, studio makes a product shot, photo adds bounced light and glass to that, drawing makes a CAD
            illustration, and textbook is the classic SSAO tutorial. Default: none.
        backend: Where ssao, its blur and the lighting of a PNG run on an EGL device. The value gl is GLSL, and cpu is
            C++; auto is gl on a GPU, and cpu on a software rasteriser. Default: auto.
        config: A TOML file, or an image with a recipe, to take settings from. Keywords override them.
    """
    return _calls.info(scene, _given("info", locals(), 1))


@overload
def render(
    scene: Source, *, passes: str | None = None, size: Numbers | None = None, supersample: int | None = None,
    background: Numbers | Path | None = None, quality: int | None = None, normalize: bool | None = None,
    eye: Numbers | None = None, target: Numbers | None = None, fov: float | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None, azimuth: float | str | None = None,
    elevation: float | str | None = None, zoom: float | None = None, ortho: bool | None = None,
    camera: str | int | Camera | None = None, fit: Literal["auto", "turn", "sphere"] | None = None,
    distance: float | str | None = None, pose: Numbers | None = None, intrinsics: Numbers | None = None,
    ground: bool | None = None, cull: Literal["none", "back", "material"] | None = None, color: Numbers | None = None,
    texture_filter: Literal["trilinear", "anisotropic", "nearest", "auto"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    animation: str | int | None = None, time: float | str | None = None, point_size: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None,
    method: Literal["ssao", "gtao", "rays", "path"] | None = None, radius: float | str | None = None,
    bias: float | str | None = None, thickness: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, kernel: Literal["hemisphere", "sphere"] | None = None,
    noise_size: int | None = None, no_range_check: bool | None = None,
    blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None, bounces: int | None = None,
    denoiser: Literal["builtin", "oidn"] | None = None, ambient: float | None = None,
    light: Numbers | Sequence[Numbers] | None = None, shininess: float | None = None,
    attenuation: Numbers | None = None, encoding: Literal["srgb", "linear"] | None = None,
    environment: Path | npt.ArrayLike | None = None, environment_rotation: float | None = None,
    sun: Numbers | Sequence[Numbers] | None = None, shadows: bool | None = None,
    ground_style: Literal["solid", "shadow"] | None = None, exposure: float | str | None = None,
    tone_map: Literal["none", "neutral", "aces"] | None = None, file_lights: bool | None = None,
    edges: Literal["none", "feature", "wire"] | None = None, edge_width: float | None = None,
    edge_color: Numbers | None = None, section: str | int | None = None, shader_dir: Path | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo", "drawing"] | None = None,
    backend: Literal["auto", "gl", "cpu"] | None = None, uniform: Mapping[str, Numbers] | None = None,
    define: Mapping[str, Numbers] | None = None, device: str | int | None = None, dtype: npt.DTypeLike | None = None,
    config: Path | None = None, threads: int | None = None, progress: Progress | None = None
) -> Image: ...


@overload
def render(
    scene: Source, *, passes: list[str] | tuple[str, ...], size: Numbers | None = None, supersample: int | None = None,
    background: Numbers | Path | None = None, quality: int | None = None, normalize: bool | None = None,
    eye: Numbers | None = None, target: Numbers | None = None, fov: float | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None, azimuth: float | str | None = None,
    elevation: float | str | None = None, zoom: float | None = None, ortho: bool | None = None,
    camera: str | int | Camera | None = None, fit: Literal["auto", "turn", "sphere"] | None = None,
    distance: float | str | None = None, pose: Numbers | None = None, intrinsics: Numbers | None = None,
    ground: bool | None = None, cull: Literal["none", "back", "material"] | None = None, color: Numbers | None = None,
    texture_filter: Literal["trilinear", "anisotropic", "nearest", "auto"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    animation: str | int | None = None, time: float | str | None = None, point_size: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None,
    method: Literal["ssao", "gtao", "rays", "path"] | None = None, radius: float | str | None = None,
    bias: float | str | None = None, thickness: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, kernel: Literal["hemisphere", "sphere"] | None = None,
    noise_size: int | None = None, no_range_check: bool | None = None,
    blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None, bounces: int | None = None,
    denoiser: Literal["builtin", "oidn"] | None = None, ambient: float | None = None,
    light: Numbers | Sequence[Numbers] | None = None, shininess: float | None = None,
    attenuation: Numbers | None = None, encoding: Literal["srgb", "linear"] | None = None,
    environment: Path | npt.ArrayLike | None = None, environment_rotation: float | None = None,
    sun: Numbers | Sequence[Numbers] | None = None, shadows: bool | None = None,
    ground_style: Literal["solid", "shadow"] | None = None, exposure: float | str | None = None,
    tone_map: Literal["none", "neutral", "aces"] | None = None, file_lights: bool | None = None,
    edges: Literal["none", "feature", "wire"] | None = None, edge_width: float | None = None,
    edge_color: Numbers | None = None, section: str | int | None = None, shader_dir: Path | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo", "drawing"] | None = None,
    backend: Literal["auto", "gl", "cpu"] | None = None, uniform: Mapping[str, Numbers] | None = None,
    define: Mapping[str, Numbers] | None = None, device: str | int | None = None, dtype: npt.DTypeLike | None = None,
    config: Path | None = None, threads: int | None = None, progress: Progress | None = None
) -> Images: ...


def render(
    scene: Source, *, passes: str | Sequence[str] | None = None, size: Numbers | None = None,
    supersample: int | None = None, background: Numbers | Path | None = None, quality: int | None = None,
    normalize: bool | None = None, eye: Numbers | None = None, target: Numbers | None = None, fov: float | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None, azimuth: float | str | None = None,
    elevation: float | str | None = None, zoom: float | None = None, ortho: bool | None = None,
    camera: str | int | Camera | None = None, fit: Literal["auto", "turn", "sphere"] | None = None,
    distance: float | str | None = None, pose: Numbers | None = None, intrinsics: Numbers | None = None,
    ground: bool | None = None, cull: Literal["none", "back", "material"] | None = None, color: Numbers | None = None,
    texture_filter: Literal["trilinear", "anisotropic", "nearest", "auto"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    animation: str | int | None = None, time: float | str | None = None, point_size: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None,
    method: Literal["ssao", "gtao", "rays", "path"] | None = None, radius: float | str | None = None,
    bias: float | str | None = None, thickness: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, kernel: Literal["hemisphere", "sphere"] | None = None,
    noise_size: int | None = None, no_range_check: bool | None = None,
    blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None, bounces: int | None = None,
    denoiser: Literal["builtin", "oidn"] | None = None, ambient: float | None = None,
    light: Numbers | Sequence[Numbers] | None = None, shininess: float | None = None,
    attenuation: Numbers | None = None, encoding: Literal["srgb", "linear"] | None = None,
    environment: Path | npt.ArrayLike | None = None, environment_rotation: float | None = None,
    sun: Numbers | Sequence[Numbers] | None = None, shadows: bool | None = None,
    ground_style: Literal["solid", "shadow"] | None = None, exposure: float | str | None = None,
    tone_map: Literal["none", "neutral", "aces"] | None = None, file_lights: bool | None = None,
    edges: Literal["none", "feature", "wire"] | None = None, edge_width: float | None = None,
    edge_color: Numbers | None = None, section: str | int | None = None, shader_dir: Path | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo", "drawing"] | None = None,
    backend: Literal["auto", "gl", "cpu"] | None = None, uniform: Mapping[str, Numbers] | None = None,
    define: Mapping[str, Numbers] | None = None, device: str | int | None = None, dtype: npt.DTypeLike | None = None,
    config: Path | None = None, threads: int | None = None, progress: Progress | None = None, **unknown: NoReturn
) -> Any:
    """Renders a picture of a model.

    For one pass, it returns an image. For a list of passes, it returns a dict of images that also has a `camera`.

    Depths and positions are float32 in the scene's units, and other passes are uint8, unless you give `dtype`. In a
    float image, each id is its number, normals run from -1 to 1, and colours are linear.

    Args:
        passes: The kinds of image to write, separated by commas. The passes are lit, ao, ao-raw, unoccluded, split,
            albedo, normal, depth, position, irradiance, bent-normal, mask, world-normal, object-id, material-id,
            roughness, metallic, emission, face-id, uv, edges. Default: lit.
        size: The image size in pixels. Default: 1280x720.
        supersample: Render N by N samples per pixel, to smooth the edges. Default: 2.
        background: The colour behind the model. It can also be an image, as a path or an array, or "transparent", or
            "environment" to show the environment map. Default: #40444b.
        quality: The quality of a JPEG or WebP output. At 100, a WebP is lossless. Default: 90.
        normalize: Scale the model to fit a unit cube centred on the origin. This affects the depth and position passes,
            distance, and the cameras in JSON output. Default: false.
        eye: The camera position in scene coordinates. The value auto frames the whole model, and inside finds a
            viewpoint within a room or a building. Default: auto.
        target: The point that the camera looks at. The value auto is the centre of the bounding box, shifted so that an
            automatically framed model is centred in the image. Default: auto.
        fov: The vertical field of view in degrees. With eye inside, the default is 60. Default: 35.
        up: The model's up axis. The value auto is the axis that an FBX or COLLADA file declares, z for STL, 3MF and
            STEP, and y for other formats; guess also examines the model's shape. Default: auto.
        azimuth: The camera's angle around the target in degrees, from the front toward the right. The value auto is 35,
            or the angle of eye. If you give an azimuth, the model is framed so that it fits at every azimuth. Default:
            auto.
        elevation: The camera's angle above the target in degrees. The value auto is 25, or the angle of eye. Default:
            auto.
        zoom: Magnify the picture without moving the camera. Default: 1.
        ortho: Use an orthographic projection. Default: false.
        camera: Use the position, direction and projection of a camera in a glTF file. Default: none.
        fit: Keep the framing and the range of the depth pass constant as the camera moves. With turn, they are the same
            at every azimuth; with sphere, from every direction. Default: auto.
        distance: The camera's distance from the target, in scene units or as a percentage of the model's diagonal. With
            normalize, the unit is the model's longest side. The value auto frames the whole model. Default: auto.
        pose: The 4x4 camera-to-world matrix, in scene coordinates and OpenGL's axes. Default: none.
        intrinsics: The 3x3 matrix K in pixels from the top left corner, in place of fov. Default: none.
        ground: Put a floor under the model. Default: false.
        cull: Hide the faces that point away from the camera. The value back hides all of them, and material only those
            whose glTF material is single-sided. Default: none.
        color: The colour of surfaces that have no material. Default: 0.95,0.95,0.95.
        texture_filter: How textures are filtered. The value anisotropic keeps them sharp at grazing angles; auto does
            so too, and also shows pixel art with hard edges. Default: trilinear.
        normals: Where the shading normals come from. The value auto uses the file's normals, or else its smoothing
            groups, or else a crease angle of 40 degrees. Default: auto.
        no_materials: Ignore materials, textures, alpha cut-outs and vertex colours. Default: false.
        frame: What the camera frames. The value subject leaves stray geometry, a huge floor and a sky dome out of the
            framing and out of the model's size. Default: all.
        transparency: Draw glass and other transparent surfaces. It applies to d in an MTL file, and to alpha blending
            and transmission in glTF. Default: false.
        texture_alpha: Whether a colour texture's alpha cuts holes when the file does not say. The value auto decides
            from the texture and the faces that use it, and ignore also overrides what the file says. Default: auto.
        kd_space: The colour space of the material colours in MTL, FBX and COLLADA files. The value auto decides by the
            program that exported the file, and otherwise means linear. Default: linear.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches this pattern; a list for
            several patterns. Default: none.
        plate: The build plate to read from a slicer's 3MF project. The value first is the first plate that is not
            empty. Default: all.
        variant: Use this material variant of a glTF file. Default: none.
        tessellation: The maximum distance between a STEP file's surfaces and the mesh that is made from them. It is in
            millimetres, or a percentage of the model's diagonal; auto is 0.025%. Default: auto.
        animation: Pose the model by this animation clip of a glTF or FBX file. The views command plays the clip.
            Default: none.
        time: The moment to show, in seconds from the start of the clip. Without animation, it takes the first clip. A
            time outside the clip is clamped. Default: none.
        point_size: The diameter of the points of a point cloud, in scene units or as a percentage of its diagonal. The
            value auto follows the local spacing, so that the points close the surface. Default: auto.
        asset_root: Open material and texture files only if they are inside this folder. Default: none.
        strict: Treat warnings as errors, with exit code 3. Default: false.
        method: How occlusion is computed. ssao is classic screen-space ambient occlusion, gtao estimates true occlusion
            in screen space, rays ray-traces it, and path is a path tracer with bounced light and glass. Default: ssao.
        radius: The distance within which surfaces occlude each other. It is in scene units, or a percentage of the
            diagonal of the model's bounding box. Default: 8%.
        bias: For ssao, how far a surface must be in front of a sample to occlude it. The value auto is a twentieth of
            the radius, or more where a small radius would make surfaces occlude themselves. Default: auto.
        thickness: For gtao, the assumed thickness of a surface whose back is unknown. The value auto is 0.4 times the
            radius. Default: auto.
        samples: The number of kernel samples, rays or paths for each of a pixel's supersample samples. Without a
            preset, auto is 64 for ssao and gtao, and 32 for rays. For path, auto is 8 paths for the whole pixel.
            Default: auto.
        power: The exponent that is applied to the blurred occlusion. Values above 1 darken it; auto is 3 for ssao, and
            1 for the other methods. Default: auto.
        kernel: For ssao, the shape of the volume that is sampled around each point. Default: hemisphere.
        noise_size: For ssao and gtao, the side in pixels of the tile of random rotations. It also sets the size of the
            blur. Default: 4.
        no_range_check: For ssao, let surfaces occlude even if they are far in front, which causes halos. Default:
            false.
        blur: The filter that removes the sampling noise. The bilateral filter preserves edges. Default: bilateral.
        seed: The random seed of the sampling pattern. Default: 1.
        bounces: For path, how many times light may be reflected before it reaches the visible surface. With 0, there is
            only direct light. Default: 6.
        denoiser: For path, what removes the noise. The value oidn is Intel Open Image Denoise, which does better in
            interiors and is a separate download. Default: builtin.
        ambient: The strength of the ambient light. Occlusion dims this light, and not the point lights. Default: 0.48.
        light: A point light in scene coordinates; a list for several lights. The value none turns the point lights off,
            and studio selects built-in lights that follow the camera. Default: studio.
        shininess: The Blinn-Phong exponent. Higher values give smaller highlights. Default: 32.
        attenuation: How point lights fade with distance. At the distance t, a light is divided by 1 + LINEAR t +
            QUADRATIC t^2. Default: 0,0.
        encoding: The encoding of the colours in a PNG. Occlusion is always stored linearly. Default: srgb.
        environment: Light the model with an environment map, in place of the ambient light and the studio lights. It
            can be "studio", "overcast", an HDR or EXR file, or an equirectangular image as an array. Default: none.
        environment_rotation: Rotate the environment map by this many degrees, in the same direction as azimuth.
            Default: 0.
        sun: A directional light, given by the direction toward it in scene coordinates; a list for several lights. It
            replaces the studio lights. Default: none.
        shadows: Let point lights and directional lights cast shadows. Default: false.
        ground_style: How the floor of ground is drawn. The value shadow makes it a shadow catcher, which is invisible
            except for the shadow on it. Default: solid.
        exposure: The exposure in stops, each of which doubles the brightness. The value auto meters the picture, so
            that it is neither too dark nor washed out. Default: 0.
        tone_map: How highlights are compressed. The value neutral is Khronos PBR Neutral, and aces is a filmic curve.
            An EXR always stays linear. Default: none.
        file_lights: For path, use the lights of a glTF file in place of the studio lights. A pixel value of 1 is then
            one candela per square metre. Default: false.
        edges: Draw lines on the lit picture. The value feature draws silhouettes, creases and the borders of objects
            and of STEP faces, and wire draws the edges of the file's polygons. Default: none.
        edge_width: The width of the lines in pixels. Default: 1.5.
        edge_color: The colour of the lines. Default: 0,0,0.
        section: Cut away what lies above a plane, and cap the solids that it cuts. The length is a coordinate, or a
            percentage of the model's extent, as in y=50%. With -y, the part below is cut away. Default: none.
        shader_dir: Replace the built-in shaders with the files of the same name in this folder, and run all stages in
            GLSL. The value builtin runs the built-in shaders in the same way. Default: none.
        preset: A named set of defaults, which config files and flags override. draft and final lower and raise the
            quality, studio makes a product shot, photo adds bounced light and glass to that, drawing makes a CAD
            illustration, and textbook is the classic SSAO tutorial. Default: none.
        backend: Where ssao, its blur and the lighting of a PNG run on an EGL device. The value gl is GLSL, and cpu is
            C++; auto is gl on a GPU, and cpu on a software rasteriser. Default: auto.
        uniform: The values of your own shaders' uniforms, by name.
        define: The macros to define in your own shaders, by name.
        device: Where to render: "cpu", "auto" for OpenGL if it is available, or the index or part of the name of a
            device. Default: "cpu".
        dtype: uint8 for the values of a PNG, or float32 for those of an EXR.
        config: A TOML file, or an image with a recipe, to take settings from. Keywords override them.
        threads: The maximum number of threads to use. Default: all cores.
        progress: True to draw a progress bar, or a function that is called with the fraction of the work that is done.
            The function may raise an exception to stop the call.
    """
    return _calls.render(scene, _given("render", locals(), 1))


def views(
    scene: Source, *, count: int | None = None, fps: float | None = None,
    layout: Literal["orbit", "hemisphere", "sphere"] | None = None, jitter: float | None = None,
    cameras: Path | Iterable[Camera | npt.ArrayLike] | None = None, passes: str | Sequence[str] | None = None,
    size: Numbers | None = None, supersample: int | None = None, background: Numbers | Path | None = None,
    quality: int | None = None, normalize: bool | None = None, eye: Numbers | None = None,
    target: Numbers | None = None, fov: float | None = None,
    up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None, azimuth: float | str | None = None,
    elevation: float | str | None = None, zoom: float | None = None, ortho: bool | None = None,
    camera: str | int | Camera | None = None, fit: Literal["auto", "turn", "sphere"] | None = None,
    distance: float | str | None = None, pose: Numbers | None = None, intrinsics: Numbers | None = None,
    ground: bool | None = None, cull: Literal["none", "back", "material"] | None = None, color: Numbers | None = None,
    texture_filter: Literal["trilinear", "anisotropic", "nearest", "auto"] | None = None,
    normals: Literal["auto", "flat", "smooth"] | None = None, no_materials: bool | None = None,
    frame: Literal["all", "subject"] | None = None, transparency: bool | None = None,
    texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    kd_space: Literal["linear", "srgb", "auto"] | None = None, exclude: str | Sequence[str] | None = None,
    plate: int | str | None = None, variant: str | int | None = None, tessellation: float | str | None = None,
    animation: str | int | None = None, time: float | str | None = None, point_size: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None,
    method: Literal["ssao", "gtao", "rays", "path"] | None = None, radius: float | str | None = None,
    bias: float | str | None = None, thickness: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, kernel: Literal["hemisphere", "sphere"] | None = None,
    noise_size: int | None = None, no_range_check: bool | None = None,
    blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None, bounces: int | None = None,
    denoiser: Literal["builtin", "oidn"] | None = None, ambient: float | None = None,
    light: Numbers | Sequence[Numbers] | None = None, shininess: float | None = None,
    attenuation: Numbers | None = None, encoding: Literal["srgb", "linear"] | None = None,
    environment: Path | npt.ArrayLike | None = None, environment_rotation: float | None = None,
    sun: Numbers | Sequence[Numbers] | None = None, shadows: bool | None = None,
    ground_style: Literal["solid", "shadow"] | None = None, exposure: float | str | None = None,
    tone_map: Literal["none", "neutral", "aces"] | None = None, file_lights: bool | None = None,
    edges: Literal["none", "feature", "wire"] | None = None, edge_width: float | None = None,
    edge_color: Numbers | None = None, section: str | int | None = None, shader_dir: Path | None = None,
    preset: Literal["none", "textbook", "draft", "final", "studio", "photo", "drawing"] | None = None,
    backend: Literal["auto", "gl", "cpu"] | None = None, uniform: Mapping[str, Numbers] | None = None,
    define: Mapping[str, Numbers] | None = None, device: str | int | None = None, dtype: npt.DTypeLike | None = None,
    config: Path | None = None, threads: int | None = None, progress: Progress | None = None, **unknown: NoReturn
) -> Views:
    """Returns a sequence of views around a model, placed as `ssao-render views` places them.

    Each view has `images` and a `camera`, and is rendered only when you ask for it. The default size is 512x512.
    Depths, positions and ids are sampled at the centre of each pixel.

    Args:
        count: The number of views. Default: 36.
        fps: With animation and no count, the views per second of the clip. Default: 12.
        layout: Where the cameras are placed. Default: orbit.
        jitter: The largest random offset of each camera's azimuth and elevation, in degrees. Default: 0.
        cameras: The cameras to use, instead of count, layout and jitter. Give a transforms.json, or a list of cameras
            or of 4x4 camera-to-world matrices in OpenGL's axes.
        passes: The kinds of image to write, separated by commas. The passes are lit, ao, ao-raw, unoccluded, split,
            albedo, normal, depth, position, irradiance, bent-normal, mask, world-normal, object-id, material-id,
            roughness, metallic, emission, face-id, uv, edges. Default: lit.
        size: The image size in pixels. Default: 1280x720.
        supersample: Render N by N samples per pixel, to smooth the edges. Default: 2.
        background: The colour behind the model. It can also be an image, as a path or an array, or "transparent", or
            "environment" to show the environment map. Default: #40444b.
        quality: The quality of a JPEG or WebP output. At 100, a WebP is lossless. Default: 90.
        normalize: Scale the model to fit a unit cube centred on the origin. This affects the depth and position passes,
            distance, and the cameras in JSON output. Default: false.
        eye: The camera position in scene coordinates. The value auto frames the whole model, and inside finds a
            viewpoint within a room or a building. Default: auto.
        target: The point that the camera looks at. The value auto is the centre of the bounding box, shifted so that an
            automatically framed model is centred in the image. Default: auto.
        fov: The vertical field of view in degrees. With eye inside, the default is 60. Default: 35.
        up: The model's up axis. The value auto is the axis that an FBX or COLLADA file declares, z for STL, 3MF and
            STEP, and y for other formats; guess also examines the model's shape. Default: auto.
        azimuth: The camera's angle around the target in degrees, from the front toward the right. The value auto is 35,
            or the angle of eye. If you give an azimuth, the model is framed so that it fits at every azimuth. Default:
            auto.
        elevation: The camera's angle above the target in degrees. The value auto is 25, or the angle of eye. Default:
            auto.
        zoom: Magnify the picture without moving the camera. Default: 1.
        ortho: Use an orthographic projection. Default: false.
        camera: Use the position, direction and projection of a camera in a glTF file. Default: none.
        fit: Keep the framing and the range of the depth pass constant as the camera moves. With turn, they are the same
            at every azimuth; with sphere, from every direction. Default: auto.
        distance: The camera's distance from the target, in scene units or as a percentage of the model's diagonal. With
            normalize, the unit is the model's longest side. The value auto frames the whole model. Default: auto.
        pose: The 4x4 camera-to-world matrix, in scene coordinates and OpenGL's axes. Default: none.
        intrinsics: The 3x3 matrix K in pixels from the top left corner, in place of fov. Default: none.
        ground: Put a floor under the model. Default: false.
        cull: Hide the faces that point away from the camera. The value back hides all of them, and material only those
            whose glTF material is single-sided. Default: none.
        color: The colour of surfaces that have no material. Default: 0.95,0.95,0.95.
        texture_filter: How textures are filtered. The value anisotropic keeps them sharp at grazing angles; auto does
            so too, and also shows pixel art with hard edges. Default: trilinear.
        normals: Where the shading normals come from. The value auto uses the file's normals, or else its smoothing
            groups, or else a crease angle of 40 degrees. Default: auto.
        no_materials: Ignore materials, textures, alpha cut-outs and vertex colours. Default: false.
        frame: What the camera frames. The value subject leaves stray geometry, a huge floor and a sky dome out of the
            framing and out of the model's size. Default: all.
        transparency: Draw glass and other transparent surfaces. It applies to d in an MTL file, and to alpha blending
            and transmission in glTF. Default: false.
        texture_alpha: Whether a colour texture's alpha cuts holes when the file does not say. The value auto decides
            from the texture and the faces that use it, and ignore also overrides what the file says. Default: auto.
        kd_space: The colour space of the material colours in MTL, FBX and COLLADA files. The value auto decides by the
            program that exported the file, and otherwise means linear. Default: linear.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches this pattern; a list for
            several patterns. Default: none.
        plate: The build plate to read from a slicer's 3MF project. The value first is the first plate that is not
            empty. Default: all.
        variant: Use this material variant of a glTF file. Default: none.
        tessellation: The maximum distance between a STEP file's surfaces and the mesh that is made from them. It is in
            millimetres, or a percentage of the model's diagonal; auto is 0.025%. Default: auto.
        animation: Pose the model by this animation clip of a glTF or FBX file. The views command plays the clip.
            Default: none.
        time: The moment to show, in seconds from the start of the clip. Without animation, it takes the first clip. A
            time outside the clip is clamped. Default: none.
        point_size: The diameter of the points of a point cloud, in scene units or as a percentage of its diagonal. The
            value auto follows the local spacing, so that the points close the surface. Default: auto.
        asset_root: Open material and texture files only if they are inside this folder. Default: none.
        strict: Treat warnings as errors, with exit code 3. Default: false.
        method: How occlusion is computed. ssao is classic screen-space ambient occlusion, gtao estimates true occlusion
            in screen space, rays ray-traces it, and path is a path tracer with bounced light and glass. Default: ssao.
        radius: The distance within which surfaces occlude each other. It is in scene units, or a percentage of the
            diagonal of the model's bounding box. Default: 8%.
        bias: For ssao, how far a surface must be in front of a sample to occlude it. The value auto is a twentieth of
            the radius, or more where a small radius would make surfaces occlude themselves. Default: auto.
        thickness: For gtao, the assumed thickness of a surface whose back is unknown. The value auto is 0.4 times the
            radius. Default: auto.
        samples: The number of kernel samples, rays or paths for each of a pixel's supersample samples. Without a
            preset, auto is 64 for ssao and gtao, and 32 for rays. For path, auto is 8 paths for the whole pixel.
            Default: auto.
        power: The exponent that is applied to the blurred occlusion. Values above 1 darken it; auto is 3 for ssao, and
            1 for the other methods. Default: auto.
        kernel: For ssao, the shape of the volume that is sampled around each point. Default: hemisphere.
        noise_size: For ssao and gtao, the side in pixels of the tile of random rotations. It also sets the size of the
            blur. Default: 4.
        no_range_check: For ssao, let surfaces occlude even if they are far in front, which causes halos. Default:
            false.
        blur: The filter that removes the sampling noise. The bilateral filter preserves edges. Default: bilateral.
        seed: The random seed of the sampling pattern. Default: 1.
        bounces: For path, how many times light may be reflected before it reaches the visible surface. With 0, there is
            only direct light. Default: 6.
        denoiser: For path, what removes the noise. The value oidn is Intel Open Image Denoise, which does better in
            interiors and is a separate download. Default: builtin.
        ambient: The strength of the ambient light. Occlusion dims this light, and not the point lights. Default: 0.48.
        light: A point light in scene coordinates; a list for several lights. The value none turns the point lights off,
            and studio selects built-in lights that follow the camera. Default: studio.
        shininess: The Blinn-Phong exponent. Higher values give smaller highlights. Default: 32.
        attenuation: How point lights fade with distance. At the distance t, a light is divided by 1 + LINEAR t +
            QUADRATIC t^2. Default: 0,0.
        encoding: The encoding of the colours in a PNG. Occlusion is always stored linearly. Default: srgb.
        environment: Light the model with an environment map, in place of the ambient light and the studio lights. It
            can be "studio", "overcast", an HDR or EXR file, or an equirectangular image as an array. Default: none.
        environment_rotation: Rotate the environment map by this many degrees, in the same direction as azimuth.
            Default: 0.
        sun: A directional light, given by the direction toward it in scene coordinates; a list for several lights. It
            replaces the studio lights. Default: none.
        shadows: Let point lights and directional lights cast shadows. Default: false.
        ground_style: How the floor of ground is drawn. The value shadow makes it a shadow catcher, which is invisible
            except for the shadow on it. Default: solid.
        exposure: The exposure in stops, each of which doubles the brightness. The value auto meters the picture, so
            that it is neither too dark nor washed out. Default: 0.
        tone_map: How highlights are compressed. The value neutral is Khronos PBR Neutral, and aces is a filmic curve.
            An EXR always stays linear. Default: none.
        file_lights: For path, use the lights of a glTF file in place of the studio lights. A pixel value of 1 is then
            one candela per square metre. Default: false.
        edges: Draw lines on the lit picture. The value feature draws silhouettes, creases and the borders of objects
            and of STEP faces, and wire draws the edges of the file's polygons. Default: none.
        edge_width: The width of the lines in pixels. Default: 1.5.
        edge_color: The colour of the lines. Default: 0,0,0.
        section: Cut away what lies above a plane, and cap the solids that it cuts. The length is a coordinate, or a
            percentage of the model's extent, as in y=50%. With -y, the part below is cut away. Default: none.
        shader_dir: Replace the built-in shaders with the files of the same name in this folder, and run all stages in
            GLSL. The value builtin runs the built-in shaders in the same way. Default: none.
        preset: A named set of defaults, which config files and flags override. draft and final lower and raise the
            quality, studio makes a product shot, photo adds bounced light and glass to that, drawing makes a CAD
            illustration, and textbook is the classic SSAO tutorial. Default: none.
        backend: Where ssao, its blur and the lighting of a PNG run on an EGL device. The value gl is GLSL, and cpu is
            C++; auto is gl on a GPU, and cpu on a software rasteriser. Default: auto.
        uniform: The values of your own shaders' uniforms, by name.
        define: The macros to define in your own shaders, by name.
        device: Where to render: "cpu", "auto" for OpenGL if it is available, or the index or part of the name of a
            device. Default: "cpu".
        dtype: uint8 for the values of a PNG, or float32 for those of an EXR.
        config: A TOML file, or an image with a recipe, to take settings from. Keywords override them.
        threads: The maximum number of threads to use. Default: all cores.
        progress: True to draw a progress bar, or a function that is called with the fraction of the work that is done.
            The function may raise an exception to stop the call.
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
    denoiser: Literal["builtin", "oidn"] | None = None, environment: Path | npt.ArrayLike | None = None,
    environment_rotation: float | None = None, exposure: float | str | None = None, file_lights: bool | None = None,
    variant: str | int | None = None, ground: bool | None = None,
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
    denoiser: Literal["builtin", "oidn"] | None = None, environment: Path | npt.ArrayLike | None = None,
    environment_rotation: float | None = None, exposure: float | str | None = None, file_lights: bool | None = None,
    variant: str | int | None = None, ground: bool | None = None,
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
    bounces: int | None = None, denoiser: Literal["builtin", "oidn"] | None = None,
    environment: Path | npt.ArrayLike | None = None, environment_rotation: float | None = None,
    exposure: float | str | None = None, file_lights: bool | None = None, variant: str | int | None = None,
    ground: bool | None = None, up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None,
    color: Numbers | None = None, normals: Literal["auto", "flat", "smooth"] | None = None,
    transparency: bool | None = None, texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    exclude: str | Sequence[str] | None = None, plate: int | str | None = None, tessellation: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None, dtype: npt.DTypeLike | None = None,
    config: Path | None = None, threads: int | None = None, progress: Progress | None = None, **unknown: NoReturn
) -> Any:
    """Bakes occlusion into a texture over the model's UVs, or into its vertices.

    With `to="vertices"`, it returns one float32 for each vertex, in the order of the file or of the arrays. With a list
    of passes, it returns a dict of textures. `unwrap` and `simplify` make a new model, so they need `bake_file()`.

    Args:
        passes: The kinds of map to bake, separated by commas. The passes are ao, albedo, normal, irradiance, bent-
            normal, thickness, curvature. Default: ao.
        to: Where a baked model stores its occlusion. The value auto is a texture for a GLB whose UVs are suitable, and
            otherwise the vertices. Default: auto.
        uv_set: The UV set to bake into, numbered like glTF's TEXCOORD_N. The value auto is 0 for an image, and the most
            suitable set for a GLB. Default: auto.
        padding: The number of texels by which UV islands are dilated. Default: 8.
        side: The side of the faces to bake. The value auto is the front, except for solids that are wound inside out.
            Default: auto.
        unwrap: Add new UVs to a GLB if the model needs them. That is so if its own UVs are unsuitable for a bake, or
            give the same texels to places that differ. Default: false.
        from_: Bake from this high-poly model, by casting rays along the normals of the low-poly one. Default: none.
        cage: How far to search for the high-poly model on each side of the surface. The value auto is derived from the
            distance between the two models. Default: auto.
        simplify: Make a low-poly GLB with at most N triangles and new UVs. The normal, albedo and ao passes are baked
            into it from the original. Default: none.
        size: The texture size in texels. Default: 1024x1024.
        radius: The distance within which surfaces occlude each other. It is in scene units, or a percentage of the
            diagonal of the model's bounding box. Default: 25%.
        samples: The number of rays per texel or sample point. With the irradiance pass, the default is 64. Texels on
            the border of a UV island get more rays. Default: 16.
        power: The exponent that is applied to the occlusion. Values above 1 darken it. Default: 1.
        blur: The filter that removes the sampling noise. The value none turns it off. Default: bilateral.
        seed: The random seed of the sampling pattern. Default: 1.
        bounces: For irradiance, how many times light may be reflected before it reaches a texel. With 0, there is only
            direct light. Default: 6.
        denoiser: For irradiance, what removes the noise. The value oidn is Intel Open Image Denoise, which is a
            separate download. Default: builtin.
        environment: Light the model with an environment map, in place of the ambient light and the studio lights. It
            can be "studio", "overcast", an HDR or EXR file, or an equirectangular image as an array. Default: none.
        environment_rotation: Rotate the environment map by this many degrees, in the same direction as azimuth.
            Default: 0.
        exposure: The exposure in stops, each of which doubles the brightness. Default: 0.
        file_lights: For irradiance, also use the lights of a glTF file. Default: false.
        variant: Use this material variant of a glTF file. Default: none.
        ground: Put a floor under the model. Default: false.
        up: The model's up axis. The value auto is the axis that an FBX or COLLADA file declares, z for STL, 3MF and
            STEP, and y for other formats; guess also examines the model's shape. Default: auto.
        color: The albedo of surfaces that have no material. Default: 0.95,0.95,0.95.
        normals: Where the shading normals come from. The value auto uses the file's normals, or else its smoothing
            groups, or else a crease angle of 40 degrees. Default: auto.
        transparency: Let rays pass through glass and other transparent surfaces. It applies to d in an MTL file, and to
            alpha blending and transmission in glTF. Default: false.
        texture_alpha: Whether a colour texture's alpha cuts holes when the file does not say. The value auto decides
            from the texture and the faces that use it, and ignore also overrides what the file says. Default: auto.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches this pattern; a list for
            several patterns. Default: none.
        plate: The build plate to read from a slicer's 3MF project. The value first is the first plate that is not
            empty. Default: all.
        tessellation: The maximum distance between a STEP file's surfaces and the mesh that is made from them. It is in
            millimetres, or a percentage of the model's diagonal; auto is 0.025%. Default: auto.
        asset_root: Open material and texture files only if they are inside this folder. Default: none.
        strict: Treat warnings as errors, with exit code 3. Default: false.
        dtype: uint8 for the values of a PNG, or float32 for those of an EXR.
        config: A TOML file, or an image with a recipe, to take settings from. Keywords override them.
        threads: The maximum number of threads to use. Default: all cores.
        progress: True to draw a progress bar, or a function that is called with the fraction of the work that is done.
            The function may raise an exception to stop the call.
    """
    return _calls.bake(scene, _given("bake", locals(), 1))


def unwrap(
    vertices: npt.ArrayLike | None = None, faces: npt.ArrayLike | None = None, normals: npt.ArrayLike | None = None,
    uvs: npt.ArrayLike | None = None, *, size: Numbers | None = None, padding: int | None = None,
    threads: int | None = None, progress: Progress | None = None, positions: npt.ArrayLike | None = None,
    indices: npt.ArrayLike | None = None, **unknown: NoReturn
) -> tuple[npt.NDArray[np.uint32], npt.NDArray[np.uint32], npt.NDArray[np.float32]]:
    """Computes new UVs for a mesh, and returns `(vertex_map, faces, uv)` as `xatlas.parametrize()` does.

    Vertices are split along the seams. `vertices[vertex_map]` gives the new vertices, `faces` indexes them, and `uv`
    has a row for each. The triangles keep their order. Without `size`, the layout is made for 1024x1024 texels, or for
    more if the charts need it. `normals` and `uvs` are accepted so that code written for xatlas runs, but they are
    ignored: the seams depend only on the shape.

    Args:
        size: The size in texels of the texture that the charts are packed for. Default: 1024x1024.
        padding: The number of texels that are kept free around each chart. Default: 2.
        threads: The maximum number of threads to use. Default: all cores.
        progress: True to draw a progress bar, or a function that is called with the fraction of the work that is done.
            The function may raise an exception to stop the call.
        positions: Another name for vertices, as in xatlas.
        indices: Another name for faces, as in xatlas.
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
    """Writes a copy of a model file with new UVs, as `ssao-render unwrap MODEL -o OUTPUT` does.

    `output` must be a .glb or an .obj file. The result has the keys "charts", "coverage", "stretch" and "uv_set", and
    lists the files that were written under "files".

    Args:
        size: The size in texels of the texture that the charts are packed for. Default: 1024x1024.
        padding: The number of texels that are kept free around each chart. Default: 2.
        up: The model's up axis. The value auto is the axis that an FBX or COLLADA file declares, z for STL, 3MF and
            STEP, and y for other formats; guess also examines the model's shape. Default: auto.
        normals: Where the shading normals come from. The value auto uses the file's normals, or else its smoothing
            groups, or else a crease angle of 40 degrees. Default: auto.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches this pattern; a list for
            several patterns. Default: none.
        plate: The build plate to read from a slicer's 3MF project. The value first is the first plate that is not
            empty. Default: all.
        tessellation: The maximum distance between a STEP file's surfaces and the mesh that is made from them. It is in
            millimetres, or a percentage of the model's diagonal; auto is 0.025%. Default: auto.
        asset_root: Open material and texture files only if they are inside this folder. Default: none.
        strict: Treat warnings as errors, with exit code 3. Default: false.
        layout_image: An image file to draw the charts into.
        config: A TOML file, or an image with a recipe, to take settings from. Keywords override them.
        threads: The maximum number of threads to use. Default: all cores.
        progress: True to draw a progress bar, or a function that is called with the fraction of the work that is done.
            The function may raise an exception to stop the call.
    """
    return _calls.unwrap_file(model, output, _given("unwrap_file", locals(), 2))


def bake_file(
    model: Path, output: Path, *, passes: str | Sequence[str] | None = None,
    to: Literal["auto", "texture", "vertices"] | None = None, uv_set: int | str | None = None,
    padding: int | None = None, side: Literal["auto", "front", "back"] | None = None, unwrap: bool | None = None,
    from_: Path | None = None, cage: float | str | None = None, simplify: int | str | None = None,
    size: Numbers | None = None, radius: float | str | None = None, samples: int | str | None = None,
    power: float | str | None = None, blur: Literal["bilateral", "box", "none"] | None = None, seed: int | None = None,
    bounces: int | None = None, denoiser: Literal["builtin", "oidn"] | None = None,
    environment: Path | npt.ArrayLike | None = None, environment_rotation: float | None = None,
    exposure: float | str | None = None, file_lights: bool | None = None, variant: str | int | None = None,
    ground: bool | None = None, up: Literal["x", "y", "z", "-x", "-y", "-z", "auto", "guess"] | None = None,
    color: Numbers | None = None, normals: Literal["auto", "flat", "smooth"] | None = None,
    transparency: bool | None = None, texture_alpha: Literal["auto", "cut", "ignore"] | None = None,
    exclude: str | Sequence[str] | None = None, plate: int | str | None = None, tessellation: float | str | None = None,
    asset_root: Path | None = None, strict: bool | None = None, config: Path | None = None, threads: int | None = None,
    progress: Progress | None = None, **unknown: NoReturn
) -> list[pathlib.Path]:
    """Bakes a model file as `ssao-render bake MODEL -o OUTPUT` does, and returns the files that it wrote.

    If `output` ends in .glb or .ply, the file is a copy of the model with the bake in it.

    Args:
        passes: The kinds of map to bake, separated by commas. The passes are ao, albedo, normal, irradiance, bent-
            normal, thickness, curvature. Default: ao.
        to: Where a baked model stores its occlusion. The value auto is a texture for a GLB whose UVs are suitable, and
            otherwise the vertices. Default: auto.
        uv_set: The UV set to bake into, numbered like glTF's TEXCOORD_N. The value auto is 0 for an image, and the most
            suitable set for a GLB. Default: auto.
        padding: The number of texels by which UV islands are dilated. Default: 8.
        side: The side of the faces to bake. The value auto is the front, except for solids that are wound inside out.
            Default: auto.
        unwrap: Add new UVs to a GLB if the model needs them. That is so if its own UVs are unsuitable for a bake, or
            give the same texels to places that differ. Default: false.
        from_: Bake from this high-poly model, by casting rays along the normals of the low-poly one. Default: none.
        cage: How far to search for the high-poly model on each side of the surface. The value auto is derived from the
            distance between the two models. Default: auto.
        simplify: Make a low-poly GLB with at most N triangles and new UVs. The normal, albedo and ao passes are baked
            into it from the original. Default: none.
        size: The texture size in texels. Default: 1024x1024.
        radius: The distance within which surfaces occlude each other. It is in scene units, or a percentage of the
            diagonal of the model's bounding box. Default: 25%.
        samples: The number of rays per texel or sample point. With the irradiance pass, the default is 64. Texels on
            the border of a UV island get more rays. Default: 16.
        power: The exponent that is applied to the occlusion. Values above 1 darken it. Default: 1.
        blur: The filter that removes the sampling noise. The value none turns it off. Default: bilateral.
        seed: The random seed of the sampling pattern. Default: 1.
        bounces: For irradiance, how many times light may be reflected before it reaches a texel. With 0, there is only
            direct light. Default: 6.
        denoiser: For irradiance, what removes the noise. The value oidn is Intel Open Image Denoise, which is a
            separate download. Default: builtin.
        environment: Light the model with an environment map, in place of the ambient light and the studio lights. It
            can be "studio", "overcast", an HDR or EXR file, or an equirectangular image as an array. Default: none.
        environment_rotation: Rotate the environment map by this many degrees, in the same direction as azimuth.
            Default: 0.
        exposure: The exposure in stops, each of which doubles the brightness. Default: 0.
        file_lights: For irradiance, also use the lights of a glTF file. Default: false.
        variant: Use this material variant of a glTF file. Default: none.
        ground: Put a floor under the model. Default: false.
        up: The model's up axis. The value auto is the axis that an FBX or COLLADA file declares, z for STL, 3MF and
            STEP, and y for other formats; guess also examines the model's shape. Default: auto.
        color: The albedo of surfaces that have no material. Default: 0.95,0.95,0.95.
        normals: Where the shading normals come from. The value auto uses the file's normals, or else its smoothing
            groups, or else a crease angle of 40 degrees. Default: auto.
        transparency: Let rays pass through glass and other transparent surfaces. It applies to d in an MTL file, and to
            alpha blending and transmission in glTF. Default: false.
        texture_alpha: Whether a colour texture's alpha cuts holes when the file does not say. The value auto decides
            from the texture and the faces that use it, and ignore also overrides what the file says. Default: auto.
        exclude: Leave out the nodes, objects, groups and materials whose whole name matches this pattern; a list for
            several patterns. Default: none.
        plate: The build plate to read from a slicer's 3MF project. The value first is the first plate that is not
            empty. Default: all.
        tessellation: The maximum distance between a STEP file's surfaces and the mesh that is made from them. It is in
            millimetres, or a percentage of the model's diagonal; auto is 0.025%. Default: auto.
        asset_root: Open material and texture files only if they are inside this folder. Default: none.
        strict: Treat warnings as errors, with exit code 3. Default: false.
        config: A TOML file, or an image with a recipe, to take settings from. Keywords override them.
        threads: The maximum number of threads to use. Default: all cores.
        progress: True to draw a progress bar, or a function that is called with the fraction of the work that is done.
            The function may raise an exception to stop the call.
    """
    return _calls.bake_file(model, output, _given("bake_file", locals(), 2))
