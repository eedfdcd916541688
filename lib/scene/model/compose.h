// Makes a model from other models. The result shares their meshes and textures, so it costs almost nothing.
#pragma once

#include <glm/mat4x4.hpp>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "core/settings/load_settings.h"
#include "scene/materials/material_override.h"
#include "scene/model/model.h"

namespace ssao {

/// How a model appears within a composed one.
struct PartPlacement {
  glm::dmat4 pose{
      1};  ///< Transforms the part's file coordinates to those of the result. It must be invertible.
  /// The name of the part as one object. If it is unset, the part keeps its own objects.
  std::optional<std::string> name = {};
  MaterialOverride material = {};
};

/// Gives distinct names to the parts that have none.
class PartNamer {
 public:
  /// Keeps a name that the caller gave from being used for another part.
  void reserve(const std::string& name) { used_.insert(name); }

  /// Returns the name of a part's file without its extension, or "mesh" if it has none, and adds a number if
  /// that is in use.
  std::string nameAfter(const std::filesystem::path& file);

 private:
  std::set<std::string> used_;
  std::map<std::string, int> lastNumbers_;
};

struct ModelPart {
  std::shared_ptr<const Model> model;
  PartPlacement placement;
};

/// Returns a model that holds all the parts, of which there must be at least one. It has the up axis of the
/// first. Unless the settings ask for instances, the parts must be flat, and so is the result. Throws
/// FileError if it is too large. `hasExcludedParts` says that --exclude has left out other parts.
std::shared_ptr<const Model> composeModels(std::span<const ModelPart> parts, const LoadSettings& settings,
                                           bool hasExcludedParts = false);

/// Returns the parts of a model that renderers read, with one more instance for the ground. `corners` run
/// anticlockwise about `normal`.
std::shared_ptr<const Model> withGround(const Model& model, const std::array<glm::vec3, 4>& corners,
                                        const glm::vec3& normal, float albedo);

}  // namespace ssao
