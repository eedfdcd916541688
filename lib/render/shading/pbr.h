// Physically based shading of a G-buffer on the CPU, which the studio preset uses.

#pragma once

#include "render/occlusion/rays/directional.h"
#include "render/shading/radiance.h"
#include "render/shading/sample_surfaces.h"
#include "render/shading/shading.h"

namespace ssao {

/// The per-sample images that say how much light is blocked. Each is null if the picture does not use it.
struct Shadowing {
  const Image2D<float>* occlusion = nullptr;               ///< Ambient visibility, from 0 to 1.
  const DirectionalOcclusion* environment = nullptr;       ///< Key and fill visibility; replaces `occlusion`.
  const Image2D<std::uint64_t>* occludedLights = nullptr;  ///< Bit i is set if point light i is occluded.
};

/// Renders a lit pass or the irradiance pass. Unlike shadeBlinnPhong(), it supports environment maps, glTF's
/// materials, shadows, glass, tone maps and the shadow catcher.
Image shadePbr(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera,
               const OrientedEnvironment& environment, const Shadowing& shadowing, const Shading& shading);

/// Renders the same picture as shadePbr() in plain scalar code, which every SIMD target is tested against.
Image shadePbrReference(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera,
                        const OrientedEnvironment& environment, const Shadowing& shadowing,
                        const Shading& shading);

}  // namespace ssao
