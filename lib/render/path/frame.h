#pragma once

#include "render/light/environment.h"
#include "render/path/integrator.h"
#include "render/path/layer.h"
#include "render/shading/sample_surfaces.h"
#include "render/shading/shading.h"

namespace ssao::path {

/// What a pixel shows without noise.
struct ExactPixel {
  glm::vec3 light;     ///< Glow, and the panorama in mirrors and through glass.
  float cover;         ///< The share of its samples that meet the model.
  glm::vec3 edge;      ///< What showing each sample by itself adds to showing their mean.
  glm::vec3 backdrop;  ///< How much of the background gets to the eye.
  glm::vec3 catcher;   ///< How much of that is of the floor, and so may be in shadow.
};

/// The light of a picture, in parts that are filtered each by itself.
struct Frame {
  enum Part : std::uint8_t {
    kDiffuse,
    kGloss,
    kBeyond,   ///< In mirrors and through glass.
    kCatcher,  ///< On a floor that shows only its shadow. Its model is the light that it would have in the
               ///< open.
    kPartCount
  };

  Plane<ExactPixel> exact;
  std::array<Layer, kPartCount> layers;  ///< Empty where a picture cannot have one.
};

struct FrameParams {
  int samples = 1;
  int bounces = 0;
  std::uint32_t seed = 1;
  bool isFiltered = true;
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
std::vector<Lamp> lampsOf(const Model& model, const Camera& camera, const Shading& shading);

Image showFrame(const Frame& frame, const FrameInput& input);

}  // namespace ssao::path
