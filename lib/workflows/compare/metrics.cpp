#include "workflows/compare/metrics.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <glm/common.hpp>
#include <glm/vec2.hpp>
#include <limits>
#include <utility>

#include "core/base/parallel.h"
#include "workflows/compare/image_pair.h"

namespace ssao {
namespace {

/// The side, in pixels, of the window in which Tolerance::clusterPixels is counted.
constexpr int kClusterWindow = 8;

/// The side of a block, in pixels. Structural similarity (SSIM, Wang et al. 2004) is computed on the luma,
/// over overlapping windows of 2x2 blocks.
constexpr int kSsimBlockSide = 4;

/// The sums over a block or window of pixels from which SSIM is computed.
struct SsimSums {
  double count = 0;
  double expected = 0;  ///< The sum of the expected image's luma.
  double actual = 0;    ///< The sum of the actual image's luma.
  double squares = 0;   ///< The sum of expected^2 + actual^2.
  double products = 0;  ///< The sum of expected * actual.

  SsimSums operator+(const SsimSums& more) const {
    return {count + more.count, expected + more.expected, actual + more.actual, squares + more.squares,
            products + more.products};
  }

  void add(std::span<const SamplePair> pixel) {
    // Rec. 601 luma, composited over mid-grey so that a change of alpha shows in both black and white pixels.
    const auto luma = [&](double SamplePair::*side) {
      return 0.299 * pixel[0].*side + 0.587 * pixel[1].*side + 0.114 * pixel[2].*side +
             (255 - pixel[3].*side) / 2;
    };
    const double first = luma(&SamplePair::expected);
    const double second = luma(&SamplePair::actual);
    *this = *this + SsimSums{1, first, second, first * first + second * second, first * second};
  }

  [[nodiscard]] double ssim() const {
    // The paper's stabilising constants, (0.01 L)^2 and (0.03 L)^2, for a dynamic range L of 255.
    constexpr double kC1 = 2.55 * 2.55;
    constexpr double kC2 = 7.65 * 7.65;
    const double meanProduct = expected / count * (actual / count);
    const double meanSquares = expected / count * (expected / count) + actual / count * (actual / count);
    const double covariance = products / count - meanProduct;
    const double varianceSum = squares / count - meanSquares;
    return (2 * meanProduct + kC1) * (2 * covariance + kC2) / ((meanSquares + kC1) * (varianceSum + kC2));
  }
};

/// The errors of a band of rows, or of the whole image, in levels.
struct ErrorTotals {
  double absolute = 0;
  double squared = 0;
  double dissimilarity = 0;  ///< The sum of 1 - SSIM over the windows.
  std::size_t differingPixels = 0;
  std::size_t nonFinitePixels = 0;
  double worst = 0;
  std::size_t worstPixel = 0;
  std::vector<double> worstByChannel;

  /// Records the error if it is the worst so far. Among equal errors, the first pixel in the image wins.
  void updateWorst(double error, std::size_t pixel) {
    if (error > worst || (error == worst && pixel < worstPixel))
      std::tie(worst, worstPixel) = std::tie(error, pixel);
  }
};

/// Compares a horizontal band of two images. It reads only the blocks that differ and their neighbours, and
/// sets the entry of `differingMask` to 1 for each pixel that exceeds the tolerance.
class BandComparer {
 public:
  BandComparer(const ImagePair& pair, const Image& image, double levels,
               std::vector<std::uint8_t>& differingMask)
      : pair_(pair),
        width_(image.width),
        height_(image.height),
        columns_((width_ + kSsimBlockSide - 1) / kSsimBlockSide),
        levels_(levels),
        differingMask_(differingMask),
        pixel_(pair.channelNames().size()) {
    totals_.worstByChannel.resize(pixel_.size());
  }

  /// Compares the block rows from `first` up to, but not including, `end`.
  ErrorTotals run(std::size_t first, std::size_t end) {
    std::vector<Block> upper = readRow(first, /*belongsToBand=*/true);
    for (std::size_t row = first; row < end; ++row) {
      const bool isLast = (row + 1) * kSsimBlockSide >= height_;
      if (isLast && row > 0) break;
      std::vector<Block> lower = readRow(row + 1, row + 1 < end);
      for (std::size_t column = 0; column == 0 || column + 1 < columns_; ++column) {
        if (upper[column].differs || upper[column + 1].differs || lower[column].differs ||
            lower[column + 1].differs) {
          const SsimSums window = ssimSumsFor(upper, row, column) + ssimSumsFor(upper, row, column + 1) +
                                  ssimSumsFor(lower, row + 1, column) +
                                  ssimSumsFor(lower, row + 1, column + 1);
          totals_.dissimilarity += 1 - window.ssim();
        }
      }
      upper = std::move(lower);
    }
    return std::move(totals_);
  }

 private:
  struct Block {
    bool differs = false;
    SsimSums sums;
  };

  /// Finds the blocks of a row that differ, and appends one empty block as padding. Errors are counted only
  /// if the row `belongsToBand`; the row below the band is read just to complete the SSIM windows.
  std::vector<Block> readRow(std::size_t row, bool belongsToBand) {
    std::vector<Block> blocks(columns_ + 1);
    for (std::size_t y = row * kSsimBlockSide; y < std::min((row + 1) * kSsimBlockSide, height_); ++y) {
      if (pair_.areIdentical(y * width_, width_)) continue;
      for (std::size_t x = 0; x < width_; x += kSsimBlockSide) {
        bool& differs = blocks[x / kSsimBlockSide].differs;
        differs =
            differs || !pair_.areIdentical(y * width_ + x, std::min<std::size_t>(kSsimBlockSide, width_ - x));
      }
    }
    for (std::size_t column = 0; column < columns_ && belongsToBand; ++column) {
      if (blocks[column].differs) blocks[column].sums = readBlock(row, column, /*countsErrors=*/true);
    }
    return blocks;
  }

  /// Returns the sums of a block, and reads the block first if that has not been done.
  const SsimSums& ssimSumsFor(std::vector<Block>& blocks, std::size_t row, std::size_t column) {
    SsimSums& sums = blocks[column].sums;
    if (sums.count == 0) sums = readBlock(row, column, /*countsErrors=*/false);
    return sums;
  }

  SsimSums readBlock(std::size_t row, std::size_t column, bool countsErrors) {
    SsimSums sums;
    for (std::size_t y = row * kSsimBlockSide; y < std::min((row + 1) * kSsimBlockSide, height_); ++y) {
      for (std::size_t x = column * kSsimBlockSide; x < std::min((column + 1) * kSsimBlockSide, width_);
           ++x) {
        pair_.read(y * width_ + x, pixel_);
        sums.add(pixel_);
        if (countsErrors) countErrors(y * width_ + x);
      }
    }
    return sums;
  }

  void countErrors(std::size_t index) {
    double worst = 0;
    double absolute = 0;
    double squared = 0;
    bool changedFiniteness = false;
    for (std::size_t c = 0; c < pixel_.size(); ++c) {
      const double error = pixel_[c].error();
      absolute += error;
      squared += error * error;
      worst = std::max(worst, error);
      totals_.worstByChannel[c] = std::max(totals_.worstByChannel[c], error);
      changedFiniteness = changedFiniteness || pixel_[c].changedFiniteness;
    }
    totals_.absolute += absolute;
    totals_.squared += squared;
    totals_.nonFinitePixels += changedFiniteness ? 1 : 0;
    differingMask_[index] = exceedsTolerance(worst, levels_) ? 1 : 0;
    totals_.differingPixels += differingMask_[index];
    totals_.updateWorst(worst, index);
  }

  const ImagePair& pair_;
  std::size_t width_;
  std::size_t height_;
  std::size_t columns_;
  double levels_;
  std::vector<std::uint8_t>& differingMask_;
  std::vector<SamplePair> pixel_;
  ErrorTotals totals_;
};

/// Returns the largest number of marked pixels in any square of kClusterWindow pixels a side, at any offset.
int findDensestCluster(const std::vector<std::uint8_t>& marked, std::size_t width) {
  // For each column, a running sum over the last kClusterWindow rows.
  std::vector<std::uint8_t> columns(width + kClusterWindow);
  std::uint8_t densest = 0;
  for (std::size_t row = 0; row < marked.size(); row += width) {
    std::transform(&marked[row], &marked[row] + width, columns.data(), columns.data(),
                   std::plus<std::uint8_t>());
    if (row >= kClusterWindow * width)
      std::transform(columns.data(), columns.data() + width, &marked[row - kClusterWindow * width],
                     columns.data(), std::minus<std::uint8_t>());
    for (std::size_t x = 0; x < width; ++x) {
      std::uint8_t window = 0;
      for (std::size_t i = 0; i < kClusterWindow; ++i) window += columns[x + i];
      densest = std::max(densest, window);
    }
  }
  return densest;
}

ErrorTotals sumErrorTotals(const std::vector<ErrorTotals>& bands) {
  ErrorTotals total = bands[0];
  for (const ErrorTotals& band : std::span(bands).subspan(1)) {
    total.absolute += band.absolute;
    total.squared += band.squared;
    total.dissimilarity += band.dissimilarity;
    total.differingPixels += band.differingPixels;
    total.nonFinitePixels += band.nonFinitePixels;
    total.updateWorst(band.worst, band.worstPixel);
    for (std::size_t c = 0; c < band.worstByChannel.size(); ++c)
      total.worstByChannel[c] = std::max(total.worstByChannel[c], band.worstByChannel[c]);
  }
  return total;
}

}  // namespace

Comparison computeImageMetrics(const Image& expected, const Image& actual, double levels,
                               const PixelFlags& ignored, PixelFlags& differing) {
  constexpr std::size_t kBlockRowsPerBand = 32;
  const ImagePair pair(expected, actual, ignored);
  if (pair.holdsIds()) levels = 0;
  const int rows = (expected.height + kSsimBlockSide - 1) / kSsimBlockSide;
  const int columns = (expected.width + kSsimBlockSide - 1) / kSsimBlockSide;
  differing.assign(pixelCount(expected), 0);
  std::vector<ErrorTotals> bands((rows + kBlockRowsPerBand - 1) / kBlockRowsPerBand);
  parallelRanges(rows, kBlockRowsPerBand, [&](std::size_t first, std::size_t end) {
    bands[first / kBlockRowsPerBand] = BandComparer(pair, expected, levels, differing).run(first, end);
  });
  const ErrorTotals total = sumErrorTotals(bands);

  Comparison result;
  result.sameSize = true;
  // Leave alpha out of the means if both images are opaque, because its zero errors would dilute them.
  const auto pixels = static_cast<double>(std::ssize(differing) - std::ranges::count(ignored, 1));
  const double samples =
      pixels * static_cast<double>(total.worstByChannel.size() - (pair.isTranslucent() ? 0 : 1));
  result.meanError = total.absolute / samples;
  result.rmse = std::sqrt(total.squared / samples);
  result.psnr =
      total.squared > 0 ? 20 * std::log10(255 / result.rmse) : std::numeric_limits<double>::infinity();
  result.ssim = 1 - total.dissimilarity / std::max(rows - 1, 1) / std::max(columns - 1, 1);
  result.worstError = total.worst;
  result.worstX = static_cast<int>(total.worstPixel % expected.width);
  result.worstY = static_cast<int>(total.worstPixel / expected.width);
  result.percentBeyond = 100 * static_cast<double>(total.differingPixels) / pixels;
  result.densestCluster = total.differingPixels > 0 ? findDensestCluster(differing, expected.width) : 0;
  result.nonFinitePixels = total.nonFinitePixels;
  for (std::size_t c = 0; c < total.worstByChannel.size(); ++c) {
    const std::string& name = pair.channelNames()[c];
    if (exceedsTolerance(total.worstByChannel[c], levels) && std::ranges::count(result.channels, name) == 0)
      result.channels.push_back(name);
  }
  return result;
}

PixelRect findLongestConnectedRun(PixelFlags flags, int width) {
  const glm::ivec2 size(width, flags.size() / width);
  // Takes the flag off a pixel, and returns whether it had one.
  const auto take = [&](glm::ivec2 pixel) {
    return pixel == glm::clamp(pixel, glm::ivec2(0), size - 1) &&
           std::exchange(flags[static_cast<std::size_t>(pixel.y) * width + pixel.x], 0) != 0;
  };
  PixelRect longest;
  for (auto next = flags.begin(); (next = std::find(next, flags.end(), 1)) != flags.end();) {
    glm::ivec2 min((next - flags.begin()) % width, (next - flags.begin()) / width);
    glm::ivec2 max = min;
    take(min);
    for (std::vector pending = {min}; !pending.empty();) {
      const glm::ivec2 pixel = pending.back();
      pending.pop_back();
      min = glm::min(min, pixel);
      max = glm::max(max, pixel);
      for (int i = 0; i < 9; ++i) {
        if (const glm::ivec2 neighbour = pixel + glm::ivec2(i % 3 - 1, i / 3 - 1); take(neighbour))
          pending.push_back(neighbour);
      }
    }
    const glm::ivec2 extent = max - min + 1;
    if (std::max(extent.x, extent.y) > std::max(longest.width, longest.height))
      longest = {.x = min.x, .y = min.y, .width = extent.x, .height = extent.y};
  }
  return longest;
}

}  // namespace ssao
