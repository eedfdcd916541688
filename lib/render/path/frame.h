// Path-traces a picture. traceFrame() produces layers of noisy light, denoise() filters each of them, and
// compositeFrame() combines them into the image.

#pragma once

#include "render/light/environment.h"
#include "render/path/integrator.h"
#include "render/path/layer.h"
#include "render/shading/sample_surfaces.h"
#include "render/shading/shading.h"

namespace ssao::path {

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

/// The light of a picture, split into layers that are denoised separately.
struct Frame {
  enum Part : std::uint8_t {
    kDiffuse,    ///< The diffuse light of directly visible surfaces.
    kSpecular,   ///< The glossy light of directly visible surfaces.
    kSecondary,  ///< The light of surfaces that are seen in mirrors and through glass.
    /// The light on the shadow catcher. Its demodulation albedo is the light that it would receive
    /// unshadowed.
    kShadowCatcher,
    kPartCount
  };

  Image2D<NoiseFreePixel> noiseFree;
  std::array<Layer, kPartCount> layers;  ///< A layer is empty if the picture cannot have that light.
};

struct FrameParams {
  int samples = 1;  ///< The number of paths per G-buffer sample.
  int bounces = 0;  ///< The maximum number of reflections before the visible surface.
  std::uint32_t seed = 1;
  bool isDenoised = true;  ///< Whether denoise() will follow. It also turns on kFireflyClamp.
};

/// Everything that is needed to trace a picture.
struct FrameInput {
  const World& world;
  const Environment* environment;  ///< The prefiltered map, for the denoiser's guides; or null.
  const SampleSurfaces& surfaces;
  const GBuffer& gbuffer;
  const Camera& camera;
  const Shading& shading;
  FrameParams params;
};

/// Traces all pixels in parallel. The result does not depend on the number of threads.
Frame traceFrame(const FrameInput& input);

/// Returns the lights of the model's file together with the point lights of `shading`, in model space.
std::vector<PunctualLight> collectPunctualLights(const Model& model, const Camera& camera,
                                                 const Shading& shading);

/// Adds up the layers of a frame, applies the tone map, and composites the result over the background.
Image compositeFrame(const Frame& frame, const FrameInput& input);

}  // namespace ssao::path
