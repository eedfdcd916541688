// The colour, roughness, metalness and opacity that a caller can give to a whole mesh or instance.
#pragma once

#include <optional>

#include "scene/materials/material.h"

namespace ssao {

/// Values that replace those of a material, together with the maps that varied them.
struct MaterialOverride {
  std::optional<glm::vec3> colour = {};  ///< Linear RGB. Holes that the colour map cuts are kept.
  std::optional<float> roughness = {};
  std::optional<float> metallic = {};
  std::optional<float> opacity = {};

  bool operator==(const MaterialOverride&) const = default;

  /// Changes a material. Without `transparency`, it cannot become glass.
  void applyTo(Material& material, bool transparency) const;
};

}  // namespace ssao
