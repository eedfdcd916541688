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
  double enclosure = 0;  ///< The fraction of all directions from the eye that end on the model.
  double frontFaceFraction =
      0;  ///< The fraction of the view that shows the front of a face. It is 0 within a solid.
};

/// Returns the place above a floor, and the direction from there, that show the most of the model's inside.
/// `up` lies along an axis. With a `target`, only places that can see it count. The result depends on nothing
/// but the arguments, and is cached in the model. It needs Embree.
std::optional<InteriorView> findInteriorView(const Model& model, const glm::dvec3& up,
                                             const std::optional<glm::dvec3>& target);

}  // namespace ssao
