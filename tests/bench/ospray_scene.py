"""Path traces a scene of path_scenes.py with OSPRay: ospray_scene.py JOB_AS_JSON.

It saves the pixels, and the seconds from loading the library until they are ready, in ospray.npz.
"""

import ctypes
import json
import pickle
import sys
import time

import numpy as np

# The values of OSPDataType.
TYPES = {"bool": 250, "int": 4000, "uint": 4500, "vec3ui": 4502, "float": 6000, "vec2f": 6001, "vec3f": 6002,
         "vec3uc": 2502, "object": 0x8000000, "model": 0x8000000 + 104, "operation": 0x8000000 + 107,
         "instance": 0x8000000 + 108, "light": 0x8000000 + 109}
SRGB_TEXTURE, FLOAT_TEXTURE, NEAREST, POINT_FILTER = 4, 5, 1, 0
FLOAT_FRAME, COLOUR, NORMAL, ALBEDO = 3, 1, 16, 32
kept = []  # OSPRay shares the arrays that it is given.


class Handle(ctypes.c_void_p):
    """ctypes would turn a plain c_void_p into an integer."""


def call(name, *arguments):
    function = getattr(library, name)
    function.restype = Handle
    return function(*(value.encode() if isinstance(value, str) else value for value in arguments))


def data(kind, array):
    kept.append(array)
    height, width = array.shape[:2] if array.ndim == 3 else (1, len(array))
    return call("ospNewSharedData", ctypes.c_void_p(array.ctypes.data), TYPES[kind],
                *map(ctypes.c_uint64, (width, 0, height, 0, 1, 0, 0, 0)))


def handles(kind, items):
    return data(kind, np.array([item.value for item in items], np.uint64))


def commit(handle, **parameters):
    for name, value in parameters.items():
        kind, raw = (("object", np.uint64([value.value])) if isinstance(value, Handle) else
                     ("uint", np.array([value])) if isinstance(value, np.uint32) else
                     ("int", np.int32([value])) if isinstance(value, int) else
                     ("float", np.float32([value])) if isinstance(value, float) else ("vec3f", np.float32(value)))
        call("ospSetParam", handle, name, TYPES[kind], ctypes.c_void_p(raw.ctypes.data))
    call("ospCommit", handle)
    return handle


def texture(kind, pixels, pixel_format, **more):
    return commit(call("ospNewTexture", "texture2d"), data=data(kind, pixels), format=np.uint32(pixel_format), **more)


def make_material(given):
    if "ior" in given:
        return commit(call("ospNewMaterial", "glass"), eta=given["ior"])
    if "emission" in given:
        return commit(call("ospNewMaterial", "luminous"), color=given["emission"])
    if "texture" in given:
        return commit(call("ospNewMaterial", "obj"), kd=(1, 1, 1),
                      map_kd=texture("vec3uc", given["texture"], SRGB_TEXTURE, filter=np.uint32(NEAREST)))
    return commit(call("ospNewMaterial", "obj"), kd=given["colour"])


def make_world(scene):
    materials = {name: make_material(given) for name, given in scene["materials"].items()}
    models = []
    for mesh in scene["meshes"]:
        geometry = commit(call("ospNewGeometry", "mesh"), index=data("vec3ui", mesh["faces"]), **{
            "vertex.position": data("vec3f", mesh["positions"]), "vertex.normal": data("vec3f", mesh["normals"]),
            "vertex.texcoord": data("vec2f", mesh["uvs"])})
        models.append(commit(call("ospNewGeometricModel", geometry), material=materials[mesh["material"]]))
    instance = commit(call("ospNewInstance", commit(call("ospNewGroup"), geometry=handles("model", models))))
    sky = commit(call("ospNewLight", "hdri"), map=texture("vec3f", scene["sky"], FLOAT_TEXTURE), direction=(1, 0, 0))
    return commit(call("ospNewWorld"), instance=handles("instance", [instance]), light=handles("light", [sky]))


def render(scene, size, samples, quality):
    """The quality is that of OSPDenoiserQuality, or None for no denoiser."""
    # Mipmaps would blur the textures of the small reference more than those of the picture.
    call("ospInit", None, None)
    device = call("ospGetCurrentDevice")
    call("ospDeviceSetParam", device, "disableMipMapGeneration", TYPES["bool"], ctypes.byref(ctypes.c_int(1)))
    call("ospDeviceCommit", device)
    view = scene["view"]
    camera = commit(call("ospNewCamera", "perspective"), position=view["eye"], up=(0, 1, 0), fovy=float(view["fov"]),
                    direction=np.subtract(view["target"], view["eye"]), aspect=size[0] / size[1])
    renderer = commit(call("ospNewRenderer", "pathtracer"), pixelSamples=samples, pixelFilter=np.uint32(POINT_FILTER),
                      maxScatteringEvents=view["bounces"] + 1)
    frame = call("ospNewFrameBuffer", *size, FLOAT_FRAME, COLOUR | NORMAL | ALBEDO)
    if quality:
        call("ospLoadModule", "denoiser")
        denoiser = commit(call("ospNewImageOperation", "denoiser"), quality=np.uint32(quality))
        commit(frame, imageOperation=handles("operation", [denoiser]))
    call("ospRenderFrameBlocking", frame, renderer, camera, make_world(scene))
    pixels = ctypes.cast(call("ospMapFrameBuffer", frame, COLOUR), ctypes.POINTER(ctypes.c_float))
    return np.ctypeslib.as_array(pixels, (size[1], size[0], 4))[::-1, :, :3].copy()


job = json.loads(sys.argv[1])
with open(job["scene"] + ".pickle", "rb") as file:
    loaded = pickle.load(file)
for part in [loaded, *loaded["meshes"], *loaded["materials"].values()]:
    for key in part.keys() & {"sky", "positions", "normals", "uvs", "faces", "texture"}:
        part[key] = np.array(part[key], {"faces": np.uint32, "texture": np.uint8}.get(key, np.float32))
start = time.perf_counter()
library = ctypes.CDLL(sys.prefix + "/lib/libospray.so.3")
image = render(loaded, job["size"], job["samples"], job["quality"])
np.savez("ospray.npz", image=image, seconds=time.perf_counter() - start)
