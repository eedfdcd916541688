#include "render/trace/hollows.h"

#include <algorithm>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

#include "scene/geometry/adjacency.h"

namespace ssao {

Hollows::Hollows(const Mesh& mesh) : mesh_(mesh), deepest_(mesh.positions.size(), glm::vec2(0)) {
  for (std::size_t corner = 0; corner < mesh.indices.size(); ++corner) {
    const std::uint32_t from = mesh.indices[corner];
    const std::uint32_t to = mesh.indices[nextCorner(corner)];
    const glm::vec2 bySide = sag(from, to) * glm::vec2(1, -1);
    deepest_[from] = glm::max(deepest_[from], bySide);
    deepest_[to] = glm::max(deepest_[to], bySide);
  }
}

/// How far the arc that fits an edge's two normals dips below its middle: the sagitta, chord x angle / 8.
float Hollows::sag(std::uint32_t from, std::uint32_t to) const {
  return glm::dot(mesh_.positions[to] - mesh_.positions[from], mesh_.normals[from] - mesh_.normals[to]) / 8;
}

float Hollows::heightAt(std::size_t triangle, const glm::vec3& weights, const glm::vec3& outward) const {
  if (!mesh_.isStored(triangle)) {
    const auto [copy, original, index] = mesh_.copies.find(triangle);
    return copy.scale * heightAt(original.firstTriangle + index, weights, outward * copy.axes);
  }
  const std::uint32_t* vertices = &mesh_.indices[3 * triangle];
  const bool front = glm::dot(mesh_.normals[vertices[0]], outward) > 0;
  float height = 0;
  for (int i = 0; i < 3; ++i) {
    const int next = (i + 1) % 3;
    const float dip = std::max(sag(vertices[i], vertices[next]) * (front ? 1.0F : -1.0F), 0.0F);
    height += weights[i] * (deepest_[vertices[i]][front ? 0 : 1] - 4 * weights[next] * dip);
  }
  return std::max(height, 0.0F);
}

}  // namespace ssao
