// Automatic UV unwrapping. unwrap() clusters the faces, flattens the clusters into charts, and packs those.
#pragma once

#include <span>

#include "core/base/progress.h"
#include "scene/model/model.h"

namespace ssao::unwrap {

struct LayoutOptions {
  Size size;
  int padding = 0;       ///< The number of free texels around each chart.
  bool mayGrow = false;  ///< Allows a larger size if the charts do not fit into `size`.
};

struct Layout {
  /// The UV of each corner of the mesh, or kNoUv if its triangle was not unwrapped. A face with no area has
  /// the same UV at all three corners.
  Buffer<glm::vec2> uvs;
  Buffer<std::uint32_t> charts;  ///< The chart of each triangle of the mesh, or kNoIndex.
  Size size;
  std::size_t chartCount = 0;
  double coverage = 0;  ///< The fraction of the texture that the charts cover.
  double stretch = 1;   ///< The L2 stretch over all charts. 1 means no distortion.
};

/// Computes new UVs for the given triangles of a model, with uniform texel density, no overlap and no flipped
/// face. The result does not depend on the number of threads. If the charts do not fit, throws a SceneError
/// that names a size that is large enough.
Layout unwrap(const Model& model, std::span<const std::uint32_t> triangles, const LayoutOptions& options,
              const Progress& progress);

}  // namespace ssao::unwrap
