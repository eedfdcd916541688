#include "compare/difference.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "settings/recipe.h"
#include "ssao/error.h"

namespace ssao {
namespace {

bool isInSceneUnits(const Image& image) {
  if (!std::holds_alternative<Image::Floats>(image.samples)) return false;
  try {
    const auto recipe = parseRecipe(image.recipe);
    return recipe && std::any_of(recipe->settings.begin(), recipe->settings.end(), [](const Assignment& one) {
             return one.name == "pass" && (one.value == "depth" || one.value == "position");
           });
  } catch (const FileError&) {
    return false;
  }
}

}  // namespace

ValueRange valueRange(const Image& image) {
  if (!isInSceneUnits(image)) return {};
  constexpr float kHuge = std::numeric_limits<float>::max();
  Rgba low = {kHuge, kHuge, kHuge, 0};
  Rgba high = {-kHuge, -kHuge, -kHuge, 0};
  for (std::size_t i = 0; i < pixelCount(image); ++i) {
    const Rgba pixel = pixelAt(image, i);
    if (pixel[0] == 0 && pixel[1] == 0 && pixel[2] == 0) continue;  // Background.
    for (std::size_t c = 0; c < 3; ++c) {
      low[c] = std::min(low[c], pixel[c]);
      high[c] = std::max(high[c], pixel[c]);
    }
  }
  if (high[0] < low[0]) return {};
  float span = 0;
  // A level must stay wider than a float's rounding, as on a flat wall or at survey coordinates.
  for (std::size_t c = 0; c < 3; ++c) span = std::max({span, high[c] - low[c], 1e-4F * std::abs(high[c])});
  return std::isnormal(span) ? ValueRange{low, span} : ValueRange{};
}

double ImagePair::Pixel::worstError() const {
  double worst = 0;
  for (std::size_t c = 0; c < 4; ++c) worst = std::max(worst, std::abs(expected[c] - actual[c]));
  return worst;
}

ImagePair::Pixel ImagePair::at(std::size_t index) const {
  const Rgba expected = pixelAt(expected_, index);
  const Rgba actual = pixelAt(actual_, index);
  Pixel pixel{};
  for (std::size_t c = 0; c < 4; ++c) {
    const double toLevels = c == 3 ? 255 : 255.0 / range_.span;
    if (std::isfinite(expected[c]) && std::isfinite(actual[c])) {
      pixel.expected[c] = (static_cast<double>(expected[c]) - range_.low[c]) * toLevels;
      pixel.actual[c] = (static_cast<double>(actual[c]) - range_.low[c]) * toLevels;
    } else if (expected[c] != actual[c] && !(std::isnan(expected[c]) && std::isnan(actual[c]))) {
      pixel.actual[c] = 255;
    }
  }
  return pixel;
}

}  // namespace ssao
