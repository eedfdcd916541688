// Charts, which are the flat pieces of a UV layout, and the functions that cut, flatten and check them.
#pragma once

#include <glm/vec2.hpp>
#include <optional>

#include "bake/unwrap/unwrap_mesh.h"
#include "core/base/progress.h"

namespace ssao::unwrap {

inline double cross(const glm::dvec2& a, const glm::dvec2& b) {
  return a.x * b.y - a.y * b.x;
}

/// A connected set of faces, flattened into the plane and scaled to the area that it has on the model.
struct Chart {
  Faces faces;
  std::vector<std::uint32_t> vertices;  ///< For each corner, its index in `points`.
  std::vector<glm::dvec2> points;
  std::vector<std::uint32_t> boundary;  ///< The corners whose edges have no neighbour in the chart.
  double area = 0;
  /// The L2 stretch of Sander et al., "Texture Mapping Progressive Meshes" (2001). 1 means no distortion.
  double stretch = 1;
  /// The bounding box, which alignToMinimalBox() sets. It starts at the origin, and is at least as wide as it
  /// is high.
  glm::dvec2 size{};

  [[nodiscard]] const glm::dvec2& pointAt(std::uint32_t corner) const { return points[vertices[corner]]; }
};

struct FlattenResult {
  Chart chart;
  Faces distorted;  ///< The faces that are flipped or badly distorted, as indices into the patch.
};

/// Flattens a patch as rigidly as possible (ARAP), after Liu et al., "A Local/Global Approach to Mesh
/// Parameterization" (2008). The patch must be connected by edges. If it is far from flat, the chart's
/// stretch is infinite.
FlattenResult flatten(const UnwrapMesh& mesh, const Patch& patch);

/// Returns two faces at which the chart overlaps itself, or at which parts that are far apart on the model
/// come within `gap` of each other. Returns nothing if there are none. The chart must have no flipped face.
std::optional<std::pair<std::uint32_t, std::uint32_t>> findOverlap(const UnwrapMesh& mesh, const Chart& chart,
                                                                   double gap);

/// Rotates and moves a chart so that its axis-aligned bounding box is as small as possible, and sets its
/// size.
void alignToMinimalBox(Chart& chart);

/// The limits that the texture's size and padding put on charts, in model units.
struct ChartLimits {
  double maxLength = 0;  ///< The estimated length of the texture's longer side.
  double gap = 0;        ///< The estimated distance between packed charts.
};

/// Cuts a mesh into charts that have little stretch, no flipped face and no overlap. Faces with no area may
/// be left out.
std::vector<Chart> makeCharts(const UnwrapMesh& mesh, const ChartLimits& limits, const Progress& progress);

}  // namespace ssao::unwrap
