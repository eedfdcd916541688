#pragma once

#include <glm/mat4x4.hpp>

#include "occlusion/gbuffer.h"
#include "occlusion/params.h"
#include "occlusion/ray_scene.h"

namespace ssao {

/// For each pixel, the share of cosine-weighted rays that meet nothing within the radius.
Plane<float> traceOcclusion(const Mesh& mesh, const RayScene& scene, const HostGBuffer& gbuffer,
                            const glm::dmat4& viewToModel, const OcclusionParams& params);

}  // namespace ssao
