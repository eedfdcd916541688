#pragma once

#include <cstdint>

#include "core/settings/values.h"

namespace ssao {

/// All that raw occlusion depends on besides the G-buffer. Lengths are in model units.
struct OcclusionParams {
  Method method = Method::Ssao;
  float radius = 0;
  float bias = 0;
  float thickness = 0;
  int samples = 0;
  KernelShape kernel = KernelShape::Hemisphere;
  int noiseSize = 4;
  bool rangeCheck = true;
  std::uint32_t seed = 1;
  /// The bias is at least the error of reading a surface's depth at the nearest pixel.
  bool scalesBiasBySlope = false;
  bool operator==(const OcclusionParams&) const = default;
};

/// The bilateral blur takes a neighbour fully up to this distance from the pixel's tangent plane, in pixel
/// widths, and not at all from twice that. A wider window must let a curved surface fall away further.
inline float bilateralPlaneTolerance(int noiseSize) {
  return noiseSize > 4 ? static_cast<float>(noiseSize) / 4 : 1;
}

}  // namespace ssao
