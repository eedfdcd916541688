#include "workflows/compare/heat_map.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/vec3.hpp>

#include "core/base/parallel.h"
#include "core/image/draw_text.h"
#include "workflows/compare/image_pair.h"

namespace ssao {
namespace {

glm::dvec3 heatMapColour(std::span<const SamplePair> pixel, double levels) {
  double error = 0;
  for (const SamplePair& sample : pixel) error = std::max(error, sample.error());
  if (exceedsTolerance(error, levels)) {
    // The ramp starts at the tolerance, clamped to between 1 and 32 levels, and reaches white five doublings
    // later. Green rises first, then blue. The caller clamps each channel.
    const double heat = std::clamp(std::log2(error / std::clamp(levels, 1.0, 32.0)) / 5, 0.0, 1.0);
    return {1, 0.15 + 1.7 * heat, 2 * heat - 1};
  }
  // The background is the expected image in grey, at a quarter of its brightness.
  const double grey = (pixel[0].expected + pixel[1].expected + pixel[2].expected) / (3 * 255);
  const glm::dvec3 dimmed(std::clamp(grey, 0.0, 1.0) / 4);
  const glm::dvec3 blue(0.1, 0.45, 1);
  return error > 0 ? glm::mix(dimmed, blue, std::sqrt(error / levels) * 0.8) : dimmed;
}

/// Returns the largest error of a pixel's channels, which is negative if the actual pixel is darker.
double signedPixelError(std::span<const SamplePair> pixel) {
  double largest = 0;
  for (const SamplePair& sample : pixel) {
    if (sample.error() > std::abs(largest)) largest = sample.actual - sample.expected;
  }
  const auto change = [&](int channel) { return pixel[channel].actual - pixel[channel].expected; };
  const double lumaChange = 0.299 * change(0) + 0.587 * change(1) + 0.114 * change(2);
  return lumaChange != 0 ? std::copysign(largest, lumaChange) : largest;
}

/// Maps -1 to blue, 0 to black and 1 to orange. People with a red-green deficiency can tell these apart too.
glm::dvec3 signedMapColour(double fraction) {
  return std::min(std::abs(fraction), 1.0) *
         (fraction > 0 ? glm::dvec3(1, 0.6, 0.1) : glm::dvec3(0.2, 0.6, 1));
}

void setMapPixel(Image& map, int x, int y, const glm::vec3& colour) {
  for (int c = 0; c < 3; ++c) bytesAt(map, x, y)[c] = toByte(colour[c]);
}

/// Colours the top left part of `map` that has the size of `expected`, by `colourFor(samples of a pixel)`.
template <typename ColourFor>
void drawDifferences(const ImagePair& pair, const Image& expected, const ColourFor& colourFor, Image& map) {
  parallelRanges(expected.height, 64, [&](std::size_t first, std::size_t end) {
    std::vector<SamplePair> pixel(pair.channelNames().size());
    for (auto y = static_cast<int>(first); y < static_cast<int>(end); ++y) {
      for (int x = 0; x < expected.width; ++x) {
        const std::size_t index = static_cast<std::size_t>(y) * expected.width + x;
        pair.read(index, pixel);
        const bool isHatched = pair.isIgnored(index) && (x + y) % 8 == 0;
        setMapPixel(map, x, y, isHatched ? glm::dvec3(0.45) : colourFor(pixel));
      }
    }
  });
}

/// Returns a power of two of levels that shows most errors well. A few far larger ones then saturate.
double chooseSignedScale(const ImagePair& pair, std::size_t pixels) {
  std::vector<SamplePair> pixel(pair.channelNames().size());
  double largest = 0;
  double sum = 0;
  double squares = 0;
  for (std::size_t i = 0; i < pixels; ++i) {
    pair.read(i, pixel);
    const double error = std::abs(signedPixelError(pixel));
    largest = std::max(largest, error);
    sum += error;
    squares += error * error;
  }
  // Weighting each error by itself keeps a sea of tiny ones from deciding the scale.
  const double typical = sum > 0 ? squares / sum : 0;
  return std::min(std::exp2(std::ceil(std::log2(std::max(std::min(largest, 2 * typical), 1.0)))), 255.0);
}

}  // namespace

Image makeHeatMap(const Image& expected, const Image& actual, double levels, const PixelFlags& ignored) {
  const ImagePair pair(expected, actual, ignored);
  Image map = blankImage(expected.width, expected.height, 3);
  drawDifferences(
      pair, expected,
      [&](std::span<const SamplePair> pixel) { return heatMapColour(pixel, pair.holdsIds() ? 0 : levels); },
      map);
  return map;
}

Image makeSignedMap(const Image& expected, const Image& actual, std::optional<double> fullLevels,
                    const PixelFlags& ignored) {
  constexpr int kRampHeight = 12;
  constexpr int kMargin = 6;
  const ImagePair pair(expected, actual, ignored);
  if (!fullLevels) fullLevels = chooseSignedScale(pair, pixelCount(expected));
  const std::string darker = fmt::format("-{} darker", *fullLevels);
  const std::string lighter = fmt::format("lighter +{} levels", *fullLevels);
  const int width = std::max(expected.width, textWidth(darker) + textWidth(lighter) + 4 * kMargin);
  const int rampTop = expected.height + kMargin;
  const int textTop = rampTop + kRampHeight + kMargin;
  Image map = blankImage(width, textTop + kLineHeight, 3);
  drawDifferences(
      pair, expected,
      [&](std::span<const SamplePair> pixel) {
        return signedMapColour(signedPixelError(pixel) / *fullLevels);
      },
      map);

  for (int x = 0; x < width; ++x) {
    setMapPixel(map, x, expected.height, glm::vec3(0.5F));
    for (int y = rampTop; y < rampTop + kRampHeight; ++y)
      setMapPixel(map, x, y, signedMapColour(2.0 * x / (width - 1) - 1));
  }
  drawText(map, darker, kMargin, textTop, width, 230);
  drawText(map, lighter, width - kMargin - textWidth(lighter), textTop, width, 230);
  return map;
}

Image makePreview(const Image& image) {
  Image shown = image;
  auto* values = std::get_if<Image::Floats>(&shown.samples);
  if (values == nullptr) return shown;
  const ValueRange range = findValueRange(image);
  for (std::size_t i = 0; i < values->size(); ++i) {
    const std::size_t channel = i % image.channels;
    const bool isAlpha = hasAlpha(image) && channel + 1 == static_cast<std::size_t>(image.channels);
    if (!isAlpha && (*values)[i] != 0) (*values)[i] = ((*values)[i] - range.low[channel]) / range.span;
  }
  return convertSamples(shown, SampleType::Byte);
}

}  // namespace ssao
