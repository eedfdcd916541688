// The denoiser for ray-traced occlusion. It is a 7x7 filter that stops at edges in the geometry, and also
// where the occlusion changes by more than its noise can explain. A 3x3 first pass estimates both the value
// and its variance. Creases therefore stay sharp, and the filter does less as the number of rays grows. The
// weights resemble those of Schied et al., "Spatiotemporal Variance-Guided Filtering" (2017).

#include <array>
#include <cmath>

#include "render/frame/tiles.h"
#include "render/occlusion/filters/filters.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/occlusion/filters/denoise.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/occlusion/filters/flat-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

// These were tuned for the lowest RMSE at 16 rays, on three interiors at 960x540, including scenes/room.obj.
constexpr int kDenoiseRadius = 3;
constexpr std::array<float, 2> kNarrowGaussian = {1, 0.36F};  // The first pass's weights, by distance.
constexpr std::array<float, kDenoiseRadius + 1> kWideGaussian = {1, 0.8F, 0.41F,
                                                                 0.135F};  // The second pass's.
constexpr float kDenoisePlaneTolerance = 0.3F;  // In pixel widths. See surfaceSimilarity().
constexpr float kVariancesAllowed = 8;  // A squared difference of this many variances halves a tap's weight.

/// For each strip of a tile, whether the strip and all its taps lie in one plane. Index 0 is the left apron.
using FlatStrips = std::array<bool, kFilterTileWidth / kFilterStripWidth + 3>;

FlatStrips findFlatStrips(const GBuffer& gbuffer, const Tile& tile) {
  FlatStrips flat{};
  for (int x = tile.first.x, i = 1; x < tile.end.x; x += kFilterStripWidth, ++i) {
    const Tile area = {glm::ivec2(x, tile.first.y) - (kDenoiseRadius + 1),
                       glm::ivec2(x + kFilterStripWidth, tile.end.y) + (kDenoiseRadius + 1)};
    flat[i] = isWithin(area, gbuffer.depth.area()) && isSinglePlane(gbuffer, area, kDenoisePlaneTolerance);
  }
  return flat;
}

/// Runs the first pass on row `y`. It sets `firstPass` to the 3x3 mean, and `countOrNoise` to the squared
/// difference that the noise of that mean can explain.
void estimateRow(RowRing& rows, int y, int end, const Lens& lens, int rays, const FlatStrips& flat) {
  // Across an edge, the variance of stratified samples falls as n^-1.5 (Mitchell 1996).
  const auto count = static_cast<float>(rays);
  const SimdFloat varianceScale = splat(kVariancesAllowed / (count * std::sqrt(count)));
  const std::array<const FilterRow*, 3> window = {&rows.at(y - 1), &rows.at(y), &rows.at(y + 1)};
  FilterRow& row = rows.at(y);
  const int wholeVectorsEnd = (end + kMaxLanes - 1) / kMaxLanes * kMaxLanes;
  for (int column = kApron - kDenoiseRadius; column < wholeVectorsEnd + kDenoiseRadius;
       column += laneCount()) {
    const FilterCentre centre = loadFilterCentre({&row, column}, lens, kDenoisePlaneTolerance);
    const bool isFlat = flat[(column + kDenoiseRadius) / kFilterStripWidth];
    SimdFloat sum = loadTap({&row, column}, &FilterRow::raw);
    SimdFloat weightSum = splat(1);
    SimdFloat squaredWeightSum = splat(1);
    for (int dy = -1; dy <= 1; ++dy) {
      for (int dx = -1; dx <= 1; dx += dy == 0 ? 2 : 1) {
        const FilterTap tap = {window[dy + 1], column + dx};
        const SimdFloat weight = (isFlat ? splat(1) : surfaceSimilarity(centre, tap)) *
                                 splat(kNarrowGaussian[std::abs(dx)] * kNarrowGaussian[std::abs(dy)]);
        sum = hn::MulAdd(weight, loadTap(tap, &FilterRow::raw), sum);
        weightSum = weightSum + weight;
        squaredWeightSum = hn::MulAdd(weight, weight, squaredWeightSum);
      }
    }
    const SimdFloat mean = sum / weightSum;
    // One ray is a Bernoulli trial. The floor keeps its variance above 0 where the mean is 0 or 1.
    constexpr float kMinRayVariance = 0.02F;
    const SimdFloat rayVariance = hn::MulAdd(mean, splat(1) - mean, splat(kMinRayVariance));
    hn::StoreU(mean, kFloats, &row.firstPass[column]);
    hn::StoreU(rayVariance * varianceScale * squaredWeightSum / (weightSum * weightSum), kFloats,
               &row.countOrNoise[column]);
  }
}

/// Runs the second pass on one SIMD vector of pixels in the middle row of `window`. `kIsFlat` skips the
/// geometric weights, which are all 1 within a plane.
template <bool kIsFlat>
HWY_INLINE SimdFloat denoisePixels(const std::array<const FilterRow*, 2 * kDenoiseRadius + 1>& window,
                                   int column, const Lens& lens) {
  const FilterTap centreTap = {window[kDenoiseRadius], column};
  if (hn::AllFalse(kFloats, isCovered(centreTap))) return splat(1);
  const SimdFloat value = loadTap(centreTap, &FilterRow::raw);
  auto differingBits = hn::Zero(kInts);
  for (const FilterRow* row : window) {
    for (const int dx : {-kDenoiseRadius, kDenoiseRadius})
      differingBits =
          differingBits | (floatBits(loadTap({row, column + dx}, &FilterRow::raw)) ^ floatBits(splat(1)));
  }
  // Return early if every tap is unoccluded. If a vector is wide enough, two loads cover a row's taps.
  if (laneCount() >= 2 * kDenoiseRadius && isAllZero(differingBits)) return splat(1);
  const FilterCentre centre = loadFilterCentre(centreTap, lens, kDenoisePlaneTolerance);
  SimdFloat deltaSum = splat(0);
  SimdFloat weightSum = splat(0);
  for (int dy = -kDenoiseRadius; dy <= kDenoiseRadius; ++dy) {
    for (int dx = -kDenoiseRadius; dx <= kDenoiseRadius; ++dx) {
      const FilterTap tap = {window[dy + kDenoiseRadius], column + dx};
      const SimdFloat difference =
          loadTap(tap, &FilterRow::firstPass) - loadTap(centreTap, &FilterRow::firstPass);
      const SimdFloat squared = difference * difference;
      const SimdFloat noise =
          loadTap(tap, &FilterRow::countOrNoise) + loadTap(centreTap, &FilterRow::countOrNoise);
      const SimdFloat agreement = noise * noise / hn::MulAdd(squared, squared, noise * noise);
      const SimdFloat weight = (kIsFlat ? agreement : surfaceSimilarity(centre, tap) * agreement) *
                               splat(kWideGaussian[std::abs(dx)] * kWideGaussian[std::abs(dy)]);
      deltaSum = hn::MulAdd(weight, loadTap(tap, &FilterRow::raw) - value, deltaSum);
      weightSum = weightSum + weight;
    }
  }
  return hn::IfThenElse(isCovered(centreTap), value + deltaSum / hn::Max(weightSum, splat(1)), splat(1));
}

}  // namespace

void denoiseTiles(const GBuffer& gbuffer, const Image2D<float>& raw, int rays, Image2D<float>& result) {
  forEachTile(result.area(), {kFilterTileWidth, kFilterTileHeight}, [&](const Tile& tile) HWY_ATTR {
    if (isUnoccludedAround(raw, tile, kDenoiseRadius)) return fillUnoccluded(tile, result);
    constexpr int kRowsAhead = kDenoiseRadius + 1;
    const int end = kApron + tile.end.x - tile.first.x;
    RowRing rows(2 * kRowsAhead);
    const FlatStrips flat = findFlatStrips(gbuffer, tile);
    for (int newest = tile.first.y - kRowsAhead; newest < tile.end.y + kRowsAhead; ++newest) {
      // Decode extra columns, because the first pass extends into the apron, and its last vector beyond that.
      decodeFilterRow(rows.at(newest), gbuffer, raw, {tile.first, tile.end + kApron}, newest);
      if (newest - 1 >= tile.first.y - kDenoiseRadius)
        estimateRow(rows, newest - 1, end, gbuffer.lens, rays, flat);
      const int y = newest - kRowsAhead;
      if (y < tile.first.y) continue;
      std::array<const FilterRow*, 2 * kDenoiseRadius + 1> window{};
      for (int dy = -kDenoiseRadius; dy <= kDenoiseRadius; ++dy)
        window[dy + kDenoiseRadius] = &rows.at(y + dy);
      for (int column = kApron; column < end; column += laneCount()) {
        hn::Store(flat[column / kFilterStripWidth] ? denoisePixels<true>(window, column, gbuffer.lens)
                                                   : denoisePixels<false>(window, column, gbuffer.lens),
                  kFloats, result.row(y) + tile.first.x + column - kApron);
      }
    }
  });
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(denoiseTiles);

Image2D<float> denoiseOnCpu(const GBuffer& gbuffer, const Image2D<float>& raw, int rays) {
  Image2D<float> result(gbuffer.lens.size, gbuffer.rows(), 0);
  HWY_DYNAMIC_DISPATCH(denoiseTiles)(gbuffer, raw, rays, result);
  return result;
}

}  // namespace ssao
#endif
