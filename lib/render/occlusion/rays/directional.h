// Ray-traced occlusion that depends on direction, for the pixels of a G-buffer: bent normals, the shadows of
// an environment map, and the shadows of point lights.

#pragma once

#include <vector>

#include "render/trace/shadows.h"

namespace ssao {

/// Either bent normals or environment shadows, as images of values from 0 to 1, so that the occlusion filters
/// can process them.
struct DirectionalOcclusion {
  /// Bent normals have three images: x, y and z. Environment shadows have a pair, the visibility of the key
  /// light and then of the fill light, for each of red, green and blue. A grey environment has one pair.
  std::vector<Image2D<float>> images;

  /// Returns a sample's bent normal, in model space and with unit length.
  [[nodiscard]] glm::vec3 bentNormalAt(glm::ivec2 sample) const;
};

/// Traces the shadows of the environment in `params`, or bent normals if there is no environment. The result
/// has one value for each cell of `step` by `step` samples.
DirectionalOcclusion traceDirectionalOcclusion(const Occluders& occluders, const GBuffer& gbuffer,
                                               const Camera& camera, const EnvironmentShadowParams& params,
                                               int step);

/// Returns a bitmask for each sample, in which bit i is set if light i is occluded. `lights` holds positions
/// in model space.
Image2D<std::uint64_t> traceLightShadows(const Occluders& occluders, const GBuffer& gbuffer,
                                         const Camera& camera, const std::vector<glm::vec3>& lights);

}  // namespace ssao
