#include "bake/uv/parking.h"

#include <algorithm>
#include <map>
#include <set>

#include "scene/geometry/aabb.h"
#include "scene/geometry/adjacency.h"
#include "scene/geometry/welder.h"

namespace ssao::bake {
namespace {

using Index = std::uint32_t;
/// A unit square of UV space, identified by its lower corner.
using UvRepeat = std::pair<double, double>;

struct UvIsland {
  std::vector<Index> triangles;
  Aabb box;
  double area = 0;

  /// Returns the repeat that contains the island, or nothing if the island crosses into another.
  [[nodiscard]] std::optional<UvRepeat> repeat() const {
    const glm::dvec3 corner = glm::floor(box.min + kUvTolerance);
    if (std::max(box.max.x - corner.x, box.max.y - corner.y) > 1 + kUvTolerance) return std::nullopt;
    return UvRepeat(corner.x, corner.y);
  }
};

std::vector<UvIsland> findIslands(const Mesh& mesh, std::span<const glm::vec2> uvs,
                                  const std::vector<Index>& triangles) {
  Welder positions(triangles.size());
  // A vertex is a UV together with a position, so islands that touch only in UV space stay separate.
  Welder vertices(triangles.size());
  std::vector<Index> corners;
  for (const std::size_t triangle : triangles) {
    for (std::size_t corner = 3 * triangle; corner < 3 * triangle + 3; ++corner)
      corners.push_back(vertices.add({uvs[corner], positions.add(mesh.positions[mesh.indices[corner]])}));
  }
  std::vector<UvIsland> islands(labelConnectedComponents(corners, vertices.positions().size()));
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    UvIsland& island = islands[corners[3 * i]];
    island.triangles.push_back(triangles[i]);
    island.area += mesh.triangleArea(triangles[i]);
    for (const glm::dvec2& uv : uvTriangle(uvs, triangles[i])) island.box.add({uv, 0});
  }
  return islands;
}

/// Returns the unit square, unless another repeat holds more than four times as much of the surface.
UvRepeat findMainRepeat(const std::vector<UvIsland>& islands) {
  std::map<UvRepeat, double> areas = {{{0, 0}, 0}};
  for (const UvIsland& island : islands) {
    const glm::dvec3 corner = glm::floor(island.box.centre());
    areas[{corner.x, corner.y}] += island.area;
  }
  const auto largestRepeat = std::max_element(
      areas.begin(), areas.end(), [](const auto& a, const auto& b) { return a.second < b.second; });
  return largestRepeat->second > 4 * areas[{0, 0}] ? largestRepeat->first : UvRepeat(0, 0);
}

/// Records, at a fixed resolution, which texels some triangles cover and where their corners lie.
class UvOccupancy {
 public:
  UvOccupancy(std::span<const glm::vec2> uvs, const std::vector<Index>& triangles)
      : uvs_(uvs), isCovered_(std::size_t{kGridSize} * kGridSize) {
    const UvRaster raster(uvs, triangles, {kGridSize, kGridSize}, /*apron=*/0);
    for (std::size_t tile = 0; tile < raster.tileCount(); ++tile) {
      for (const UvFragment& fragment : raster.rasteriseTile(tile)) {
        if (fragment.distance == 0)
          isCovered_[(kGridSize - 1 - fragment.texel.y) * kGridSize + fragment.texel.x] = true;
      }
    }
    for (const Index triangle : triangles) {
      for (const glm::dvec2& uv : uvTriangle(uvs, triangle))
        corners_.insert(cellIndex(uv + kUvTolerance / 2));
    }
  }

  /// Returns whether more than a tenth of the island lands on covered texels, judged by three points of each
  /// triangle.
  [[nodiscard]] bool overlaps(const UvIsland& island) const {
    std::size_t covered = 0;
    for (const Index triangle : island.triangles) {
      const UvTriangle uv = uvTriangle(uvs_, triangle);
      for (const glm::dvec2& corner : uv)
        covered += isCovered_[cellIndex((uv[0] + uv[1] + uv[2] + 2.0 * corner) / 5.0)] ? 1 : 0;
    }
    return 10 * covered > 3 * island.triangles.size();
  }

  /// Returns whether more than 90% of the island's corners land on recorded corners, as those of a copy do.
  [[nodiscard]] bool sharesCornersWith(const UvIsland& island) const {
    std::size_t shared = 0;
    for (const Index triangle : island.triangles) {
      for (const glm::dvec2& uv : uvTriangle(uvs_, triangle))
        shared += corners_.count(cellIndex(uv + kUvTolerance / 2));
    }
    return static_cast<double>(shared) > 0.9 * 3 * static_cast<double>(island.triangles.size());
  }

 private:
  static constexpr int kGridSize = 512;

  static int cellIndex(glm::dvec2 uv) {
    const glm::ivec2 cell = glm::min(glm::ivec2(glm::fract(uv) * double{kGridSize}), kGridSize - 1);
    return cell.y * kGridSize + cell.x;
  }

  std::span<const glm::vec2> uvs_;
  std::vector<bool> isCovered_;
  std::set<int> corners_;
};

}  // namespace

ParkedIslands findParkedIslands(const Mesh& mesh, std::span<const glm::vec2> uvs,
                                const std::vector<Index>& triangles) {
  const std::vector<UvIsland> islands = findIslands(mesh, uvs, triangles);
  const UvRepeat mainRepeat = findMainRepeat(islands);
  std::vector<Index> mainTriangles;
  std::vector<const UvIsland*> outside;
  for (const UvIsland& island : islands) {
    const auto repeat = island.repeat();
    const glm::dvec3 centre = glm::floor(island.box.centre());
    // An island that straddles other repeats shows that the texture is tiled, so nothing is parked.
    if (!repeat && UvRepeat(centre.x, centre.y) != mainRepeat) return {};
    if (repeat.value_or(mainRepeat) != mainRepeat) {
      outside.push_back(&island);
    } else {
      mainTriangles.insert(mainTriangles.end(), island.triangles.begin(), island.triangles.end());
    }
  }
  if (outside.empty()) return {};

  const UvOccupancy occupancy(uvs, mainTriangles);
  ParkedIslands parked;
  for (const UvIsland* island : outside) {
    if (!occupancy.overlaps(*island)) continue;
    parked.triangles.insert(parked.triangles.end(), island->triangles.begin(), island->triangles.end());
    parked.area += island->area;
    parked.uniqueArea += occupancy.sharesCornersWith(*island) ? 0 : island->area;
  }
  std::sort(parked.triangles.begin(), parked.triangles.end());
  return parked;
}

}  // namespace ssao::bake
