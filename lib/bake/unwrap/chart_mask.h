// The rasterised shape of a chart, which the packer fits into the texture.
#pragma once

#include "bake/unwrap/chart.h"

namespace ssao::unwrap {

/// A similarity transform from a chart's points to texels.
struct ChartTransform {
  glm::dvec2 axis{1, 0};  ///< The image of the chart's x axis, which encodes both rotation and scale.
  glm::dvec2 offset{};

  [[nodiscard]] glm::dvec2 apply(const glm::dvec2& point) const {
    return offset + axis * point.x + glm::dvec2(-axis.y, axis.x) * point.y;
  }
};

/// The packer divides the texture into rows, and measures positions along a row in steps. This is the number
/// of steps in one texel.
inline constexpr double kStepsPerTexel = 16;

/// An interval of one row. `from` and `to` are in steps.
struct RowSpan {
  int row;
  int from;
  int to;
};

/// The spans that a chart and its padding cover, starting at row 0 and step 0.
struct ChartMask {
  /// `axis` becomes ChartTransform::axis. `padding` and `rowHeight` are in texels.
  ChartMask(const Chart& chart, const glm::dvec2& axis, double padding, double rowHeight);

  [[nodiscard]] ChartMask rotated180(double rowHeight) const;

  ChartTransform transform;
  /// The widest span comes first. The rest are shuffled, so that a collision anywhere is found early.
  std::vector<RowSpan> spans;
  int rows = 0;
  int width = 0;           ///< In steps.
  double centroidRow = 0;  ///< The row of the mask's centroid.
};

}  // namespace ssao::unwrap
