#include "bake/unwrap/chart_mask.h"

#include <algorithm>
#include <glm/common.hpp>
#include <numeric>

namespace ssao::unwrap {
namespace {

/// A scanline rasteriser that turns a chart's boundary edges into padded spans.
class SpanRasteriser {
 public:
  SpanRasteriser(int count, double height, double padding)
      : height_(height), padding_(padding), lastInRow_(count, kNoIndex) {}

  /// Adds the spans that a padded edge touches, and records where it crosses the middle of each row.
  void addEdge(glm::dvec2 low, glm::dvec2 high) {
    if (low.y > high.y) std::swap(low, high);
    const double slope = high.y > low.y ? (high.x - low.x) / (high.y - low.y) : 0;
    const int last = std::min<int>(std::floor((high.y + padding_) / height_), std::ssize(lastInRow_) - 1);
    for (int row = std::max<int>(std::floor((low.y - padding_) / height_), 0); row <= last; ++row) {
      const double bottom = row * height_ - padding_;
      const double top = (row + 1) * height_ + padding_;
      const double first = bottom > low.y ? low.x + (bottom - low.y) * slope : low.x;
      const double second = top < high.y ? low.x + (top - low.y) * slope : high.x;
      add(row, std::min(first, second) - padding_, std::max(first, second) + padding_);
      if (const double middle = (row + 0.5) * height_; low.y <= middle && middle < high.y)
        crossings_.emplace_back(row, low.x + (middle - low.y) * slope);
    }
  }

  /// Fills the interior by the even-odd rule, and returns the merged spans in row order.
  std::vector<RowSpan> finish() {
    std::ranges::sort(crossings_);
    for (std::size_t i = 0; i + 1 < crossings_.size(); i += 2)
      add(crossings_[i].first, crossings_[i].second, crossings_[i + 1].second);
    std::ranges::sort(spans_, {}, [](const RowSpan& span) { return std::pair(span.row, span.from); });
    std::vector<RowSpan> merged;
    for (const RowSpan& span : spans_) {
      if (merged.empty() || merged.back().row != span.row || merged.back().to < span.from)
        merged.push_back(span);
      merged.back().to = std::max(merged.back().to, span.to);
    }
    return merged;
  }

 private:
  void add(int row, double from, double to) {
    const RowSpan span = {row, std::max<int>(std::floor(from * kStepsPerTexel), 0),
                          static_cast<int>(std::ceil(to * kStepsPerTexel))};
    std::uint32_t& last = lastInRow_[row];
    if (last != kNoIndex && span.from <= spans_[last].to && spans_[last].from <= span.to) {
      spans_[last] = {row, std::min(span.from, spans_[last].from), std::max(span.to, spans_[last].to)};
    } else {
      last = spans_.size();
      spans_.push_back(span);
    }
  }

  double height_;
  double padding_;
  std::vector<std::uint32_t> lastInRow_;
  std::vector<RowSpan> spans_;
  std::vector<std::pair<int, double>> crossings_;
};

}  // namespace

ChartMask::ChartMask(const Chart& chart, const glm::dvec2& axis, double padding, double rowHeight)
    : transform{axis} {
  glm::dvec2 low(std::numeric_limits<double>::infinity());
  glm::dvec2 high = -low;
  for (const std::uint32_t corner : chart.boundary) {
    low = glm::min(low, transform.apply(chart.pointAt(corner)));
    high = glm::max(high, transform.apply(chart.pointAt(corner)));
  }
  transform.offset = padding - low;
  rows = static_cast<int>(std::ceil((high.y - low.y + 2 * padding) / rowHeight));
  SpanRasteriser rasteriser(rows, rowHeight, padding);
  for (const std::uint32_t corner : chart.boundary)
    rasteriser.addEdge(transform.apply(chart.pointAt(corner)),
                       transform.apply(chart.pointAt(nextCorner(corner))));
  const std::vector<RowSpan> sorted = rasteriser.finish();

  const auto lengthOf = [](const RowSpan& span) { return span.to - span.from; };
  // Visit the spans with a stride near the golden section, which spreads consecutive ones over the chart.
  std::size_t stride = sorted.size() * 5 / 13 + 1;
  while (std::gcd(stride, sorted.size()) != 1) ++stride;
  const std::size_t widest = std::ranges::max_element(sorted, {}, lengthOf) - sorted.begin();
  double area = 0;
  spans.reserve(sorted.size());
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    const RowSpan& span = spans.emplace_back(sorted[(widest + i * stride) % sorted.size()]);
    width = std::max(width, span.to);
    area += lengthOf(span);
    centroidRow += (span.row + 0.5) * lengthOf(span);
  }
  centroidRow /= area;
}

ChartMask ChartMask::rotated180(double rowHeight) const {
  ChartMask rotated = *this;
  rotated.transform = {-transform.axis,
                       glm::dvec2(width / kStepsPerTexel, rows * rowHeight) - transform.offset};
  rotated.centroidRow = rows - centroidRow;
  for (RowSpan& span : rotated.spans) span = {rows - 1 - span.row, width - span.to, width - span.from};
  return rotated;
}

}  // namespace ssao::unwrap
