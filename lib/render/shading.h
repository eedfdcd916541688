#pragma once

#include <glm/mat4x4.hpp>
#include <optional>
#include <vector>

#include "occlusion/gbuffer.h"
#include "render/plan.h"
#include "ssao/image.h"

// The last stage: lights the G-buffer, or shows one of its channels, and averages the samples of each pixel.

namespace ssao {

/// What either back end needs to know, in view space and model units.
struct Shading {
  Pass pass = Pass::Lit;
  SampleType type = SampleType::Byte;
  glm::ivec2 size{};
  int channels = 3;
  int supersample = 1;
  float power = 1;
  bool srgb = true;
  bool transparent = false;
  glm::vec3 background{};  ///< Linear.

  float ambient = 0;
  float shininess = 1;
  glm::vec2 attenuation{};
  std::vector<glm::vec4> lightPlaces;   ///< Position, then range.
  std::vector<glm::vec4> lightColours;  ///< Colour, then the strength of the highlight.
  std::optional<glm::vec4> ground;      ///< Centre, then the distance at which it has faded out.

  glm::mat4 viewToOutput{1};  ///< For the depth and position passes.

  [[nodiscard]] bool isLit() const {
    return pass == Pass::Lit || pass == Pass::Unoccluded || pass == Pass::Split;
  }
  [[nodiscard]] bool isOcclusion() const { return pass == Pass::Ao || pass == Pass::AoRaw; }
  [[nodiscard]] bool needsOcclusion() const {
    return isOcclusion() || pass == Pass::Lit || pass == Pass::Split;
  }
};

Shading prepareShading(const Placement& placement, const Plan& plan, Pass pass, SampleType type);

/// Any pass. `occlusion` is absent unless the pass needs it.
Image shadeOnGl(gl::Programs& programs, const GBuffer& gbuffer, const gl::Texture& occlusion,
                const Shading& shading);

/// The everyday images, several times sooner than a software rasteriser: lit and occlusion passes, as bytes.
inline bool canShadeOnCpu(const Shading& shading) {
  return shading.type == SampleType::Byte && (shading.isLit() || shading.isOcclusion());
}

/// `occlusion` is null unless the pass needs it.
Image shadeOnCpu(const HostGBuffer& gbuffer, const Plane<float>* occlusion, const Shading& shading);

}  // namespace ssao
