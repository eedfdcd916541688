// The software rasteriser, which draws the G-buffer on the cpu device, and two queries that use its
// projection.

#pragma once

#include "render/frame/gbuffer.h"
#include "render/frame/view.h"
#include "scene/materials/sampling.h"
#include "scene/model/model.h"

namespace ssao::raster {

/// Draws the model's G-buffer on all cores. It follows OpenGL's rasterisation rules, so that every device
/// gives the same picture.
GBuffer rasterise(const Model& model, const Mipmaps& mipmaps, const GeometryParams& params);

/// A conservative mask of the samples whose camera ray may hit glass. It is empty if the model has no glass.
class GlassMask {
 public:
  GlassMask(const Model& model, const Camera& camera);

  [[nodiscard]] bool empty() const { return cells_.empty(); }
  [[nodiscard]] bool at(glm::ivec2 sample) const {
    return !cells_.empty() && cells_.at(sample >> kShift) != 0;
  }

 private:
  static constexpr int kShift = 2;  ///< The mask has one cell for each 4x4 samples.
  Image2D<std::uint8_t> cells_;
};

/// Returns the triangles that may cover a sample, in ascending order. It omits those that, in any rasteriser,
/// lie outside the frame or fall between samples.
Buffer<std::uint32_t> findSampledTriangles(const Model& model, const Camera& camera);

}  // namespace ssao::raster
