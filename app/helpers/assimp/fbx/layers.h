// Looks up values in the layer elements of an FBX mesh, which hold its normals, UVs, colours and materials.
#pragma once

#include <glm/vec3.hpp>

#include "helpers/assimp/fbx/records.h"

namespace ssao::helper::fbx {

/// A corner of a polygon, with each of the indices by which a layer element may be mapped to it.
struct Corner {
  std::uint32_t controlPoint = 0;
  std::uint32_t polygon = 0;
  std::uint32_t polygonVertex = 0;  ///< The corner's place among all the corners of the mesh.
};

/// One attribute of a mesh. Its mapping mode selects one of a corner's indices, and its reference mode says
/// whether that leads to a value directly or through an array of indices.
class LayerElement {
 public:
  LayerElement() = default;

  /// Reads the arrays named `values` and `indices` from a record. Each value has `width` components. Throws
  /// InputError.
  LayerElement(const Record& record, std::size_t width, std::string_view values,
               std::string_view indices = "");

  /// Returns whether the element has no values, or a mapping mode that gives corners none, such as ByEdge.
  [[nodiscard]] bool empty() const { return values_.size() < width_; }
  [[nodiscard]] std::string_view name() const { return name_; }

  /// Returns the first three components of a corner's value. What the file lacks is `fallback`.
  [[nodiscard]] glm::dvec3 at(const Corner& corner, double fallback = 0) const;

 private:
  std::string_view name_;
  std::size_t width_ = 1;
  std::uint32_t Corner::*mapping_ = nullptr;  ///< Null if all corners have the same value.
  std::vector<double> values_;
  std::vector<std::int32_t> indices_;  ///< Empty if the reference is direct.
};

}  // namespace ssao::helper::fbx
