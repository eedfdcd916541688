// A path-traced picture before it becomes an image. traceFrame() fills its buffers, a Denoiser may filter
// them, and developFrame() turns them into the image.

#pragma once

#include <cstdint>

#include "render/frame/image2d.h"
#include "render/light/environment.h"
#include "render/path/world.h"
#include "render/shading/sample_surfaces.h"
#include "render/shading/shading.h"

namespace ssao::path {

class Denoiser;

/// The parts of a pixel that need no random paths, and so are not denoised.
struct NoiseFreePixel {
  /// Emission, and the environment as seen in mirrors and through glass.
  glm::vec3 light;
  /// The fraction of the pixel's samples that hit a shaded surface.
  float coverage;
  /// What is added after the tone map: the colour of unlit surfaces, and the difference between tone-mapping
  /// each sample and tone-mapping their mean, which keeps bright edges smooth.
  glm::vec3 addedAfterToneMap;
  /// The fraction of the background that reaches the eye.
  glm::vec3 backdrop;
  /// The part of `backdrop` that is seen through the shadow catcher, and so can be darkened by its shadow.
  glm::vec3 shadowCatcher;
};

/// The luminance of the shadow catcher, from the same paths with and without the model in the way. Their
/// ratio has no noise far from the model (Heitz, Hill and McGuire 2018).
struct CatcherLight {
  float shadowed;
  float unshadowed;
};

/// The buffers of a picture, with the mean of each pixel's samples.
///
/// `colour`, `albedo` and `normal` describe the same surfaces: the rough ones that the pixel sees, whether
/// directly, in a mirror or through clear glass. The background and the shadow catcher add nothing to them.
struct Frame {
  Image2D<glm::vec3> colour;      ///< The linear light that random paths found, which is noisy.
  Image2D<glm::vec3> albedo;      ///< From 0 to 1, including the tint of mirrors and glass on the way.
  Image2D<glm::vec3> normal;      ///< The mean shading normal in model space, or zero if there is no surface.
  Image2D<CatcherLight> catcher;  ///< It is noisy too, and empty if the picture has no shadow catcher.
  Image2D<NoiseFreePixel> noiseFree;
};

struct FrameParams {
  int samples = 1;  ///< The number of paths per G-buffer sample.
  int bounces = 0;  ///< The maximum number of reflections before the visible surface.
  std::uint32_t seed = 1;
  bool isDenoised = true;  ///< Whether a denoiser will follow. It also turns on kFireflyClamp.
};

/// Everything that is needed to trace a picture.
struct FrameInput {
  const World& world;
  const Environment* environment;  ///< The prefiltered form of the world's environment map, or null.
  const SampleSurfaces& surfaces;
  const GBuffer& gbuffer;
  const Camera& camera;
  const Shading& shading;
  FrameParams params;
};

/// Traces all pixels in parallel. The result does not depend on the number of threads. If `denoiser` is not
/// null, it may record guides of its own on the way.
Frame traceFrame(const FrameInput& input, Denoiser* denoiser);

/// Applies the tone map to a frame, and composites the result over the background.
Image developFrame(const Frame& frame, const FrameInput& input);

}  // namespace ssao::path
