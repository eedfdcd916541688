// The path-tracing integrator, which estimates the light that leaves one surface point. Pictures and
// lightmaps both use it.

#pragma once

#include <cstdint>
#include <vector>

#include "render/path/bounce.h"

namespace ssao::path {

/// The limit on one path's indirect light when the result will be denoised, in the picture's units. It is the
/// default of Cycles too. The clamp removes fireflies at the cost of a bias.
inline constexpr float kFireflyClamp = 10;

/// The radiance that one path estimates for the non-delta lobes of its first vertex.
struct PathRadiance {
  glm::vec3 diffuse{};
  glm::vec3 specular{};
  /// The radiance that the same samples would give with nothing in the way. It is computed only on the
  /// ground.
  glm::vec3 unshadowed{};
};

/// A path tracer (Kajiya 1986) with next-event estimation. Each vertex samples both the lights and the BSDF,
/// and multiple importance sampling (MIS) combines the two with the power heuristic (Veach and Guibas,
/// "Optimally Combining Sampling Techniques for Monte Carlo Rendering", 1995).
class Integrator {
 public:
  /// `world` must outlive the integrator. Each contribution of indirect light is clamped to `maxRadiance`.
  Integrator(const World& world, float maxRadiance);

  /// Traces one path from `vertex`, and returns the radiance that its non-delta lobes reflect back along
  /// `cone`. The light may be reflected up to `bouncesLeft` times before it reaches the vertex. A path that
  /// overflows gives zero.
  [[nodiscard]] PathRadiance estimateRadiance(const RayCone& cone, const Vertex& vertex, const Bsdf& bsdf,
                                              int bouncesLeft, SobolSampler& sampler) const;

 private:
  enum LightType : std::uint8_t { kEnvironment, kEmissive, kPunctual };

  /// Takes one sample of a light of `type`, traces its shadow ray, and adds the MIS-weighted result to `sum`.
  /// `typeProbability` is the probability with which `type` was chosen, and `nonDeltaProbability` is the
  /// probability that the path continues from this vertex by a non-delta lobe.
  void sampleLight(LightType type, float typeProbability, const RayCone& cone, const Vertex& vertex,
                   const Bsdf& bsdf, float nonDeltaProbability, glm::vec2 u, PathRadiance& sum) const;

  /// Returns the radiance that `vertex` reflects from one light, of a type that is chosen uniformly.
  [[nodiscard]] glm::vec3 sampleOneLight(const RayCone& cone, const Vertex& vertex, const Bsdf& bsdf,
                                         float nonDeltaProbability, glm::vec2 u) const;

  /// Follows a path that has just left its first vertex by `first`, and returns the radiance that arrives
  /// there. Russian roulette and the firefly clamp take the path's throughput so far into account, but the
  /// result does not include it.
  [[nodiscard]] glm::vec3 tracePath(Path path, const Scattering& first, SobolSampler& sampler) const;

  /// Scales `light` down so that, once multiplied by `weight`, it does not exceed the maximum radiance.
  [[nodiscard]] glm::vec3 clampFirefly(const glm::vec3& light, float weight) const;

  const World& world_;
  float maxRadiance_;
  float typeProbability_;              ///< The probability with which sampleOneLight() chooses each type.
  std::vector<LightType> lightTypes_;  ///< The types of light that this world has.
};

}  // namespace ssao::path
