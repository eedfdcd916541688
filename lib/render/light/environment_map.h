#pragma once

#include <string>

#include "render/light/equirect_map.h"

namespace ssao {

/// The light that arrives from each direction.
struct EnvironmentMap {
  EquirectMap radiance;
  bool rotatesWithCamera = false;  ///< If so, +Z points toward the camera.
  std::string hash = {};           ///< Of its file; empty for a built-in one.
};

/// A built-in one's name, or an .hdr or .exr file. Throws FileError.
EnvironmentMap loadEnvironmentMap(const std::string& name);

}  // namespace ssao
