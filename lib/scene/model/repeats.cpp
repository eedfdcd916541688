#include "scene/model/repeats.h"

#include <glm/matrix.hpp>
#include <unordered_map>

#include "core/base/parallel.h"
#include "scene/model/triangles.h"

namespace ssao {
namespace {

using Index = std::uint32_t;

/// No vector grows by more under these axes, by Gershgorin's bound. It is exact for a turn and one scale.
double mostStretch(const glm::dmat3& axes) {
  const glm::dmat3 products = glm::transpose(axes) * axes;
  const glm::dvec3 sums = glm::abs(products[0]) + glm::abs(products[1]) + glm::abs(products[2]);
  return std::sqrt(std::max({sums.x, sums.y, sums.z}));
}

glm::dmat3 axesBetween(const glm::dmat4& original, const glm::dmat4& copy) {
  return glm::dmat3(copy) * glm::inverse(glm::dmat3(original));
}

/// What the copies of a stretch are measured by.
struct Outline {
  Buffer<glm::vec3> corners;  ///< Of its faces that have an area, before its transform.
  double area = 0;            ///< After it.
};

Outline outlineOf(const Polygons& polygons, const Repeats::Stretch& stretch) {
  Outline outline;
  if (stretch.positions.empty()) return outline;
  std::vector<bool> hasArea(stretch.positionCount);
  Box all;
  for (std::size_t face = stretch.firstFace; face < stretch.firstFace + stretch.faceCount; ++face) {
    const Index* corners = &polygons.corners.position[3 * face];
    const glm::dvec3& apex = polygons.positions[corners[0]];
    const double twice =
        glm::length(glm::cross(polygons.positions[corners[1]] - apex, polygons.positions[corners[2]] - apex));
    outline.area += twice / 2;
    for (int i = 0; i < 3; ++i) {
      all.add(stretch.positions[corners[i] - stretch.firstPosition]);
      if (twice > 0) hasArea[corners[i] - stretch.firstPosition] = true;
    }
  }
  Box seen;
  for (std::size_t i = 0; i < hasArea.size(); ++i) {
    if (hasArea[i]) seen.add(outline.corners.emplace_back(stretch.positions[i]));
  }
  // Faces that are not finite, or that stray and have no area, are mended one by one.
  if (!std::isfinite(outline.area) || seen.low != all.low || seen.high != all.high) throw CannotKeepCopies();
  return outline;
}

/// Its centre too.
std::pair<Copies::Original, glm::vec3> originalAt(const Mesh& mesh, std::size_t first, std::size_t count) {
  Copies::Original original;
  original.firstTriangle = static_cast<Index>(first);
  std::unordered_map<Index, Index> own;
  Box box;
  for (const Index vertex : std::span(mesh.indices).subspan(3 * first, 3 * count)) {
    const auto [place, isNew] = own.try_emplace(vertex, own.size());
    if (isNew) box.add(original.positions.emplace_back(mesh.positions[vertex]));
    original.indices.push_back(place->second);
  }
  const glm::vec3 centre = box.centre();
  for (glm::vec3& position : original.positions) position -= centre;
  return {std::move(original), centre};
}

}  // namespace

void Repeats::checkFaces(std::size_t count) const {
  if (!empty() && stretches.back().firstFace + stretches.back().faceCount != count) throw CannotKeepCopies();
}

std::vector<std::size_t> Repeats::firstTriangles() const {
  auto order = firstNumbers(stretches.size());
  std::ranges::stable_sort(order, {}, [&](Index i) { return stretches[i].material; });
  std::vector<std::size_t> firsts(stretches.size());
  std::size_t next = 0;
  for (const Index i : order) firsts[i] = std::exchange(next, next + stretches[i].faceCount);
  return firsts;
}

bool canStandFor(const glm::dmat4& original, const glm::dmat4& copy) {
  constexpr double kMostRatio = 8;  // The original's rounding grows by as much.
  const glm::dmat3 axes = axesBetween(original, copy);
  return glm::determinant(axes) > 0 && mostStretch(axes) < kMostRatio &&
         mostStretch(glm::inverse(axes)) < kMostRatio && std::isfinite(glm::length(copy[3]));
}

void measureCopies(Polygons& polygons) {
  Repeats& repeats = polygons.repeats;
  if (repeats.empty()) return;
  if (std::ranges::none_of(repeats.showings, &Repeats::Showing::isCopy)) throw CannotKeepCopies();
  repeats.checkFaces(polygons.faceCount());
  std::vector<Outline> outlines;
  outlines.reserve(repeats.stretches.size());
  for (const Repeats::Stretch& stretch : repeats.stretches) outlines.push_back(outlineOf(polygons, stretch));
  parallelRanges(repeats.showings.size(), 16, [&](std::size_t first, std::size_t end) {
    for (Repeats::Showing& showing : std::span(repeats.showings).subspan(first, end - first)) {
      if (!showing.isCopy) continue;
      const Outline& outline = outlines[showing.stretch];
      Box box;
      for (const glm::vec3& corner : outline.corners) box.add(showing.transform * glm::dvec4(corner, 1));
      showing.box = box;
      // Exact for one scale along all axes. It only weighs the copy against other things.
      const glm::dmat3 axes = axesBetween(repeats.stretches[showing.stretch].transform, showing.transform);
      showing.area = outline.area * std::pow(glm::determinant(axes), 2.0 / 3);
    }
  });
}

void addCopies(const Triangles& triangles, Mesh& mesh) {
  struct Source {
    Index original;
    glm::dvec3 centre;  ///< In the file.
    double radius;
  };
  const Repeats& repeats = triangles.repeats;
  const Placement& placement = triangles.placement;
  const std::vector<std::size_t> firsts = repeats.firstTriangles();
  Copies& copies = mesh.copies;
  std::unordered_map<std::size_t, Source> sources;
  repeats.forEachCopy([&](const Repeats::Showing& showing, const Repeats::Stretch& stretch) {
    if (!sources.contains(showing.stretch)) {
      auto [original, centre] = originalAt(mesh, firsts[showing.stretch], stretch.faceCount);
      float radius = 0;
      for (const glm::vec3& position : original.positions) radius = std::max(radius, glm::length(position));
      sources[showing.stretch] = {static_cast<Index>(copies.originals.size()), placement.toFile(centre),
                                  radius};
      copies.originals.push_back(std::move(original));
    }
    const Source& source = sources[showing.stretch];
    const glm::dmat3 axes = axesBetween(stretch.transform, showing.transform);
    const glm::dvec3 centre =
        axes * (source.centre - glm::dvec3(stretch.transform[3])) + glm::dvec3(showing.transform[3]);
    if (mesh.objects.back().object != showing.object)
      mesh.objects.push_back({showing.object, mesh.triangleCount()});
    copies.firstTriangles.push_back(static_cast<Index>(mesh.triangleCount()));
    copies.all.push_back({source.original, axes, cofactorsOf(axes), placement.toModel(centre),
                          static_cast<float>(1.001 * source.radius * mostStretch(axes)),
                          static_cast<float>(std::cbrt(glm::determinant(axes)))});
    copies.triangleCount += stretch.faceCount;
  });
}

}  // namespace ssao
