#pragma once

#include "render/path/world.h"

namespace ssao::path {

/// In the picture's units, as Cycles has it by default. It trades the rare paths that would be fireflies for
/// a bias.
inline constexpr float kBrightestFilteredPath = 10;

/// What one path finds for the smooth lobes of a vertex.
struct Gathered {
  glm::vec3 diffuse{};
  glm::vec3 gloss{};
  glm::vec3
      unshaded{};  ///< What the same samples would find if nothing were in the way; only for the ground.
};

/// Path tracing (Kajiya 1986). Lights and lobes are both sampled, and weighted by the power heuristic (Veach
/// and Guibas, "Optimally Combining Sampling Techniques for Monte Carlo Rendering", 1995).
class Integrator {
 public:
  /// `world` must outlive it. Light that a path finds after more than one bounce is cut to `brightest`.
  Integrator(const World& world, float brightest);

  /// `beam` led to the vertex, and the light may take `bounces` before it gets there.
  [[nodiscard]] Gathered gather(const Beam& beam, const Vertex& vertex, const Bsdf& bsdf, int bounces,
                                Sequence& sequence) const;

 private:
  enum Source : std::uint8_t { kSky, kEmitters, kLamps };

  /// How the last smooth vertex chose a path's direction, for the weight of a light that it meets.
  struct Choice {
    float pdf = 0;  ///< 0 after a mirror or a refraction, which no sample of a light can follow.
    float shareOfSource = 1;
    glm::vec3 direction{};
    float distance = 0;  ///< Come since.

    [[nodiscard]] float weight(float pdfOfLight) const;
  };

  struct Path {
    Beam beam;
    Choice choice;
    glm::vec3 throughput{1};
    int bounces = 0;
    int panes = 0;  ///< The thin panes that it has passed straight through.
  };

  /// `shareOfSmooth` is that of the paths that go on by the smooth lobes.
  void sampleSource(Source source, float shareOfSource, const Beam& beam, const Vertex& vertex,
                    const Bsdf& bsdf, float shareOfSmooth, glm::vec2 point, Gathered& sum) const;
  [[nodiscard]] glm::vec3 follow(Path path, float weight, Sequence& sequence) const;

  /// Gives whether the path goes on.
  bool scatter(const Vertex& vertex, const Bsdf& bsdf, Path& path, Sequence& sequence,
               glm::vec3& light) const;
  [[nodiscard]] glm::vec3 limited(const glm::vec3& light, float weight) const;

  const World& world_;
  float brightest_;
  std::vector<Source> sources_;
};

}  // namespace ssao::path
