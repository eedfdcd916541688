#include "ssao/compare.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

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

  void add(int x, int y, const ImagePair::Pixel& pixel) {
    // Over grey, so that alpha counts on black and on white alike.
    const auto brightness = [](const auto& c) {
      return 0.299 * c[0] + 0.587 * c[1] + 0.114 * c[2] + (255 - c[3]) / 2;
    };
    const double a = brightness(pixel.expected);
    const double b = brightness(pixel.actual);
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
  const ImagePair pair(expected, actual);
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
      const ImagePair::Pixel pixel = pair.at(index);
      ssim.add(x, y, pixel);
      translucent = translucent || pixel.expected[3] != 255 || pixel.actual[3] != 255;
      for (std::size_t c = 0; c < 4; ++c) {
        const double error = pixel.expected[c] - pixel.actual[c];
        absolute += std::abs(error);
        squared += error * error;
      }
      const double worst = pixel.worstError();
      beyond[index] = isBeyond(worst, levels) ? 1 : 0;
      if (worst > result.worstError)
        std::tie(result.worstError, result.worstX, result.worstY) = std::tie(worst, x, y);
    }
  }
  // An alpha channel that is opaque throughout shows nothing, so it must not dilute the means.
  const auto pixels = static_cast<double>(beyond.size());
  const double samples = pixels * (translucent ? 4 : 3);
  result.meanError = absolute / samples;
  result.rmse = std::sqrt(squared / samples);
  result.psnr = squared > 0 ? 20 * std::log10(255 / result.rmse) : std::numeric_limits<double>::infinity();
  result.ssim = ssim.mean();
  result.percentBeyond = 100 * static_cast<double>(std::count(beyond.begin(), beyond.end(), 1)) / pixels;
  result.densestCluster = densestWindow(beyond, expected.width);
  return result;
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
  result.match = result.reasons.empty();
  if (!result.match) result.recipeChanges = recipeChanges(expected.recipe, actual.recipe);
  return result;
}

}  // namespace ssao
