// Ray-traced shadows from an environment map and from point lights.

#pragma once

#include <memory>

#include "render/light/environment.h"
#include "render/trace/visibility.h"

namespace ssao {

/// A prefiltered environment map and its orientation relative to the model.
struct OrientedEnvironment {
  std::shared_ptr<const Environment> prefiltered;  ///< Null if there is no environment map.
  glm::mat3 fromModel{1};                          ///< Rotates from model space to the map's axes.
  bool operator==(const OrientedEnvironment&) const = default;
};

struct EnvironmentShadowParams {
  OrientedEnvironment environment;
  VisibilityParams rays;

  /// A ground that shows only the shadow on it. It occludes only points that nearly touch it, because a real
  /// floor would reflect light back.
  std::optional<Ground> shadowCatcher;

  bool operator==(const EnvironmentShadowParams&) const = default;

  /// Returns the number of rays for one part of the environment map, the key or the fill. If there is a key,
  /// each part gets half of the samples.
  [[nodiscard]] int samplesPerPart() const {
    return environment.prefiltered && environment.prefiltered->hasKey() ? (rays.samples + 1) / 2
                                                                        : rays.samples;
  }
};

/// Computes the fraction of the key and of the fill that reaches each of up to RayBatch::kSize points. The
/// fractions multiply light that is known exactly, so unoccluded points have no noise.
void traceEnvironmentShadows(const Occluders& occluders, std::span<const SurfacePoint> points,
                             const EnvironmentShadowParams& params, std::span<KeyAndFill> visibility);

/// Returns a mask in which bit i is set if point i cannot see a point light at `light`, in model space. There
/// may be up to RayBatch::kSize points.
std::uint32_t tracePointShadows(const Occluders& occluders, std::span<const SurfacePoint> points,
                                const glm::vec3& light);

}  // namespace ssao
