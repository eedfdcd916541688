#pragma once

#include <glm/vec3.hpp>

#include "render/frame/image2d.h"

namespace ssao::path {

/// One kind of noisy light in a pixel, with what the filter needs to know of it.
struct LayerPixel {
  glm::vec3 light;
  /// What is known of it without noise, up to a factor that changes slowly: albedos, times what the panorama
  /// would give them in the open. The filter works on that factor.
  glm::vec3 demodulationAlbedo;
  float variance;    ///< Of the factor.
  glm::vec3 normal;  ///< The mean of its samples', over how far a neighbour's may differ.
  glm::vec3 position;
  glm::vec3
      geometricNormal;  ///< The mean of its samples', over how far a neighbour may lie from their plane.
};

using Layer = Image2D<LayerPixel>;

/// Takes the noise out of `light`.
void denoise(Layer& layer);

}  // namespace ssao::path
