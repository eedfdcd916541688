// Puts what a picture shows in front of its background: a colour, the environment map or nothing. The studio
// and the path tracer share it. Colours are premultiplied by alpha, and have been through
// Shading::toDisplay().

#pragma once

#include <glm/vec3.hpp>
#include <glm/vec4.hpp>

#include "render/shading/radiance.h"
#include "render/shading/shading.h"

namespace ssao {

/// Returns whether the ground is a shadow catcher, which is invisible except for the shadow on it. Over a
/// transparent background, even a solid ground is one.
inline bool groundShowsOnlyShadow(const Shading& shading) {
  return shading.groundIsShadowCatcher || shading.transparent;
}

/// Returns the opacity of the shadow on a shadow catcher, which is the fraction of its luminance that it
/// loses.
inline float shadowOpacity(float shadowed, float unshadowed) {
  return shadowed < unshadowed ? 1 - shadowed / unshadowed : 0;
}

/// Returns the factor by which the shadow on the ground fades at a sample, toward the frame's border.
inline float shadowFade(const Shading& shading, glm::ivec2 sample) {
  return shading.groundIsShadowCatcher ? shading.borderFade(sample) : 1;
}

/// Returns `colour` with whatever it leaves uncovered filled by the environment map's linear `radiance`.
glm::vec4 overEnvironment(const Shading& shading, const glm::vec4& colour, const glm::vec3& radiance);

/// Composites a layer over `behind`. The layer adds `colour`, and lets `transmittance` through.
glm::vec4 compositeOver(const Shading& shading, const glm::vec3& colour, const glm::vec3& transmittance,
                        glm::vec4 behind);

/// Composites one of the studio's panes of glass, which reflects `light`, over `behind`.
glm::vec4 compositeGlass(const Shading& shading, const ShadingPoint& pane, Radiance light,
                         const glm::vec4& behind);

}  // namespace ssao
