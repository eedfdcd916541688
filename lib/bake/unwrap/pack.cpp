// Raster packing, after Lévy et al., "Least Squares Conformal Maps" (2002). The charts are placed largest
// first, each at the lowest free position. Each row keeps a list of its gaps instead of a single horizon, so
// small charts can fill the holes between large ones.

#include "bake/unwrap/pack.h"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "core/base/parallel.h"

namespace ssao::unwrap {
namespace {

/// The free gaps in each row of a texture. The rows continue above its top, so that a trial can overflow.
class FreeSpace {
 public:
  FreeSpace(int rows, int width, int minGapWidth)
      : gaps_(rows, {{0, width}}), widestGap_(rows, width), minGapWidth_(minGapWidth) {}

  /// Returns the first position at which `mask` fits, searching row by row from `start` up to `endRow`.
  [[nodiscard]] std::optional<glm::ivec2> find(const ChartMask& mask, glm::ivec2 start, int endRow) const {
    const RowSpan& widestSpan = mask.spans[0];
    std::size_t blocker = 0;
    for (int row = start.y; row < std::min<int>(endRow, std::ssize(gaps_) - mask.rows + 1); ++row) {
      if (widestGap_[row + widestSpan.row] < widestSpan.to - widestSpan.from) continue;
      // Each span in turn pushes the chart to the right until that span fits. The search ends when all spans
      // fit at the same x.
      int x = row == start.y ? start.x : 0;
      for (std::size_t fitting = 0; x >= 0; blocker = x < 0 ? blocker : (blocker + 1) % mask.spans.size()) {
        const int before = std::exchange(x, nextFit(mask.spans[blocker], row, x));
        fitting = x == before ? fitting + 1 : 1;
        if (x >= 0 && fitting == mask.spans.size()) return glm::ivec2(x, row);
      }
    }
    return std::nullopt;
  }

  void occupy(const ChartMask& mask, glm::ivec2 position) {
    for (const RowSpan& span : mask.spans) {
      std::vector<Gap>& gaps = gaps_[position.y + span.row];
      const auto gap = std::ranges::lower_bound(gaps, position.x + span.to, {}, &Gap::to);
      const Gap whole = *gap;
      gap->from = position.x + span.to;
      // Keep the remainders on both sides, unless they are narrower than any span can be. The left one may
      // still have to hold another span of this mask.
      const auto next = gap->to - gap->from < minGapWidth_ ? gaps.erase(gap) : gap;
      if (position.x + span.from - whole.from >= minGapWidth_)
        gaps.insert(next, {whole.from, position.x + span.from});
      int& widest = widestGap_[position.y + span.row];
      if (whole.to - whole.from < widest) continue;
      widest = 0;
      for (const Gap& left : gaps) widest = std::max(widest, left.to - left.from);
    }
  }

 private:
  struct Gap {
    int from;
    int to;
  };

  /// Returns the smallest offset, from `x` onwards, at which `span` fits into a gap, or -1 if there is none.
  [[nodiscard]] int nextFit(const RowSpan& span, int row, int x) const {
    const std::vector<Gap>& gaps = gaps_[row + span.row];
    for (auto gap = std::ranges::lower_bound(gaps, x + span.to, {}, &Gap::to); gap != gaps.end(); ++gap) {
      if (gap->to - gap->from >= span.to - span.from) return std::max(x, gap->from - span.from);
    }
    return -1;
  }

  std::vector<std::vector<Gap>> gaps_;
  std::vector<int> widestGap_;
  int minGapWidth_;
};

struct PackingTrial {
  Packing packing;
  double height = 0;  ///< The height used, as a fraction of the texture's. Infinite if the trial gave up.

  [[nodiscard]] bool fits() const { return height <= 1; }
};

/// Packs a set of charts at any given scale.
class Packer {
 public:
  Packer(const std::vector<Chart>& charts, glm::ivec2 size, int padding)
      : charts_(charts),
        size_(size),
        padding_(padding + 0.01),  // The extra allows for rounding the UVs to floats.
        rows_(std::min<int>(4 * size.y, std::max(400.0, 20 * std::sqrt(charts.size())))),
        rowHeight_(static_cast<double>(size.y) / rows_),
        order_(charts.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    // Sort by box area, with a bonus for length, because long charts are hard to place late.
    std::ranges::stable_sort(order_, {}, [&](std::size_t i) {
      return -charts[i].size.x * (charts[i].size.y + charts[i].size.x / 8);
    });
    for (const Chart& chart : charts) {
      area_ += chart.area;
      halfPerimeter_ += chart.size.x + chart.size.y;
      maxScale_ = std::min({maxScale_, (std::max(size.x, size.y) - 2 * padding_ - 0.2) / chart.size.x,
                            (std::min(size.x, size.y) - 2 * padding_ - 0.2) / chart.size.y});
    }
  }

  /// Returns the scale at which the mean area of a chart is `texelsPerChart`.
  [[nodiscard]] double scaleForTexels(double texelsPerChart) const {
    return std::sqrt(texelsPerChart * static_cast<double>(charts_.size()) / area_);
  }

  /// Returns the scale at which the charts and their padding would cover the given fraction of the texture.
  /// The padded area is quadratic in the scale.
  [[nodiscard]] double scaleToCover(double coverage) const {
    const double linear = padding_ * halfPerimeter_;
    const double spare =
        coverage * size_.x * size_.y - 4 * padding_ * padding_ * static_cast<double>(charts_.size());
    return spare > 0 ? (std::sqrt(linear * linear + area_ * spare) - linear) / area_ : 0;
  }

  /// Returns an upper bound on the scale of any packing.
  [[nodiscard]] double maxScale() const { return std::min(maxScale_, scaleToCover(1.1)); }

  [[nodiscard]] PackingTrial tryScale(double scale) const {
    // After this many charts, the search starts where the previous chart was placed, to save time. It still
    // restarts from the bottom at regular intervals.
    constexpr std::size_t kFullSearchCharts = 2000;
    const std::size_t restart = charts_.size() / 16 + 1;
    PackingTrial trial = {{scale, std::vector<ChartTransform>(charts_.size())}};
    FreeSpace freeSpace(2 * rows_, static_cast<int>(size_.x * kStepsPerTexel),
                        std::max<int>(2 * padding_ * kStepsPerTexel, 1));
    glm::ivec2 last(0);
    for (std::size_t rank = 0; rank < order_.size(); ++rank) {
      throwIfCancelled();
      const std::vector<ChartMask> masks = makeRotatedMasks(charts_[order_[rank]], scale, rank);
      const glm::ivec2 start = rank < kFullSearchCharts || rank % restart == 0 ? glm::ivec2(0) : last;
      const ChartMask* best = nullptr;
      double bestCost = 4.0 * rows_;
      for (const ChartMask& mask : masks) {
        const auto position =
            freeSpace.find(mask, start, static_cast<int>(std::ceil(bestCost - mask.centroidRow)));
        if (!position) continue;
        // Prefer a low centroid, and strongly prefer a position that stays inside the texture.
        const double cost = position->y + mask.centroidRow + (position->y + mask.rows > rows_ ? rows_ : 0);
        if (cost >= bestCost) continue;
        bestCost = cost;
        best = &mask;
        last = *position;
      }
      if (best == nullptr) return {.packing = {scale, {}}, .height = std::numeric_limits<double>::infinity()};
      freeSpace.occupy(*best, last);
      trial.packing.transforms[order_[rank]] = {
          best->transform.axis,
          best->transform.offset + glm::dvec2(last.x / kStepsPerTexel, last.y * rowHeight_)};
      trial.height = std::max(trial.height, static_cast<double>(last.y + best->rows) / rows_);
    }
    return trial;
  }

 private:
  /// Returns a chart's mask in four rotations, or in eight if it is large and irregular. `rank` is its
  /// position in the packing order.
  [[nodiscard]] std::vector<ChartMask> makeRotatedMasks(const Chart& chart, double scale,
                                                        std::size_t rank) const {
    constexpr std::size_t kLargeCharts = 64;
    constexpr double kRectangularFill = 0.85;
    std::vector<glm::dvec2> axes = {{1, 0}, {0, 1}};
    // A chart that fills its box has straight edges, which are best kept aligned with the texels.
    if (rank < kLargeCharts && chart.area < kRectangularFill * chart.size.x * chart.size.y)
      axes.insert(axes.end(),
                  {glm::dvec2(1, 1) / std::numbers::sqrt2, glm::dvec2(-1, 1) / std::numbers::sqrt2});
    std::vector<ChartMask> masks;
    masks.reserve(2 * axes.size());
    for (const glm::dvec2& axis : axes)
      masks.push_back(masks.emplace_back(chart, axis * scale, padding_, rowHeight_).rotated180(rowHeight_));
    return masks;
  }

  const std::vector<Chart>& charts_;
  glm::ivec2 size_;
  double padding_;
  int rows_;
  double rowHeight_;
  std::vector<std::size_t> order_;
  double area_ = 0;
  double halfPerimeter_ = 0;
  double maxScale_ = std::numeric_limits<double>::infinity();
};

/// Updates the best packing, and the smallest scale that is known to be `tooLarge`. A scale can fail although
/// a larger one fits, and such a failure is ignored.
void narrowScaleRange(const std::array<PackingTrial, 2>& trials, std::optional<Packing>& best,
                      double& tooLarge) {
  const auto isLarger = [&](const PackingTrial& trial) { return !best || trial.packing.scale > best->scale; };
  for (const PackingTrial& trial : trials) {
    if (trial.fits() && isLarger(trial)) best = trial.packing;
  }
  for (const PackingTrial& trial : trials) {
    if (!trial.fits() && isLarger(trial)) tooLarge = std::min(tooLarge, trial.packing.scale);
  }
}

}  // namespace

bool canPack(const std::vector<Chart>& charts, glm::ivec2 size, int padding, double minTexelsPerChart) {
  const Packer packer(charts, size, padding);
  const double minScale = packer.scaleForTexels(minTexelsPerChart);
  return minScale <= packer.maxScale() && packer.tryScale(minScale).fits();
}

std::optional<Packing> pack(const std::vector<Chart>& charts, glm::ivec2 size, int padding,
                            double minTexelsPerChart) {
  // The search ends once the best scale is within this factor of one that is too large.
  constexpr double kScaleTolerance = 1.008;
  const Packer packer(charts, size, padding);
  // With few charts, a needle-shaped one may be too long for the minimum scale, and then sets the scale
  // itself.
  const double minScale =
      std::min(packer.scaleForTexels(minTexelsPerChart), charts.size() < 16 ? packer.maxScale() : HUGE_VAL);
  if (!(minScale > 0 && minScale <= packer.maxScale())) return std::nullopt;
  std::optional<Packing> best;
  double tooLarge = packer.maxScale() * (1 + 1e-9);
  // Start from the scales that would cover 70% and 78% of the texture.
  std::array<double, 2> scales = {packer.scaleToCover(0.7), packer.scaleToCover(0.78)};
  // Each round tries exactly two scales in parallel, so that the result does not depend on the number of
  // cores. Very many charts get fewer rounds.
  for (int round = 0; round < (charts.size() < 20000 ? 6 : 3) || !best; ++round) {
    std::array<PackingTrial, 2> trials;
    parallelFor(2, [&](std::size_t i) {
      trials[i] = packer.tryScale(std::clamp(scales[i], minScale, packer.maxScale()));
    });
    narrowScaleRange(trials, best, tooLarge);
    if (!best && tooLarge <= minScale) return std::nullopt;
    if (best && best->scale * kScaleTolerance > tooLarge) break;
    // Divide the remaining range into thirds. While nothing fits, extend the range downwards.
    const double from = best ? best->scale : tooLarge * (round < 2 ? 0.88 : 0.4);
    scales = {glm::mix(from, tooLarge, 1.0 / 3),
              glm::mix(from, tooLarge, round == 1 && tooLarge > packer.maxScale() ? 1 : 2.0 / 3)};
  }
  return best;
}

}  // namespace ssao::unwrap
