// Finds a viewpoint inside a room or a building, for `--eye inside`. Everything is in model space.
#pragma once

#include <optional>

#include "render/frame/view.h"
#include "scene/model/model.h"

namespace ssao {

struct InteriorView {
  glm::dvec3 eye{};
  glm::dvec3 target{};
  Interior interior = {};
  /// How enclosed the eye is, from 0 to 1: the weighted fraction of sideways and upward rays that hit the
  /// model.
  double enclosure = 0;
  /// The fraction of the view that shows front faces. It is 0 inside a solid.
  double frontFaceFraction = 0;
};

/// Returns the position above a floor, and the direction from there, that show the most of the model's
/// inside. `up` must lie along an axis. If there is a `target`, only positions that can see it count. Returns
/// nothing if no position qualifies. The result depends only on the arguments, and is cached in the model. It
/// needs Embree.
std::optional<InteriorView> findInteriorView(const Model& model, const glm::dvec3& up,
                                             const std::optional<glm::dvec3>& target);

}  // namespace ssao
