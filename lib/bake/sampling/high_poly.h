#pragma once

#include <glm/mat3x3.hpp>
#include <memory>
#include <optional>

#include "scene/model/model.h"

namespace ssao::bake {

/// The model that a bake measures on, if that is not the one that it is for.
struct HighPoly {
  std::shared_ptr<const Model> model;
  glm::dmat3 fromTarget{
      1};  ///< From the coordinates of the other's file to those of its own: a rotation and a scale.
  /// The sides that are measured of it and of the other model, where those differ from the settings.
  std::optional<Side> side = {};
  std::optional<Side> targetSide = {};
};

/// Loads the model of --from, with its warnings. Formats differ in their up axis and unit, so where another
/// of those makes it fit `target` far better, it takes that, with a note. Throws FileError.
HighPoly loadHighPoly(const Model& target, const Settings& settings, std::vector<std::string>& warnings,
                      std::vector<std::string>& notes);

}  // namespace ssao::bake
