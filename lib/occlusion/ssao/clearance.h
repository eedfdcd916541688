#pragma once

#include <vector>

#include "frame/gbuffer.h"
#include "frame/tiles.h"
#include "occlusion/params.h"

namespace ssao {

/// Proves which hemisphere samples cannot be occluded, so that they need not be taken. On a flat floor or
/// wall that is all those too short to reach anything that stands in front of its plane, and most samples are
/// short.
class Clearance {
 public:
  /// Tiles of a cell's size or less, aligned to it, lie within one cell.
  static constexpr int kLeastCellSide = 32;

  Clearance(const GBuffer& gbuffer, const OcclusionParams& params);

  /// No pixel of the cell around `pixel` is occluded by a sample shorter than this share of the radius.
  [[nodiscard]] float at(glm::ivec2 pixel) const { return cells_[index(pixel / side_)].clearance; }

 private:
  /// On screen, a plane's inverse depth is linear: a slope in x and y, and the value at pixel (0, 0).
  struct Cell {
    Tile tile{};
    glm::dvec3 bound{};  ///< No pixel of the cell lies in front of this plane.
    double sag = 0;      ///< Nor more than this behind it.
    bool oneNormal = false;
    float clearance = 0;
  };

  [[nodiscard]] std::size_t index(glm::ivec2 cell) const {
    return static_cast<std::size_t>(cell.y) * counts_.x + cell.x;
  }
  [[nodiscard]] Cell fit(const Tile& tile) const;
  [[nodiscard]] double freePixels(const Cell& cell, double slack, double most) const;
  [[nodiscard]] float prove(const Cell& cell) const;

  const GBuffer& gbuffer_;
  const OcclusionParams& params_;
  int side_;
  glm::ivec2 counts_;
  std::vector<Cell> cells_;
};

}  // namespace ssao
