// DeformableModel, which makes copies of a model with new vertex positions.
#pragma once

#include "core/settings/load_settings.h"
#include "scene/model/deformable_mesh.h"
#include "scene/model/model.h"

namespace ssao {

class DeformableModel {
 public:
  /// `rest` must have been built with GeometryDetail::WithSource, and with these `normals`.
  DeformableModel(std::shared_ptr<const Model> rest, Normals normals);

  [[nodiscard]] std::size_t vertexCount() const { return rest_->source.positions.size(); }

  /// Returns the model with a finite position for each of the file's vertices. `normals` has a vector of any
  /// length for each of them, or is empty. Throws FileError if the result is too large or too small.
  [[nodiscard]] std::shared_ptr<const Model> deform(std::span<const glm::dvec3> positions,
                                                    std::span<const glm::vec3> normals,
                                                    GeometryDetail geometry) const;

 private:
  std::shared_ptr<const Model> rest_;
  DeformableMesh mesh_;
  std::vector<bool> isFramed_;  ///< Whether each vertex of `mesh_` counts for framing. Empty if all do.
};

}  // namespace ssao
