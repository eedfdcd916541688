#pragma once

#include <vector>

#include "render/trace/shadows.h"

namespace ssao {

/// Occlusion with a direction, for each sample of a G-buffer. The planes run from 0 to 1, for the filters.
struct DirectionalOcclusion {
  /// Of a sky, key and then fill: once if it is grey, and else for each of red, green and blue.
  std::vector<Image2D<float>> images;

  /// In model space, at unit length.
  [[nodiscard]] glm::vec3 bentNormalAt(glm::ivec2 sample) const;
};

/// For each cell of `step` by `step` samples: the sky's shadows, or with no environment bent normals.
DirectionalOcclusion traceDirectionalOcclusion(const Occluders& occluders, const GBuffer& gbuffer,
                                               const Camera& camera, const EnvironmentShadowParams& params,
                                               int step);

/// For each sample, a bit for each of the lights that it cannot see. These are in model space.
Image2D<std::uint64_t> traceLightShadows(const Occluders& occluders, const GBuffer& gbuffer,
                                         const Camera& camera, const std::vector<glm::vec3>& lights);

}  // namespace ssao
