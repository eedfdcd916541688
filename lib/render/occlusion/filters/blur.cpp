// The twin of shaders/blur_bilateral.frag and shaders/blur_box.frag.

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

class TileBlur {
 public:
  TileBlur(const GBuffer& gbuffer, const Plane<float>& raw, bool box, int size, const Tile& tile)
      : gbuffer_(gbuffer), raw_(raw), box_(box), size_(size), tile_(tile), rows_(2 * size - 1) {}

  void run(Plane<float>& result) {
    const int reach = size_ - 1;
    const int end = kApron + tile_.end.x - tile_.first.x;
    std::array<Tap, 2 * kMaxNoiseSize - 1> storage{};
    Tap* taps = storage.data() + reach;
    for (int y = tile_.first.y - reach; y < tile_.end.y + reach; ++y) {
      Row& newest = loadRow(y);
      for (int k = -reach; k <= reach; ++k) taps[k] = {&newest, k};
      for (int column = kApron; column < end; column += laneCount()) blurAcross(taps, column, newest);

      if (y - reach < tile_.first.y) continue;
      for (int k = -reach; k <= reach; ++k) taps[k] = {&rows_.at(y - reach + k), 0};
      float* out = result.row(y - reach) + tile_.first.x;
      for (int column = kApron; column < end; column += laneCount()) {
        hn::Store(box_ ? boxDown(taps, column) : bilateral(taps, column, &Row::partial), kFloats,
                  out + column - kApron);
      }
    }
  }

 private:
  /// The box repeats the image's edge, where the bilateral blur sees background.
  Row& loadRow(int y) {
    const glm::ivec2 size = gbuffer_.lens.size;
    Row& row = rows_.at(y);
    fillRow(row, gbuffer_, raw_, tile_,
            box_ ? std::clamp(y, gbuffer_.rows().first, gbuffer_.rows().end - 1) : y);
    if (!box_) return row;
    const int beyond = kApron + std::min(size.x, tile_.end.x + kApron) - tile_.first.x;
    for (Line* line : {&row.depth, &row.raw}) {
      if (tile_.first.x == 0) std::fill_n(line->begin(), kApron, (*line)[kApron]);
      std::fill(line->begin() + beyond, line->end(), (*line)[beyond - 1]);
    }
    return row;
  }

  void blurAcross(const Tap* taps, int column, Row& row) const {
    if (!box_) return hn::Store(bilateral(taps, column, &Row::raw), kFloats, &row.partial[column]);
    Floats sum = all(0);
    Floats count = all(0);
    for (int k = -(size_ / 2); k < size_ - size_ / 2; ++k) {
      const auto covered = isCovered(at(taps[k], column));
      sum = sum + hn::IfThenElseZero(covered, load(at(taps[k], column), &Row::raw));
      count = count + hn::IfThenElseZero(covered, all(1));
    }
    hn::Store(sum, kFloats, &row.partial[column]);
    hn::Store(count, kFloats, &row.support[column]);
  }

  Floats boxDown(const Tap* taps, int column) const {
    Floats sum = all(0);
    Floats count = all(0);
    for (int k = -(size_ / 2); k < size_ - size_ / 2; ++k) {
      sum = sum + load(at(taps[k], column), &Row::partial);
      count = count + load(at(taps[k], column), &Row::support);
    }
    const auto covered = isCovered(at(taps[0], column));
    return hn::IfThenElse(covered, sum / hn::Max(count, all(1)), all(1));
  }

  Floats bilateral(const Tap* taps, int column, Line Row::*values) const {
    const Tap own = at(taps[0], column);
    const auto covered = isCovered(own);
    if (hn::AllFalse(kFloats, covered)) return all(1);
    const Floats value = load(own, values);
    auto unlike = hn::Zero(kInts);
    for (int k = 1 - size_; k < size_; ++k)
      unlike = unlike | (bitsOf(load(at(taps[k], column), values)) ^ bitsOf(value));
    if (isAllZero(unlike)) return hn::IfThenElse(covered, value, all(1));
    const Centre centre = centreAt(own, gbuffer_.lens, planeTolerance(size_));
    Floats change = all(0);
    Floats total = all(1);
    for (int phase = 1; phase < size_; ++phase) {
      const Tap ahead = at(taps[phase], column);
      const Tap behind = at(taps[phase - size_], column);
      const Floats likeAhead = likeness(centre, ahead);
      const Floats likeBehind = likeness(centre, behind);
      const Floats weightAhead = likeAhead * all(static_cast<float>(size_ - phase));
      const Floats weightBehind = likeBehind * all(static_cast<float>(phase));
      const Floats difference =
          hn::MulAdd(weightAhead, load(ahead, values) - value, weightBehind * (load(behind, values) - value));
      const Floats weight = hn::Max(likeAhead, likeBehind);
      change = change + weight * difference / hn::Max(weightAhead + weightBehind, all(1e-6F));
      total = total + weight;
    }
    return hn::IfThenElse(covered, value + change / total, all(1));
  }

  const GBuffer& gbuffer_;
  const Plane<float>& raw_;
  bool box_;
  int size_;
  Tile tile_;
  RowRing rows_;
};

void blurTile(const GBuffer& gbuffer, const Plane<float>& raw, Blur blur, int noiseSize, const Tile& tile,
              Plane<float>& result) {
  prefetchAround(gbuffer, raw, tile, noiseSize - 1);
  Tile rest = tile;
  const auto blurUpTo = [&](int end) HWY_ATTR {
    if (end > rest.first.x)
      TileBlur(gbuffer, raw, blur == Blur::Box, noiseSize, {rest.first, {end, rest.end.y}}).run(result);
  };
  for (int x = tile.first.x; x < tile.end.x && blur != Blur::Box; x += kStripWidth) {
    const Tile strip = {{x, tile.first.y}, {std::min(x + kStripWidth, tile.end.x), tile.end.y}};
    if (!blurIfPlain(gbuffer, raw, noiseSize, strip, result)) continue;
    blurUpTo(x);
    rest.first.x = strip.end.x;
  }
  blurUpTo(tile.end.x);
}

}  // namespace

void blurAllTiles(const GBuffer& gbuffer, const Plane<float>& raw, Blur blur, int noiseSize,
                  Plane<float>& result) {
  forEachTile(result.area(), {kTileWidth, kTileHeight}, [&](const Tile& tile) HWY_ATTR {
    if (isAllOpen(raw, tile, noiseSize - 1)) return fillOpen(tile, result);
    blurTile(gbuffer, raw, blur, noiseSize, tile, result);
  });
}

/// Writes only the tiles that can differ from `raw`, and gives those.
std::vector<Tile> blurShadedTiles(const GBuffer& gbuffer, const Plane<float>& raw, Blur blur, int noiseSize,
                                  Plane<float>& result) {
  std::mutex mutex;
  std::vector<Tile> written;
  forEachTile(result.area(), {kTileWidth, kTileHeight}, [&](const Tile& tile) HWY_ATTR {
    if (isAllOpen(raw, tile, noiseSize - 1)) return;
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
HWY_EXPORT(blurShadedTiles);

Plane<float> blurOnCpu(const GBuffer& gbuffer, const Plane<float>& raw, Blur blur, int noiseSize) {
  Plane<float> result(gbuffer.lens.size, gbuffer.rows(), 0);
  HWY_DYNAMIC_DISPATCH(blurAllTiles)(gbuffer, raw, blur, noiseSize, result);
  return result;
}

void blurInPlace(const GBuffer& gbuffer, Plane<float>& values, Blur blur, int noiseSize) {
  constexpr int kRows = 128;
  const Progress progress = ProgressScope::current();
  const ProgressScope ofManyShortLoops({});
  struct Strip {
    Plane<float> values;
    std::vector<Tile> changed;
  };
  const auto putBack = [&](const Strip& strip) {
    parallelFor(strip.changed.size(), [&](std::size_t index) {
      const Tile& tile = strip.changed[index];
      for (glm::ivec2 first = tile.first; first.y < tile.end.y; ++first.y)
        std::copy_n(&strip.values.at(first), tile.end.x - first.x, &values.at(first));
    });
  };
  // A strip goes back only once the next has read its last rows.
  const RowRange rows = values.rows();
  Strip waiting;
  for (int first = rows.first; first < rows.end; first += kRows) {
    Strip strip = {{values.size(), {first, std::min(first + kRows, rows.end)}, 0}, {}};
    strip.changed = HWY_DYNAMIC_DISPATCH(blurShadedTiles)(gbuffer, values, blur, noiseSize, strip.values);
    putBack(std::exchange(waiting, std::move(strip)));
    if (progress) progress(static_cast<double>(first - rows.first) / rows.count());
  }
  putBack(waiting);
}

}  // namespace ssao
#endif
