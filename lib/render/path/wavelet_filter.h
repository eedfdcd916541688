// The filter of the built-in denoiser, which works on one layer of noisy light and the guides that steer it.

#pragma once

#include <glm/vec3.hpp>

#include "render/frame/image2d.h"

namespace ssao::path {

/// One kind of noisy light in a pixel, with the denoiser's guides.
struct LayerPixel {
  glm::vec3 light;
  /// The noise-free part of `light`: the albedo times the unshadowed light of the environment. The denoiser
  /// filters the illumination, which is `light` divided by this and changes slowly across the image.
  glm::vec3 demodulationAlbedo;
  /// The variance of the illumination.
  float variance;
  /// The mean shading normal, divided by how much a neighbour's normal may differ from it.
  glm::vec3 normal;
  /// The mean position, in model space.
  glm::vec3 position;
  /// The mean geometric normal, divided by how far a neighbour may lie from the pixel's plane.
  glm::vec3 geometricNormal;
};

using Layer = Image2D<LayerPixel>;

/// Denoises the `light` of every pixel of a layer, in place.
void applyWaveletFilter(Layer& layer);

}  // namespace ssao::path
