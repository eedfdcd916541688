// Turns linear light into displayed values. display-inl.h is the SIMD version, so change them together.

#include "render/shading/shading.h"

#include <algorithm>
#include <glm/common.hpp>
#include <glm/mat3x3.hpp>

#include "render/light/reflectance.h"
#include "scene/materials/colours.h"

namespace ssao {
namespace {

/// Applies the Khronos PBR Neutral tone map, which takes linear light to linear values of at most 1.
glm::vec3 neutralToneMap(glm::vec3 colour) {
  constexpr float kKnee = 0.8F - kDielectricF0;
  constexpr float kDesaturation = 0.15F;
  // Subtract the 4% that a dielectric reflects, so that base colours are reproduced. Dark colours lose less.
  const float darkest = std::min({colour.r, colour.g, colour.b});
  colour -= darkest < 2 * kDielectricF0 ? darkest - darkest * darkest / (4 * kDielectricF0) : kDielectricF0;
  const float peak = maxComponent(colour);
  if (peak <= kKnee) return colour;
  // Above the knee, compress the brightest channel toward 1 and desaturate toward white.
  const float compressed = 1 - (1 - kKnee) * (1 - kKnee) / (peak + 1 - 2 * kKnee);
  const float saturation = 1 / (kDesaturation * (peak - compressed) + 1);
  return glm::mix(glm::vec3(compressed), colour * (compressed / peak), saturation);
}

/// Applies Stephen Hill's fit of the ACES tone map, after the gain of 1 / 0.6 that three.js and Khronos's
/// viewers use.
glm::vec3 acesToneMap(const glm::vec3& colour) {
  // The matrices are written row by row, and are applied as vector * matrix.
  constexpr glm::mat3 kInputMatrix(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383,
                                   0.83777);
  constexpr glm::mat3 kOutputMatrix(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327,
                                    -0.07276, 1.07602);
  const glm::vec3 x = glm::min(glm::vec3(1e9F), colour) / 0.6F * kInputMatrix;
  const glm::vec3 curved =
      (x * (x + 0.0245786F) - 0.000090537F) / (x * (0.983729F * x + 0.432951F) + 0.238081F);
  return glm::clamp(curved * kOutputMatrix, 0.0F, 1.0F);
}

}  // namespace

glm::vec3 Shading::toDisplay(const glm::vec3& light) const {
  if (toneMap != ToneMap::None) return toneMap == ToneMap::Aces ? acesToneMap(light) : neutralToneMap(light);
  return type == SampleType::Byte ? glm::min(glm::vec3(1), light) : light;
}

float Shading::borderFade(glm::ivec2 sample) const {
  // The fade follows a rounded square, because a straight edge or a corner would catch the eye.
  const glm::vec2 last = glm::max(glm::vec2(size * supersample - 1), 1.0F);
  const glm::vec2 position = 2.0F * glm::vec2(sample) / last - 1.0F;
  const glm::vec2 fourth = position * position * position * position;
  constexpr float kFadeStart = 0.1F;  // The value of x^4 + y^4 at which the fade begins.
  return 1 - glm::smoothstep(kFadeStart, 1.0F, fourth.x + fourth.y);
}

}  // namespace ssao
