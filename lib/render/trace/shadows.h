#pragma once

#include <memory>

#include "render/light/environment.h"
#include "render/trace/visibility.h"

namespace ssao {

/// An environment as it stands around a model.
struct OrientedEnvironment {
  std::shared_ptr<const Environment> prefiltered;  ///< Null for none.
  glm::mat3 fromModel{1};                          ///< Turns a direction into its axes.
  bool operator==(const OrientedEnvironment&) const = default;
};

struct EnvironmentShadowParams {
  OrientedEnvironment environment;
  VisibilityParams rays;

  /// A ground that shows only its shadow. It shades only what nearly touches it, since a real floor would
  /// send light back.
  std::optional<Ground> shadowCatcher;

  bool operator==(const EnvironmentShadowParams&) const = default;

  /// Of the samples, for each of key and fill.
  [[nodiscard]] int samplesPerPart() const {
    return environment.prefiltered && environment.prefiltered->hasKey() ? (rays.samples + 1) / 2
                                                                        : rays.samples;
  }
};

/// For up to a batch of points, the share of the sky's light that arrives. Being shares of light that is
/// known exactly, they have no noise where nothing is in the way.
void traceEnvironmentShadows(const Occluders& occluders, std::span<const SurfacePoint> points,
                             const EnvironmentShadowParams& params, std::span<KeyAndFill> visibility);

/// For up to a batch of points: bit i is set if point i cannot see the light.
std::uint32_t tracePointShadows(const Occluders& occluders, std::span<const SurfacePoint> points,
                                const glm::vec3& light);

}  // namespace ssao
