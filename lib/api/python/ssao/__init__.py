"""Ambient-occlusion pictures, depth maps and bakes of 3D models, with no window and no GPU.

    import ssao
    image = ssao.render("chair.glb", size=(640, 360))
    ssao.save(image, "chair.png")
"""

from . import _native, testing
from ._compare import Comparison, compare
from ._errors import DeviceError, Error, FileError, Hint, ModelWarning, UsageError
from ._image import Image, load_image, save
from ._keywords import bake, bake_file, compose, info, load, render, unwrap, unwrap_file, views
from ._results import Camera, Images, View, Views
from ._scene import Instance, Scene

__version__: str = _native.version()

__all__ = [
    "Camera", "Comparison", "DeviceError", "Error", "FileError", "Hint", "Image", "Images", "Instance", "ModelWarning",
    "Scene", "UsageError", "View", "Views", "bake", "bake_file", "compare", "compose", "info", "load", "load_image",
    "render", "save", "testing", "unwrap", "unwrap_file", "views",
]

# Make pickles and tracebacks use the public names, which later releases keep, and not those of private modules.
for _name in __all__:
    if _name != "testing":
        globals()[_name].__module__ = __name__
