// The ids that the object-id, material-id and face-id passes write.
#pragma once

#include "scene/model/model.h"

namespace ssao {

/// Numbers the objects or the materials that have any triangles, from 1 and in the order of the file. The id
/// of a face is 1 more than its index in its file or its array.
class IdLabels {
 public:
  /// `pass` must hold ids. `model` must outlive this
  /// object.
  IdLabels(const Model& model, Pass pass);

  /// Returns the id of a triangle's object, material or face, or 0 for the ground and the background.
  [[nodiscard]] std::uint32_t triangleId(std::uint32_t triangle) const;

  /// Returns the name for each id, starting with id 1. Faces have no names.
  [[nodiscard]] std::vector<std::string> names() const;

  /// Returns the colour of an id as 0xRRGGBB. Every id has its own colour, consecutive ids look very
  /// different, and id 0 is black.
  static std::uint32_t idColour(std::uint32_t id) { return id * 0x9E3779U & 0xFFFFFFU; }

 private:
  const Model& model_;
  bool labelsFaces_;
  bool labelsObjects_;
  std::vector<std::uint32_t> ids_;  ///< The id of each object or material, or 0 if it is unused.
};

}  // namespace ssao
