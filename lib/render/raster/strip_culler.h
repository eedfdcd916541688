// Rejects whole clusters of triangles that lie above or below a strip. Without this, a frame that is drawn in
// many strips would bin all of its triangles for each one.

#pragma once

#include <array>
#include <memory>
#include <unordered_map>
#include <vector>

#include "render/frame/view.h"
#include "scene/geometry/aabb.h"
#include "scene/model/model.h"

namespace ssao::raster {

class StripCuller {
 public:
  /// A cluster is a run of this many triangles of a mesh, or fewer at the mesh's end.
  static constexpr std::size_t kClusterSize = 1024;

  /// If `params` has no strip, the culler rejects nothing.
  StripCuller(const Model& model, const GeometryParams& params);

  /// Returns false only if no triangle in this cluster of an instance can cover a sample of the strip.
  [[nodiscard]] bool mayShow(const MeshInstance& instance, std::size_t cluster) const;

 private:
  /// The bounding box of each cluster of a mesh, in the mesh's space.
  using Boxes = std::shared_ptr<const std::vector<Aabb>>;

  static Boxes measureClusters(const Mesh& mesh);

  std::array<glm::dvec4, 2> planes_{};  ///< In model space. Both are positive between the strip's edges.
  std::unordered_map<const Mesh*, Boxes> boxes_;
};

}  // namespace ssao::raster
