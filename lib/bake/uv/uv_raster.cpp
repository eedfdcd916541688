#include "bake/uv/uv_raster.h"

#include <algorithm>
#include <glm/geometric.hpp>
#include <glm/vec3.hpp>

namespace ssao::bake {
namespace {

constexpr double kHalfDiagonal = 0.7072;  // The distance from a texel's centre to its corners, rounded up.

// The centre is nudged because UVs are often round numbers. A centre that lay exactly on an edge would belong
// to both triangles, or to neither.
constexpr glm::dvec2 kTexelCentre(0.5 + 1e-6, 0.5 + 0.618e-6);

/// Returns the minimum and maximum x of the part of a triangle between y = `top` and y = `bottom`.
glm::dvec2 xRangeBetween(const UvTriangle& corners, double top, double bottom) {
  glm::dvec2 span(1e9, -1e9);
  for (int i = 0; i < 3; ++i) {
    const glm::dvec2& from = corners[i];
    const glm::dvec2 step = corners[(i + 1) % 3] - from;
    if (std::max(from.y, from.y + step.y) < top || std::min(from.y, from.y + step.y) > bottom) continue;
    for (const double y : {top, bottom}) {
      const double x = from.x + (step.y != 0 ? step.x * std::clamp((y - from.y) / step.y, 0.0, 1.0) : 0);
      span = {std::min(span.x, x), std::max(span.y, x)};
    }
  }
  return span;
}

/// Finds the point of a triangle that is closest to a given point. All coordinates are in texels.
class ClosestPointFinder {
 public:
  explicit ClosestPointFinder(const UvTriangle& corners)
      : corners_(corners), centroid_((corners[0] + corners[1] + corners[2]) / 3.0) {
    const double area = signedArea(corners);
    inverseArea_ = std::abs(area) > 1e-12 ? 1 / area : 0;
  }

  /// Stores the closest point in `barycentrics`, and returns its distance, which is 0 if `point` is inside.
  double findClosest(glm::dvec2 point, glm::dvec3& barycentrics) const {
    barycentrics.y = signedArea({corners_[0], point, corners_[2]}) * inverseArea_;
    barycentrics.z = signedArea({corners_[0], corners_[1], point}) * inverseArea_;
    barycentrics.x = 1 - barycentrics.y - barycentrics.z;
    double distance = 0;
    if (inverseArea_ == 0 || std::min({barycentrics.x, barycentrics.y, barycentrics.z}) < 0)
      distance = moveToEdge(point, barycentrics);
    // Move the point slightly towards the centroid. Exactly on an edge, it could lie in the plane of a wall
    // that meets the triangle there, and its rays would pass through that wall.
    constexpr double kInsetInTexels = 0.05;
    const double inward = kInsetInTexels / std::max(glm::distance(point, centroid_), 0.1);
    barycentrics = glm::mix(barycentrics, glm::dvec3(1.0 / 3), inward);
    return distance;
  }

 private:
  /// Moves `point` to the closest point on the triangle's edges, and returns the distance, which is never 0.
  double moveToEdge(glm::dvec2& point, glm::dvec3& barycentrics) const {
    double minSquared = std::numeric_limits<double>::infinity();
    const glm::dvec2 outside = point;
    for (int i = 0; i < 3; ++i) {
      const int next = (i + 1) % 3;
      const glm::dvec2 edge = corners_[next] - corners_[i];
      const double t =
          std::clamp(glm::dot(outside - corners_[i], edge) / std::max(glm::dot(edge, edge), 1e-30), 0.0, 1.0);
      const glm::dvec2 nearest = corners_[i] + edge * t;
      const double squared = glm::dot(nearest - outside, nearest - outside);
      if (squared >= minSquared) continue;
      minSquared = squared;
      point = nearest;
      barycentrics = glm::dvec3(0);
      barycentrics[i] = 1 - t;
      barycentrics[next] = t;
    }
    return std::max(std::sqrt(minSquared), 1e-9);
  }

  UvTriangle corners_;
  glm::dvec2 centroid_;
  double inverseArea_;
};

}  // namespace

UvRaster::UvRaster(std::span<const glm::vec2> uvs, std::span<const std::uint32_t> triangles, glm::ivec2 size,
                   int apron)
    : uvs_(uvs),
      size_(size),
      tileCounts_((size + kTileSide - 1) / kTileSide),
      apron_(apron),
      bins_(static_cast<std::size_t>(tileCounts_.x) * tileCounts_.y) {
  constexpr double kRounding = 1e-6;
  for (const std::uint32_t triangle : triangles) {
    const UvTriangle corners = uvTriangle(uvs, triangle);
    const glm::ivec2 first(glm::floor(uvMin(corners) + kRounding));
    const glm::ivec2 last = glm::max(first, glm::ivec2(glm::floor(uvMax(corners) - kRounding)));
    for (int v = first.y; v <= last.y; ++v) {
      for (int u = first.x; u <= last.x; ++u) addToBins({triangle, {u, v}});
    }
  }
}

UvTriangle UvRaster::toTexelSpace(const BinEntry& entry) const {
  UvTriangle corners = uvTriangle(uvs_, entry.triangle);
  for (glm::dvec2& corner : corners)
    corner = glm::dvec2(corner.x - entry.repeat.x, 1 - (corner.y - entry.repeat.y)) * glm::dvec2(size_);
  return corners;
}

void UvRaster::addToBins(const BinEntry& entry) {
  const UvTriangle corners = toTexelSpace(entry);
  const double margin = apron_ + 1;
  const auto tileAt = [](double texel) { return static_cast<int>(std::floor(texel / kTileSide)); };
  const int lastRow = std::min(tileAt(uvMax(corners).y + margin), tileCounts_.y - 1);
  for (int row = std::max(tileAt(uvMin(corners).y - margin), 0); row <= lastRow; ++row) {
    const glm::dvec2 span = xRangeBetween(corners, row * kTileSide - margin, (row + 1) * kTileSide + margin);
    const int lastColumn = std::min(tileAt(span.y + margin), tileCounts_.x - 1);
    for (int column = std::max(tileAt(span.x - margin), 0); column <= lastColumn; ++column)
      bins_[static_cast<std::size_t>(row) * tileCounts_.x + column].push_back(entry);
  }
}

Tile UvRaster::tile(std::size_t index) const {
  const glm::ivec2 first = glm::ivec2(index % tileCounts_.x, index / tileCounts_.x) * kTileSide;
  return {first, glm::min(first + kTileSide, size_)};
}

std::vector<UvFragment> UvRaster::rasteriseTile(std::size_t index) const {
  const glm::ivec2 first = glm::max(tile(index).first - apron_, 0);
  const glm::ivec2 last = glm::min(tile(index).end + apron_, size_) - 1;
  const auto firstFrom = [](double edge) { return static_cast<int>(std::ceil(edge - 0.5 - kHalfDiagonal)); };
  const auto lastUpTo = [](double edge) { return static_cast<int>(std::floor(edge - 0.5 + kHalfDiagonal)); };
  std::vector<UvFragment> fragments;
  for (const BinEntry& entry : bins_[index]) {
    const UvTriangle corners = toTexelSpace(entry);
    const ClosestPointFinder finder(corners);
    const int lastRow = std::min(lastUpTo(uvMax(corners).y), last.y);
    for (int y = std::max(firstFrom(uvMin(corners).y), first.y); y <= lastRow; ++y) {
      const glm::dvec2 span = xRangeBetween(corners, y + 0.5 - kHalfDiagonal, y + 0.5 + kHalfDiagonal);
      const int lastColumn = std::min(lastUpTo(span.y), last.x);
      for (int x = std::max(firstFrom(span.x), first.x); x <= lastColumn; ++x) {
        glm::dvec3 barycentrics;
        const double distance = finder.findClosest(glm::dvec2(x, y) + kTexelCentre, barycentrics);
        if (distance <= kHalfDiagonal)
          fragments.push_back({.texel = {x, y},
                               .triangle = entry.triangle,
                               .barycentrics = {barycentrics.y, barycentrics.z},
                               .distance = static_cast<float>(distance)});
      }
    }
  }
  return fragments;
}

}  // namespace ssao::bake
