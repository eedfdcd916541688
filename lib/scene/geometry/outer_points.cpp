#include "scene/geometry/outer_points.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "scene/geometry/aabb.h"

namespace ssao {

std::vector<glm::dvec3> findOuterPoints(std::span<const glm::dvec3> points, int cells) {
  Aabb box;
  for (const glm::dvec3& point : points) {
    if (std::isfinite(point.x + point.y + point.z)) box.add(point);
  }
  const glm::dvec3 toCell = (cells - 0.001) / glm::max(box.extent(), 1e-200);
  std::vector<std::array<const glm::dvec3*, 2>> columns(std::size_t{3} * cells * cells);
  for (const glm::dvec3& point : points) {
    if (!std::isfinite(point.x + point.y + point.z)) continue;
    const glm::ivec3 cell = glm::clamp(glm::ivec3((point - box.min) * toCell), 0, cells - 1);
    for (int axis = 0; axis < 3; ++axis) {
      auto& [lowest, highest] = columns[(axis * cells + cell[(axis + 1) % 3]) * cells + cell[(axis + 2) % 3]];
      if (lowest == nullptr || point[axis] < (*lowest)[axis]) lowest = &point;
      if (highest == nullptr || point[axis] > (*highest)[axis]) highest = &point;
    }
  }
  std::vector<const glm::dvec3*> chosen;
  for (const auto& ends : columns) {
    if (ends[0] != nullptr) chosen.insert(chosen.end(), ends.begin(), ends.end());
  }
  std::ranges::sort(chosen);
  chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
  std::vector<glm::dvec3> outer(chosen.size());
  std::ranges::transform(chosen, outer.begin(), [](const glm::dvec3* point) { return *point; });
  return outer;
}

}  // namespace ssao
