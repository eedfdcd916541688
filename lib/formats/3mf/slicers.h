#pragma once

#include "formats/3mf/model_part.h"
#include "scene/geometry/aabb.h"

namespace ssao::threemf {

/// What Bambu Studio, OrcaSlicer or PrusaSlicer keeps in side files.
struct SlicerProject {
  std::vector<glm::u8vec4> colours;  ///< Of filament 1 first.

  /// From an object's id, and the count of earlier items that name it, to the plate.
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> plateOfInstance;
  std::size_t plateCount = 0;  ///< Of that list.
  Aabb firstBed;               ///< In place of that list, if the slicer has several beds.

  /// No colour if there are no filaments.
  [[nodiscard]] glm::u8vec4 filamentColour(Filament filament) const {
    return colours.empty() ? glm::u8vec4(0) : colours[validFilament(filament) - 1];
  }

  /// The slicers take the first in place of none, or of one beyond their list.
  [[nodiscard]] Filament validFilament(Filament filament) const {
    return filament == 0 || filament > colours.size() ? 1 : filament;
  }

  /// The number of the bed that holds a point; 0 for none.
  [[nodiscard]] std::size_t bedAt(const glm::dvec3& point) const;
};

/// A slicer keeps its modifiers, negative volumes and support painting as ordinary meshes. This takes them
/// out of the package's first model part, and gives the rest their names and filaments. A side file that
/// cannot be read is a warning.
SlicerProject readSlicerProject(Package& package, ModelPart& root, const ReadContext& context,
                                std::vector<std::string>& warnings);

}  // namespace ssao::threemf
