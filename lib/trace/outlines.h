#pragma once

#include <glm/mat4x4.hpp>
#include <vector>

#include "frame/gbuffer.h"
#include "frame/tiles.h"
#include "frame/view.h"

// A rasteriser moves each vertex onto a grid of 1/256 sample, and a ray meets the triangle where it is. Along
// an outline they now and then give a sample to different surfaces, which changes the occlusion of all the
// samples around it. So the cpu device decides those samples as a rasteriser does.

namespace ssao {

/// The samples of a tile at which the depth or the normal jumps.
std::vector<glm::ivec2> findOutlines(const GBuffer& gbuffer, const Tile& tile);

/// Triangles as shaders/geometry.vert places them.
class SnappedView {
 public:
  /// No edge moves further than this along either axis, in samples.
  static constexpr float kReach = 1.0F / 480;

  explicit SnappedView(const Camera& camera);

  struct Coverage {
    bool isSnapped = false;  ///< Not if it reaches far out of the frame; then the rest is unknown.
    bool covers = false;
    float depth = 0;
  };

  [[nodiscard]] Coverage at(const std::array<glm::vec3, 3>& triangle, glm::ivec2 sample) const;

 private:
  Lens lens_;
  glm::mat4 view_;
  glm::vec2 toClip_;
};

}  // namespace ssao
