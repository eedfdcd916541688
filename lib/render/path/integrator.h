// The path-tracing integrator, which estimates the light that leaves one surface point. Pictures and
// lightmaps both use it.

#pragma once

#include "render/path/world.h"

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
  /// `cone`. The light may be reflected up to `bouncesLeft` times before it reaches the vertex.
  [[nodiscard]] PathRadiance estimateRadiance(const RayCone& cone, const Vertex& vertex, const Bsdf& bsdf,
                                              int bouncesLeft, SobolSampler& sampler) const;

 private:
  enum LightType : std::uint8_t { kEnvironment, kEmissive, kPunctual };

  /// The BSDF sample that gave a path its direction. It determines the MIS weight of any light that the path
  /// hits.
  struct LastBsdfSample {
    float pdf = 0;              ///< 0 after a mirror or a refraction, which light sampling cannot follow.
    float typeProbability = 1;  ///< The probability with which that vertex sampled each type of light.
    glm::vec3 direction{};
    float distance = 0;  ///< How far the path has travelled since that vertex.

    /// Returns the MIS weight of a light that light sampling would have chosen with `lightPdf`.
    [[nodiscard]] float misWeight(float lightPdf) const;
  };

  struct Path {
    RayCone cone;
    LastBsdfSample lastSample;
    glm::vec3 throughput{1};
    int bouncesLeft = 0;
    int panesCrossed = 0;  ///< The number of thin walls that the path has passed straight through.
  };

  /// Takes one sample of a light of `type`, traces its shadow ray, and adds the MIS-weighted result to `sum`.
  /// `typeProbability` is the probability with which `type` was chosen, and `nonDeltaProbability` is the
  /// probability that the path continues from this vertex by a non-delta lobe.
  void sampleLight(LightType type, float typeProbability, const RayCone& cone, const Vertex& vertex,
                   const Bsdf& bsdf, float nonDeltaProbability, glm::vec2 u, PathRadiance& sum) const;

  /// Follows a path to its end, and returns the radiance that arrives along its first ray. `weight` is the
  /// factor that the caller will apply to the result; Russian roulette and the firefly clamp take it into
  /// account.
  [[nodiscard]] glm::vec3 tracePath(Path path, float weight, SobolSampler& sampler) const;

  /// Samples a light at `vertex` into `directLight`, and then samples the BSDF to update `path`. Returns
  /// whether the path continues.
  bool scatter(const Vertex& vertex, const Bsdf& bsdf, Path& path, SobolSampler& sampler,
               glm::vec3& directLight) const;

  /// Scales `light` down so that, once multiplied by `weight`, it does not exceed the maximum radiance.
  [[nodiscard]] glm::vec3 clampFirefly(const glm::vec3& light, float weight) const;

  const World& world_;
  float maxRadiance_;
  std::vector<LightType> lightTypes_;  ///< The types of light that this world has.
};

}  // namespace ssao::path
