// Loads environment maps from .hdr and .exr files, and builds the two built-in ones.

#pragma once

#include <string>

#include "render/light/equirect_map.h"

namespace ssao {

/// The radiance that arrives at the scene from each direction, before any prefiltering.
struct EnvironmentMap {
  EquirectMap radiance;
  bool rotatesWithCamera = false;  ///< If set, the map's +Z axis points toward the camera.
  std::string hash = {};           ///< The hash of the map's file, or empty for a built-in map.
};

/// Loads the environment map `name`, which is "studio", "overcast", or the path of an .hdr or .exr file.
/// Throws FileError if the file cannot be used.
EnvironmentMap loadEnvironmentMap(const std::string& name);

}  // namespace ssao
