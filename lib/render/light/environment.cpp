#include "render/light/environment.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/mat3x3.hpp>
#include <map>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/base/parallel.h"

namespace ssao {
namespace {

/// The GGX lobe with N = V = R, as in Karis, "Real Shading in Unreal Engine 4" (2013).
std::function<float(float)> lobeOf(float roughness) {
  const float alphaSquared = std::pow(roughness, 4.0F);
  return [alphaSquared](float NoL) {
    const float spread = (1 + NoL) / 2 * (alphaSquared - 1) + 1;
    return std::max(NoL, 0.0F) / (spread * spread);
  };
}

/// Each is as coarse as its lobe allows, but the last, which is also the irradiance.
void blurLevels(std::array<SkyMap, 6>& levels) {
  constexpr std::array kHeights = {0, 64, 32, 16, 16, 24};
  const SkyMap fine = levels[0].resized(kHeights[1]);
  for (std::size_t level = 1; level < levels.size(); ++level)
    levels[level] =
        fine.resized(kHeights[level]).blurred(lobeOf(static_cast<float>(level) / (kHeights.size() - 1)));
}

/// Where running sums reach a share of their total: the cell's index, plus how far into it.
double invert(const std::vector<double>& sums, double share) {
  const double wanted = share * sums.back();
  const auto cell = std::lower_bound(sums.begin(), sums.end(), wanted);
  const double before = cell == sums.begin() ? 0 : *std::prev(cell);
  return static_cast<double>(cell - sums.begin()) + std::min((wanted - before) / (*cell - before), 0.999);
}

/// Replaces each normal by the sum of the sources that it faces.
void sumAboveHorizons(const std::vector<glm::vec3>& sources, std::span<glm::vec3, 4> normals) {
  std::array<Four, 3> axes{};
  std::array<Four, 3> sums{};
  for (int c = 0; c < 3; ++c) axes[c] = Four{normals[0][c], normals[1][c], normals[2][c], normals[3][c]};
  for (const glm::vec3& source : sources) {
    const FourInts isAbove = axes[0] * source.x + axes[1] * source.y + axes[2] * source.z > 0;
    for (int c = 0; c < 3; ++c) sums[c] += isAbove ? fourOf(source[c]) : Four{};
  }
  for (int i = 0; i < 4; ++i) normals[i] = {sums[0][i], sums[1][i], sums[2][i]};
}

}  // namespace

Environment::Environment(Panorama panorama)
    : turnsWithCamera_(panorama.turnsWithCamera), hash_(std::move(panorama.hash)) {
  const float mean = std::max(luminance(panorama.radiance.mean()), 1e-30F);
  key_[0] = SkyMap(panorama.radiance.height());
  fill_[0] = std::move(panorama.radiance);
  const auto keys = key_[0].texels();
  const auto fills = fill_[0].texels();
  for (std::size_t i = 0; i < fills.size(); ++i) {
    isGrey_ = isGrey_ && fills[i].r == fills[i].g && fills[i].g == fills[i].b;
    keys[i] = fills[i] * glm::smoothstep(2 * mean, 3 * mean, luminance(fills[i]));
    fills[i] -= keys[i];
  }
  blurLevels(fill_);
  tabulateFill();
  if (luminance(key_[0].mean()) == 0) return;
  blurLevels(key_);
  drawKeySamples();
  sumKey();
}

void Environment::drawKeySamples() {
  const SkyMap& key = key_[0];
  const auto sumsAlong = [&](int y) {
    std::vector<double> sums(key.width());
    double sum = 0;
    for (int x = 0; x < key.width(); ++x) sums[x] = sum += luminance(key.texel(x, y));
    return sums;
  };
  std::vector<double> rows(key.height());
  for (int y = 0; y < key.height(); ++y) rows[y] = sumsAlong(y).back() * key.solidAngle(y);
  std::partial_sum(rows.begin(), rows.end(), rows.begin());
  // In a lattice no two samples share a row, so it finds a small source between the rows of a grid.
  constexpr int kCount = kSampleSide * kSampleSide;
  constexpr int kStep = 39;  // Close to the golden section of the side.
  keySamples_.resize(kCount);
  std::vector<double> columns;
  for (int i = 0, known = -1; i < kCount; ++i) {
    const double y = invert(rows, (i + 0.5) / kCount);
    const auto row = static_cast<int>(y);
    if (std::exchange(known, row) != row) columns = sumsAlong(row);
    const int band = i / kSampleSide;
    const int column = i * kStep % kSampleSide;
    const double x =
        invert(columns, (column + (band * kStep % kSampleSide + 0.5) / kSampleSide) / kSampleSide);
    const glm::vec3& colour = key.texel(static_cast<int>(x), row);
    keySamples_[band * kSampleSide + column] = {directionInSky({x / key.width(), y / key.height()}),
                                                colour / luminance(colour)};
  }
}

void Environment::sumKey() {
  // Light from about the same direction passes a horizon together.
  constexpr int kClusterRows = 16;
  const SkyMap& key = key_[0];
  const int side = key.height() / kClusterRows;
  std::map<std::pair<int, int>, glm::dmat3> clusters;
  for (int y = 0; y < key.height(); ++y) {
    for (int x = 0; x < key.width(); ++x) {
      if (key.texel(x, y) == glm::vec3(0)) continue;
      glm::dmat3& sums = clusters.try_emplace({x / side, y / side}, 0).first->second;
      const glm::dvec3 weighted = glm::dvec3(key.directionOf(x, y)) * (key.solidAngle(y) / std::numbers::pi);
      for (int c = 0; c < 3; ++c) sums[c] += weighted * static_cast<double>(key.texel(x, y)[c]);
    }
  }
  for (int c = 0; c < (isGrey_ ? 1 : 3); ++c) {
    std::vector<glm::vec3> sources;
    sources.reserve(clusters.size());
    for (const auto& [place, sums] : clusters) sources.emplace_back(sums[c]);
    keySums_[c] = SkyMap(128, [](const glm::vec3& normal) { return normal; });
    const std::span<glm::vec3> texels = keySums_[c].texels();
    parallelRanges(texels.size(), 4096, [&](std::size_t first, std::size_t end) {
      for (; first < end; first += 4) sumAboveHorizons(sources, texels.subspan(first).first<4>());
    });
  }
}

void Environment::tabulateFill() {
  const SkyMap soft = fill_[0].resized(2 * kCubeSide);
  for (int i = 0; i < kCubeSide * kCubeSide * kCubeSide; ++i) {
    const glm::ivec3 cell(i % kCubeSide, i / kCubeSide % kCubeSide, i / (kCubeSide * kCubeSide));
    fillCube_.push_back(soft.at(placeInSky(glm::normalize(glm::vec3(cell) - (kCubeSide - 1) / 2.0F))));
  }
}

SkyMap Environment::radiance() const {
  SkyMap sum = fill_[0];
  std::ranges::transform(sum.texels(), key_[0].texels(), sum.texels().begin(), std::plus<>());
  return sum;
}

KeyAndFill Environment::irradiance(const glm::vec3& normal) const {
  const glm::vec2 place = placeInSky(normal);
  KeyAndFill light = {glm::vec3(0), fill_.back().at(place)};
  if (!hasKey()) return light;
  const SkyMap::Taps taps = keySums_[0].tapsAt(place);
  for (int c = 0; c < 3; ++c) {
    light.key[c] =
        isGrey_ && c > 0 ? light.key[0] : std::max(glm::dot(firstThree(keySums_[c].at(taps)), normal), 0.0F);
  }
  return light;
}

KeyAndFill Environment::reflection(const glm::vec3& direction, float roughness) const {
  const glm::vec2 place = placeInSky(direction);
  const float level = roughness * (kLevels - 1);
  const int sharper = std::min<int>(static_cast<int>(level), kLevels - 2);
  Four key{};
  Four fill{};
  const auto add = [&](int index, float share) {
    if (share == 0) return;
    const SkyMap::Taps taps = fill_[index].tapsAt(place);
    if (hasKey()) key += key_[index].at(taps) * share;
    fill += fill_[index].at(taps) * share;
  };
  add(sharper, 1 - (level - static_cast<float>(sharper)));
  add(sharper + 1, level - static_cast<float>(sharper));
  return {firstThree(key), firstThree(fill)};
}

}  // namespace ssao
