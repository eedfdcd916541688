#pragma once

#include <span>

#include "core/base/progress.h"
#include "scene/model/model.h"

namespace ssao::unwrap {

struct LayoutOptions {
  Size size;
  int padding = 0;
  bool mayGrow = false;  ///< Take a larger size if the charts do not fit this one.
};

struct Layout {
  /// For each corner of the mesh, or kNoUv. A face of no area has all three in one point.
  Buffer<glm::vec2> uvs;
  Buffer<std::uint32_t> charts;  ///< For each triangle of the mesh, or kNoIndex.
  Size size;
  std::size_t chartCount = 0;
  double coverage = 0;  ///< The share of the texture that the charts cover.
  double stretch = 1;   ///< As a Chart has it.
};

/// New UVs for some triangles of a model, with one density, no overlap and no flipped face. They do not
/// depend on the number of threads. Throws SceneError that gives a size that would do, if the charts do not
/// fit.
Layout unwrap(const Model& model, std::span<const std::uint32_t> triangles, const LayoutOptions& options,
              const Progress& progress);

}  // namespace ssao::unwrap
