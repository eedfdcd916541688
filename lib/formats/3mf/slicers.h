// Reads the side files in which Bambu Studio, OrcaSlicer and PrusaSlicer keep filaments, volumes and plates.
#pragma once

#include "formats/3mf/model_part.h"
#include "scene/geometry/aabb.h"

namespace ssao::threemf {

/// The filaments and plates of a slicer project.
struct SlicerProject {
  std::vector<glm::u8vec4> colours;  ///< The sRGB colour of each filament, starting with filament 1.

  /// Maps an instance to its plate number. An instance is identified by an object id and the number of
  /// earlier build items that refer to the same object.
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> plateOfInstance;
  std::size_t plateCount = 0;  ///< The highest plate number that the project lists.
  /// The bounds of the first bed, if the slicer has several beds. Items are then assigned to plates by their
  /// position, and plateOfInstance is not used.
  Aabb firstBed;

  /// Returns a filament's colour, or a colour with alpha 0 if the project has no filaments.
  [[nodiscard]] glm::u8vec4 filamentColour(Filament filament) const {
    return colours.empty() ? glm::u8vec4(0) : colours[validFilament(filament) - 1];
  }

  /// Returns the filament that a slicer would use: filament 1 stands in for 0 and for an undefined number.
  [[nodiscard]] Filament validFilament(Filament filament) const {
    return filament == 0 || filament > colours.size() ? 1 : filament;
  }

  /// Returns the number of the bed that contains a point, counted from 1, or 0 if no bed does.
  [[nodiscard]] std::size_t bedAt(const glm::dvec3& point) const;
};

/// Reads the slicer's side files and applies them to `root`, the package's main model part.
///
/// A slicer stores modifiers, negative volumes and support painting as ordinary meshes. This function removes
/// those from `root`, and gives the remaining meshes their names and filaments. A side file that cannot be
/// read adds a warning.
SlicerProject readSlicerProject(Package& package, ModelPart& root, const ReadContext& context,
                                std::vector<std::string>& warnings);

}  // namespace ssao::threemf
