#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace ssao::path {

/// Picks items in proportion to their weights.
class Distribution {
 public:
  Distribution() = default;

  explicit Distribution(std::span<const float> weights) : sums_(weights.size() + 1) {
    for (const float weight : weights) total_ += weight;
    double sum = 0;
    for (std::size_t i = 0; i < weights.size() && total_ > 0; ++i)
      sums_[i + 1] = static_cast<float>((sum += weights[i]) / total_);
    starts_.resize(total_ > 0 ? std::bit_ceil(weights.size()) : 0);
    for (std::uint32_t cell = 0, item = 0; cell < starts_.size(); starts_[cell++] = item) {
      while (sums_[item + 1] <= static_cast<float>(cell) / static_cast<float>(starts_.size())) ++item;
    }
  }

  [[nodiscard]] double total() const { return total_; }
  [[nodiscard]] float shareOf(std::size_t item) const { return sums_[item + 1] - sums_[item]; }

  /// The total must be above 0. `number` is stretched as by takes().
  std::size_t pick(float& number) const {
    std::size_t item =
        starts_[static_cast<int>(number * static_cast<float>(static_cast<int>(starts_.size())))];
    while (sums_[item + 1] <= number) ++item;
    number = std::min((number - sums_[item]) / shareOf(item), 0x1.fffffep-1F);
    return item;
  }

 private:
  std::vector<float> sums_;
  std::vector<std::uint32_t>
      starts_;  ///< Where the search begins, for equal steps of the number (Chen and Asau 1974).
  double total_ = 0;
};

}  // namespace ssao::path
