#include "core/image/palette.h"

#include <algorithm>
#include <climits>
#include <glm/common.hpp>
#include <unordered_map>

#include "core/image/pixels.h"

namespace ssao {
namespace {

/// Pixels with a lower alpha become fully transparent, and all others opaque.
constexpr int kMinOpaqueAlpha = 128;

std::uint32_t packRgbKey(const std::uint8_t* pixel) {
  return pixel[0] << 16U | pixel[1] << 8U | pixel[2];
}

int integerDot(const glm::ivec3& a, const glm::ivec3& b) {
  return a.r * b.r + a.g * b.g + a.b * b.b;
}

struct ColourCount {
  glm::ivec3 colour;
  double count;
};

/// Returns a histogram of the opaque colours, sorted by colour. Large animations are subsampled.
std::vector<ColourCount> countColours(std::span<const Image> frames) {
  constexpr std::size_t kPixelsToCount = 2'000'000;
  const std::size_t step = (frames.size() * pixelCount(frames[0]) / kPixelsToCount) | 1U;
  std::unordered_map<std::uint32_t, double> counts;
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    const auto& bytes = std::get<Image::Bytes>(frames[frame].samples);
    for (std::size_t i = 4 * (frame % step); i < bytes.size(); i += 4 * step) {
      if (bytes[i + 3] >= kMinOpaqueAlpha) ++counts[packRgbKey(&bytes[i])];
    }
  }
  std::vector<std::pair<std::uint32_t, double>> sorted(counts.begin(), counts.end());
  std::sort(sorted.begin(), sorted.end());
  std::vector<ColourCount> histogram;
  histogram.reserve(sorted.size());
  for (const auto& [key, count] : sorted)
    histogram.push_back({glm::ivec3(key >> 16U, key >> 8U & 255U, key & 255U), count});
  return histogram;
}

/// A group of colours that one palette entry stands for, with their mean and their total squared error.
struct ColourBox {
  std::span<ColourCount> histogram;
  glm::dvec3 mean{};
  double error = 0;
  int widestAxis = 0;

  explicit ColourBox(std::span<ColourCount> entries) : histogram(entries) {
    double total = 0;
    for (const ColourCount& entry : histogram) {
      mean += glm::dvec3(entry.colour) * entry.count;
      total += entry.count;
    }
    mean /= total;
    glm::dvec3 spread(0);
    for (const ColourCount& entry : histogram) {
      const glm::dvec3 offset = glm::dvec3(entry.colour) - mean;
      spread += offset * offset * entry.count;
    }
    for (int axis = 1; axis < 3; ++axis) widestAxis = spread[axis] > spread[widestAxis] ? axis : widestAxis;
    error = histogram.size() > 1 ? spread.x + spread.y + spread.z : 0;
  }
};

}  // namespace

// Repeatedly splits the box with the largest squared error, at the mean of its widest axis.
Palette::Palette(std::span<const Image> frames) : colours_(1) {
  std::vector<ColourCount> histogram = countColours(frames);
  if (histogram.empty()) return;
  const auto commonest =
      std::max_element(histogram.begin(), histogram.end(),
                       [](const ColourCount& a, const ColourCount& b) { return a.count < b.count; });
  colours_[0] = commonest->colour;
  histogram.erase(commonest);
  if (histogram.empty()) return;

  std::vector<ColourBox> boxes = {ColourBox(histogram)};
  while (boxes.size() + 1 < kTransparent) {
    ColourBox& worst = *std::max_element(
        boxes.begin(), boxes.end(), [](const ColourBox& a, const ColourBox& b) { return a.error < b.error; });
    if (worst.error == 0) break;
    const auto middle =
        std::partition(worst.histogram.begin(), worst.histogram.end(), [&](const ColourCount& entry) {
          return entry.colour[worst.widestAxis] < worst.mean[worst.widestAxis];
        });
    const ColourBox upper({middle, worst.histogram.end()});
    worst = ColourBox({worst.histogram.begin(), middle});
    boxes.push_back(upper);
  }
  for (const ColourBox& box : boxes) colours_.emplace_back(glm::round(box.mean));
}

std::uint8_t Palette::findNearest(const glm::ivec3& colour) const {
  // The squared distance goes into the high bits and the index into the low byte, so one minimum finds both.
  int best = INT_MAX;
  for (std::size_t i = 0; i < colours_.size(); ++i)
    best = std::min(best, integerDot(colours_[i] - colour, colours_[i] - colour) * 256 + static_cast<int>(i));
  return best % 256;
}

Palette::DitherPair Palette::findDitherPair(const glm::ivec3& colour) const {
  const std::uint8_t first = findNearest(colour);
  const glm::ivec3 error = colour - colours_[first];
  // Look for the second colour on the far side of the wanted one, and project the error onto the step to it.
  const std::uint8_t second = findNearest(colour + 2 * error);
  const glm::ivec3 step = colours_[second] - colours_[first];
  return {first, second, first == second ? 0 : 64 * integerDot(error, step) / integerDot(step, step)};
}

Image::Bytes Palette::quantise(const Image& frame) const {
  const auto& bytes = std::get<Image::Bytes>(frame.samples);
  Image::Bytes indices(pixelCount(frame), kTransparent);
  std::unordered_map<std::uint32_t, DitherPair> ditherPairs;
  for (std::size_t i = 0; i < indices.size(); ++i) {
    const std::uint8_t* pixel = &bytes[4 * i];
    if (pixel[3] < kMinOpaqueAlpha) continue;
    const auto [entry, isNew] = ditherPairs.try_emplace(packRgbKey(pixel));
    if (isNew) entry->second = findDitherPair({pixel[0], pixel[1], pixel[2]});
    const std::size_t x = i % frame.width;
    const std::size_t y = i / frame.width;
    int threshold = 0;  // The pixel's entry in the 8x8 Bayer matrix, from 0 to 63.
    for (unsigned bit = 0; bit < 3; ++bit)
      threshold = 4 * threshold + static_cast<int>(2 * ((x ^ y) >> bit & 1U) + (y >> bit & 1U));
    indices[i] = threshold < entry->second.secondCount ? entry->second.second : entry->second.first;
  }
  return indices;
}

}  // namespace ssao
