#include "workflows/compare/measure.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "core/base/parallel.h"
#include "workflows/compare/difference.h"

namespace ssao {
namespace {

constexpr int kClusterWindow = 8;

/// Structural similarity (Wang et al. 2004) is of the brightness, over windows of 2x2 such blocks.
constexpr int kBlock = 4;

struct BlockSums {
  double count = 0, a = 0, b = 0, squares = 0, products = 0;

  BlockSums operator+(const BlockSums& more) const {
    return {count + more.count, a + more.a, b + more.b, squares + more.squares, products + more.products};
  }

  void add(std::span<const SamplePair> pixel) {
    // Over grey, so that alpha counts on black and on white alike.
    const auto brightness = [&](double SamplePair::*side) {
      return 0.299 * pixel[0].*side + 0.587 * pixel[1].*side + 0.114 * pixel[2].*side +
             (255 - pixel[3].*side) / 2;
    };
    const double first = brightness(&SamplePair::expected);
    const double second = brightness(&SamplePair::actual);
    *this = *this + BlockSums{1, first, second, first * first + second * second, first * second};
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

/// What some rows add to the metrics.
struct Tally {
  double absolute = 0;
  double squared = 0;
  double dissimilarity = 0;  ///< Summed over the windows.
  std::size_t beyond = 0;
  std::size_t nonFinite = 0;
  double worst = 0;
  std::size_t worstPixel = 0;
  std::vector<double> worstByChannel;

  /// Of equal errors, the first in the image counts.
  void noteWorst(double error, std::size_t pixel) {
    if (error > worst || (error == worst && pixel < worstPixel))
      std::tie(worst, worstPixel) = std::tie(error, pixel);
  }
};

/// Measures a band of rows of blocks. It reads only the blocks that differ, and their neighbours.
class BandMeter {
 public:
  BandMeter(const ImagePair& pair, const Image& image, double levels, std::vector<std::uint8_t>& beyond)
      : pair_(pair),
        width_(image.width),
        height_(image.height),
        columns_((width_ + kBlock - 1) / kBlock),
        levels_(levels),
        beyond_(beyond),
        pixel_(pair.channelNames().size()) {
    tally_.worstByChannel.resize(pixel_.size());
  }

  Tally run(std::size_t first, std::size_t end) {
    std::vector<Block> upper = readRow(first, true);
    for (std::size_t row = first; row < end; ++row) {
      const bool isLast = (row + 1) * kBlock >= height_;
      if (isLast && row > 0) break;
      std::vector<Block> lower = readRow(row + 1, row + 1 < end);
      for (std::size_t column = 0; column == 0 || column + 1 < columns_; ++column) {
        if (upper[column].differs || upper[column + 1].differs || lower[column].differs ||
            lower[column + 1].differs) {
          const BlockSums window = sumsOf(upper, row, column) + sumsOf(upper, row, column + 1) +
                                   sumsOf(lower, row + 1, column) + sumsOf(lower, row + 1, column + 1);
          tally_.dissimilarity += 1 - window.similarity();
        }
      }
      upper = std::move(lower);
    }
    return std::move(tally_);
  }

 private:
  struct Block {
    bool differs = false;
    BlockSums sums;
  };

  /// With an empty block at its end. The errors count only if the row `isOwn`.
  std::vector<Block> readRow(std::size_t row, bool isOwn) {
    std::vector<Block> blocks(columns_ + 1);
    for (std::size_t y = row * kBlock; y < std::min((row + 1) * kBlock, height_); ++y) {
      if (pair_.areIdentical(y * width_, width_)) continue;
      for (std::size_t x = 0; x < width_; x += kBlock) {
        bool& differs = blocks[x / kBlock].differs;
        differs = differs || !pair_.areIdentical(y * width_ + x, std::min<std::size_t>(kBlock, width_ - x));
      }
    }
    for (std::size_t column = 0; column < columns_ && isOwn; ++column) {
      if (blocks[column].differs) blocks[column].sums = readBlock(row, column, true);
    }
    return blocks;
  }

  const BlockSums& sumsOf(std::vector<Block>& blocks, std::size_t row, std::size_t column) {
    BlockSums& sums = blocks[column].sums;
    if (sums.count == 0) sums = readBlock(row, column, false);
    return sums;
  }

  BlockSums readBlock(std::size_t row, std::size_t column, bool countsErrors) {
    BlockSums sums;
    for (std::size_t y = row * kBlock; y < std::min((row + 1) * kBlock, height_); ++y) {
      for (std::size_t x = column * kBlock; x < std::min((column + 1) * kBlock, width_); ++x) {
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
      tally_.worstByChannel[c] = std::max(tally_.worstByChannel[c], error);
      changedFiniteness = changedFiniteness || pixel_[c].changedFiniteness;
    }
    tally_.absolute += absolute;
    tally_.squared += squared;
    tally_.nonFinite += changedFiniteness ? 1 : 0;
    tally_.beyond += beyond_[index] = isBeyond(worst, levels_) ? 1 : 0;
    tally_.noteWorst(worst, index);
  }

  const ImagePair& pair_;
  std::size_t width_;
  std::size_t height_;
  std::size_t columns_;
  double levels_;
  std::vector<std::uint8_t>& beyond_;
  std::vector<SamplePair> pixel_;
  Tally tally_;
};

/// The most marked pixels in any window, at any offset.
int densestWindow(const std::vector<std::uint8_t>& marked, std::size_t width) {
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

Tally sumOf(const std::vector<Tally>& bands) {
  Tally total = bands[0];
  for (const Tally& band : std::span(bands).subspan(1)) {
    total.absolute += band.absolute;
    total.squared += band.squared;
    total.dissimilarity += band.dissimilarity;
    total.beyond += band.beyond;
    total.nonFinite += band.nonFinite;
    total.noteWorst(band.worst, band.worstPixel);
    for (std::size_t c = 0; c < band.worstByChannel.size(); ++c)
      total.worstByChannel[c] = std::max(total.worstByChannel[c], band.worstByChannel[c]);
  }
  return total;
}

}  // namespace

Comparison measure(const Image& expected, const Image& actual, double levels) {
  constexpr std::size_t kRowsInBand = 32;
  const ImagePair pair(expected, actual);
  if (pair.holdsIds()) levels = 0;
  const int rows = (expected.height + kBlock - 1) / kBlock;
  const int columns = (expected.width + kBlock - 1) / kBlock;
  std::vector<std::uint8_t> beyond(pixelCount(expected));
  std::vector<Tally> bands((rows + kRowsInBand - 1) / kRowsInBand);
  parallelRanges(rows, kRowsInBand, [&](std::size_t first, std::size_t end) {
    bands[first / kRowsInBand] = BandMeter(pair, expected, levels, beyond).run(first, end);
  });
  const Tally total = sumOf(bands);

  Comparison result;
  result.sameSize = true;
  // An alpha channel that is opaque throughout shows nothing, so it must not dilute the means.
  const auto pixels = static_cast<double>(beyond.size());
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
  result.percentBeyond = 100 * static_cast<double>(total.beyond) / pixels;
  result.densestCluster = total.beyond > 0 ? densestWindow(beyond, expected.width) : 0;
  result.nonFinitePixels = total.nonFinite;
  for (std::size_t c = 0; c < total.worstByChannel.size(); ++c) {
    const std::string& name = pair.channelNames()[c];
    if (isBeyond(total.worstByChannel[c], levels) && std::ranges::count(result.channels, name) == 0)
      result.channels.push_back(name);
  }
  return result;
}

}  // namespace ssao
