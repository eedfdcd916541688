"""Generated from lib/core/settings/table.cpp and _calls.py by ./dev docs."""

KINDS = {"up": "choice", "normals": "choice", "no_materials": "switch", "frame": "choice", "transparency": "switch",
         "texture_alpha": "choice", "kd_space": "choice", "exclude": "globs", "plate": "integer", "variant": "name",
         "tessellation": "length", "animation": "name", "time": "number", "point_size": "length", "asset_root": "path",
         "strict": "switch", "environment": "path", "file_lights": "switch", "preset": "choice", "config": "path",
         "passes": "passes", "size": "size", "supersample": "integer", "background": "colour", "quality": "integer",
         "normalize": "switch", "eye": "tuple", "target": "tuple", "fov": "number", "azimuth": "number",
         "elevation": "number", "zoom": "number", "ortho": "switch", "camera": "name", "fit": "choice",
         "distance": "length", "pose": "tuple", "intrinsics": "tuple", "ground": "switch", "cull": "choice",
         "color": "colour", "texture_filter": "choice", "method": "choice", "radius": "length", "bias": "length",
         "thickness": "length", "samples": "integer", "power": "number", "kernel": "choice", "noise_size": "integer",
         "no_range_check": "switch", "blur": "choice", "seed": "integer", "bounces": "integer", "denoiser": "choice",
         "ambient": "number", "light": "lights", "shininess": "number", "attenuation": "tuple", "encoding": "choice",
         "environment_rotation": "number", "sun": "lights", "shadows": "switch", "ground_style": "choice",
         "exposure": "number", "tone_map": "choice", "edges": "choice", "edge_width": "number", "edge_color": "colour",
         "section": "name", "shader_dir": "path", "backend": "choice", "uniform": "parameters", "define": "parameters",
         "device": "name", "threads": "integer", "count": "integer", "fps": "number", "layout": "choice",
         "jitter": "number", "cameras": "path", "to": "choice", "uv_set": "integer", "padding": "integer",
         "side": "choice", "unwrap": "switch", "from_": "path", "cage": "length", "simplify": "integer",
         "layout_image": "path", "type": "choice", "exact": "switch", "tolerance_levels": "number",
         "allowed_percent": "number", "cluster_pixels": "integer", "max_levels": "number", "signed": "switch"}

LOAD_KEYWORDS = ("up", "normals", "no_materials", "frame", "transparency", "texture_alpha", "kd_space", "exclude",
                 "plate", "variant", "tessellation", "animation", "time", "point_size", "asset_root", "strict",
                 "environment", "file_lights", "preset", "config")
