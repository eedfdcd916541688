#include "scene/model/shared_shapes.h"

#include <glm/matrix.hpp>

#include "core/base/parallel.h"
#include "scene/model/instance.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// Shapes with fewer triangles are always flattened. Sharing them saves little, and they are often tiles or
/// decals, which need a coplanar order relative to their neighbours.
constexpr std::size_t kMinSharedTriangles = 64;

/// Instances are used only if they save at least this many triangles. Fewer take under 100 MB to flatten.
constexpr std::size_t kMinSavedTriangles = 500'000;

std::size_t countShapeTriangles(const Shape& shape) {
  return shape.corners.position.size() - 2 * shape.faceCount();
}

/// Returns the positions of a shape that count for its bounds, which are those that the camera would frame.
Buffer<glm::dvec3> findFramedPositions(const Shape& shape, const Triangles& triangles) {
  std::vector<bool> isUsed(shape.positions.size());
  const Buffer<std::uint32_t>& corners = triangles.corners.position;
  for (std::size_t first = 0; first < corners.size(); first += 3) {
    const auto corner = [&](std::size_t i) { return triangles.positions[corners[first + i]]; };
    if (areaVectorOf({corner(0), corner(1), corner(2)}) == glm::dvec3(0)) continue;
    for (std::size_t i = 0; i < 3; ++i) isUsed[corners[first + i]] = true;
  }
  Buffer<glm::dvec3> positions;
  for (std::size_t i = 0; i < isUsed.size(); ++i) {
    if (isUsed[i]) positions.push_back(shape.positions[i]);
  }
  return positions;
}

/// Triangulates a shape and measures its placements. Returns nothing if it has unusable faces, which each
/// placement must then report.
std::optional<SharedShape> makeSharedShape(const Asset& asset, const FlattenOptions& options,
                                           std::vector<std::size_t> placements) {
  ShapePlacement first = asset.placements[placements[0]];
  first.object = 0;
  const auto transformOf = [&](std::size_t i) {
    return asset.placements[placements[i]].transform.value_or(glm::dmat4(1));
  };
  const Shape& shape = asset.shapes[first.shape];
  Polygons polygons = flattenOneShape(asset, options, first);
  SharedShape shared;
  std::vector<std::string> warnings;
  try {
    shared.triangles = makeTriangles(polygons, warnings);
  } catch (const FileError&) {
    return std::nullopt;
  }
  const Buffer<glm::dvec3> framed = findFramedPositions(shape, shared.triangles);
  if (!warnings.empty() || framed.empty()) return std::nullopt;
  shared.tangents = std::move(polygons.tangents);
  shared.toShape = glm::inverse(transformOf(0)) * shared.triangles.placement.modelToFile();
  shared.extents.resize(placements.size());
  const double firstVolume = glm::determinant(glm::dmat3(transformOf(0)));
  parallelRanges(placements.size(), 16, [&](std::size_t from, std::size_t end) {
    for (std::size_t i = from; i < end; ++i) {
      const glm::dmat4 transform = transformOf(i);
      Aabb box;
      for (const glm::dvec3& position : framed) box.add(transform * glm::dvec4(position, 1));
      // This area is exact only if the placements differ by a uniform scale.
      const double scale = std::cbrt(glm::determinant(glm::dmat3(transform)) / firstVolume);
      shared.extents[i] = {
          .box = box, .area = shared.triangles.surfaceArea * scale * scale, .faces = shape.faceCount()};
    }
  });
  shared.placements = std::move(placements);
  return shared;
}

}  // namespace

std::vector<SharedShape> findSharedShapes(const Asset& asset, const FlattenOptions& options) {
  std::vector<std::vector<std::size_t>> placementsOf(asset.shapes.size());
  std::size_t savedTriangles = 0;
  for (std::size_t i = 0; i < asset.placements.size(); ++i) {
    const ShapePlacement& placement = asset.placements[i];
    const std::size_t triangles = countShapeTriangles(asset.shapes[placement.shape]);
    if (triangles < kMinSharedTriangles || !placement.transform || !isInvertible(*placement.transform))
      continue;
    if (!placementsOf[placement.shape].empty()) savedTriangles += triangles;
    placementsOf[placement.shape].push_back(i);
  }
  std::vector<SharedShape> all;
  if (savedTriangles < kMinSavedTriangles) return all;
  for (std::vector<std::size_t>& placements : placementsOf) {
    if (placements.size() < 2) continue;
    if (auto shared = makeSharedShape(asset, options, std::move(placements)))
      all.push_back(std::move(*shared));
  }
  return all;
}

}  // namespace ssao
