#pragma once

#include "bake/unwrap/chart.h"

namespace ssao::unwrap {

/// From a chart's points to texels.
struct ChartTransform {
  glm::dvec2 axis{1, 0};  ///< Where its X goes, and so a rotation and a scale.
  glm::dvec2 offset{};

  [[nodiscard]] glm::dvec2 apply(const glm::dvec2& point) const {
    return offset + axis * point.x + glm::dvec2(-axis.y, axis.x) * point.y;
  }
};

/// A texture is packed in rows of some texels, along which places count in these steps.
inline constexpr double kStepsPerTexel = 16;

struct RowSpan {
  int row;
  int from;
  int to;
};

/// All that a chart and its padding touch, from row 0 and step 0 on.
struct ChartMask {
  /// `axis` is that of the placing.
  ChartMask(const Chart& chart, const glm::dvec2& axis, double padding, double rowHeight);

  [[nodiscard]] ChartMask rotated180(double rowHeight) const;

  ChartTransform transform;
  std::vector<RowSpan> spans;  ///< The widest first, and the rest in an order that soon has tried all parts.
  int rows = 0;
  int width = 0;
  double centroidRow = 0;  ///< Of its area.
};

}  // namespace ssao::unwrap
