#include "helpers/assimp/collada/loops.h"

#include <algorithm>
#include <glm/geometric.hpp>

namespace ssao::helper::collada {
namespace {

using Loop = std::vector<std::uint32_t>;

/// Removes all the faces from a shape, and returns the vertex indices of each.
std::vector<Loop> takeLoops(protocol::Shape& shape) {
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

void addFace(const Loop& loop, protocol::Shape& shape) {
  shape.faceSizes.push_back(loop.size());
  shape.corners.insert(shape.corners.end(), loop.begin(), loop.end());
}

glm::vec3 computeAreaVector(const Loop& loop, const std::vector<glm::vec3>& positions) {
  glm::vec3 area(0);
  for (std::size_t i = 2; i < loop.size(); ++i)
    area += glm::cross(positions[loop[i - 1]] - positions[loop[0]], positions[loop[i]] - positions[loop[0]]);
  return area;
}

/// Returns whether `point` lies within the interior angle at a corner of `loop`. Earlier bridges duplicate
/// corners, and a new bridge must start from the duplicate that faces it.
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

/// Joins the nearest of `holes` to `outline`, and removes it from the list. Taking the shortest bridge first,
/// as in Prim's algorithm, keeps bridges from crossing each other.
void bridgeNearest(Loop& outline, std::vector<Loop>& holes, const glm::vec3& normal,
                   const std::vector<glm::vec3>& positions) {
  float minDistanceSquared = std::numeric_limits<float>::infinity();
  std::size_t bestHole = 0;
  std::size_t bestInner = 0;
  std::size_t bestOuter = 0;
  for (std::size_t hole = 0; hole < holes.size(); ++hole) {
    for (std::size_t inner = 0; inner < holes[hole].size(); ++inner) {
      const glm::vec3 point = positions[holes[hole][inner]];
      for (std::size_t outer = 0; outer < outline.size(); ++outer) {
        const glm::vec3 bridge = point - positions[outline[outer]];
        if (!(glm::dot(bridge, bridge) < minDistanceSquared) ||
            !opensToward(outline, outer, point, normal, positions))
          continue;
        minDistanceSquared = glm::dot(bridge, bridge);
        bestHole = hole;
        bestInner = inner;
        bestOuter = outer;
      }
    }
  }
  Loop& hole = holes[bestHole];
  std::rotate(hole.begin(), hole.begin() + bestInner, hole.end());
  hole.insert(hole.end(), {hole[0], outline[bestOuter]});
  outline.insert(outline.begin() + bestOuter + 1, hole.begin(), hole.end());
  holes.erase(holes.begin() + bestHole);
}

}  // namespace

void splitFans(protocol::Shape& shape) {
  for (const Loop& fan : takeLoops(shape)) {
    for (std::size_t i = 2; i < fan.size(); ++i) addFace({fan[0], fan[i - 1], fan[i]}, shape);
  }
}

void bridgeHoles(std::vector<bool> isHole, protocol::Shape& shape) {
  std::vector<Loop> loops = takeLoops(shape);
  isHole.resize(loops.size() + 1);
  for (std::size_t i = 0; i < loops.size();) {
    Loop& outline = loops[i];
    const glm::vec3 normal = computeAreaVector(outline, shape.positions);
    std::vector<Loop> holes;
    while (isHole[++i]) {
      // A hole must wind against its outline.
      if (glm::dot(computeAreaVector(loops[i], shape.positions), normal) > 0) std::ranges::reverse(loops[i]);
      if (loops[i].size() >= 3 && outline.size() >= 3) holes.push_back(loops[i]);
    }
    while (!holes.empty()) bridgeNearest(outline, holes, normal, shape.positions);
    addFace(outline, shape);
  }
}

}  // namespace ssao::helper::collada
