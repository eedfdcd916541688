#pragma once

#include <string>

#include "render/light/sky_map.h"

namespace ssao {

/// The light that arrives from each direction.
struct Panorama {
  SkyMap radiance;
  bool turnsWithCamera = false;  ///< If so, +Z points toward the camera.
  std::string hash = {};         ///< Of its file; empty for a built-in one.
};

/// A built-in one's name, or an .hdr or .exr file. Throws FileError.
Panorama loadPanorama(const std::string& name);

}  // namespace ssao
