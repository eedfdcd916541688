#pragma once

#include "render/frame/gbuffer.h"
#include "render/frame/view.h"
#include "scene/materials/sampling.h"
#include "scene/model/model.h"

namespace ssao::raster {

/// The G-buffer of the cpu device. It follows OpenGL's rules, so that the devices give the same picture.
GBuffer rasterise(const Model& model, const Mipmaps& mipmaps, const GeometryParams& params);

/// The samples at which there may be glass.
class GlassMask {
 public:
  GlassMask(const Model& model, const Camera& camera);

  [[nodiscard]] bool empty() const { return cells_.empty(); }
  [[nodiscard]] bool at(glm::ivec2 sample) const {
    return !cells_.empty() && cells_.at(sample >> kShift) != 0;
  }

 private:
  static constexpr int kShift = 2;  ///< From samples to cells.
  Image2D<std::uint8_t> cells_;
};

/// In their order, without those that lie outside the frame or between samples for any rasteriser.
Buffer<std::uint32_t> findSampledTriangles(const Mesh& mesh, const Camera& camera);

}  // namespace ssao::raster
