#include "workflows/compare/heat_map.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/vec3.hpp>

#include "core/base/parallel.h"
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

}  // namespace

Image makeHeatMap(const Image& expected, const Image& actual, double levels) {
  const ImagePair pair(expected, actual);
  Image map = blankImage(expected.width, expected.height, 3);
  parallelRanges(pixelCount(map), 1U << 16U, [&](std::size_t first, std::size_t end) {
    std::vector<SamplePair> pixel(pair.channelNames().size());
    std::uint8_t* out = bytesAt(map, 0, 0) + 3 * first;
    for (std::size_t i = first; i < end; ++i) {
      pair.read(i, pixel);
      const glm::vec3 colour = heatMapColour(pixel, pair.holdsIds() ? 0 : levels);
      for (int c = 0; c < 3; ++c) *out++ = toByte(colour[c]);
    }
  });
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
