#include "bake/uv/parking.h"

#include <algorithm>
#include <map>
#include <set>

#include "scene/geometry/adjacency.h"
#include "scene/geometry/box.h"
#include "scene/geometry/welder.h"

namespace ssao::bake {
namespace {

using Index = std::uint32_t;
using Repeat = std::pair<double, double>;

struct Island {
  std::vector<Index> triangles;
  Box box;
  double area = 0;

  /// Nothing if it crosses from one into another.
  [[nodiscard]] std::optional<Repeat> repeat() const {
    const glm::dvec3 corner = glm::floor(box.low + kOvershoot);
    if (std::max(box.high.x - corner.x, box.high.y - corner.y) > 1 + kOvershoot) return std::nullopt;
    return Repeat(corner.x, corner.y);
  }
};

std::vector<Island> findIslands(const Mesh& mesh, std::span<const glm::vec2> uvs,
                                const std::vector<Index>& triangles) {
  Welder places(triangles.size());
  Welder vertices(triangles.size());  // A UV at a place: islands that only touch in UV space stay apart.
  std::vector<Index> corners;
  for (const std::size_t triangle : triangles) {
    for (std::size_t corner = 3 * triangle; corner < 3 * triangle + 3; ++corner)
      corners.push_back(vertices.add({uvs[corner], places.add(mesh.positions[mesh.indices[corner]])}));
  }
  std::vector<Island> islands(numberPieces(corners, vertices.positions().size()));
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    Island& island = islands[corners[3 * i]];
    island.triangles.push_back(triangles[i]);
    island.area += mesh.areaOf(triangles[i]);
    for (const glm::dvec2& uv : uvTriangle(uvs, triangles[i])) island.box.add({uv, 0});
  }
  return islands;
}

/// The unit square, unless another repeat has far more of the surface.
Repeat findHome(const std::vector<Island>& islands) {
  std::map<Repeat, double> areas = {{{0, 0}, 0}};
  for (const Island& island : islands) {
    const glm::dvec3 corner = glm::floor(island.box.centre());
    areas[{corner.x, corner.y}] += island.area;
  }
  const auto most = std::max_element(areas.begin(), areas.end(),
                                     [](const auto& a, const auto& b) { return a.second < b.second; });
  return most->second > 4 * areas[{0, 0}] ? most->first : Repeat(0, 0);
}

/// What some triangles take of a texture of a fixed size.
class Footing {
 public:
  Footing(std::span<const glm::vec2> uvs, const std::vector<Index>& triangles)
      : uvs_(uvs), isCovered_(std::size_t{kSide} * kSide) {
    const UvRaster raster(uvs, triangles, {kSide, kSide}, 0);
    for (std::size_t tile = 0; tile < raster.tileCount(); ++tile) {
      for (const Touch& touch : raster.touches(tile)) {
        if (touch.distance == 0) isCovered_[(kSide - 1 - touch.texel.y) * kSide + touch.texel.x] = true;
      }
    }
    for (const Index triangle : triangles) {
      for (const glm::dvec2& uv : uvTriangle(uvs, triangle)) corners_.insert(cellOf(uv + kOvershoot / 2));
    }
  }

  /// By a few points of each triangle.
  [[nodiscard]] bool collidesWith(const Island& island) const {
    std::size_t taken = 0;
    for (const Index triangle : island.triangles) {
      const UvTriangle uv = uvTriangle(uvs_, triangle);
      for (const glm::dvec2& corner : uv)
        taken += isCovered_[cellOf((uv[0] + uv[1] + uv[2] + 2.0 * corner) / 5.0)] ? 1 : 0;
    }
    return 10 * taken > 3 * island.triangles.size();
  }

  [[nodiscard]] bool hasCornersOf(const Island& island) const {
    std::size_t shared = 0;
    for (const Index triangle : island.triangles) {
      for (const glm::dvec2& uv : uvTriangle(uvs_, triangle))
        shared += corners_.count(cellOf(uv + kOvershoot / 2));
    }
    return static_cast<double>(shared) > 0.9 * 3 * static_cast<double>(island.triangles.size());
  }

 private:
  static constexpr int kSide = 512;

  static int cellOf(glm::dvec2 uv) {
    const glm::ivec2 cell = glm::min(glm::ivec2(glm::fract(uv) * double{kSide}), kSide - 1);
    return cell.y * kSide + cell.x;
  }

  std::span<const glm::vec2> uvs_;
  std::vector<bool> isCovered_;
  std::set<int> corners_;
};

}  // namespace

Parking findParked(const Mesh& mesh, std::span<const glm::vec2> uvs, const std::vector<Index>& triangles) {
  const std::vector<Island> islands = findIslands(mesh, uvs, triangles);
  const Repeat home = findHome(islands);
  std::vector<Index> atHome;
  std::vector<const Island*> away;
  for (const Island& island : islands) {
    const auto repeat = island.repeat();
    const glm::dvec3 centre = glm::floor(island.box.centre());
    // An island across the borders of other repeats shows that the texture is tiled, and nothing is parked.
    if (!repeat && Repeat(centre.x, centre.y) != home) return {};
    if (repeat.value_or(home) != home) {
      away.push_back(&island);
    } else {
      atHome.insert(atHome.end(), island.triangles.begin(), island.triangles.end());
    }
  }
  if (away.empty()) return {};

  const Footing footing(uvs, atHome);
  Parking parking;
  for (const Island* island : away) {
    if (!footing.collidesWith(*island)) continue;
    parking.triangles.insert(parking.triangles.end(), island->triangles.begin(), island->triangles.end());
    parking.area += island->area;
    parking.foreignArea += footing.hasCornersOf(*island) ? 0 : island->area;
  }
  std::sort(parking.triangles.begin(), parking.triangles.end());
  return parking;
}

}  // namespace ssao::bake
