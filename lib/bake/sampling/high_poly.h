// Loads the high-poly model of `bake --from`, and aligns it with the target that receives the bake.
#pragma once

#include <glm/mat3x3.hpp>
#include <memory>
#include <optional>

#include "scene/model/model.h"

namespace ssao::bake {

/// The model on which a bake evaluates its passes, if that is not the target model itself.
struct HighPoly {
  std::shared_ptr<const Model> model;  ///< Null if the target is baked from itself.
  /// The rotation and scale from the target's file coordinates to those of `model`.
  glm::dmat3 fromTarget{1};
  /// Overrides --side for the high-poly model.
  std::optional<Side> side = {};
  /// Overrides --side for the target.
  std::optional<Side> targetSide = {};
};

/// Loads the model that --from names, and appends its warnings. Formats differ in their up axis and unit, so
/// if converting either makes the model fit `target` far better, the conversion is applied and a note is
/// added. Throws FileError.
HighPoly loadHighPoly(const Model& target, const Settings& settings, std::vector<std::string>& warnings,
                      std::vector<std::string>& notes);

}  // namespace ssao::bake
