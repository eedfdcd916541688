// The result of binning: for each band of rows, the triangles that may cover one of its samples.

#pragma once

#include <span>
#include <vector>

#include "render/raster/raster_scene.h"

namespace ssao::raster {

/// A triangle is small if it is less than this many samples wide and high.
inline constexpr int kSmallTriangleSize = 32;

/// Each band has one bin for each kind of triangle. The small kinds hold only triangles that need nothing but
/// the plain depth test, so a small triangle with an alpha test or a depth bias counts as general.
enum class TriangleKind { SmallFront, SmallBack, GeneralFront, GeneralBack };
inline constexpr int kTriangleKinds = 4;

/// The bins of a range of consecutive triangles.
struct TriangleBins {
  std::vector<std::uint32_t> starts;  ///< Where each bin starts in `triangles`, and where the last one ends.
  Buffer<std::uint32_t> triangles;    ///< Within a bin, they are only roughly in ascending order.

  [[nodiscard]] std::span<const std::uint32_t> at(int band, TriangleKind kind) const {
    const int bin = band * kTriangleKinds + static_cast<int>(kind);
    return std::span(triangles).subspan(starts[bin], starts[bin + 1] - starts[bin]);
  }
};

/// Bins all triangles in parallel, and returns the bins of each task.
std::vector<TriangleBins> binTriangles(const RasterScene& scene);

}  // namespace ssao::raster
