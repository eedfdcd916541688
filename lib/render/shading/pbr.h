#pragma once

#include "render/occlusion/rays/directional.h"
#include "render/shading/sample_surfaces.h"
#include "render/shading/shading.h"

namespace ssao {

/// What keeps light from the samples. Each is null if the picture does without it.
struct Shadowing {
  const Image2D<float>* occlusion = nullptr;
  const DirectionalOcclusion* environment = nullptr;  ///< In place of that.
  const Image2D<std::uint64_t>* occludedLights = nullptr;
};

/// The point lights in model space.
std::vector<glm::vec3> lightPositionsInModelSpace(const Shading& shading, const Camera& camera);

/// The lit passes and irradiance with all that shadeBlinnPhong() lacks: panoramas, glTF's materials, shadows,
/// glass, the tone map, and a ground that only catches shadows.
Image shadePbr(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera,
               const OrientedEnvironment& environment, const Shadowing& shadowing, const Shading& shading);

}  // namespace ssao
