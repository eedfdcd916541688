#pragma once

#include "render/path/looks.h"
#include "render/path/sky_light.h"

namespace ssao::path {

/// The triangles that glow, on both sides. Samples go by their power.
class Emitters {
 public:
  /// Both must outlive it.
  Emitters(const Model& model, const Looks& looks);

  [[nodiscard]] bool empty() const { return !(powers_.total() > 0); }

  [[nodiscard]] LightSample sample(const glm::vec3& from, glm::vec2 point) const;

  /// Of sample(), for a place on a triangle that is this far away, and seen at this cosine to its normal.
  [[nodiscard]] float pdf(std::uint32_t triangle, float distance, float cosine) const;

 private:
  [[nodiscard]] float pdfOf(std::size_t index, float distance, float cosine) const;

  const Model& model_;
  const Looks& looks_;
  std::vector<std::uint32_t> triangles_;  ///< In order.
  std::vector<float> areas_;
  Distribution powers_;
};

}  // namespace ssao::path
