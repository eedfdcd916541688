// A 7x7 filter that stops at edges of the geometry, and also where the occlusion itself changes by more than
// its noise explains. A 3x3 first pass estimates both the value and that noise. So creases stay sharp, and
// the filter does less the more rays there are. Compare the variance-guided weights of Schied et al.,
// "Spatiotemporal Variance-Guided Filtering" (2017).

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

// Tuned for the least RMSE at 16 rays on three interiors at 960x540, scenes/room.obj among them.
constexpr int kReach = 3;
constexpr std::array<float, 2> kNarrowGaussian = {1, 0.36F};
constexpr std::array<float, kReach + 1> kWideGaussian = {1, 0.8F, 0.41F, 0.135F};
constexpr float kPlaneTolerance = 0.3F;
constexpr float kVariancesAllowed = 8;

/// For each strip of a tile, from the one in its apron on, whether it is one plane with all in its reach.
using FlatStrips = std::array<bool, kTileWidth / kStripWidth + 3>;

FlatStrips findFlatStrips(const GBuffer& gbuffer, const Tile& tile) {
  FlatStrips flat{};
  for (int x = tile.first.x, i = 1; x < tile.end.x; x += kStripWidth, ++i) {
    const Tile area = {glm::ivec2(x, tile.first.y) - (kReach + 1),
                       glm::ivec2(x + kStripWidth, tile.end.y) + (kReach + 1)};
    flat[i] = isWithin(area, gbuffer.depth.area()) && isOnePlane(gbuffer, area, kPlaneTolerance);
  }
  return flat;
}

/// Fills `partial` with the estimate, and `support` with the squared difference that its noise explains.
void estimateRow(RowRing& rows, int y, int end, const Lens& lens, int rays, const FlatStrips& flat) {
  // Across an edge, the variance of stratified samples falls as n^-1.5 (Mitchell 1996).
  const auto count = static_cast<float>(rays);
  const Floats perRays = all(kVariancesAllowed / (count * std::sqrt(count)));
  const std::array<const Row*, 3> near = {&rows.at(y - 1), &rows.at(y), &rows.at(y + 1)};
  Row& row = rows.at(y);
  const int wholeVectorsEnd = (end + kMaxLanes - 1) / kMaxLanes * kMaxLanes;
  for (int column = kApron - kReach; column < wholeVectorsEnd + kReach; column += laneCount()) {
    const Centre centre = centreAt({&row, column}, lens, kPlaneTolerance);
    const bool isFlat = flat[(column + kReach) / kStripWidth];
    Floats sum = load({&row, column}, &Row::raw);
    Floats total = all(1);
    Floats squares = all(1);
    for (int dy = -1; dy <= 1; ++dy) {
      for (int dx = -1; dx <= 1; dx += dy == 0 ? 2 : 1) {
        const Tap tap = {near[dy + 1], column + dx};
        const Floats weight = (isFlat ? all(1) : likeness(centre, tap)) *
                              all(kNarrowGaussian[std::abs(dx)] * kNarrowGaussian[std::abs(dy)]);
        sum = hn::MulAdd(weight, load(tap, &Row::raw), sum);
        total = total + weight;
        squares = hn::MulAdd(weight, weight, squares);
      }
    }
    const Floats mean = sum / total;
    hn::StoreU(mean, kFloats, &row.partial[column]);
    hn::StoreU(hn::MulAdd(mean, all(1) - mean, all(0.02F)) * perRays * squares / (total * total), kFloats,
               &row.support[column]);
  }
}

template <bool kIsFlat>
HWY_INLINE Floats filter(const std::array<const Row*, 2 * kReach + 1>& near, int column, const Lens& lens) {
  const Tap own = {near[kReach], column};
  if (hn::AllFalse(kFloats, isCovered(own))) return all(1);
  const Floats value = load(own, &Row::raw);
  auto unlike = hn::Zero(kInts);
  for (const Row* row : near) {
    for (const int dx : {-kReach, kReach})
      unlike = unlike | (bitsOf(load({row, column + dx}, &Row::raw)) ^ bitsOf(all(1)));
  }
  // In a wide vector, those two loads cover all of a row's taps.
  if (laneCount() >= 2 * kReach && isAllZero(unlike)) return all(1);
  const Centre centre = centreAt(own, lens, kPlaneTolerance);
  Floats change = all(0);
  Floats total = all(0);
  for (int dy = -kReach; dy <= kReach; ++dy) {
    for (int dx = -kReach; dx <= kReach; ++dx) {
      const Tap tap = {near[dy + kReach], column + dx};
      const Floats difference = load(tap, &Row::partial) - load(own, &Row::partial);
      const Floats squared = difference * difference;
      const Floats noise = load(tap, &Row::support) + load(own, &Row::support);
      const Floats agreement = noise * noise / hn::MulAdd(squared, squared, noise * noise);
      const Floats weight = (kIsFlat ? agreement : likeness(centre, tap) * agreement) *
                            all(kWideGaussian[std::abs(dx)] * kWideGaussian[std::abs(dy)]);
      change = hn::MulAdd(weight, load(tap, &Row::raw) - value, change);
      total = total + weight;
    }
  }
  return hn::IfThenElse(isCovered(own), value + change / hn::Max(total, all(1)), all(1));
}

}  // namespace

void denoiseTiles(const GBuffer& gbuffer, const Plane<float>& raw, int rays, Plane<float>& result) {
  forEachTile(result.area(), {kTileWidth, kTileHeight}, [&](const Tile& tile) HWY_ATTR {
    if (isAllOpen(raw, tile, kReach)) return fillOpen(tile, result);
    constexpr int kLead = kReach + 1;
    const int end = kApron + tile.end.x - tile.first.x;
    RowRing rows(2 * kLead);
    const FlatStrips flat = findFlatStrips(gbuffer, tile);
    for (int newest = tile.first.y - kLead; newest < tile.end.y + kLead; ++newest) {
      // The estimates go into the apron, and their last vector beyond it.
      fillRow(rows.at(newest), gbuffer, raw, {tile.first, tile.end + kApron}, newest);
      if (newest - 1 >= tile.first.y - kReach) estimateRow(rows, newest - 1, end, gbuffer.lens, rays, flat);
      const int y = newest - kLead;
      if (y < tile.first.y) continue;
      std::array<const Row*, 2 * kReach + 1> near{};
      for (int dy = -kReach; dy <= kReach; ++dy) near[dy + kReach] = &rows.at(y + dy);
      for (int column = kApron; column < end; column += laneCount()) {
        hn::Store(flat[column / kStripWidth] ? filter<true>(near, column, gbuffer.lens)
                                             : filter<false>(near, column, gbuffer.lens),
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

Plane<float> denoiseOnCpu(const GBuffer& gbuffer, const Plane<float>& raw, int rays) {
  Plane<float> result(gbuffer.lens.size, gbuffer.rows(), 0);
  HWY_DYNAMIC_DISPATCH(denoiseTiles)(gbuffer, raw, rays, result);
  return result;
}

}  // namespace ssao
#endif
