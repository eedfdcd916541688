#pragma once

#include "render/light/environment.h"
#include "render/path/integrator.h"
#include "render/path/layer.h"
#include "render/shading/sample_surfaces.h"
#include "render/shading/shading.h"

namespace ssao::path {

/// What a pixel shows without noise.
struct NoiseFreePixel {
  glm::vec3 light;           ///< Glow, and the panorama in mirrors and through glass.
  float coverage;            ///< The share of its samples that meet the model.
  glm::vec3 edgeCorrection;  ///< What showing each sample by itself adds to showing their mean.
  glm::vec3 backdrop;        ///< How much of the background gets to the eye.
  glm::vec3 shadowCatcher;   ///< How much of that is of the floor, and so may be in shadow.
};

/// The light of a picture, in parts that are filtered each by itself.
struct Frame {
  enum Part : std::uint8_t {
    kDiffuse,
    kSpecular,
    kSecondary,      ///< In mirrors and through glass.
    kShadowCatcher,  ///< On a floor that shows only its shadow. Its model is the light that it would have in
                     ///< the open.
    kPartCount
  };

  Image2D<NoiseFreePixel> noiseFree;
  std::array<Layer, kPartCount> layers;  ///< Empty where a picture cannot have one.
};

struct FrameParams {
  int samples = 1;
  int bounces = 0;
  std::uint32_t seed = 1;
  bool isDenoised = true;
};

/// All that the paths of a picture start from.
struct FrameInput {
  const World& world;
  const Environment* environment;  ///< Null for none.
  const SampleSurfaces& surfaces;
  const GBuffer& gbuffer;
  const Camera& camera;
  const Shading& shading;
  FrameParams params;
};

/// It does not depend on the number of threads.
Frame traceFrame(const FrameInput& input);

/// Those of the settings and of the file.
std::vector<PunctualLight> collectPunctualLights(const Model& model, const Camera& camera,
                                                 const Shading& shading);

Image compositeFrame(const Frame& frame, const FrameInput& input);

}  // namespace ssao::path
