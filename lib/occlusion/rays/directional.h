#pragma once

#include <vector>

#include "trace/shadows.h"

namespace ssao {

/// Occlusion with a direction, for each sample of a G-buffer. The planes run from 0 to 1, for the filters.
struct Directional {
  std::vector<Plane<float>> planes;

  /// Of a sky: one plane each for key and fill if it is grey, and else three.
  [[nodiscard]] KeyAndFill openAt(glm::ivec2 sample) const {
    const auto at = [&](std::size_t plane) { return planes[plane].at(sample); };
    if (planes.size() == 2) return {glm::vec3(at(0)), glm::vec3(at(1))};
    return {{at(0), at(2), at(4)}, {at(1), at(3), at(5)}};
  }

  /// In model space, at unit length.
  [[nodiscard]] glm::vec3 bentNormalAt(glm::ivec2 sample) const;
};

/// For each cell of `step` by `step` samples: the sky's shadows, or with no environment bent normals.
Directional traceDirectional(const Occluders& occluders, const GBuffer& gbuffer, const Camera& camera,
                             const SkyParams& params, int step);

/// For each sample, a bit for each of the lights that it cannot see. These are in model space.
Plane<std::uint64_t> traceLightShadows(const Occluders& occluders, const GBuffer& gbuffer,
                                       const Camera& camera, const std::vector<glm::vec3>& lights);

}  // namespace ssao
