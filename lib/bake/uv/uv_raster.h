// Conservative rasterisation of triangles in UV space, which finds every texel that a triangle touches.
#pragma once

#include <array>
#include <glm/common.hpp>
#include <span>
#include <vector>

#include "render/frame/tiles.h"

namespace ssao::bake {

using UvTriangle = std::array<glm::dvec2, 3>;

/// UVs may extend this far beyond a unit square and still count as inside it.
inline constexpr double kUvTolerance = 1e-3;

/// Returns the UVs of one triangle. `uvs` holds three for each triangle.
inline UvTriangle uvTriangle(std::span<const glm::vec2> uvs, std::size_t triangle) {
  return {uvs[3 * triangle], uvs[3 * triangle + 1], uvs[3 * triangle + 2]};
}

inline glm::dvec2 uvMin(const UvTriangle& corners) {
  return glm::min(corners[0], glm::min(corners[1], corners[2]));
}

inline glm::dvec2 uvMax(const UvTriangle& corners) {
  return glm::max(corners[0], glm::max(corners[1], corners[2]));
}

/// Returns the area of a triangle in UV space, which is negative if the triangle is mirrored.
inline double signedArea(const UvTriangle& corners) {
  const glm::dvec2 first = corners[1] - corners[0];
  const glm::dvec2 second = corners[2] - corners[0];
  return (first.x * second.y - first.y * second.x) / 2;
}

/// One triangle's contribution to one texel.
struct UvFragment {
  glm::ivec2 texel;  ///< Row 0 is the top.
  std::uint32_t triangle;
  /// The weights of the second and third corners, at the triangle's closest point to the texel's centre.
  glm::vec2 barycentrics;
  float distance;  ///< From the texel's centre to the triangle, in texels. It is 0 if the centre is covered.
};

/// Bins triangles into the tiles of a repeating texture, so that the tiles can be rasterised in parallel.
class UvRaster {
 public:
  static constexpr int kTileSide = 64;

  /// `size` is the texture's size, and `apron` the number of extra texels that are rasterised around each
  /// tile. No triangle may span more than a few repeats. `uvs` must outlive the raster.
  UvRaster(std::span<const glm::vec2> uvs, std::span<const std::uint32_t> triangles, glm::ivec2 size,
           int apron);

  [[nodiscard]] std::size_t tileCount() const { return bins_.size(); }
  [[nodiscard]] Tile tile(std::size_t index) const;

  /// Returns the fragments of a tile and its apron, in the order of the triangles.
  [[nodiscard]] std::vector<UvFragment> rasteriseTile(std::size_t index) const;

 private:
  struct BinEntry {
    std::uint32_t triangle;
    glm::ivec2 repeat;  ///< The unit square of UV space that maps to the texture for this entry.
  };

  [[nodiscard]] UvTriangle toTexelSpace(const BinEntry& entry) const;
  void addToBins(const BinEntry& entry);

  std::span<const glm::vec2> uvs_;
  glm::ivec2 size_;
  glm::ivec2 tileCounts_;
  int apron_;
  std::vector<std::vector<BinEntry>> bins_;
};

}  // namespace ssao::bake
