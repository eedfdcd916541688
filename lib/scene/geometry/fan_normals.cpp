#include "scene/geometry/fan_normals.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>

#include "scene/model/polygons.h"

namespace ssao {
namespace {

glm::vec3 normaliseInDouble(const glm::vec3& vector) {
  const double length = glm::length(glm::dvec3(vector));  // Squaring a tiny vector would underflow a float.
  return length > 0 ? glm::vec3(glm::dvec3(vector) * (1 / length)) : glm::vec3(0);
}

std::uint64_t makeSortKey(std::uint32_t high, std::size_t low) {
  return std::uint64_t{high} << 32U | low;
}

}  // namespace

void FanNormalSolver::solve(std::span<FanCorner> fan) {
  nodes_.clear();
  for (std::uint32_t i = 0; i < fan.size(); ++i)
    nodes_.push_back({.parent = i, .sign = 1, .sum = glm::vec3(0)});
  joinAcrossEdges(fan);
  joinSmoothingGroups(fan);
  for (std::uint32_t i = 0; i < fan.size(); ++i) {
    const SetNode root = findRoot(i);
    nodes_[root.parent].sum += root.sign * fan[i].weight * fan[i].faceNormal;
  }
  for (std::uint32_t i = 0; i < fan.size(); ++i) {
    const SetNode root = findRoot(i);
    const glm::vec3 shared = root.sign * normaliseInDouble(nodes_[root.parent].sum);
    // At the tip of a cone, the shared normal lies nearly in the plane of each face and does not describe the
    // surface. A corner keeps its face normal if the shared one is more than 60 degrees from it, or more than
    // 87 degrees where smoothing was asked for.
    const float minCosine = fan[i].smoothing == kSmoothingUnset && creaseCosine_ > 0 ? 0.5F : 0.05F;
    fan[i].normal = glm::dot(shared, fan[i].faceNormal) > minCosine ? shared : fan[i].faceNormal;
    if (fan[i].normal == glm::vec3(0)) fan[i].normal = {0, 0, 1};
  }
}

bool FanNormalSolver::solveNearlyFlat(std::span<FanCorner> fan) const {
  glm::vec3 sum(0);
  for (const FanCorner& corner : fan) {
    if (corner.smoothing != fan[0].smoothing || corner.smoothing == kSmoothingOff) return false;
    sum += corner.weight * corner.faceNormal;
  }
  const glm::vec3 mean = normaliseInDouble(sum);
  // Faces that are each within half the crease angle of the mean are within the whole angle of each other.
  const float halfCreaseCosine = std::sqrt((1 + std::max(creaseCosine_, 0.0F)) / 2);
  for (FanCorner& corner : fan) {
    if (glm::dot(corner.faceNormal, mean) < halfCreaseCosine) return false;
    corner.normal = mean;
  }
  return true;
}

void FanNormalSolver::joinAcrossEdges(std::span<const FanCorner> fan) {
  // Corner i has two edges, numbered 2i and 2i+1. Sorting them by their far vertex brings shared edges
  // together.
  keys_.clear();
  for (std::size_t i = 0; i < fan.size(); ++i) {
    if (fan[i].smoothing == kSmoothingOff || fan[i].faceNormal == glm::vec3(0)) continue;
    keys_.push_back(makeSortKey(fan[i].next, 2 * i));
    keys_.push_back(makeSortKey(fan[i].previous, 2 * i + 1));
  }
  std::sort(keys_.begin(), keys_.end());
  constexpr std::size_t kMaxFacesOnEdge = 4;  // A surface that is doubled for its back side has four.
  for (std::size_t i = 0; i < keys_.size(); ++i) {
    for (std::size_t j = i + 1; j < std::min(keys_.size(), i + kMaxFacesOnEdge); ++j) {
      if (keys_[i] >> 32U != keys_[j] >> 32U) break;
      const auto a = static_cast<std::uint32_t>(keys_[i]) / 2;
      const auto b = static_cast<std::uint32_t>(keys_[j]) / 2;
      // Triangles with the same winding run along their shared edge in opposite directions.
      const float sign = (keys_[i] ^ keys_[j]) % 2 == 1 ? 1 : -1;
      // Within a smoothing group, only an edge that folds almost flat on itself is a crease.
      const float minCosine = fan[a].smoothing == kSmoothingUnset ? creaseCosine_ : -0.99F;
      if (fan[a].smoothing == fan[b].smoothing &&
          sign * glm::dot(fan[a].faceNormal, fan[b].faceNormal) >= minCosine) {
        join(a, b, sign);
      }
    }
  }
}

/// Joins the faces of each smoothing group, which share a normal even if they touch only at this vertex.
void FanNormalSolver::joinSmoothingGroups(std::span<const FanCorner> fan) {
  keys_.clear();
  for (std::size_t i = 0; i < fan.size(); ++i) {
    if (fan[i].smoothing > kSmoothingOff) keys_.push_back(makeSortKey(fan[i].smoothing, i));
  }
  std::sort(keys_.begin(), keys_.end());
  for (std::size_t i = 1; i < keys_.size(); ++i) {
    const auto a = static_cast<std::uint32_t>(keys_[i - 1]);
    const auto b = static_cast<std::uint32_t>(keys_[i]);
    if (fan[a].smoothing == fan[b].smoothing && glm::dot(fan[a].faceNormal, fan[b].faceNormal) > 0)
      join(a, b, 1);
  }
}

void FanNormalSolver::join(std::uint32_t a, std::uint32_t b, float sign) {
  const SetNode rootA = findRoot(a);
  const SetNode rootB = findRoot(b);
  if (rootA.parent == rootB.parent) return;
  nodes_[rootB.parent].parent = rootA.parent;
  nodes_[rootB.parent].sign = rootA.sign * rootB.sign * sign;
}

FanNormalSolver::SetNode FanNormalSolver::findRoot(std::uint32_t corner) {
  float sign = 1;
  while (nodes_[corner].parent != corner) {
    SetNode& node = nodes_[corner];
    node.sign *= nodes_[node.parent].sign;  // Path halving keeps the trees shallow.
    node.parent = nodes_[node.parent].parent;
    sign *= node.sign;
    corner = node.parent;
  }
  return {corner, sign, {}};
}

}  // namespace ssao
