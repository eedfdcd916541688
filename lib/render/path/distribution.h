// Sampling from a discrete probability distribution.

#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace ssao::path {

/// Samples items in proportion to their weights, by inverting the CDF.
class DiscreteDistribution {
 public:
  DiscreteDistribution() = default;

  explicit DiscreteDistribution(std::span<const float> weights) : cdf_(weights.size() + 1) {
    for (const float weight : weights) total_ += weight;
    double sum = 0;
    for (std::size_t i = 0; i < weights.size() && total_ > 0; ++i)
      cdf_[i + 1] = static_cast<float>((sum += weights[i]) / total_);
    guideTable_.resize(total_ > 0 ? std::bit_ceil(weights.size()) : 0);
    for (std::uint32_t cell = 0, item = 0; cell < guideTable_.size(); guideTable_[cell++] = item) {
      while (cdf_[item + 1] <= static_cast<float>(cell) / static_cast<float>(guideTable_.size())) ++item;
    }
  }

  /// Returns the sum of the weights.
  [[nodiscard]] double total() const { return total_; }
  [[nodiscard]] float probability(std::size_t item) const { return cdf_[item + 1] - cdf_[item]; }

  /// Returns the item that `u`, in [0, 1), selects, and remaps `u` to [0, 1) so that it can be used again.
  /// total() must be above 0.
  std::size_t sample(float& u) const {
    std::size_t item =
        guideTable_[static_cast<int>(u * static_cast<float>(static_cast<int>(guideTable_.size())))];
    while (cdf_[item + 1] <= u) ++item;
    u = std::min((u - cdf_[item]) / probability(item), 0x1.fffffep-1F);
    return item;
  }

 private:
  std::vector<float> cdf_;
  /// The item at which the search starts, for each of a number of equal intervals of u (Chen and Asau 1974).
  std::vector<std::uint32_t> guideTable_;
  double total_ = 0;
};

}  // namespace ssao::path
