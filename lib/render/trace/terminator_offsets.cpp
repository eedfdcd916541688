#include "render/trace/terminator_offsets.h"

#include <algorithm>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

#include "scene/geometry/adjacency.h"

namespace ssao {

TerminatorOffsets::TerminatorOffsets(const Mesh& mesh)
    : mesh_(mesh), maxSagitta_(mesh.positions.size(), glm::vec2(0)) {
  for (std::size_t corner = 0; corner < mesh.indices.size(); ++corner) {
    const std::uint32_t from = mesh.indices[corner];
    const std::uint32_t to = mesh.indices[nextCorner(corner)];
    const glm::vec2 bySide = sagitta(from, to) * glm::vec2(1, -1);
    maxSagitta_[from] = glm::max(maxSagitta_[from], bySide);
    maxSagitta_[to] = glm::max(maxSagitta_[to], bySide);
  }
}

float TerminatorOffsets::sagitta(std::uint32_t from, std::uint32_t to) const {
  return glm::dot(mesh_.positions[to] - mesh_.positions[from], mesh_.normals[from] - mesh_.normals[to]) / 8;
}

float TerminatorOffsets::heightAt(std::size_t triangle, const glm::vec3& barycentrics,
                                  const glm::vec3& outward) const {
  if (!mesh_.isStored(triangle)) {
    const auto [instance, prototype, index] = mesh_.instances.findTriangle(triangle);
    return instance.scale *
           heightAt(prototype.firstTriangle + index, barycentrics, outward * instance.linear);
  }
  const std::uint32_t* vertices = &mesh_.indices[3 * triangle];
  const bool front = glm::dot(mesh_.normals[vertices[0]], outward) > 0;
  // Interpolate the corners' heights, and subtract a parabola along each concave edge.
  float height = 0;
  for (int i = 0; i < 3; ++i) {
    const int next = (i + 1) % 3;
    const float dip = std::max(sagitta(vertices[i], vertices[next]) * (front ? 1.0F : -1.0F), 0.0F);
    height += barycentrics[i] * (maxSagitta_[vertices[i]][front ? 0 : 1] - 4 * barycentrics[next] * dip);
  }
  return std::max(height, 0.0F);
}

}  // namespace ssao
