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
#include "render/light/microfacet.h"

namespace ssao {
namespace {

/// Returns the GGX lobe for prefiltering, as an unnormalised function of NoL. It assumes N = V = R, as in
/// Karis, "Real Shading in Unreal Engine 4" (2013).
std::function<float(float)> makePrefilterLobe(float roughness) {
  return [ggx = isotropicGgx(roughness)](float nDotL) {
    // With N = V, H lies at half of L's angle from N.
    const float nDotHSquared = std::clamp((1 + nDotL) / 2, 0.0F, 1.0F);
    return ggx.distribution({std::sqrt(1 - nDotHSquared), 0, std::sqrt(nDotHSquared)}) *
           std::max(nDotL, 0.0F);
  };
}

/// Fills every level but the first by blurring `levels[0]` with the GGX lobe of that level's roughness.
void prefilterLevels(std::array<EquirectMap, 6>& levels) {
  // Each level is as small as its lobe allows. The last is larger, because it also serves as the irradiance.
  constexpr std::array kHeights = {0, 64, 32, 16, 16, 24};
  const EquirectMap fine = levels[0].resized(kHeights[1]);
  for (std::size_t level = 1; level < levels.size(); ++level)
    levels[level] = fine.resized(kHeights[level])
                        .blurred(makePrefilterLobe(static_cast<float>(level) / (kHeights.size() - 1)));
}

/// Returns where an unnormalised CDF reaches `fraction` of its total: a cell's index plus the position within
/// it.
double invertCdf(const std::vector<double>& cdf, double fraction) {
  const double wanted = fraction * cdf.back();
  const auto cell = std::lower_bound(cdf.begin(), cdf.end(), wanted);
  const double before = cell == cdf.begin() ? 0 : *std::prev(cell);
  return static_cast<double>(cell - cdf.begin()) + std::min((wanted - before) / (*cell - before), 0.999);
}

/// Replaces each of four normals by the sum of the `sources` that lie above its horizon.
void sumAboveHorizons(const std::vector<glm::vec3>& sources, std::span<glm::vec3, 4> normals) {
  std::array<Float4, 3> axes{};
  std::array<Float4, 3> sums{};
  for (int c = 0; c < 3; ++c) axes[c] = Float4{normals[0][c], normals[1][c], normals[2][c], normals[3][c]};
  for (const glm::vec3& source : sources) {
    const Int4 isAbove = axes[0] * source.x + axes[1] * source.y + axes[2] * source.z > 0;
    for (int c = 0; c < 3; ++c) sums[c] += isAbove ? makeFloat4(source[c]) : Float4{};
  }
  for (int i = 0; i < 4; ++i) normals[i] = {sums[0][i], sums[1][i], sums[2][i]};
}

}  // namespace

Environment::Environment(EnvironmentMap map)
    : rotatesWithCamera_(map.rotatesWithCamera), hash_(std::move(map.hash)) {
  const float mean = std::max(luminance(map.radiance.mean()), 1e-30F);
  key_[0] = EquirectMap(map.radiance.height());
  fill_[0] = std::move(map.radiance);
  const auto keyTexels = key_[0].texels();
  const auto fillTexels = fill_[0].texels();
  for (std::size_t i = 0; i < fillTexels.size(); ++i) {
    isGrey_ = isGrey_ && fillTexels[i].r == fillTexels[i].g && fillTexels[i].g == fillTexels[i].b;
    // A texel moves from the fill to the key as its luminance rises from 2 to 3 times the map's mean.
    keyTexels[i] = fillTexels[i] * glm::smoothstep(2 * mean, 3 * mean, luminance(fillTexels[i]));
    fillTexels[i] -= keyTexels[i];
  }
  prefilterLevels(fill_);
  buildFillCube();
  if (luminance(key_[0].mean()) == 0) return;
  prefilterLevels(key_);
  buildKeySamples();
  buildKeyIrradianceVectors();
}

void Environment::buildKeySamples() {
  const EquirectMap& key = key_[0];
  const auto buildRowCdf = [&](int y) {
    std::vector<double> sums(key.width());
    double sum = 0;
    for (int x = 0; x < key.width(); ++x) sums[x] = sum += luminance(key.texel(x, y));
    return sums;
  };
  std::vector<double> marginalCdf(key.height());
  for (int y = 0; y < key.height(); ++y) marginalCdf[y] = buildRowCdf(y).back() * key.solidAngle(y);
  std::partial_sum(marginalCdf.begin(), marginalCdf.end(), marginalCdf.begin());
  // The samples form a lattice in which no two share a row. It finds a small light that would fall between
  // the rows of a regular grid.
  constexpr int kCount = kKeySampleGridSize * kKeySampleGridSize;
  constexpr int kStep = 39;  // Close to the grid's size divided by the golden ratio.
  keySamples_.resize(kCount);
  std::vector<double> conditionalCdf;
  for (int i = 0, cachedRow = -1; i < kCount; ++i) {
    const double y = invertCdf(marginalCdf, (i + 0.5) / kCount);
    const auto row = static_cast<int>(y);
    if (std::exchange(cachedRow, row) != row) conditionalCdf = buildRowCdf(row);
    const int band = i / kKeySampleGridSize;
    const int column = i * kStep % kKeySampleGridSize;
    const double offsetInColumn = (band * kStep % kKeySampleGridSize + 0.5) / kKeySampleGridSize;
    const double x = invertCdf(conditionalCdf, (column + offsetInColumn) / kKeySampleGridSize);
    const glm::vec3& colour = key.texel(static_cast<int>(x), row);
    keySamples_[band * kKeySampleGridSize + column] = {
        .direction = equirectToDirection({x / key.width(), y / key.height()}),
        .colour = colour / luminance(colour)};
  }
}

void Environment::buildKeyIrradianceVectors() {
  // Texels are merged into clusters, since light from nearly the same direction sinks below a horizon
  // together.
  constexpr int kClusterRows = 16;
  const EquirectMap& key = key_[0];
  const int side = key.height() / kClusterRows;
  std::map<std::pair<int, int>, glm::dmat3> clusters;
  for (int y = 0; y < key.height(); ++y) {
    for (int x = 0; x < key.width(); ++x) {
      if (key.texel(x, y) == glm::vec3(0)) continue;
      glm::dmat3& sums = clusters.try_emplace({x / side, y / side}, 0).first->second;
      const glm::dvec3 weighted =
          glm::dvec3(key.texelDirection(x, y)) * (key.solidAngle(y) / std::numbers::pi);
      for (int c = 0; c < 3; ++c) sums[c] += weighted * static_cast<double>(key.texel(x, y)[c]);
    }
  }
  for (int c = 0; c < (isGrey_ ? 1 : 3); ++c) {
    std::vector<glm::vec3> sources;
    sources.reserve(clusters.size());
    for (const auto& [cell, sums] : clusters) sources.emplace_back(sums[c]);
    // Each texel starts as its own normal, which sumAboveHorizons() replaces by the irradiance vector.
    keyIrradianceVectors_[c] = EquirectMap(128, [](const glm::vec3& normal) { return normal; });
    const std::span<glm::vec3> texels = keyIrradianceVectors_[c].texels();
    parallelRanges(texels.size(), 4096, [&](std::size_t first, std::size_t end) {
      for (; first < end; first += 4) sumAboveHorizons(sources, texels.subspan(first).first<4>());
    });
  }
}

void Environment::buildFillCube() {
  const EquirectMap soft = fill_[0].resized(2 * kFillCubeSize);
  for (int i = 0; i < kFillCubeSize * kFillCubeSize * kFillCubeSize; ++i) {
    const glm::ivec3 cell(i % kFillCubeSize, i / kFillCubeSize % kFillCubeSize,
                          i / (kFillCubeSize * kFillCubeSize));
    fillCube_.push_back(
        soft.at(directionToEquirect(glm::normalize(glm::vec3(cell) - (kFillCubeSize - 1) / 2.0F))));
  }
}

EquirectMap Environment::radiance() const {
  EquirectMap sum = fill_[0];
  std::ranges::transform(sum.texels(), key_[0].texels(), sum.texels().begin(), std::plus<>());
  return sum;
}

KeyAndFill Environment::irradiance(const glm::vec3& normal) const {
  const glm::vec2 uv = directionToEquirect(normal);
  KeyAndFill light = {glm::vec3(0), fill_.back().at(uv)};
  if (!hasKey()) return light;
  const EquirectMap::Taps taps = keyIrradianceVectors_[0].tapsAt(uv);
  for (int c = 0; c < 3; ++c) {
    light.key[c] = isGrey_ && c > 0
                       ? light.key[0]
                       : std::max(glm::dot(float4ToVec3(keyIrradianceVectors_[c].at(taps)), normal), 0.0F);
  }
  return light;
}

KeyAndFill Environment::reflection(const glm::vec3& direction, float roughness) const {
  const glm::vec2 uv = directionToEquirect(direction);
  const float level = roughness * (kRoughnessLevels - 1);
  const int sharper = std::min<int>(static_cast<int>(level), kRoughnessLevels - 2);
  Float4 key{};
  Float4 fill{};
  const auto add = [&](int index, float weight) {
    if (weight == 0) return;
    const EquirectMap::Taps taps = fill_[index].tapsAt(uv);
    if (hasKey()) key += key_[index].at(taps) * weight;
    fill += fill_[index].at(taps) * weight;
  };
  add(sharper, 1 - (level - static_cast<float>(sharper)));
  add(sharper + 1, level - static_cast<float>(sharper));
  return {float4ToVec3(key), float4ToVec3(fill)};
}

}  // namespace ssao
