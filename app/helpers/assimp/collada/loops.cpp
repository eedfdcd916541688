#include "helpers/assimp/collada/loops.h"

#include <algorithm>
#include <glm/geometric.hpp>

namespace ssao::helper::collada {
namespace {

using Loop = std::vector<std::uint32_t>;

std::vector<Loop> takeLoops(handover::Shape& shape) {
  std::vector<Loop> loops;
  auto corner = shape.corners.begin();
  for (const std::uint32_t size : shape.faceSizes) {
    loops.emplace_back(corner, corner + size);
    corner += size;
  }
  shape.corners.clear();
  shape.faceSizes.clear();
  return loops;
}

void addFace(const Loop& loop, handover::Shape& shape) {
  shape.faceSizes.push_back(loop.size());
  shape.corners.insert(shape.corners.end(), loop.begin(), loop.end());
}

glm::vec3 computeAreaVector(const Loop& loop, const std::vector<glm::vec3>& positions) {
  glm::vec3 area(0);
  for (std::size_t i = 2; i < loop.size(); ++i)
    area += glm::cross(positions[loop[i - 1]] - positions[loop[0]], positions[loop[i]] - positions[loop[0]]);
  return area;
}

/// A corner that earlier cuts have doubled takes a new one only on the side that faces it.
bool opensToward(const Loop& loop, std::size_t corner, const glm::vec3& point, const glm::vec3& normal,
                 const std::vector<glm::vec3>& positions) {
  const glm::vec3 vertex = positions[loop[corner]];
  const glm::vec3 in = vertex - positions[loop[(corner + loop.size() - 1) % loop.size()]];
  const glm::vec3 out = positions[loop[(corner + 1) % loop.size()]] - vertex;
  const auto turnsLeft = [&](const glm::vec3& a, const glm::vec3& b) {
    return glm::dot(glm::cross(a, b), normal) >= 0;
  };
  const bool first = turnsLeft(in, point - vertex);
  const bool second = turnsLeft(out, point - vertex);
  return turnsLeft(in, out) ? first && second : first || second;
}

/// The shortest cut goes first, as in Prim's spanning tree, so that cuts do not cross each other.
void bridgeNearest(Loop& outline, std::vector<Loop>& holes, const glm::vec3& normal,
                   const std::vector<glm::vec3>& positions) {
  float minDistanceSquared = std::numeric_limits<float>::infinity();
  std::array<std::size_t, 3> best{};
  for (std::size_t hole = 0; hole < holes.size(); ++hole) {
    for (std::size_t inner = 0; inner < holes[hole].size(); ++inner) {
      const glm::vec3 point = positions[holes[hole][inner]];
      for (std::size_t outer = 0; outer < outline.size(); ++outer) {
        const glm::vec3 bridge = point - positions[outline[outer]];
        if (!(glm::dot(bridge, bridge) < minDistanceSquared) ||
            !opensToward(outline, outer, point, normal, positions))
          continue;
        minDistanceSquared = glm::dot(bridge, bridge);
        best = {hole, inner, outer};
      }
    }
  }
  Loop& hole = holes[best[0]];
  std::rotate(hole.begin(), hole.begin() + best[1], hole.end());
  hole.insert(hole.end(), {hole[0], outline[best[2]]});
  outline.insert(outline.begin() + best[2] + 1, hole.begin(), hole.end());
  holes.erase(holes.begin() + best[0]);
}

}  // namespace

void splitFans(handover::Shape& shape) {
  for (const Loop& fan : takeLoops(shape)) {
    for (std::size_t i = 2; i < fan.size(); ++i) addFace({fan[0], fan[i - 1], fan[i]}, shape);
  }
}

void bridgeHoles(std::vector<bool> isHole, handover::Shape& shape) {
  std::vector<Loop> loops = takeLoops(shape);
  isHole.resize(loops.size() + 1);
  for (std::size_t i = 0; i < loops.size();) {
    Loop& outline = loops[i];
    const glm::vec3 normal = computeAreaVector(outline, shape.positions);
    std::vector<Loop> holes;
    while (isHole[++i]) {
      if (glm::dot(computeAreaVector(loops[i], shape.positions), normal) > 0) std::ranges::reverse(loops[i]);
      if (loops[i].size() >= 3 && outline.size() >= 3) holes.push_back(loops[i]);
    }
    while (!holes.empty()) bridgeNearest(outline, holes, normal, shape.positions);
    addFace(outline, shape);
  }
}

}  // namespace ssao::helper::collada
