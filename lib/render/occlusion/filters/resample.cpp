#include "render/occlusion/filters/resample.h"

#include <array>

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/occlusion/filters/resample.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/frame/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

constexpr float kLeastShare =
    1e-3F;  // So that a cell off to the side wins over a near one on another surface.

/// Along one axis, the later of the two cells around a sample, and its share.
std::pair<int, float> cellAfter(int sample, int step) {
  const float place = static_cast<float>(sample - sampleOfCell({-1, -1}, step).x) / static_cast<float>(step);
  const int after = static_cast<int>(place);
  return {after, std::clamp(place - static_cast<float>(after), kLeastShare, 1 - kLeastShare)};
}

/// A row of cells with an entry for each sample: the cell before it. The one after it is `step` entries on.
struct WideRow {
  int y = -1;
  Buffer<float> depths;
  Buffer<std::uint32_t> normals;
  std::vector<Buffer<float>> values;
};

class Enlarger {
 public:
  Enlarger(const std::vector<Plane<float>>& planes, const GBuffer& coarse, const GBuffer& fine)
      : planes_(planes), coarse_(coarse), fine_(fine), step_(fine.lens.size.x / coarse.lens.size.x) {
    for (int x = 0; x < fine.depth.stride() + step_; ++x) {
      const auto [after, share] = cellAfter(x, step_);
      cells_.push_back(std::clamp(after - 1, 0, coarse.lens.size.x - 1));
      columns_.push_back(static_cast<float>(sampleOfCell({cells_.back(), 0}, step_).x) + 0.5F -
                         fine.lens.centre().x);
      shares_.push_back(share);
    }
  }

  void fillRow(int y, std::vector<Plane<float>>& result) {
    const auto [after, share] = cellAfter(y, step_);
    const std::array<const WideRow*, 2> rows = {&widened(after - 1), &widened(after)};
    for (int x = 0; x < fine_.lens.size.x; x += laneCount()) {
      const auto lostAt = [&](std::size_t plane, int tap) HWY_ATTR {
        return all(1) - hn::LoadU(kFloats, &rows[tap / 2]->values[plane][x + tap % 2 * step_]);
      };
      Floats most = all(0);
      for (std::size_t i = 0; i < 4 * planes_.size(); ++i)
        most = hn::Max(most, hn::Abs(lostAt(i / 4, i % 4)));
      std::array<Floats, 4> weights = {all(0), all(0), all(0), all(0)};
      if (!hn::AllTrue(kFloats, most == all(0))) weights = weightsAt(x, y, rows, share);
      for (std::size_t i = 0; i < planes_.size(); ++i) {
        Floats lost = all(0);
        for (int tap = 0; tap < 4; ++tap) lost = lost + weights[tap] * lostAt(i, tap);
        hn::Store(all(1) - lost, kFloats, result[i].row(y) + x);
      }
    }
  }

 private:
  const WideRow& widened(int y) {
    y = std::clamp(y, coarse_.rows().first, coarse_.rows().end - 1);
    WideRow& row = rows_[y % 2];
    if (std::exchange(row.y, y) == y) return row;
    const auto widen = [&](const auto* from, auto& to) {
      to.resize(cells_.size());
      for (std::size_t x = 0; x < to.size(); ++x) to[x] = from[cells_[x]];
    };
    widen(coarse_.depth.row(y), row.depths);
    widen(coarse_.normal.row(y), row.normals);
    row.values.resize(planes_.size());
    for (std::size_t i = 0; i < planes_.size(); ++i) widen(planes_[i].row(y), row.values[i]);
    return row;
  }

  [[nodiscard]] HWY_INLINE Floats pixelWidthAt(Floats depth) const {
    return (fine_.lens.ortho ? all(1) : depth) * all(1 / fine_.lens.focal);
  }

  /// Of the four cells around each sample. They add up to 1, or to 0 for the background.
  [[nodiscard]] HWY_INLINE std::array<Floats, 4> weightsAt(int x, int y,
                                                           const std::array<const WideRow*, 2>& rows,
                                                           float shareUp) const {
    const Lens& lens = fine_.lens;
    const Floats stored = hn::Load(kFloats, fine_.depth.row(y) + x);
    const auto covered = stored < all(kBackgroundDepth);
    const Floats depth = hn::IfThenElse(covered, stored, all(1));
    const Floats width = pixelWidthAt(depth);
    const Vectors position = {columnsFromCentre(lens, x) * width, rowFromCentre(lens, y) * width, depth};
    const Vectors normal = loadNormals(fine_.normal.row(y) + x);
    const Floats perTolerance = all(2 / static_cast<float>(step_)) / width;
    const Floats shareAcross = hn::LoadU(kFloats, &shares_[x]);
    std::array<Floats, 4> weights = {all(0), all(0), all(0), all(0)};
    Floats total = all(0);
    for (int tap = 0; tap < 4; ++tap) {
      const WideRow& row = *rows[tap / 2];
      const int entry = x + tap % 2 * step_;
      const Floats found = hn::LoadU(kFloats, &row.depths[entry]);
      // A cell of the background lies at the eye, and has no normal.
      const auto isThere = found < all(kBackgroundDepth);
      const Floats across = hn::IfThenElseZero(isThere, pixelWidthAt(found));
      const Vectors way = {hn::LoadU(kFloats, &columns_[entry]) * across - position.x,
                           rowFromCentre(lens, sampleOfCell({0, row.y}, step_).y) * across - position.y,
                           position.z - hn::IfThenElseZero(isThere, found)};
      const Floats off = dot(way, normal) * perTolerance;
      const Floats bend =
          all(16) * (all(1) - hn::IfThenElseZero(isThere, dot(loadNormals(&row.normals[entry]), normal)));
      const Floats unlike = all(1) + hn::Min(hn::MulAdd(off, off, bend * bend), all(1e6F));
      const Floats nearness =
          (tap % 2 == 0 ? all(1) - shareAcross : shareAcross) * all(tap < 2 ? 1 - shareUp : shareUp);
      weights[tap] = nearness / (unlike * unlike);
      total = total + weights[tap];
    }
    for (Floats& weight : weights) weight = hn::IfThenElseZero(covered, weight / total);
    return weights;
  }

  const std::vector<Plane<float>>& planes_;
  const GBuffer& coarse_;
  const GBuffer& fine_;
  int step_;

  // For each entry of a wide row.
  std::vector<int> cells_;
  std::vector<float> columns_;  ///< Of that cell's sample, from the frame's centre.
  std::vector<float> shares_;   ///< Of the cell after it.

  std::array<WideRow, 2> rows_;
};

}  // namespace

void enlargeRows(const std::vector<Plane<float>>& planes, const GBuffer& coarse, const GBuffer& fine,
                 const Tile& band, std::vector<Plane<float>>& result) {
  Enlarger enlarger(planes, coarse, fine);
  for (int y = band.first.y; y < band.end.y; ++y) enlarger.fillRow(y, result);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(enlargeRows);

GBuffer thinned(const GBuffer& gbuffer, int step) {
  const Lens lens = gbuffer.lens.coarser(step);
  const RowRange rows = gbuffer.rows() / step;
  const ProgressScope tooShortToCount({});
  GBuffer coarse{lens, {lens.size, rows, kBackgroundDepth}, {lens.size, rows, 0}, {}};
  forEachTile(rows.across(lens.size.x), {lens.size.x, 32}, [&](const Tile& band) {
    const auto thin = [&](const auto& from, auto& to) {
      for (int y = band.first.y; y < band.end.y; ++y) {
        const auto* in = &from.at(sampleOfCell({0, y}, step));
        auto* out = to.row(y);
        for (int x = 0; x < band.end.x; ++x, in += step) out[x] = *in;
      }
    };
    thin(gbuffer.depth, coarse.depth);
    thin(gbuffer.normal, coarse.normal);
  });
  return coarse;
}

std::vector<Plane<float>> enlarged(const std::vector<Plane<float>>& planes, const GBuffer& coarse,
                                   const GBuffer& fine) {
  std::vector<Plane<float>> result(planes.size());
  for (Plane<float>& plane : result) plane = {fine.lens.size, fine.rows(), 0};
  forEachTile(fine.depth.area(), {fine.lens.size.x, 32}, [&](const Tile& band) {
    HWY_DYNAMIC_DISPATCH(enlargeRows)(planes, coarse, fine, band, result);
  });
  return result;
}

}  // namespace ssao
#endif
