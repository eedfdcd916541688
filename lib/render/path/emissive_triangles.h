// Area lights: the sampling of a model's emissive triangles.

#pragma once

#include "render/path/environment_light.h"
#include "render/path/material_evaluator.h"

namespace ssao::path {

/// A model's emissive triangles, which emit from both sides. They are sampled in proportion to their power.
class EmissiveTriangles {
 public:
  /// Both arguments must outlive this object.
  EmissiveTriangles(const Model& model, const MaterialEvaluator& materials);

  [[nodiscard]] bool empty() const { return !(distribution_.total() > 0); }

  /// Samples the light that arrives at the position `from`, given a point `u` in the unit square. The
  /// exposure is not applied.
  [[nodiscard]] LightSample sample(const glm::vec3& from, glm::vec2 u) const;

  /// Returns the solid-angle pdf with which sample() chooses a point on `triangle`. The point is `distance`
  /// away, and `cosine` is between the ray and the triangle's normal.
  [[nodiscard]] float pdf(std::uint32_t triangle, float distance, float cosine) const;

 private:
  [[nodiscard]] float solidAnglePdf(std::size_t index, float distance, float cosine) const;

  const Model& model_;
  const MaterialEvaluator& materials_;
  std::vector<std::uint32_t> triangles_;  ///< Sorted, for binary search.
  std::vector<float> areas_;
  DiscreteDistribution distribution_;
};

}  // namespace ssao::path
