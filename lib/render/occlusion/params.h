// The parameters that the GLSL and C++ versions of the occlusion methods and the blur have in common.

#pragma once

#include <cstdint>

#include "core/settings/values.h"

namespace ssao {

/// Everything that unfiltered occlusion depends on, apart from the G-buffer. Lengths are in model units.
struct OcclusionParams {
  Method method = Method::Ssao;
  float radius = 0;
  float bias = 0;       ///< For ssao, how far in front of a sample a surface must be to occlude it.
  float thickness = 0;  ///< For gtao, the assumed thickness of a surface whose back is unknown.
  int samples = 0;
  KernelShape kernel = KernelShape::Hemisphere;
  int noiseSize = 4;  ///< The side of the noise tile, in pixels.
  bool rangeCheck = true;
  std::uint32_t seed = 1;
  /// Whether ssao raises each pixel's bias to cover the error of reading a slope's depth at the nearest
  /// pixel.
  bool scalesBiasBySlope = false;
  bool operator==(const OcclusionParams&) const = default;
};

/// Returns the distance from a pixel's tangent plane, in pixel widths, up to which the bilateral blur gives a
/// neighbour its full weight. The weight is 0 at twice that distance. A larger noise tile means a wider blur,
/// within which a curved surface falls further from the plane.
inline float bilateralPlaneTolerance(int noiseSize) {
  return noiseSize > 4 ? static_cast<float>(noiseSize) / 4 : 1;
}

}  // namespace ssao
