// What a model's file holds besides its geometry: materials, names, cameras and lights.
#pragma once

#include <filesystem>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <optional>
#include <string>
#include <vector>

#include "core/settings/values.h"
#include "scene/animation/clip_info.h"
#include "scene/materials/material.h"

namespace ssao {

/// A camera that the model's file defines, in file coordinates.
struct FileCamera {
  std::size_t index = 0;
  std::string name;
  std::string nodeName;
  glm::dvec3 position{};
  glm::dvec3 forward{};  ///< Unit length.
  glm::dvec3 up{};
  bool ortho = false;
  double halfHeight = 0;  ///< Half the height of the view at depth 1, or at any depth if it is orthographic.
  std::size_t node = 0;   ///< The file's node that it is attached to.
};

/// A light that the model's file defines, in file coordinates.
struct FileLight {
  bool isDirectional = false;
  glm::dvec3 position{};
  glm::dvec3 forward{};           ///< Unit length.
  glm::vec3 intensity{};          ///< In candela, or in lux for a directional light.
  double range = 0;               ///< The distance at which the light ends, or 0 for no limit.
  glm::vec2 coneCosines{-1, -2};  ///< The cosines of a spot light's inner and outer cone angles.
  std::size_t node = 0;           ///< The file's node that it is attached to.
};

/// The part of an Asset that passes into the Models that are built from it.
struct SceneMetadata {
  std::vector<Material> materials = {Material()};  ///< The first stands for "no material".
  std::vector<std::string> objectNames = {""};
  std::vector<FileCamera> cameras;
  std::vector<FileLight> lights;      ///< A Model has them only under --file-lights.
  std::vector<std::string> variants;  ///< The names of the file's material variants.
  std::vector<ClipInfo> clips;
  Features features = 0;
  bool facesBackward = false;                ///< Whether the model's front faces -Z.
  std::optional<double> metresPerUnit;       ///< Set if the file states a unit other than glTF's metre.
  std::vector<std::filesystem::path> files;  ///< The files that were read. A reader omits the model's own.
  std::vector<std::string> warnings;
  std::vector<std::string> hints;  ///< Advice for the user. Unlike warnings, hints do not fail --strict.

  std::string format;
  UpAxis conventionalUp = UpAxis::Y;  ///< The up axis that the file declares, or that its format implies.
  /// How many times stronger the evidence for another up axis must be to overrule `conventionalUp`. It may be
  /// infinite.
  double upOverrideRatio = 2;
  /// The number of plates in a slicer project, including those that were not read.
  std::size_t plateCount = 1;

  /// Returns whether `plate` selects all the plates of a slicer project that has several.
  [[nodiscard]] bool spansPlates(const Plate& plate) const {
    return plateCount > 1 && plate.number == Plate::kAll;
  }
};

}  // namespace ssao
