#pragma once

#include <array>
#include <glm/common.hpp>
#include <span>
#include <vector>

#include "render/frame/tiles.h"

namespace ssao::bake {

using UvTriangle = std::array<glm::dvec2, 3>;

/// How far UVs may reach beyond a unit square, and still count as within it.
inline constexpr double kUvTolerance = 1e-3;

/// `uvs` has three for each triangle.
inline UvTriangle uvTriangle(std::span<const glm::vec2> uvs, std::size_t triangle) {
  return {uvs[3 * triangle], uvs[3 * triangle + 1], uvs[3 * triangle + 2]};
}

inline glm::dvec2 uvMin(const UvTriangle& corners) {
  return glm::min(corners[0], glm::min(corners[1], corners[2]));
}

inline glm::dvec2 uvMax(const UvTriangle& corners) {
  return glm::max(corners[0], glm::max(corners[1], corners[2]));
}

/// Below zero if it is mirrored.
inline double signedArea(const UvTriangle& corners) {
  const glm::dvec2 first = corners[1] - corners[0];
  const glm::dvec2 second = corners[2] - corners[0];
  return (first.x * second.y - first.y * second.x) / 2;
}

/// Where a triangle meets a texel.
struct UvFragment {
  glm::ivec2 texel;  ///< Rows count from the top.
  std::uint32_t triangle;
  glm::vec2 barycentrics;  ///< Of its second and third corner, at its point nearest to the texel's centre.
  float distance;          ///< From that centre, in texels; 0 if it covers it.
};

/// Lays triangles out over a texture that repeats, tile by tile.
class UvRaster {
 public:
  static constexpr int kTileSide = 64;

  /// No triangle may span more than a few repeats. `uvs` must outlive it.
  UvRaster(std::span<const glm::vec2> uvs, std::span<const std::uint32_t> triangles, glm::ivec2 size,
           int apron);

  [[nodiscard]] std::size_t tileCount() const { return bins_.size(); }
  [[nodiscard]] Tile tile(std::size_t index) const;

  /// For the tile and its apron, in the order of the triangles.
  [[nodiscard]] std::vector<UvFragment> rasteriseTile(std::size_t index) const;

 private:
  struct BinEntry {
    std::uint32_t triangle;
    glm::ivec2 repeat;  ///< The unit square of UV space that is the texture for it.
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
