#include "scene/model/deform.h"

#include <numeric>

#include "core/base/hash.h"
#include "core/base/parallel.h"
#include "scene/analysis/up_axis.h"

namespace ssao {
namespace {

double measureArea(const Mesh& mesh) {
  constexpr std::size_t kTrianglesPerTask = 4096;
  std::vector<double> twiceAreas(mesh.triangleCount() / kTrianglesPerTask + 1);
  parallelRanges(mesh.triangleCount(), kTrianglesPerTask, [&](std::size_t first, std::size_t end) {
    double sum = 0;
    for (std::size_t triangle = first; triangle < end; ++triangle) {
      const auto [a, b, c] = mesh.trianglePositions(triangle);
      sum += glm::length(glm::cross(b - a, c - a));
    }
    twiceAreas[first / kTrianglesPerTask] = sum;
  });
  return std::accumulate(twiceAreas.begin(), twiceAreas.end(), 0.0) / 2;
}

}  // namespace

DeformableModel::DeformableModel(std::shared_ptr<const Model> rest, Normals normals)
    : rest_(std::move(rest)), mesh_(rest_->mesh(), rest_->source.vertices, normals) {
  if (!rest_->mesh().framedSubset) return;
  for (const std::uint32_t vertex : mesh_.fileVertices())
    isFramed_.push_back(rest_->placement.contains(rest_->source.positions[vertex]));
}

std::shared_ptr<const Model> DeformableModel::deform(std::span<const glm::dvec3> positions,
                                                     std::span<const glm::vec3> normals,
                                                     GeometryDetail geometry) const {
  const Buffer<std::uint32_t>& fileVertices = mesh_.fileVertices();
  Aabb bounds;
  for (std::size_t vertex = 0; vertex < fileVertices.size(); ++vertex) {
    if (isFramed_.empty() || isFramed_[vertex]) bounds.add(positions[fileVertices[vertex]]);
  }
  auto model = std::make_shared<Model>();
  static_cast<SceneMetadata&>(*model) = *rest_;
  const Placement placement = model->placement = Placement::around(bounds);

  auto mesh = mesh_.deform(positions, normals, placement);
  if (!isFramed_.empty()) mesh->framedSubset.emplace();
  for (std::size_t vertex = 0; vertex < isFramed_.size(); ++vertex) {
    if (isFramed_[vertex]) mesh->framedSubset->push_back(mesh->positions[vertex]);
  }
  model->surfaceArea = measureArea(*mesh) / (placement.scale * placement.scale);
  model->geometryHash = Hash()
                            .add(rest_->geometryHash)
                            .add(std::array{placement.boundsMin, placement.boundsMax})
                            .add(mesh->positions)
                            .add(normals)
                            .hex();
  model->addInstance({.mesh = std::move(mesh)});

  model->materialDetail = rest_->materialDetail;
  model->materialsHash = rest_->materialsHash;
  model->fileVertexCount = rest_->fileVertexCount;
  model->fileFaceCount = rest_->fileFaceCount;
  model->inheritedUp = guessUpAxis(*rest_);
  if (geometry == GeometryDetail::WithSource) {
    model->source = rest_->source;
    model->source.positions.assign(positions.begin(), positions.end());
  }
  return model;
}

}  // namespace ssao
