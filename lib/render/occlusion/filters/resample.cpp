#include "render/occlusion/filters/resample.h"

#include <array>

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/occlusion/filters/resample.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/frame/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

/// No bilinear weight is 0, so that a distant cell on the same surface can outweigh a near one on another.
constexpr float kMinBilinearWeight = 1e-3F;

/// Along one axis, returns the second of the two cells around a sample, and that cell's bilinear weight.
std::pair<int, float> findCellAfter(int sample, int step) {
  const float position =
      static_cast<float>(sample - centreSampleOfCell({-1, -1}, step).x) / static_cast<float>(step);
  const int after = static_cast<int>(position);
  return {after,
          std::clamp(position - static_cast<float>(after), kMinBilinearWeight, 1 - kMinBilinearWeight)};
}

/// A row of cells, expanded to one entry for each sample so that SIMD loads can read it. Entry x holds the
/// cell before sample x, and entry x + step holds the cell after it.
struct ExpandedRow {
  int y = -1;
  Buffer<float> depths;
  Buffer<std::uint32_t> normals;
  std::vector<Buffer<float>> values;
};

/// Upsamples one row after another. Each thread has its own.
class BilateralUpsampler {
 public:
  BilateralUpsampler(const std::vector<Image2D<float>>& images, const GBuffer& coarse, const GBuffer& fine)
      : images_(images), coarse_(coarse), fine_(fine), step_(fine.lens.size.x / coarse.lens.size.x) {
    for (int x = 0; x < fine.depth.stride() + step_; ++x) {
      const auto [after, fraction] = findCellAfter(x, step_);
      cells_.push_back(std::clamp(after - 1, 0, coarse.lens.size.x - 1));
      columns_.push_back(static_cast<float>(centreSampleOfCell({cells_.back(), 0}, step_).x) + 0.5F -
                         fine.lens.centre().x);
      fractions_.push_back(fraction);
    }
  }

  void fillRow(int y, std::vector<Image2D<float>>& result) {
    const auto [after, fraction] = findCellAfter(y, step_);
    const std::array<const ExpandedRow*, 2> rows = {&expandRow(after - 1), &expandRow(after)};
    for (int x = 0; x < fine_.lens.size.x; x += laneCount()) {
      // Interpolate 1 - value, so that an unoccluded area stays at exactly 1 and needs no weights.
      const auto occlusionAt = [&](std::size_t image, int tap) HWY_ATTR {
        return splat(1) - hn::LoadU(kFloats, &rows[tap / 2]->values[image][x + tap % 2 * step_]);
      };
      SimdFloat maxOcclusion = splat(0);
      for (std::size_t i = 0; i < 4 * images_.size(); ++i)
        maxOcclusion = hn::Max(maxOcclusion, hn::Abs(occlusionAt(i / 4, i % 4)));
      std::array<SimdFloat, 4> weights = {splat(0), splat(0), splat(0), splat(0)};
      if (!hn::AllTrue(kFloats, maxOcclusion == splat(0))) weights = computeWeights(x, y, rows, fraction);
      for (std::size_t i = 0; i < images_.size(); ++i) {
        SimdFloat occlusion = splat(0);
        for (int tap = 0; tap < 4; ++tap) occlusion = occlusion + weights[tap] * occlusionAt(i, tap);
        hn::Store(splat(1) - occlusion, kFloats, result[i].row(y) + x);
      }
    }
  }

 private:
  /// Returns row `y` of the cells, expanded. The last two rows are cached.
  const ExpandedRow& expandRow(int y) {
    y = std::clamp(y, coarse_.rows().first, coarse_.rows().end - 1);
    ExpandedRow& row = rows_[y % 2];
    if (std::exchange(row.y, y) == y) return row;
    const auto expand = [&](const auto* from, auto& to) {
      to.resize(cells_.size());
      for (std::size_t x = 0; x < to.size(); ++x) to[x] = from[cells_[x]];
    };
    expand(coarse_.depth.row(y), row.depths);
    expand(coarse_.normal.row(y), row.normals);
    row.values.resize(images_.size());
    for (std::size_t i = 0; i < images_.size(); ++i) expand(images_[i].row(y), row.values[i]);
    return row;
  }

  [[nodiscard]] HWY_INLINE SimdFloat pixelWidthAt(SimdFloat depth) const {
    return (fine_.lens.ortho ? splat(1) : depth) * splat(1 / fine_.lens.focalLength);
  }

  /// Returns the weights of the four cells around each sample. They add up to 1, or to 0 for the background.
  [[nodiscard]] HWY_INLINE std::array<SimdFloat, 4> computeWeights(
      int x, int y, const std::array<const ExpandedRow*, 2>& rows, float fractionY) const {
    const Lens& lens = fine_.lens;
    const SimdFloat stored = hn::Load(kFloats, fine_.depth.row(y) + x);
    const auto covered = stored < splat(kBackgroundDepth);
    const SimdFloat depth = hn::IfThenElse(covered, stored, splat(1));
    const SimdFloat width = pixelWidthAt(depth);
    const SimdVec3 position = {columnsFromCentre(lens, x) * width, rowFromCentre(lens, y) * width, depth};
    const SimdVec3 normal = loadNormals(fine_.normal.row(y) + x);
    const SimdFloat inverseTolerance = splat(2 / static_cast<float>(step_)) / width;
    const SimdFloat fractionX = hn::LoadU(kFloats, &fractions_[x]);
    std::array<SimdFloat, 4> weights = {splat(0), splat(0), splat(0), splat(0)};
    SimdFloat weightSum = splat(0);
    for (int tap = 0; tap < 4; ++tap) {
      const ExpandedRow& row = *rows[tap / 2];
      const int entry = x + tap % 2 * step_;
      const SimdFloat cellDepth = hn::LoadU(kFloats, &row.depths[entry]);
      // A background cell is treated as a point at the eye with no normal, which gives it almost no weight.
      const auto isCellCovered = cellDepth < splat(kBackgroundDepth);
      const SimdFloat cellPixelWidth = hn::IfThenElseZero(isCellCovered, pixelWidthAt(cellDepth));
      const SimdVec3 toCell = {
          hn::LoadU(kFloats, &columns_[entry]) * cellPixelWidth - position.x,
          rowFromCentre(lens, centreSampleOfCell({0, row.y}, step_).y) * cellPixelWidth - position.y,
          position.z - hn::IfThenElseZero(isCellCovered, cellDepth)};
      // Reduce the bilinear weight as the cell leaves the sample's tangent plane, and as the normals diverge.
      constexpr float kNormalSharpness = 16;    // The error is 1 at about 20 degrees.
      constexpr float kMaxSquaredError = 1e6F;  // Keeps the sum of the weights above 0.
      const SimdFloat planeError = dot(toCell, normal) * inverseTolerance;
      const SimdFloat normalError =
          splat(kNormalSharpness) *
          (splat(1) - hn::IfThenElseZero(isCellCovered, dot(loadNormals(&row.normals[entry]), normal)));
      const SimdFloat penalty =
          splat(1) +
          hn::Min(hn::MulAdd(planeError, planeError, normalError * normalError), splat(kMaxSquaredError));
      const SimdFloat bilinearWeight =
          (tap % 2 == 0 ? splat(1) - fractionX : fractionX) * splat(tap < 2 ? 1 - fractionY : fractionY);
      weights[tap] = bilinearWeight / (penalty * penalty);
      weightSum = weightSum + weights[tap];
    }
    for (SimdFloat& weight : weights) weight = hn::IfThenElseZero(covered, weight / weightSum);
    return weights;
  }

  const std::vector<Image2D<float>>& images_;
  const GBuffer& coarse_;
  const GBuffer& fine_;
  int step_;

  // These have one element for each entry of an ExpandedRow.
  std::vector<int> cells_;        ///< The column of the cell before the sample.
  std::vector<float> columns_;    ///< How far that cell's sample is to the right of the view axis.
  std::vector<float> fractions_;  ///< The bilinear weight of the cell after the sample.

  std::array<ExpandedRow, 2> rows_;
};

}  // namespace

void upsampleRows(const std::vector<Image2D<float>>& images, const GBuffer& coarse, const GBuffer& fine,
                  const Tile& band, std::vector<Image2D<float>>& result) {
  BilateralUpsampler upsampler(images, coarse, fine);
  for (int y = band.first.y; y < band.end.y; ++y) upsampler.fillRow(y, result);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(upsampleRows);

GBuffer downsampleGBuffer(const GBuffer& gbuffer, int step) {
  const Lens lens = gbuffer.lens.downsampled(step);
  const RowRange rows = gbuffer.rows() / step;
  const ProgressScope noProgress({});
  GBuffer coarse{.lens = lens,
                 .depth = {lens.size, rows, kBackgroundDepth},
                 .normal = {lens.size, rows, 0},
                 .albedo = {}};
  forEachTile(rows.toTile(lens.size.x), {lens.size.x, 32}, [&](const Tile& band) {
    const auto downsample = [&](const auto& from, auto& to) {
      for (int y = band.first.y; y < band.end.y; ++y) {
        const auto* in = &from.at(centreSampleOfCell({0, y}, step));
        auto* out = to.row(y);
        for (int x = 0; x < band.end.x; ++x, in += step) out[x] = *in;
      }
    };
    downsample(gbuffer.depth, coarse.depth);
    downsample(gbuffer.normal, coarse.normal);
  });
  return coarse;
}

std::vector<Image2D<float>> upsampleBilateral(const std::vector<Image2D<float>>& images,
                                              const GBuffer& coarse, const GBuffer& fine) {
  std::vector<Image2D<float>> result(images.size());
  for (Image2D<float>& image : result) image = {fine.lens.size, fine.rows(), 0};
  forEachTile(fine.depth.area(), {fine.lens.size.x, 32}, [&](const Tile& band) {
    HWY_DYNAMIC_DISPATCH(upsampleRows)(images, coarse, fine, band, result);
  });
  return result;
}

}  // namespace ssao
#endif
