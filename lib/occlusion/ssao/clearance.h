#pragma once

#include <array>
#include <glm/mat3x3.hpp>
#include <optional>
#include <span>
#include <vector>

#include "frame/gbuffer.h"
#include "occlusion/params.h"

namespace ssao {

/// Proves which samples cannot be occluded, so that they need not be taken. The pixels of a flat tile that
/// share a rotation move it as a whole for each sample, and on a floor or a wall it mostly lands in front of
/// all that is there. On screen a plane's inverse depth is linear, so its four corners settle that.
class Clearance {
 public:
  static constexpr int kTileSide = 32;

  /// A tile that shows one plane, with one normal.
  struct Flat {
    std::array<glm::vec3, 4> corners;  ///< Pixels from the frame's centre times the depth, then the depth.
    float sag;                         ///< The most by which an inverse depth is off their plane.
  };

  /// No pixel of a square of kBoundSide has an inverse depth above this plane. It is two slopes, and the
  /// value at the square's first pixel.
  struct Bounds {
    static constexpr int kCellSide = 16;  ///< A square starts at each cell.
    static constexpr int kBoundSide = 4 * kCellSide;

    glm::ivec2 counts{};
    Buffer<glm::vec3> planes;
  };

  /// `gbuffer` must outlive it, and hold the whole frame.
  Clearance(const GBuffer& gbuffer, const OcclusionParams& params, std::span<const glm::vec4> offsets);

  /// Nothing for any other tile, or if no proof is tried for these settings.
  [[nodiscard]] std::optional<Flat> flatOf(const Tile& tile) const;

  /// Gives the offsets that may be occluded at some pixel. `axes` take one to the units of the corners.
  void keepDoubtful(const Flat& flat, const glm::mat3& axes, std::vector<glm::vec4>& doubtful) const;

  const GBuffer& gbuffer;
  float bias;
  std::span<const glm::vec4> offsets;
  std::array<Buffer<float>, 3> offsetLanes;  ///< Their x, y and z, padded to whole vectors.
  Bounds bounds;
};

}  // namespace ssao
