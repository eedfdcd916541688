// The twin of shaders/blur_bilateral.frag and shaders/blur_box.frag.

#include <array>

#include "occlusion/cpu_passes.h"
#include "occlusion/tiles.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "occlusion/blur_cpu.cpp"
#include <hwy/foreach_target.h>

#include "occlusion/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

constexpr int kTileWidth = 128;
constexpr int kApron = kMaxLanes;
static_assert(kApron >= kMaxNoiseSize - 1);

using Line = std::array<float, kTileWidth + 2 * kApron>;

/// One row of a tile, with an apron on both sides. The rows near the current one form a ring.
struct alignas(64) Row {
  Line x, y, depth;
  Line normalX, normalY, normalZ;
  Line raw;
  Line across;  ///< After the horizontal pass: the blurred value, or for the box the sum.
  Line count;   ///< For the box: how many pixels are in that sum.
};

struct Tap {
  const Row* row;
  int column;
};

HWY_INLINE Floats load(const Tap& tap, Line Row::*line) {
  return hn::LoadU(kFloats, (tap.row->*line).data() + tap.column);
}

/// The pixels that are being blurred.
struct Centre {
  Vectors position;
  Vectors normal;
  Floats perTolerance;
};

HWY_INLINE Floats likeness(const Centre& centre, const Tap& tap) {
  const Vectors step = {load(tap, &Row::x) - centre.position.x, load(tap, &Row::y) - centre.position.y,
                        centre.position.z - load(tap, &Row::depth)};
  const Vectors normal = {load(tap, &Row::normalX), load(tap, &Row::normalY), load(tap, &Row::normalZ)};
  const Floats onPlane = saturate(hn::NegMulAdd(hn::Abs(dot(step, centre.normal)), centre.perTolerance, all(2)));
  const Floats parallel = saturate(hn::MulSub(dot(normal, centre.normal), all(5), all(3.5F)));
  return hn::IfThenElseZero(load(tap, &Row::depth) < all(kBackgroundDepth), onPlane * parallel);
}

class TileBlur {
 public:
  TileBlur(const HostGBuffer& gbuffer, const Plane<float>& raw, bool box, int size, const Tile& tile)
      : gbuffer_(gbuffer), raw_(raw), box_(box), size_(size), tile_(tile), ring_(2 * static_cast<std::size_t>(size) - 1) {}

  void run(Plane<float>& result) {
    const int reach = size_ - 1;
    const int end = kApron + tile_.end.x - tile_.first.x;
    std::array<Tap, 2 * kMaxNoiseSize - 1> storage{};
    Tap* taps = storage.data() + reach;
    for (int y = tile_.first.y - reach; y < tile_.end.y + reach; ++y) {
      Row& newest = rowAt(y);
      fill(newest, y);
      for (int k = -reach; k <= reach; ++k) taps[k] = {&newest, k};
      for (int column = kApron; column < end; column += laneCount()) blurAcross(taps, column, newest);

      if (y - reach < tile_.first.y) continue;
      for (int k = -reach; k <= reach; ++k) taps[k] = {&rowAt(y - reach + k), 0};
      float* out = result.row(y - reach) + tile_.first.x;
      for (int column = kApron; column < end; column += laneCount()) {
        hn::Store(box_ ? boxDown(taps, column) : bilateral(taps, column, &Row::across), kFloats, out + column - kApron);
      }
    }
  }

 private:
  static Tap at(const Tap& tap, int column) { return {tap.row, tap.column + column}; }

  Row& rowAt(int y) { return ring_[(y + ring_.size()) % ring_.size()]; }

  /// Beyond the image, the box repeats the edge and the bilateral blur sees background.
  void fill(Row& row, int wantedY) const {
    const Lens& lens = gbuffer_.lens;
    const int y = std::clamp(wantedY, 0, lens.size.y - 1);
    const int left = tile_.first.x - kApron;
    for (int column = 0; column < std::ssize(row.x); column += laneCount()) {
      const int x = left + column;
      const bool inside = x >= 0 && x < lens.size.x && (box_ || y == wantedY);
      const Floats depth = inside ? hn::Load(kFloats, gbuffer_.depth.row(y) + x) : all(kBackgroundDepth);
      hn::Store(depth, kFloats, &row.depth[column]);
      hn::Store(inside ? hn::Load(kFloats, raw_.row(y) + x) : all(1), kFloats, &row.raw[column]);
      if (box_) continue;
      const Floats pixelWidth = (lens.ortho ? all(1) : depth) * all(1 / lens.focal);
      const Vectors normal = inside ? loadNormals(gbuffer_.normal.row(y) + x) : Vectors{all(0), all(0), all(1)};
      hn::Store(columnsFromCentre(lens, x) * pixelWidth, kFloats, &row.x[column]);
      hn::Store(rowFromCentre(lens, y) * pixelWidth, kFloats, &row.y[column]);
      hn::Store(normal.x, kFloats, &row.normalX[column]);
      hn::Store(normal.y, kFloats, &row.normalY[column]);
      hn::Store(normal.z, kFloats, &row.normalZ[column]);
    }
    if (!box_) return;
    const int beyond = std::min(lens.size.x - left, static_cast<int>(row.x.size()));
    for (Line* line : {&row.depth, &row.raw}) {
      if (left < 0) std::fill_n(line->begin(), kApron, (*line)[kApron]);
      std::fill(line->begin() + beyond, line->end(), (*line)[beyond - 1]);
    }
  }

  void blurAcross(const Tap* taps, int column, Row& row) const {
    if (!box_) return hn::Store(bilateral(taps, column, &Row::raw), kFloats, &row.across[column]);
    Floats sum = all(0);
    Floats count = all(0);
    for (int k = -(size_ / 2); k < size_ - size_ / 2; ++k) {
      const auto covered = load(at(taps[k], column), &Row::depth) < all(kBackgroundDepth);
      sum = sum + hn::IfThenElseZero(covered, load(at(taps[k], column), &Row::raw));
      count = count + hn::IfThenElseZero(covered, all(1));
    }
    hn::Store(sum, kFloats, &row.across[column]);
    hn::Store(count, kFloats, &row.count[column]);
  }

  Floats boxDown(const Tap* taps, int column) const {
    Floats sum = all(0);
    Floats count = all(0);
    for (int k = -(size_ / 2); k < size_ - size_ / 2; ++k) {
      sum = sum + load(at(taps[k], column), &Row::across);
      count = count + load(at(taps[k], column), &Row::count);
    }
    const auto covered = load(at(taps[0], column), &Row::depth) < all(kBackgroundDepth);
    return hn::IfThenElse(covered, sum / hn::Max(count, all(1)), all(1));
  }

  Floats bilateral(const Tap* taps, int column, Line Row::*values) const {
    const Tap own = at(taps[0], column);
    const Floats depth = load(own, &Row::depth);
    const auto covered = depth < all(kBackgroundDepth);
    if (hn::AllFalse(kFloats, covered)) return all(1);
    const Floats perPixelWidth = all(gbuffer_.lens.focal / planeTolerance(size_));
    const Centre centre = {{load(own, &Row::x), load(own, &Row::y), depth},
                           {load(own, &Row::normalX), load(own, &Row::normalY), load(own, &Row::normalZ)},
                           gbuffer_.lens.ortho ? perPixelWidth : perPixelWidth / depth};
    const Floats value = load(own, values);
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

  const HostGBuffer& gbuffer_;
  const Plane<float>& raw_;
  bool box_;
  int size_;
  Tile tile_;
  Buffer<Row> ring_;
};

}  // namespace

void blurTiles(const HostGBuffer& gbuffer, const Plane<float>& raw, Blur blur, int noiseSize, Plane<float>& result) {
  forEachTile(result.size(), {kTileWidth, 128},
              [&](const Tile& tile) { TileBlur(gbuffer, raw, blur == Blur::Box, noiseSize, tile).run(result); });
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(blurTiles);

Plane<float> blurOnCpu(const HostGBuffer& gbuffer, const Plane<float>& raw, Blur blur, int noiseSize) {
  Plane<float> result(gbuffer.lens.size);
  HWY_DYNAMIC_DISPATCH(blurTiles)(gbuffer, raw, blur, noiseSize, result);
  return result;
}

}  // namespace ssao
#endif
