#include "render/trace/terminator_offsets.h"

#include <algorithm>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

#include "scene/geometry/adjacency.h"

namespace ssao {

namespace {

/// Returns how far the arc that fits an edge's two normals dips below the edge's midpoint. This is the
/// sagitta, which is about chord * angle / 8.
float sagitta(const Mesh& mesh, std::uint32_t from, std::uint32_t to) {
  return glm::dot(mesh.positions[to] - mesh.positions[from], mesh.normals[from] - mesh.normals[to]) / 8;
}

std::shared_ptr<const Buffer<glm::vec2>> findMaxSagittas(const Mesh& mesh) {
  Buffer<glm::vec2> maxima(mesh.positions.size(), glm::vec2(0));
  for (std::size_t corner = 0; corner < mesh.indices.size(); ++corner) {
    const std::uint32_t from = mesh.indices[corner];
    const std::uint32_t to = mesh.indices[nextCorner(corner)];
    const glm::vec2 bySide = sagitta(mesh, from, to) * glm::vec2(1, -1);
    maxima[from] = glm::max(maxima[from], bySide);
    maxima[to] = glm::max(maxima[to], bySide);
  }
  return std::make_shared<const Buffer<glm::vec2>>(std::move(maxima));
}

}  // namespace

TerminatorOffsets::TerminatorOffsets(const Model& model) : model_(model) {
  maxSagittas_.reserve(model.instances.size());
  for (const MeshInstance& instance : model.instances) {
    const Mesh& mesh = *instance.mesh;
    maxSagittas_.push_back(mesh.memo.get("sagittas", [&] { return findMaxSagittas(mesh); }).get());
  }
}

float TerminatorOffsets::heightAt(std::size_t triangle, const glm::vec3& barycentrics,
                                  const glm::vec3& outward) const {
  const MeshInstance& instance = model_.instanceOf(triangle);
  const Mesh& mesh = *instance.mesh;
  const Buffer<glm::vec2>& maxSagitta = *maxSagittas_[&instance - model_.instances.data()];
  const std::uint32_t* vertices = mesh.vertexIndices(triangle - instance.firstTriangle);
  const bool front = glm::dot(mesh.normals[vertices[0]],
                              instance.isIdentity ? outward : outward * instance.normalMatrix) > 0;
  // Interpolate the corners' heights, and subtract a parabola along each concave edge.
  float height = 0;
  for (int i = 0; i < 3; ++i) {
    const int next = (i + 1) % 3;
    const float dip = std::max(sagitta(mesh, vertices[i], vertices[next]) * (front ? 1.0F : -1.0F), 0.0F);
    height += barycentrics[i] * (maxSagitta[vertices[i]][front ? 0 : 1] - 4 * barycentrics[next] * dip);
  }
  return instance.scale * std::max(height, 0.0F);
}

}  // namespace ssao
