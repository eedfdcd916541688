#include "formats/3mf/mixed_filaments.h"

#include <algorithm>
#include <cmath>
#include <glm/exponential.hpp>
#include <glm/vec3.hpp>
#include <map>

#include "core/base/srgb.h"
#include "core/base/text.h"
#include "core/image/pixels.h"

namespace ssao::threemf {
namespace {

/// Maps a filament's number, counted from 1, to its weight in a mix.
using FilamentWeights = std::map<double, double>;

/// Parses one mix. A row is "A,B,ENABLED,CUSTOM,PERCENT_OF_B,POINTILLISM", followed by fields that each start
/// with a tag letter, and then by a layer pattern. The result is empty for a row that does not take up a
/// filament number, such as a disabled or deleted one.
FilamentWeights parseMix(std::string_view row) {
  const auto fields = split(row, ',');
  const auto number = [&](std::size_t i) { return parseNumber(fields[i]).value_or(0); };
  if (fields.size() < 4 || number(2) == 0) return {};
  std::map<char, std::string_view> tagged;
  std::string pattern;
  for (std::size_t i = 6; i < fields.size(); ++i) {
    if (fields[i].empty()) continue;
    if (fields[i][0] > '9') {
      tagged[fields[i][0]] = fields[i].substr(1);
    } else {
      pattern += fields[i];
    }
  }
  if (tagged['d'] == "1") return {};  // The mix was deleted.

  FilamentWeights weights;
  // In a pattern, 1 and 2 stand for A and B, and a higher digit for the filament of that number.
  for (const char digit : pattern)
    ++weights[digit == '1' || digit == '2' ? number(digit - '1') : digit - '0'];
  if (!weights.empty()) return weights;
  // A gradient lists three or more filaments as digits, and their weights between slashes.
  if (const std::string_view digits = tagged['g']; digits.size() >= 3) {
    const auto stated = split(tagged['w'], '/');
    for (std::size_t i = 0; i < digits.size(); ++i)
      weights[digits[i] - '0'] +=
          stated.size() == digits.size() ? std::clamp(parseNumber(stated[i]).value_or(1), 0.0, 100.0) : 1;
    return weights;
  }
  // Otherwise the mix is a blend of A and B.
  const double percent = std::clamp(number(fields.size() == 4 ? 3 : 4), 0.0, 100.0);
  weights[number(0)] += 100 - percent;
  weights[number(1)] += percent;
  return weights;
}

/// Returns the absorbance of a filament in each channel. Light passes through several layers of a mix, so the
/// filaments mix like pigments: their absorbances add (the Beer-Lambert law).
glm::dvec3 estimateAbsorbance(glm::u8vec4 colour) {
  // No real pigment absorbs a whole band of the spectrum.
  constexpr double kMinTransmittance = 0.02;
  // A blue pigment also passes some green, which is why blue and yellow give green.
  constexpr double kGreenPassedByBlue = 0.15;
  glm::dvec3 transmittance(0);
  for (int c = 0; c < 3; ++c) transmittance[c] = std::max(srgbToLinear(colour[c] / 255.0), kMinTransmittance);
  transmittance.g = std::max(transmittance.g, kGreenPassedByBlue * (transmittance.b - transmittance.r));
  return -glm::log(transmittance);
}

}  // namespace

void addMixedFilaments(std::string_view definitions, std::vector<glm::u8vec4>& colours) {
  const auto realCount = static_cast<double>(colours.size());
  for (const std::string_view row : split(definitions, ';')) {
    glm::dvec3 sum(0);
    double total = 0;
    for (const auto& [filament, weight] : parseMix(row)) {
      if (!(filament >= 1 && filament <= realCount)) continue;
      sum += weight * estimateAbsorbance(colours[static_cast<std::size_t>(filament) - 1]);
      total += weight;
    }
    if (!(total > 0)) continue;
    glm::u8vec4& mixed = colours.emplace_back(255);
    for (int c = 0; c < 3; ++c)
      mixed[c] = toByte(static_cast<float>(linearToSrgb(std::exp(-sum[c] / total))));
  }
}

}  // namespace ssao::threemf
