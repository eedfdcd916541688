#include "scene/model/model.h"

namespace ssao {

void Model::addPlaceholder(MeshInstance instance) {
  instance.setTransform(glm::dmat4(glm::dmat3(1e-7)));
  addInstance(std::move(instance));
}

std::vector<std::size_t> Model::countTrianglesByMaterial() const {
  std::vector<std::size_t> counts(materials.size());
  for (const MeshInstance& instance : instances) {
    if (instance.isGround) continue;
    for (const MeshPart& part : instance.mesh->parts)
      counts[instance.firstMaterial + part.material] += part.triangleCount;
  }
  return counts;
}

std::vector<bool> Model::findUsedObjects() const {
  std::vector<bool> isUsed(objectNames.size());
  for (const MeshInstance& instance : instances) {
    if (instance.isGround) continue;
    for (const ObjectRun& run : instance.mesh->objects)
      isUsed[instance.firstObject + (instance.isOneObject ? 0 : run.object)] = true;
  }
  return isUsed;
}

Aabb Model::measureBounds(Vertices which) const {
  const auto extremes = maxOverVertices<6>(which, {1, 1, 1, 1, 1, 1}, [](const glm::dvec3& point) {
    return std::array{-point.x, -point.y, -point.z, point.x, point.y, point.z};
  });
  return {{-extremes[0], -extremes[1], -extremes[2]}, {extremes[3], extremes[4], extremes[5]}};
}

}  // namespace ssao
