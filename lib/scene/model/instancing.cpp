#include "scene/model/instancing.h"

#include <glm/matrix.hpp>
#include <unordered_map>

#include "core/base/parallel.h"
#include "scene/model/triangles.h"

namespace ssao {
namespace {

using Index = std::uint32_t;

/// Returns an upper bound on the factor by which `linear` lengthens any vector (Gershgorin's circle theorem).
/// The bound is exact for a rotation with a uniform scale.
double maxScaleFactor(const glm::dmat3& linear) {
  const glm::dmat3 products = glm::transpose(linear) * linear;
  const glm::dvec3 sums = glm::abs(products[0]) + glm::abs(products[1]) + glm::abs(products[2]);
  return std::sqrt(std::max({sums.x, sums.y, sums.z}));
}

glm::dmat3 relativeLinearMap(const glm::dmat4& original, const glm::dmat4& copy) {
  return glm::dmat3(copy) * glm::inverse(glm::dmat3(original));
}

/// The measurements of a face range from which the bounds and area of each of its copies are derived.
struct RangeGeometry {
  Buffer<glm::vec3> corners;  ///< The vertices of its non-degenerate faces, before the range's transform.
  double area = 0;            ///< Its surface area, after the range's transform.
};

RangeGeometry measureRange(const Polygons& polygons, const Instancing::FaceRange& range) {
  RangeGeometry geometry;
  if (range.positions.empty()) return geometry;
  std::vector<bool> hasArea(range.positionCount);
  Aabb allBounds;
  for (std::size_t face = range.firstFace; face < range.firstFace + range.faceCount; ++face) {
    const Index* corners = &polygons.corners.position[3 * face];
    const glm::dvec3& apex = polygons.positions[corners[0]];
    const double twiceArea =
        glm::length(glm::cross(polygons.positions[corners[1]] - apex, polygons.positions[corners[2]] - apex));
    geometry.area += twiceArea / 2;
    for (int i = 0; i < 3; ++i) {
      allBounds.add(range.positions[corners[i] - range.firstPosition]);
      if (twiceArea > 0) hasArea[corners[i] - range.firstPosition] = true;
    }
  }
  Aabb visibleBounds;
  for (std::size_t i = 0; i < hasArea.size(); ++i) {
    if (hasArea[i]) visibleBounds.add(geometry.corners.emplace_back(range.positions[i]));
  }
  // Non-finite faces, and degenerate faces outside the visible bounds, must be repaired in each copy.
  if (!std::isfinite(geometry.area) || visibleBounds.min != allBounds.min ||
      visibleBounds.max != allBounds.max)
    throw CannotInstance();
  return geometry;
}

/// Makes a prototype of `count` triangles of the mesh, starting at `first`. Returns it with its centre.
std::pair<MeshInstances::Prototype, glm::vec3> makePrototype(const Mesh& mesh, std::size_t first,
                                                             std::size_t count) {
  MeshInstances::Prototype prototype;
  prototype.firstTriangle = static_cast<Index>(first);
  std::unordered_map<Index, Index> localIndices;
  Aabb box;
  for (const Index vertex : std::span(mesh.indices).subspan(3 * first, 3 * count)) {
    const auto [entry, isNew] = localIndices.try_emplace(vertex, localIndices.size());
    if (isNew) box.add(prototype.positions.emplace_back(mesh.positions[vertex]));
    prototype.indices.push_back(entry->second);
  }
  const glm::vec3 centre = box.centre();
  for (glm::vec3& position : prototype.positions) position -= centre;
  return {std::move(prototype), centre};
}

}  // namespace

void Instancing::checkFaceCount(std::size_t count) const {
  if (!empty() && ranges.back().firstFace + ranges.back().faceCount != count) throw CannotInstance();
}

std::vector<std::size_t> Instancing::firstTriangles() const {
  auto order = identityIndices(ranges.size());
  std::ranges::stable_sort(order, {}, [&](Index i) { return ranges[i].material; });
  std::vector<std::size_t> firsts(ranges.size());
  std::size_t next = 0;
  for (const Index i : order) firsts[i] = std::exchange(next, next + ranges[i].faceCount);
  return firsts;
}

bool canShareGeometry(const glm::dmat4& original, const glm::dmat4& copy) {
  constexpr double kMaxScaleRatio = 8;  // The original's rounding errors grow by the same factor.
  const glm::dmat3 linear = relativeLinearMap(original, copy);
  return glm::determinant(linear) > 0 && maxScaleFactor(linear) < kMaxScaleRatio &&
         maxScaleFactor(glm::inverse(linear)) < kMaxScaleRatio && std::isfinite(glm::length(copy[3]));
}

void measureInstances(Polygons& polygons) {
  Instancing& instancing = polygons.instancing;
  if (instancing.empty()) return;
  if (std::ranges::none_of(instancing.occurrences, &Instancing::Occurrence::isCopy)) throw CannotInstance();
  instancing.checkFaceCount(polygons.faceCount());
  std::vector<RangeGeometry> geometries;
  geometries.reserve(instancing.ranges.size());
  for (const Instancing::FaceRange& range : instancing.ranges)
    geometries.push_back(measureRange(polygons, range));
  parallelRanges(instancing.occurrences.size(), 16, [&](std::size_t first, std::size_t end) {
    for (Instancing::Occurrence& occurrence : std::span(instancing.occurrences).subspan(first, end - first)) {
      if (!occurrence.isCopy) continue;
      const RangeGeometry& geometry = geometries[occurrence.range];
      Aabb box;
      for (const glm::vec3& corner : geometry.corners) box.add(occurrence.transform * glm::dvec4(corner, 1));
      occurrence.box = box;
      // This area is exact only for a uniform scale. That is enough, since it just weighs the copy against
      // other parts of the model.
      const glm::dmat3 linear =
          relativeLinearMap(instancing.ranges[occurrence.range].transform, occurrence.transform);
      occurrence.area = geometry.area * std::pow(glm::determinant(linear), 2.0 / 3);
    }
  });
}

void addMeshInstances(const Triangles& triangles, Mesh& mesh) {
  struct Source {
    Index prototype;
    glm::dvec3 centre;  ///< In file coordinates.
    double radius;
  };
  const Instancing& instancing = triangles.instancing;
  const Placement& placement = triangles.placement;
  const std::vector<std::size_t> firsts = instancing.firstTriangles();
  MeshInstances& instances = mesh.instances;
  std::unordered_map<std::size_t, Source> sources;
  instancing.forEachCopy([&](const Instancing::Occurrence& occurrence, const Instancing::FaceRange& range) {
    if (!sources.contains(occurrence.range)) {
      auto [prototype, centre] = makePrototype(mesh, firsts[occurrence.range], range.faceCount);
      float radius = 0;
      for (const glm::vec3& position : prototype.positions) radius = std::max(radius, glm::length(position));
      sources[occurrence.range] = {static_cast<Index>(instances.prototypes.size()),
                                   placement.toFileSpace(centre), radius};
      instances.prototypes.push_back(std::move(prototype));
    }
    const Source& source = sources[occurrence.range];
    const glm::dmat3 linear = relativeLinearMap(range.transform, occurrence.transform);
    const glm::dvec3 centre =
        linear * (source.centre - glm::dvec3(range.transform[3])) + glm::dvec3(occurrence.transform[3]);
    if (mesh.objects.back().object != occurrence.object)
      mesh.objects.push_back({occurrence.object, mesh.triangleCount()});
    instances.firstTriangles.push_back(static_cast<Index>(mesh.triangleCount()));
    constexpr double kRadiusMargin = 1.001;  // Keeps rounded vertices inside the bounding sphere.
    instances.list.push_back(
        {.prototype = source.prototype,
         .linear = linear,
         .normalMatrix = cofactorMatrix(linear),
         .centre = placement.toModelSpace(centre),
         .radius = static_cast<float>(kRadiusMargin * source.radius * maxScaleFactor(linear)),
         .scale = static_cast<float>(std::cbrt(glm::determinant(linear)))});
    instances.triangleCount += range.faceCount;
  });
}

}  // namespace ssao
