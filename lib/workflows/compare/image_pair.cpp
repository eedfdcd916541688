#include "workflows/compare/image_pair.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "core/settings/recipe.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// Returns the kind of range of the pass that the image's recipe names, or ZeroToOne if it names none.
PassInfo::Range passRangeFromRecipe(const Image& image) {
  std::optional<Recipe> recipe;
  try {
    recipe = parseRecipe(image.recipe);
  } catch (const FileError&) {
    return PassInfo::Range::ZeroToOne;
  }
  for (const PassInfo& pass : kPasses) {
    if (recipe && std::ranges::count(recipe->settings, Assignment{"pass", pass.name}) > 0) return pass.range;
  }
  return PassInfo::Range::ZeroToOne;
}

/// Returns `high - low`, but at least 0.01% of `high`. That keeps one level larger than float rounding
/// errors, even for the depths of a flat wall or for positions at survey coordinates.
float usableValueSpan(float low, float high) {
  return std::max(high - low, 1e-4F * std::abs(high));
}

/// Returns the full range of a named channel. It is 1, except for a channel called Z, which by OpenEXR's
/// convention holds depths in scene units.
double channelValueSpan(const NamedChannel& channel) {
  // Renderers give the background a depth of 0, 1e10 or the largest float.
  constexpr float kFarBackground = 1e9F;
  const auto* depths = std::get_if<Image::Floats>(&channel.values);
  if (depths == nullptr || (channel.name != "Z" && !channel.name.ends_with(".Z"))) return 1;
  float low = kFarBackground;
  float high = -kFarBackground;
  for (const float depth : *depths) {
    if (depth == 0 || !(std::abs(depth) < kFarBackground)) continue;
    low = std::min(low, depth);
    high = std::max(high, depth);
  }
  return high >= low && std::isnormal(usableValueSpan(low, high)) ? usableValueSpan(low, high) : 1;
}

/// Converts two sample values to levels, where `low` becomes 0 and `low + span` becomes 255.
SamplePair makeSamplePair(double expected, double actual, double low, double span) {
  if (std::isfinite(expected) && std::isfinite(actual))
    return {(expected - low) * (255 / span), (actual - low) * (255 / span)};
  if (expected == actual || (std::isnan(expected) && std::isnan(actual))) return {};
  return {.expected = 0, .actual = 255, .changedFiniteness = true};
}

bool hasByteSamples(const Image& image) {
  return std::holds_alternative<Image::Bytes>(image.samples);
}

bool hasTranslucency(const Image& image) {
  return hasAlpha(image) &&
         std::visit(
             [&, full = hasByteSamples(image) ? 255 : 1](const auto& samples) {
               for (std::size_t i = image.channels - 1; i < samples.size(); i += image.channels) {
                 if (samples[i] != full) return true;
               }
               return false;
             },
             image.samples);
}

double namedChannelValue(const NamedChannel& channel, std::size_t pixel) {
  return std::visit([&](const auto& values) { return static_cast<double>(values[pixel]); }, channel.values);
}

}  // namespace

ValueRange findValueRange(const Image& image) {
  if (!std::holds_alternative<Image::Floats>(image.samples) ||
      passRangeFromRecipe(image) == PassInfo::Range::ZeroToOne)
    return {};
  constexpr float kHuge = std::numeric_limits<float>::max();
  Rgba low = {kHuge, kHuge, kHuge, 0};
  Rgba high = {-kHuge, -kHuge, -kHuge, 0};
  for (std::size_t i = 0; i < pixelCount(image); ++i) {
    const Rgba pixel = pixelAt(image, i);
    if (pixel[0] == 0 && pixel[1] == 0 && pixel[2] == 0) continue;  // Background.
    if (!std::isfinite(pixel[0] + pixel[1] + pixel[2])) continue;
    for (std::size_t c = 0; c < 3; ++c) {
      low[c] = std::min(low[c], pixel[c]);
      high[c] = std::max(high[c], pixel[c]);
    }
  }
  if (high[0] < low[0]) return {};
  float span = 0;
  for (std::size_t c = 0; c < 3; ++c) span = std::max(span, usableValueSpan(low[c], high[c]));
  return std::isnormal(span) ? ValueRange{low, span} : ValueRange{};
}

const NamedChannel* findNamedChannel(const Image& image, std::string_view name) {
  for (const NamedChannel& channel : image.otherChannels) {
    if (channel.name == name) return &channel;
  }
  return nullptr;
}

ImagePair::ImagePair(const Image& expected, const Image& actual, std::span<const std::uint8_t> ignored)
    : expected_(expected),
      actual_(actual),
      ignored_(ignored),
      range_(findValueRange(expected)),
      holdsIds_(passRangeFromRecipe(expected) == PassInfo::Range::Ids ||
                passRangeFromRecipe(actual) == PassInfo::Range::Ids),
      names_{"R", "G", "B", "A"} {
  if (expected.channels < 3 && actual.channels < 3) names_ = {"Y", "Y", "Y", "A"};
  for (const NamedChannel& channel : expected.otherChannels) {
    const NamedChannel* counterpart = findNamedChannel(actual, channel.name);
    if (counterpart == nullptr) continue;
    names_.push_back(channel.name);
    otherChannels_.push_back({&channel, counterpart, channelValueSpan(channel)});
  }
  isTranslucent_ = hasTranslucency(expected) || hasTranslucency(actual);
  areOpaqueBytes_ = hasByteSamples(expected) && hasByteSamples(actual) && !isTranslucent_ && !holdsIds_ &&
                    otherChannels_.empty();
}

bool ImagePair::areIdentical(std::size_t first, std::size_t count) const {
  if (!hasByteSamples(expected_) || !hasByteSamples(actual_) || expected_.channels != actual_.channels ||
      !otherChannels_.empty())
    return false;
  const auto startIn = [&](const Image& image) {
    return &std::get<Image::Bytes>(image.samples)[first * image.channels];
  };
  return std::memcmp(startIn(expected_), startIn(actual_), count * actual_.channels) == 0;
}

void ImagePair::readGeneric(std::size_t pixel, std::span<SamplePair> samples) const {
  const Rgba expected = pixelAt(expected_, pixel);
  const Rgba actual = pixelAt(actual_, pixel);
  auto out = samples.begin();
  for (std::size_t c = 0; c < 4; ++c)
    *out++ = makeSamplePair(expected[c], actual[c], range_.low[c], c == 3 ? 1 : range_.span);
  if (holdsIds_ && expected != actual) std::fill_n(samples.begin(), 3, SamplePair{0, 255});
  // Integer channels hold ids. They need no special case: their span is 1, so any change is a full range.
  for (const OtherChannel& other : otherChannels_)
    *out++ = makeSamplePair(namedChannelValue(*other.expected, pixel),
                            namedChannelValue(*other.actual, pixel), 0, other.span);
}

}  // namespace ssao
