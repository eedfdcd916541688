#pragma once

#include "render/occlusion/rays/directional.h"
#include "render/shading/sample_surfaces.h"
#include "render/shading/shading.h"

namespace ssao {

/// What keeps light from the samples. Each is null if the picture does without it.
struct Shadowing {
  const Plane<float>* occlusion = nullptr;
  const Directional* sky = nullptr;  ///< In place of that.
  const Plane<std::uint64_t>* lights = nullptr;
};

/// The point lights in model space.
std::vector<glm::vec3> lightsInModel(const Shading& shading, const Camera& camera);

/// The lit passes and irradiance with all that lightOnCpu() lacks: panoramas, glTF's materials, shadows,
/// glass, the tone map, and a ground that only catches shadows.
Image lightPbr(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera, const Sky& sky,
               const Shadowing& shadowing, const Shading& shading);

}  // namespace ssao
