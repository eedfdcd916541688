#pragma once

#include "render/path/material_evaluator.h"
#include "render/shading/sample_surfaces.h"

namespace ssao::path {

/// A room whose walls face inward is seen from outside as a doll's house, and light must get in where the eye
/// does. Gives, for each triangle, whether it is a culled face that the eye looks through. It is empty unless
/// much of the model is seen that way, so that a few leaves seen from behind keep their shadows.
std::vector<bool> findCutawayTriangles(const RayScene& scene, const MaterialEvaluator& materials,
                                       const SampleSurfaces& surfaces, const GBuffer& gbuffer,
                                       const CameraRays& cameraRays, Cull cull);

}  // namespace ssao::path
