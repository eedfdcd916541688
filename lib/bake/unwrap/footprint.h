#pragma once

#include "bake/unwrap/chart.h"

namespace ssao::unwrap {

/// From a chart's points to texels.
struct Placing {
  glm::dvec2 axis{1, 0};  ///< Where its X goes, and so a rotation and a scale.
  glm::dvec2 offset{};

  [[nodiscard]] glm::dvec2 of(const glm::dvec2& point) const {
    return offset + axis * point.x + glm::dvec2(-axis.y, axis.x) * point.y;
  }
};

/// A texture is packed in rows of some texels, along which places count in these steps.
inline constexpr double kStepsInTexel = 16;

struct Span {
  int row;
  int from;
  int to;
};

/// All that a chart and its padding touch, from row 0 and step 0 on.
struct Footprint {
  /// `axis` is that of the placing.
  Footprint(const Chart& chart, const glm::dvec2& axis, double padding, double rowHeight);

  [[nodiscard]] Footprint turnedOver(double rowHeight) const;

  Placing placing;
  std::vector<Span> spans;  ///< The widest first, and the rest in an order that soon has tried all parts.
  int rows = 0;
  int width = 0;
  double middleRow = 0;  ///< Of its area.
};

}  // namespace ssao::unwrap
