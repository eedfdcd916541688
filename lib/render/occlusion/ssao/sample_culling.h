#pragma once

#include <span>
#include <vector>

#include "render/occlusion/params.h"
#include "render/occlusion/ssao/flat_tile.h"

namespace ssao {

/// Proves which hemisphere samples cannot be occluded anywhere in a tile, so that they need not be taken. The
/// tile and what lies around it fit in a slab, and a sample is clear if it rises out of that, or if the bias
/// makes up for the rest. On a smooth surface most are.
class SampleCuller {
 public:
  /// The G-buffer must have perspective. The offsets go from the longest down. All must outlive it.
  SampleCuller(const GBuffer& gbuffer, const OcclusionParams& params, std::span<const glm::vec4> offsets);

  [[nodiscard]] const DepthBounds& bounds() const { return bounds_; }

  /// Gives the offsets that are not proven clear, in their order. The tile lies on one cell of the bounds, or
  /// on two by two.
  void findCandidates(const Tile& tile, const std::optional<FlatTile>& flat,
                      std::vector<glm::vec4>& candidates) const;

  /// Of each offset: its length across the normal, along it, and in all. They are padded to whole vectors.
  using OffsetLengths = std::array<Buffer<float>, 3>;

 private:
  const GBuffer& gbuffer_;
  const OcclusionParams& params_;
  std::span<const glm::vec4> offsets_;
  OffsetLengths offsetLengths_;
  DepthBounds bounds_;
};

}  // namespace ssao
