// Detects cutaway views. A room whose walls face inward is seen from outside like a doll's house, and light
// must be able to get in where the camera looks in.

#pragma once

#include "render/path/material_evaluator.h"
#include "render/shading/sample_surfaces.h"

namespace ssao::path {

/// Returns, for each triangle, whether it is a culled face that the camera looks through. The result is empty
/// unless more than half of the visible model lies behind such faces, so that a few leaves seen from behind
/// keep their shadows.
std::vector<bool> findCutawayTriangles(const RayScene& scene, const MaterialEvaluator& materials,
                                       const SampleSurfaces& surfaces, const GBuffer& gbuffer,
                                       const CameraRays& cameraRays, Cull cull);

}  // namespace ssao::path
