#pragma once

#include <glm/vec2.hpp>
#include <optional>

#include "bake/unwrap/unwrap_mesh.h"
#include "core/base/progress.h"

namespace ssao::unwrap {

inline double cross(const glm::dvec2& a, const glm::dvec2& b) {
  return a.x * b.y - a.y * b.x;
}

/// Faces that lie flat in one piece. They have the area that they have on the model.
struct Chart {
  Faces faces;
  std::vector<std::uint32_t> vertices;  ///< For each corner, an index of the points.
  std::vector<glm::dvec2> points;
  std::vector<std::uint32_t> boundary;  ///< The corners whose edges have no neighbour in it.
  double area = 0;
  double stretch = 1;  ///< L2, of Sander et al., "Texture Mapping Progressive Meshes" (2001).
  glm::dvec2 size{};   ///< Once it is upright: the points lie from 0 to this, which is no higher than wide.

  [[nodiscard]] const glm::dvec2& pointAt(std::uint32_t corner) const { return points[vertices[corner]]; }
};

struct FlattenResult {
  Chart chart;
  Faces distorted;  ///< Of the patch: those that are flipped, or far from their shape.
};

/// As rigidly as possible: Liu et al., "A Local/Global Approach to Mesh Parameterization" (2008). The patch
/// must be joined by edges. If it is far from flat, the stretch is infinite.
FlattenResult flatten(const UnwrapMesh& mesh, const Patch& patch);

/// For a chart with no flipped face. Gives two of its faces, if it overlaps itself there or comes within
/// `gap` of a part that is far away on the model.
std::optional<std::pair<std::uint32_t, std::uint32_t>> findOverlap(const UnwrapMesh& mesh, const Chart& chart,
                                                                   double gap);

/// Turns and moves it into the smallest box.
void alignToMinimalBox(Chart& chart);

/// In the model's units.
struct ChartLimits {
  double maxLength = 0;
  double gap = 0;  ///< About what will lie between charts.
};

/// Cuts a shell into charts that are sound. Faces of no area may be in none.
std::vector<Chart> makeCharts(const UnwrapMesh& mesh, const ChartLimits& limits, const Progress& progress);

}  // namespace ssao::unwrap
