#include "ssao/compare.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/text.h"
#include "compare/difference.h"
#include "settings/recipe.h"

namespace ssao {
namespace {

constexpr int kClusterWindow = 8;

/// Structural similarity (Wang et al. 2004) of the brightness, over 8x8 windows that overlap by half.
class Ssim {
 public:
  Ssim(int width, int height)
      : columns_((width + kBlock - 1) / kBlock),
        rows_((height + kBlock - 1) / kBlock),
        blocks_(columns_ * rows_) {}

  void add(int x, int y, std::span<const SamplePair> pixel) {
    // Over grey, so that alpha counts on black and on white alike.
    const auto brightness = [&](double SamplePair::*side) {
      return 0.299 * pixel[0].*side + 0.587 * pixel[1].*side + 0.114 * pixel[2].*side +
             (255 - pixel[3].*side) / 2;
    };
    const double a = brightness(&SamplePair::expected);
    const double b = brightness(&SamplePair::actual);
    blocks_[y / kBlock * columns_ + x / kBlock] += {1, a, b, a * a + b * b, a * b};
  }

  [[nodiscard]] double mean() const {
    double sum = 0;
    double windows = 0;
    for (std::size_t row = 0; row == 0 || row + 1 < rows_; ++row) {
      for (std::size_t column = 0; column == 0 || column + 1 < columns_; ++column, ++windows) {
        Sums window;
        for (std::size_t y = row; y < std::min(row + 2, rows_); ++y) {
          for (std::size_t x = column; x < std::min(column + 2, columns_); ++x)
            window += blocks_[y * columns_ + x];
        }
        sum += window.similarity();
      }
    }
    return sum / windows;
  }

 private:
  static constexpr int kBlock = 4;

  struct Sums {
    double count = 0, a = 0, b = 0, squares = 0, products = 0;

    void operator+=(const Sums& more) {
      *this = {count + more.count, a + more.a, b + more.b, squares + more.squares, products + more.products};
    }

    [[nodiscard]] double similarity() const {
      constexpr double kC1 = 2.55 * 2.55;
      constexpr double kC2 = 7.65 * 7.65;
      const double meanProduct = a / count * (b / count);
      const double meanSquares = a / count * (a / count) + b / count * (b / count);
      return (2 * meanProduct + kC1) * (2 * (products / count - meanProduct) + kC2) /
             ((meanSquares + kC1) * (squares / count - meanSquares + kC2));
    }
  };

  std::size_t columns_;
  std::size_t rows_;
  std::vector<Sums> blocks_;
};

/// The most marked pixels in any window, at any offset.
int densestWindow(const std::vector<std::uint8_t>& marked, std::size_t width) {
  std::vector<int> columns(width);
  int densest = 0;
  for (std::size_t row = 0; row < marked.size(); row += width) {
    int window = 0;
    for (std::size_t x = 0; x < width; ++x) {
      columns[x] += marked[row + x];
      if (row >= kClusterWindow * width) columns[x] -= marked[row + x - kClusterWindow * width];
      window += columns[x] - (x >= kClusterWindow ? columns[x - kClusterWindow] : 0);
      densest = std::max(densest, window);
    }
  }
  return densest;
}

Comparison measure(const Image& expected, const Image& actual, double levels) {
  ImagePair pair(expected, actual);
  if (pair.holdsIds()) levels = 0;
  std::vector<double> worstByChannel(pair.channelNames().size());
  Comparison result;
  result.sameSize = true;
  Ssim ssim(expected.width, expected.height);
  std::vector<std::uint8_t> beyond(pixelCount(expected));
  double absolute = 0;
  double squared = 0;
  bool translucent = false;
  std::size_t index = 0;
  for (int y = 0; y < expected.height; ++y) {
    for (int x = 0; x < expected.width; ++x, ++index) {
      const auto pixel = pair.at(index);
      ssim.add(x, y, pixel);
      translucent = translucent || pixel[3].expected != 255 || pixel[3].actual != 255;
      double worst = 0;
      bool changedFiniteness = false;
      for (std::size_t c = 0; c < pixel.size(); ++c) {
        const double error = pixel[c].error();
        absolute += error;
        squared += error * error;
        worst = std::max(worst, error);
        worstByChannel[c] = std::max(worstByChannel[c], error);
        changedFiniteness = changedFiniteness || pixel[c].changedFiniteness;
      }
      result.nonFinitePixels += changedFiniteness ? 1 : 0;
      beyond[index] = isBeyond(worst, levels) ? 1 : 0;
      if (worst > result.worstError)
        std::tie(result.worstError, result.worstX, result.worstY) = std::tie(worst, x, y);
    }
  }
  // An alpha channel that is opaque throughout shows nothing, so it must not dilute the means.
  const auto pixels = static_cast<double>(beyond.size());
  const double samples = pixels * static_cast<double>(worstByChannel.size() - (translucent ? 0 : 1));
  result.meanError = absolute / samples;
  result.rmse = std::sqrt(squared / samples);
  result.psnr = squared > 0 ? 20 * std::log10(255 / result.rmse) : std::numeric_limits<double>::infinity();
  result.ssim = ssim.mean();
  result.percentBeyond = 100 * static_cast<double>(std::count(beyond.begin(), beyond.end(), 1)) / pixels;
  result.densestCluster = densestWindow(beyond, expected.width);
  for (std::size_t c = 0; c < worstByChannel.size(); ++c) {
    const std::string& name = pair.channelNames()[c];
    if (isBeyond(worstByChannel[c], levels) &&
        std::count(result.channels.begin(), result.channels.end(), name) == 0)
      result.channels.push_back(name);
  }
  return result;
}

void reportUnpairedChannels(const Image& image, const Image& other, std::string_view role,
                            Comparison& result) {
  std::vector<std::string> names;
  for (const NamedChannel& channel : image.otherChannels) {
    if (findChannel(other, channel.name) == nullptr) names.push_back(channel.name);
  }
  if (names.empty()) return;
  result.reasons.push_back(fmt::format("channels that only the {} image has: {}", role, join(names, ", ")));
  result.channels.insert(result.channels.end(), names.begin(), names.end());
}

}  // namespace

Comparison compare(const Image& expected, const Image& actual, const Tolerance& tolerance) {
  checkConsistent(expected);
  checkConsistent(actual);
  Comparison result;
  if (expected.width != actual.width || expected.height != actual.height) {
    result.reasons.push_back(fmt::format("the size differs: {}x{} expected, {}x{} actual", expected.width,
                                         expected.height, actual.width, actual.height));
  } else {
    result = measure(expected, actual, tolerance.levels);
  }
  if (result.percentBeyond > tolerance.percent) {
    result.reasons.push_back(fmt::format("{:.3g}% of the pixels differ by more than {} levels ({}% allowed)",
                                         result.percentBeyond, tolerance.levels, tolerance.percent));
  }
  if (result.densestCluster > tolerance.clusterPixels) {
    result.reasons.push_back(fmt::format("{} differing pixels cluster in one 8x8 window ({} allowed)",
                                         result.densestCluster, tolerance.clusterPixels));
  }
  if (result.nonFinitePixels > 0) {
    result.reasons.push_back(
        fmt::format("a NaN or an infinity is new, or gone, in {}", counted(result.nonFinitePixels, "pixel")));
  }
  if (!result.reasons.empty() && !result.channels.empty() && !expected.otherChannels.empty())
    result.reasons.push_back("channels that differ: " + join(result.channels, ", "));
  reportUnpairedChannels(expected, actual, "expected", result);
  reportUnpairedChannels(actual, expected, "actual", result);
  result.match = result.reasons.empty();
  if (!result.match) result.recipeChanges = recipeChanges(expected.recipe, actual.recipe);
  return result;
}

}  // namespace ssao
