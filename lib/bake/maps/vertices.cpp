#include "bake/maps/vertices.h"

#include <unordered_map>

#include "core/base/parallel.h"
#include "scene/geometry/adjacency.h"
#include "scene/geometry/welder.h"

namespace ssao::bake {
namespace {

/// Returns into how many segments each edge of a triangle is divided. Each sub-triangle gets one sample.
int subdivisionsFor(double area, double totalArea) {
  constexpr double kTotalPoints = 65536;  // A coarse mesh is sampled as finely as a 256x256 texture.
  return area == 0 ? 0 : std::max(2, static_cast<int>(std::ceil(std::sqrt(kTotalPoints * area / totalArea))));
}

/// Returns the mean occlusion for each corner of the mesh, over that corner's own triangle.
std::vector<WeightedMean> traceCorners(const PassEvaluator& evaluator, double totalArea,
                                       const VisibilityParams& params, const Progress& progress) {
  constexpr int kPointsPerTask = 4096;
  constexpr double kBuriedWeight = 1e-4;  // Keeps a vertex dark if all of its samples are buried.
  const Mesh& mesh = evaluator.target().mesh();
  std::vector<std::uint32_t> taskStarts = {0};
  for (std::uint32_t triangle = 0, points = 0; triangle < mesh.triangleCount(); ++triangle) {
    const int subdivisions = subdivisionsFor(mesh.triangleArea(triangle), totalArea);
    if ((points += subdivisions * subdivisions) < kPointsPerTask && triangle + 1 < mesh.triangleCount())
      continue;
    taskStarts.push_back(triangle + 1);
    points = 0;
  }
  std::vector<WeightedMean> corners(mesh.indices.size());
  const auto traceTask = [&](std::size_t task) {
    std::vector<BakePoint> points;
    for (std::uint32_t triangle = taskStarts[task]; triangle < taskStarts[task + 1]; ++triangle)
      addTrianglePoints(triangle, subdivisionsFor(mesh.triangleArea(triangle), totalArea),
                        mesh.triangleArea(triangle), points);
    const std::vector<BakedValue> results = evaluator.evaluate(points, Pass::Ao, params);
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (results[i].isMissed) continue;
      const BakePoint& point = points[i];
      const double weight = double{point.width} * point.width * (results[i].isBuried ? kBuriedWeight : 1);
      const glm::vec3 barycentrics(1 - point.barycentrics.x - point.barycentrics.y, point.barycentrics);
      for (int k = 0; k < 3; ++k)
        corners[std::size_t{3} * point.triangle + k].add(results[i].value.x, weight * barycentrics[k]);
    }
  };
  parallelFor(taskStarts.size() - 1, traceTask, progress);
  return corners;
}

/// Returns a group index for each corner. Corners with the same position and normal share a group, even
/// across UV seams and material borders.
std::vector<std::uint32_t> groupCorners(const RayBaker& baker) {
  const Mesh& mesh = baker.mesh();
  Welder welder(mesh.positions.size());
  std::unordered_map<std::uint64_t, std::uint32_t> groupOfKey(mesh.positions.size());
  std::vector<std::uint32_t> groupOfVertexSide(2 * mesh.positions.size(), kNoIndex);
  std::vector<std::uint32_t> groups(mesh.indices.size());
  for (std::size_t corner = 0; corner < groups.size(); ++corner) {
    const std::size_t vertex = mesh.indices[corner];
    const bool isReversed = baker.isReversed(corner / 3);
    std::uint32_t& group = groupOfVertexSide[2 * vertex + (isReversed ? 1 : 0)];
    if (group == kNoIndex) {
      // Quantise the normal to steps of 1/16, so that nearly equal normals get the same key.
      const glm::uvec3 normal(mesh.normals[vertex] * (isReversed ? -16.0F : 16.0F) + 16.5F);
      const std::uint64_t key = std::uint64_t{welder.add(mesh.positions[vertex])} << 32U | normal.x << 16U |
                                normal.y << 8U | normal.z;
      group = groupOfKey.try_emplace(key, groupOfKey.size()).first->second;
    }
    groups[corner] = group;
  }
  return groups;
}

/// Gives each group that has no value the mean of its neighbouring groups, one ring at a time.
void fillMissedGroups(const std::vector<std::uint32_t>& groupOf, std::vector<WeightedMean>& groups) {
  constexpr int kMaxRings = 32;
  for (int ring = 0; ring < kMaxRings; ++ring) {
    std::unordered_map<std::uint32_t, WeightedMean> filled;
    for (std::uint32_t corner = 0; corner < groupOf.size(); ++corner) {
      if (groups[groupOf[corner]].weight == 0 && groups[groupOf[nextCorner(corner)]].weight > 0)
        filled[groupOf[corner]].add(groups[groupOf[nextCorner(corner)]]);
    }
    if (filled.empty()) return;
    for (const auto& [group, mean] : filled) groups[group] = mean;
  }
}

}  // namespace

BakedVertices traceVertices(const PassEvaluator& evaluator, const VisibilityParams& params, double power,
                            WeightedMean& missed, const Progress& progress) {
  const Model& model = evaluator.target().model();
  const double scale = model.placement.scale;
  std::vector<WeightedMean> corners =
      traceCorners(evaluator, model.surfaceArea * scale * scale, params, progress);
  const std::vector<std::uint32_t> groupOf = groupCorners(evaluator.target());
  std::vector<WeightedMean> groups(*std::max_element(groupOf.begin(), groupOf.end()) + 1);
  for (std::size_t corner = 0; corner < corners.size(); ++corner)
    groups[groupOf[corner]].add(corners[corner]);
  if (evaluator.cage()) {
    // A missed corner needs some weight, so that its filled value reaches the vertex.
    constexpr double kMissedWeight = 1e-4;
    fillMissedGroups(groupOf, groups);
    for (std::size_t corner = 0; corner < corners.size(); ++corner) {
      const double area = model.mesh().triangleArea(corner / 3);
      missed.add(corners[corner].weight == 0 ? 1 : 0, area);
      if (corners[corner].weight == 0) corners[corner].weight = kMissedWeight * area;
    }
  }
  BakedVertices vertices(model.source.positions.size());
  for (std::size_t corner = 0; corner < corners.size(); ++corner)
    vertices[model.source.vertices[corner]].add(std::pow(groups[groupOf[corner]].value(), power),
                                                corners[corner].weight);
  return vertices;
}

}  // namespace ssao::bake
