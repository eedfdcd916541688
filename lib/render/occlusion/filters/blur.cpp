// The SIMD version of shaders/blur_bilateral.frag and shaders/blur_box.frag. The bilateral shader explains
// the weights.

#include <array>
#include <mutex>

#include "render/frame/tiles.h"
#include "render/occlusion/filters/filters.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/occlusion/filters/blur.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/occlusion/filters/flat-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

/// Blurs one tile. Both blurs are separable: each row is blurred horizontally as it enters a ring buffer, and
/// the ring is then blurred vertically.
class TileBlur {
 public:
  TileBlur(const GBuffer& gbuffer, const Image2D<float>& raw, bool isBox, int noiseSize, const Tile& tile)
      : gbuffer_(gbuffer),
        raw_(raw),
        isBox_(isBox),
        noiseSize_(noiseSize),
        tile_(tile),
        rows_(2 * noiseSize - 1) {}

  void run(Image2D<float>& result) {
    const int radius = noiseSize_ - 1;
    const int end = kApron + tile_.end.x - tile_.first.x;
    std::array<FilterTap, 2 * kMaxNoiseSize - 1> storage{};
    FilterTap* taps = storage.data() + radius;
    for (int y = tile_.first.y - radius; y < tile_.end.y + radius; ++y) {
      FilterRow& newest = loadRow(y);
      for (int k = -radius; k <= radius; ++k) taps[k] = {&newest, k};
      for (int column = kApron; column < end; column += laneCount()) blurHorizontally(taps, column, newest);

      if (y - radius < tile_.first.y) continue;
      for (int k = -radius; k <= radius; ++k) taps[k] = {&rows_.at(y - radius + k), 0};
      float* out = result.row(y - radius) + tile_.first.x;
      for (int column = kApron; column < end; column += laneCount()) {
        hn::Store(isBox_ ? boxVertically(taps, column) : bilateral(taps, column, &FilterRow::firstPass),
                  kFloats, out + column - kApron);
      }
    }
  }

 private:
  /// Decodes row `y` into the ring. Outside the frame, the box blur repeats the edge pixels, and the
  /// bilateral blur sees background.
  FilterRow& loadRow(int y) {
    const glm::ivec2 size = gbuffer_.lens.size;
    FilterRow& row = rows_.at(y);
    decodeFilterRow(row, gbuffer_, raw_, tile_,
                    isBox_ ? std::clamp(y, gbuffer_.rows().first, gbuffer_.rows().end - 1) : y);
    if (!isBox_) return row;
    const int frameEnd = kApron + std::min(size.x, tile_.end.x + kApron) - tile_.first.x;
    for (RowChannel* line : {&row.depth, &row.raw}) {
      if (tile_.first.x == 0) std::fill_n(line->begin(), kApron, (*line)[kApron]);
      std::fill(line->begin() + frameEnd, line->end(), (*line)[frameEnd - 1]);
    }
    return row;
  }

  /// Runs the first pass on one SIMD vector of pixels. The box blur stores a sum and a count of pixels.
  void blurHorizontally(const FilterTap* taps, int column, FilterRow& row) const {
    if (!isBox_) return hn::Store(bilateral(taps, column, &FilterRow::raw), kFloats, &row.firstPass[column]);
    SimdFloat sum = splat(0);
    SimdFloat count = splat(0);
    for (int k = -(noiseSize_ / 2); k < noiseSize_ - noiseSize_ / 2; ++k) {
      const auto covered = isCovered(shiftTap(taps[k], column));
      sum = sum + hn::IfThenElseZero(covered, loadTap(shiftTap(taps[k], column), &FilterRow::raw));
      count = count + hn::IfThenElseZero(covered, splat(1));
    }
    hn::Store(sum, kFloats, &row.firstPass[column]);
    hn::Store(count, kFloats, &row.countOrNoise[column]);
  }

  SimdFloat boxVertically(const FilterTap* taps, int column) const {
    SimdFloat sum = splat(0);
    SimdFloat count = splat(0);
    for (int k = -(noiseSize_ / 2); k < noiseSize_ - noiseSize_ / 2; ++k) {
      sum = sum + loadTap(shiftTap(taps[k], column), &FilterRow::firstPass);
      count = count + loadTap(shiftTap(taps[k], column), &FilterRow::countOrNoise);
    }
    const auto covered = isCovered(shiftTap(taps[0], column));
    return hn::IfThenElse(covered, sum / hn::Max(count, splat(1)), splat(1));
  }

  /// Runs the bilateral blur along one axis, on the channel `values`. `taps` points at the centre tap, and is
  /// indexed from 1 - noiseSize to noiseSize - 1.
  SimdFloat bilateral(const FilterTap* taps, int column, RowChannel FilterRow::*values) const {
    const FilterTap centreTap = shiftTap(taps[0], column);
    const auto covered = isCovered(centreTap);
    if (hn::AllFalse(kFloats, covered)) return splat(1);
    const SimdFloat value = loadTap(centreTap, values);
    // If all taps have the same value, their weights do not matter.
    auto differingBits = hn::Zero(kInts);
    for (int k = 1 - noiseSize_; k < noiseSize_; ++k)
      differingBits =
          differingBits | (floatBits(loadTap(shiftTap(taps[k], column), values)) ^ floatBits(value));
    if (isAllZero(differingBits)) return hn::IfThenElse(covered, value, splat(1));
    const FilterCentre centre =
        loadFilterCentre(centreTap, gbuffer_.lens, bilateralPlaneTolerance(noiseSize_));
    // Interpolate each phase of the noise tile from its tap ahead and its tap behind, and average the phases.
    // Summing differences from the pixel's own value keeps an unoccluded surface at exactly 1.
    SimdFloat deltaSum = splat(0);
    SimdFloat weightSum = splat(1);
    for (int phase = 1; phase < noiseSize_; ++phase) {
      const FilterTap ahead = shiftTap(taps[phase], column);
      const FilterTap behind = shiftTap(taps[phase - noiseSize_], column);
      const SimdFloat similarityAhead = surfaceSimilarity(centre, ahead);
      const SimdFloat similarityBehind = surfaceSimilarity(centre, behind);
      const SimdFloat weightAhead = similarityAhead * splat(static_cast<float>(noiseSize_ - phase));
      const SimdFloat weightBehind = similarityBehind * splat(static_cast<float>(phase));
      const SimdFloat difference = hn::MulAdd(weightAhead, loadTap(ahead, values) - value,
                                              weightBehind * (loadTap(behind, values) - value));
      const SimdFloat weight = hn::Max(similarityAhead, similarityBehind);
      deltaSum = deltaSum + weight * difference / hn::Max(weightAhead + weightBehind, splat(1e-6F));
      weightSum = weightSum + weight;
    }
    return hn::IfThenElse(covered, value + deltaSum / weightSum, splat(1));
  }

  const GBuffer& gbuffer_;
  const Image2D<float>& raw_;
  bool isBox_;
  int noiseSize_;
  Tile tile_;
  RowRing rows_;
};

/// Blurs one tile. It uses tryFastBlur() on the strips that allow it, and TileBlur on the runs between them.
void blurTile(const GBuffer& gbuffer, const Image2D<float>& raw, Blur blur, int noiseSize, const Tile& tile,
              Image2D<float>& result) {
  prefetchAround(gbuffer, raw, tile, noiseSize - 1);
  Tile remaining = tile;
  const auto blurUpTo = [&](int end) HWY_ATTR {
    if (end > remaining.first.x)
      TileBlur(gbuffer, raw, blur == Blur::Box, noiseSize, {remaining.first, {end, remaining.end.y}})
          .run(result);
  };
  for (int x = tile.first.x; x < tile.end.x && blur != Blur::Box; x += kFilterStripWidth) {
    const Tile strip = {{x, tile.first.y}, {std::min(x + kFilterStripWidth, tile.end.x), tile.end.y}};
    if (!tryFastBlur(gbuffer, raw, noiseSize, strip, result)) continue;
    blurUpTo(x);
    remaining.first.x = strip.end.x;
  }
  blurUpTo(tile.end.x);
}

}  // namespace

void blurAllTiles(const GBuffer& gbuffer, const Image2D<float>& raw, Blur blur, int noiseSize,
                  Image2D<float>& result) {
  forEachTile(result.area(), {kFilterTileWidth, kFilterTileHeight}, [&](const Tile& tile) HWY_ATTR {
    if (isUnoccludedAround(raw, tile, noiseSize - 1)) return fillUnoccluded(tile, result);
    blurTile(gbuffer, raw, blur, noiseSize, tile, result);
  });
}

/// Blurs only the tiles that have occlusion in or near them, and returns those tiles. The rest of `result` is
/// not written.
std::vector<Tile> blurOccludedTiles(const GBuffer& gbuffer, const Image2D<float>& raw, Blur blur,
                                    int noiseSize, Image2D<float>& result) {
  std::mutex mutex;
  std::vector<Tile> written;
  forEachTile(result.area(), {kFilterTileWidth, kFilterTileHeight}, [&](const Tile& tile) HWY_ATTR {
    if (isUnoccludedAround(raw, tile, noiseSize - 1)) return;
    blurTile(gbuffer, raw, blur, noiseSize, tile, result);
    const std::lock_guard lock(mutex);
    written.push_back(tile);
  });
  return written;
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(blurAllTiles);
HWY_EXPORT(blurOccludedTiles);

Image2D<float> blurOnCpu(const GBuffer& gbuffer, const Image2D<float>& raw, Blur blur, int noiseSize) {
  Image2D<float> result(gbuffer.lens.size, gbuffer.rows(), 0);
  HWY_DYNAMIC_DISPATCH(blurAllTiles)(gbuffer, raw, blur, noiseSize, result);
  return result;
}

void blurInPlace(const GBuffer& gbuffer, Image2D<float>& values, Blur blur, int noiseSize) {
  constexpr int kRows = 128;
  const Progress progress = ProgressScope::current();
  const ProgressScope silenceInnerLoops({});
  struct Strip {
    Image2D<float> values;
    std::vector<Tile> changed;
  };
  const auto writeBack = [&](const Strip& strip) {
    parallelFor(strip.changed.size(), [&](std::size_t index) {
      const Tile& tile = strip.changed[index];
      for (glm::ivec2 first = tile.first; first.y < tile.end.y; ++first.y)
        std::copy_n(&strip.values.at(first), tile.end.x - first.x, &values.at(first));
    });
  };
  // A strip is written back only after the next one has been blurred, because that one reads its last rows.
  const RowRange rows = values.rows();
  Strip pending;
  for (int first = rows.first; first < rows.end; first += kRows) {
    Strip strip = {{values.size(), {first, std::min(first + kRows, rows.end)}, 0}, {}};
    strip.changed = HWY_DYNAMIC_DISPATCH(blurOccludedTiles)(gbuffer, values, blur, noiseSize, strip.values);
    writeBack(std::exchange(pending, std::move(strip)));
    if (progress) progress(static_cast<double>(first - rows.first) / rows.count());
  }
  writeBack(pending);
}

}  // namespace ssao
#endif
