// Runs the SIMD lookups of materials and environment maps, with a different input in each lane. They run on
// the target that onEverySimdTarget() has chosen.

#pragma once

#include <vector>

#include "render/frame/camera_rays.h"
#include "render/frame/gbuffer.h"
#include "render/light/environment.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao::test {

/// Evaluates the material of every sample that shows the model, row by row. Each element of `samples` must
/// hold its normal beforehand. The direction to the eye is that normal times `side`.
void evaluateMaterialsWithSimd(const Model& model, const TextureEvaluator& textures, const GBuffer& gbuffer,
                               const CameraRays& cameraRays, float side,
                               std::vector<MaterialSample>& samples);

struct EnvironmentLookup {
  glm::vec3 direction;
  float roughness;
  KeyAndFill irradiance = {};
  KeyAndFill reflection = {};
};

/// Fills in the irradiance and the reflection of each lookup. Their number must be a multiple of kMaxLanes.
void lookUpEnvironmentWithSimd(const Environment& environment, std::vector<EnvironmentLookup>& lookups);

}  // namespace ssao::test
