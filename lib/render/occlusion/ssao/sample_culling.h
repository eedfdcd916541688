// Sample culling, which speeds up SSAO on the CPU without changing its result. It proves that some kernel
// offsets are unoccluded at every pixel of a tile, so that their samples need not be tested.
//
// The tile's surface and its neighbourhood are enclosed in a slab between two planes. An offset is culled if
// its sample rises out of that slab, or comes within the bias of doing so. On a smooth surface, most do. The
// offsets that remain are called candidates.

#pragma once

#include <span>
#include <vector>

#include "render/occlusion/params.h"
#include "render/occlusion/ssao/flat_tile.h"

namespace ssao {

/// Finds the kernel offsets that may be occluded in a tile. It works only for the hemisphere kernel.
class SampleCuller {
 public:
  /// The G-buffer must have a perspective lens, and `offsets` must be sorted from the longest to the
  /// shortest. All the arguments must outlive the culler.
  SampleCuller(const GBuffer& gbuffer, const DepthBounds& bounds, const OcclusionParams& params,
               std::span<const glm::vec4> offsets);

  [[nodiscard]] const DepthBounds& bounds() const { return bounds_; }

  /// Sets `candidates` to the offsets that may be occluded in the tile, in their original order. The tile
  /// must cover one cell of the DepthBounds, or two by two cells. `flat` is its result from findFlatTile().
  void findCandidates(const Tile& tile, const std::optional<FlatTile>& flat,
                      std::vector<glm::vec4>& candidates) const;

  /// Three lengths for each offset, in model units: across the normal, along the normal, and in total. Each
  /// array is padded to whole SIMD vectors.
  using OffsetLengths = std::array<Buffer<float>, 3>;

 private:
  const GBuffer& gbuffer_;
  const OcclusionParams& params_;
  std::span<const glm::vec4> offsets_;
  OffsetLengths offsetLengths_;
  const DepthBounds& bounds_;
};

}  // namespace ssao
