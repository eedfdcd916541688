// Draws the edges of a model as anti-aliased lines, with the hidden parts left out.

#pragma once

#include "render/frame/gbuffer.h"
#include "render/frame/view.h"
#include "render/shading/shading.h"
#include "scene/model/model.h"

namespace ssao {

struct LineParams {
  EdgeStyle style = EdgeStyle::Feature;
  float width = 1;     ///< In pixels.
  glm::vec3 colour{};  ///< Linear.
  Cull cull = Cull::None;
};

/// Returns how much of each pixel in `shading.rows` the lines cover, from 0 to 1. The G-buffer decides what
/// is hidden.
Image2D<float> drawLines(const Model& model, const Camera& camera, const GBuffer& gbuffer,
                         const LineParams& params, const Shading& shading);

/// Returns the image of the `edges` pass, which holds the coverage itself.
Image showLines(const Image2D<float>& coverage, const Shading& shading);

/// Paints the lines over a lit image.
void compositeLines(const Image2D<float>& coverage, const glm::vec3& colour, const Shading& shading,
                    Image& image);

}  // namespace ssao
