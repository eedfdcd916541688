#include "render/raster/strip_culler.h"

namespace ssao::raster {

StripCuller::StripCuller(const Model& model, const GeometryParams& params) {
  if (!params.strip) return;
  const Lens& lens = params.camera.lens;
  const glm::dmat4 viewRows = glm::transpose(params.camera.view);
  const glm::dvec4 w = lens.ortho ? glm::dvec4(0, 0, 0, 1) : -viewRows[2];
  const auto planeAbove = [&](int row) {
    return viewRows[1] + w * ((double{lens.centre().y} - row) / lens.focalLength / lens.focalRatio);
  };
  // A margin of one row allows for the snapping of vertices.
  planes_ = {planeAbove(params.strip->first - 1), -planeAbove(params.strip->end + 1)};
  for (const MeshInstance& instance : model.instances) {
    const Mesh& mesh = *instance.mesh;
    if (Boxes& boxes = boxes_[&mesh]; !boxes && !mesh.isPointCloud())
      boxes = mesh.memo.get("cluster boxes", [&] { return measureClusters(mesh); });
  }
}

bool StripCuller::mayShow(const MeshInstance& instance, std::size_t cluster) const {
  if (boxes_.empty()) return true;
  const Aabb& box = (*boxes_.at(instance.mesh.get()))[cluster];
  const glm::dmat4 transform = instance.transform();
  return std::ranges::all_of(planes_, [&](const glm::dvec4& modelPlane) {
    const glm::dvec4 plane = modelPlane * transform;
    const glm::dvec4 terms = glm::max(plane * glm::dvec4(box.min, 1), plane * glm::dvec4(box.max, 1));
    // Vertices are projected in floats, whose rounding errors exceed a row at an extreme zoom.
    const double tolerance =
        1e-5 * (glm::length(modelPlane) * (1 + glm::length(instance.translation)) + glm::length(terms));
    return terms.x + terms.y + terms.z + terms.w >= -tolerance;
  });
}

StripCuller::Boxes StripCuller::measureClusters(const Mesh& mesh) {
  std::vector<Aabb> boxes((mesh.triangleCount() + kClusterSize - 1) / kClusterSize);
  parallelRanges(mesh.indices.size(), 3 * kClusterSize, [&](std::size_t first, std::size_t end) {
    Aabb box;
    for (std::size_t i = first; i < end; ++i) box.add(mesh.positions[mesh.indices[i]]);
    boxes[first / (3 * kClusterSize)] = box;
  });
  return std::make_shared<const std::vector<Aabb>>(std::move(boxes));
}

}  // namespace ssao::raster
