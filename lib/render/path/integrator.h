#pragma once

#include "render/path/world.h"

namespace ssao::path {

/// In the picture's units, as Cycles has it by default. It trades the rare paths that would be fireflies for
/// a bias.
inline constexpr float kFireflyClamp = 10;

/// What one path finds for the smooth lobes of a vertex.
struct PathRadiance {
  glm::vec3 diffuse{};
  glm::vec3 specular{};
  glm::vec3
      unshadowed{};  ///< What the same samples would find if nothing were in the way; only for the ground.
};

/// Path tracing (Kajiya 1986). Lights and lobes are both sampled, and weighted by the power heuristic (Veach
/// and Guibas, "Optimally Combining Sampling Techniques for Monte Carlo Rendering", 1995).
class Integrator {
 public:
  /// `world` must outlive it. Light that a path finds after more than one bounce is cut to `brightest`.
  Integrator(const World& world, float maxRadiance);

  /// `beam` led to the vertex, and the light may take `bounces` before it gets there.
  [[nodiscard]] PathRadiance estimateRadiance(const RayCone& cone, const Vertex& vertex, const Bsdf& bsdf,
                                              int bouncesLeft, SobolSampler& sampler) const;

 private:
  enum LightType : std::uint8_t { kEnvironment, kEmissive, kPunctual };

  /// How the last smooth vertex chose a path's direction, for the weight of a light that it meets.
  struct LastBsdfSample {
    float pdf = 0;  ///< 0 after a mirror or a refraction, which no sample of a light can follow.
    float typeProbability = 1;
    glm::vec3 direction{};
    float distance = 0;  ///< Come since.

    [[nodiscard]] float misWeight(float lightPdf) const;
  };

  struct Path {
    RayCone cone;
    LastBsdfSample lastSample;
    glm::vec3 throughput{1};
    int bouncesLeft = 0;
    int panesCrossed = 0;  ///< The thin panes that it has passed straight through.
  };

  /// `nonDeltaProbability` is that of the paths that go on by the smooth lobes.
  void sampleLight(LightType type, float typeProbability, const RayCone& cone, const Vertex& vertex,
                   const Bsdf& bsdf, float nonDeltaProbability, glm::vec2 u, PathRadiance& sum) const;
  [[nodiscard]] glm::vec3 tracePath(Path path, float weight, SobolSampler& sampler) const;

  /// Gives whether the path goes on.
  bool scatter(const Vertex& vertex, const Bsdf& bsdf, Path& path, SobolSampler& sampler,
               glm::vec3& light) const;
  [[nodiscard]] glm::vec3 clampFirefly(const glm::vec3& light, float weight) const;

  const World& world_;
  float maxRadiance_;
  std::vector<LightType> lightTypes_;
};

}  // namespace ssao::path
