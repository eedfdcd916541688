#pragma once

#include "render/path/environment_light.h"
#include "render/path/material_evaluator.h"

namespace ssao::path {

/// The triangles that glow, on both sides. Samples go by their power.
class EmissiveTriangles {
 public:
  /// Both must outlive it.
  EmissiveTriangles(const Model& model, const MaterialEvaluator& materials);

  [[nodiscard]] bool empty() const { return !(distribution_.total() > 0); }

  [[nodiscard]] LightSample sample(const glm::vec3& from, glm::vec2 u) const;

  /// Of sample(), for a place on a triangle that is this far away, and seen at this cosine to its normal.
  [[nodiscard]] float pdf(std::uint32_t triangle, float distance, float cosine) const;

 private:
  [[nodiscard]] float solidAnglePdf(std::size_t index, float distance, float cosine) const;

  const Model& model_;
  const MaterialEvaluator& materials_;
  std::vector<std::uint32_t> triangles_;  ///< In order.
  std::vector<float> areas_;
  DiscreteDistribution distribution_;
};

}  // namespace ssao::path
