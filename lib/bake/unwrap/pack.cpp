// Raster packing, after Lévy et al., "Least Squares Conformal Maps" (2002): the largest chart goes first, to
// the lowest place. Rows keep lists of their gaps and not one horizon, so small charts fill the holes.

#include "bake/unwrap/pack.h"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "core/base/parallel.h"

namespace ssao::unwrap {
namespace {

/// The room that is left in a texture, which goes on above its top.
class Room {
 public:
  Room(int rows, int width, int narrowest)
      : gaps_(rows, {{0, width}}), widest_(rows, width), narrowest_(narrowest) {}

  /// The first place from `start` on, by rows, that lies below `endRow`.
  [[nodiscard]] std::optional<glm::ivec2> find(const Footprint& print, glm::ivec2 start, int endRow) const {
    const Span& key = print.spans[0];
    std::size_t blocker = 0;
    for (int row = start.y; row < std::min<int>(endRow, std::ssize(gaps_) - print.rows + 1); ++row) {
      if (widest_[row + key.row] < key.to - key.from) continue;
      // Each span pushes the chart to the right until it has room, until all have in a row.
      int x = row == start.y ? start.x : 0;
      for (std::size_t fitting = 0; x >= 0; blocker = x < 0 ? blocker : (blocker + 1) % print.spans.size()) {
        const int before = std::exchange(x, nextPlace(print.spans[blocker], row, x));
        fitting = x == before ? fitting + 1 : 1;
        if (x >= 0 && fitting == print.spans.size()) return glm::ivec2(x, row);
      }
    }
    return std::nullopt;
  }

  void take(const Footprint& print, glm::ivec2 place) {
    for (const Span& span : print.spans) {
      std::vector<Gap>& gaps = gaps_[place.y + span.row];
      const auto gap = std::ranges::lower_bound(gaps, place.x + span.to, {}, &Gap::to);
      const Gap whole = *gap;
      gap->from = place.x + span.to;
      // What is left to its left may hold another of its spans, which is no narrower than any.
      const auto next = gap->to - gap->from < narrowest_ ? gaps.erase(gap) : gap;
      if (place.x + span.from - whole.from >= narrowest_)
        gaps.insert(next, {whole.from, place.x + span.from});
      int& widest = widest_[place.y + span.row];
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

  /// The least shift from `x` on at which a span has room; -1 if there is none.
  [[nodiscard]] int nextPlace(const Span& span, int row, int x) const {
    const std::vector<Gap>& gaps = gaps_[row + span.row];
    for (auto gap = std::ranges::lower_bound(gaps, x + span.to, {}, &Gap::to); gap != gaps.end(); ++gap) {
      if (gap->to - gap->from >= span.to - span.from) return std::max(x, gap->from - span.from);
    }
    return -1;
  }

  std::vector<std::vector<Gap>> gaps_;
  std::vector<int> widest_;
  int narrowest_;
};

struct Trial {
  Packing packing;
  double height = 0;  ///< As a share of the texture's; infinite if it gave up.

  [[nodiscard]] bool fits() const { return height <= 1; }
};

class Packer {
 public:
  Packer(const std::vector<Chart>& charts, glm::ivec2 size, int padding)
      : charts_(charts),
        size_(size),
        padding_(padding + 0.01),  // For the rounding of UVs to floats.
        rows_(std::min<int>(4 * size.y, std::max(400.0, 20 * std::sqrt(charts.size())))),
        rowHeight_(static_cast<double>(size.y) / rows_),
        order_(charts.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    // Long charts are hard to place late, whatever their area.
    std::ranges::stable_sort(order_, {}, [&](std::size_t i) {
      return -charts[i].size.x * (charts[i].size.y + charts[i].size.x / 8);
    });
    for (const Chart& chart : charts) {
      area_ += chart.area;
      girth_ += chart.size.x + chart.size.y;
      largest_ = std::min({largest_, (std::max(size.x, size.y) - 2 * padding_ - 0.2) / chart.size.x,
                           (std::min(size.x, size.y) - 2 * padding_ - 0.2) / chart.size.y});
    }
  }

  [[nodiscard]] double scaleFor(double texelsInChart) const {
    return std::sqrt(texelsInChart * static_cast<double>(charts_.size()) / area_);
  }

  /// The scale at which the charts and their padding would cover this share of the texture.
  [[nodiscard]] double scaleToCover(double share) const {
    const double linear = padding_ * girth_;
    const double spare =
        share * size_.x * size_.y - 4 * padding_ * padding_ * static_cast<double>(charts_.size());
    return spare > 0 ? (std::sqrt(linear * linear + area_ * spare) - linear) / area_ : 0;
  }

  /// No packing has a larger scale.
  [[nodiscard]] double largest() const { return std::min(largest_, scaleToCover(1.1)); }

  [[nodiscard]] Trial tryAt(double scale) const {
    // Beyond these, a chart is looked for only from where the last one went, but for a new start now and
    // then.
    constexpr std::size_t kCarefully = 2000;
    const std::size_t restart = charts_.size() / 16 + 1;
    Trial trial = {{scale, std::vector<Placing>(charts_.size())}};
    Room room(2 * rows_, static_cast<int>(size_.x * kStepsInTexel),
              std::max<int>(2 * padding_ * kStepsInTexel, 1));
    glm::ivec2 last(0);
    for (std::size_t rank = 0; rank < order_.size(); ++rank) {
      throwIfStopped();
      const std::vector<Footprint> prints = footprintsOf(charts_[order_[rank]], scale, rank);
      const glm::ivec2 start = rank < kCarefully || rank % restart == 0 ? glm::ivec2(0) : last;
      const Footprint* best = nullptr;
      double lowest = 4.0 * rows_;
      for (const Footprint& print : prints) {
        const auto place = room.find(print, start, static_cast<int>(std::ceil(lowest - print.middleRow)));
        if (!place) continue;
        const double cost = place->y + print.middleRow + (place->y + print.rows > rows_ ? rows_ : 0);
        if (cost >= lowest) continue;
        lowest = cost;
        best = &print;
        last = *place;
      }
      if (best == nullptr) return {{scale, {}}, std::numeric_limits<double>::infinity()};
      room.take(*best, last);
      trial.packing.placings[order_[rank]] = {
          best->placing.axis, best->placing.offset + glm::dvec2(last.x / kStepsInTexel, last.y * rowHeight_)};
      trial.height = std::max(trial.height, static_cast<double>(last.y + best->rows) / rows_);
    }
    return trial;
  }

 private:
  [[nodiscard]] std::vector<Footprint> footprintsOf(const Chart& chart, double scale,
                                                    std::size_t rank) const {
    constexpr std::size_t kLargeCharts = 64;
    std::vector<glm::dvec2> axes = {{1, 0}, {0, 1}};
    // A chart that fills its box has straight edges, which are best kept along the texels.
    if (rank < kLargeCharts && chart.area < 0.85 * chart.size.x * chart.size.y)
      axes.insert(axes.end(),
                  {glm::dvec2(1, 1) / std::numbers::sqrt2, glm::dvec2(-1, 1) / std::numbers::sqrt2});
    std::vector<Footprint> prints;
    prints.reserve(2 * axes.size());
    for (const glm::dvec2& axis : axes)
      prints.push_back(prints.emplace_back(chart, axis * scale, padding_, rowHeight_).turnedOver(rowHeight_));
    return prints;
  }

  const std::vector<Chart>& charts_;
  glm::ivec2 size_;
  double padding_;
  int rows_;
  double rowHeight_;
  std::vector<std::size_t> order_;
  double area_ = 0;
  double girth_ = 0;
  double largest_ = std::numeric_limits<double>::infinity();
};

/// A small scale may fail where a larger one fits, and then says nothing.
void narrow(const std::array<Trial, 2>& trials, std::optional<Packing>& best, double& tooLarge) {
  const auto isLarger = [&](const Trial& trial) { return !best || trial.packing.scale > best->scale; };
  for (const Trial& trial : trials) {
    if (trial.fits() && isLarger(trial)) best = trial.packing;
  }
  for (const Trial& trial : trials) {
    if (!trial.fits() && isLarger(trial)) tooLarge = std::min(tooLarge, trial.packing.scale);
  }
}

}  // namespace

bool canPack(const std::vector<Chart>& charts, glm::ivec2 size, int padding, double leastTexels) {
  const Packer packer(charts, size, padding);
  const double least = packer.scaleFor(leastTexels);
  return least <= packer.largest() && packer.tryAt(least).fits();
}

std::optional<Packing> pack(const std::vector<Chart>& charts, glm::ivec2 size, int padding,
                            double leastTexels) {
  constexpr double kCloseEnough = 1.008;
  const Packer packer(charts, size, padding);
  // A needle may be too long for that scale, and is then what sets it.
  const double least =
      std::min(packer.scaleFor(leastTexels), charts.size() < 16 ? packer.largest() : HUGE_VAL);
  if (!(least > 0 && least <= packer.largest())) return std::nullopt;
  std::optional<Packing> best;
  double tooLarge = packer.largest() * (1 + 1e-9);
  std::array<double, 2> scales = {packer.scaleToCover(0.7), packer.scaleToCover(0.78)};
  // Two scales are tried at once, however many cores there are.
  for (int round = 0; round < (charts.size() < 20000 ? 6 : 3) || !best; ++round) {
    std::array<Trial, 2> trials;
    parallelFor(
        2, [&](std::size_t i) { trials[i] = packer.tryAt(std::clamp(scales[i], least, packer.largest())); });
    narrow(trials, best, tooLarge);
    if (!best && tooLarge <= least) return std::nullopt;
    if (best && best->scale * kCloseEnough > tooLarge) break;
    const double from = best ? best->scale : tooLarge * (round < 2 ? 0.88 : 0.4);
    scales = {glm::mix(from, tooLarge, 1.0 / 3),
              glm::mix(from, tooLarge, round == 1 && tooLarge > packer.largest() ? 1 : 2.0 / 3)};
  }
  return best;
}

}  // namespace ssao::unwrap
