// The SIMD versions of the tone maps and the border fade in shading.cpp, of finishPixel(), and of the fading
// of the ground. The include guard toggles, so that Highway can include this file once per SIMD target.
#if defined(SSAO_DISPLAY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_DISPLAY_INL_H
#undef SSAO_DISPLAY_INL_H
#else
#define SSAO_DISPLAY_INL_H
#endif

#include "render/frame/simd_vec3-inl.h"
#include "render/light/reflectance.h"
#include "render/shading/point_light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

HWY_INLINE SimdVec3 neutralToneMap(SimdVec3 colour) {
  constexpr float kKnee = 0.8F - kDielectricF0;
  constexpr float kDesaturation = 0.15F;
  const SimdFloat minChannel = hn::Min(hn::Min(colour.x, colour.y), colour.z);
  const SimdFloat offset =
      hn::IfThenElse(minChannel < splat(2 * kDielectricF0),
                     minChannel - minChannel * minChannel / splat(4 * kDielectricF0), splat(kDielectricF0));
  colour = colour - repeatXyz(offset);
  const SimdFloat peak = maxComponent(colour);
  const SimdMask isBelowKnee = peak <= splat(kKnee);
  if (hn::AllTrue(kFloats, isBelowKnee)) return colour;
  const SimdFloat compressed =
      splat(1) - splat((1 - kKnee) * (1 - kKnee)) / (peak + splat(1) - splat(2 * kKnee));
  const SimdFloat saturation = splat(1) / (splat(kDesaturation) * (peak - compressed) + splat(1));
  return select(isBelowKnee, colour,
                lerpLanes(repeatXyz(compressed), colour * (compressed / peak), saturation));
}

HWY_INLINE SimdVec3 acesToneMap(const SimdVec3& colour) {
  constexpr glm::mat3 kInputMatrix(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383,
                                   0.83777);
  constexpr glm::mat3 kOutputMatrix(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327,
                                    -0.07276, 1.07602);
  const auto curve = [](SimdFloat x) HWY_ATTR {
    return (x * (x + splat(0.0245786F)) - splat(0.000090537F)) /
           (x * (splat(0.983729F) * x + splat(0.432951F)) + splat(0.238081F));
  };
  const SimdVec3 in = clampToMax(colour, 1e9F) / repeatXyz(splat(0.6F)) * kInputMatrix;
  const SimdVec3 out = SimdVec3{curve(in.x), curve(in.y), curve(in.z)} * kOutputMatrix;
  return {saturate(out.x), saturate(out.y), saturate(out.z)};
}

/// The SIMD version of Shading::toDisplay().
HWY_INLINE SimdVec3 toDisplayLanes(const Shading& shading, const SimdVec3& light) {
  if (shading.toneMap != ToneMap::None)
    return shading.toneMap == ToneMap::Aces ? acesToneMap(light) : neutralToneMap(light);
  return shading.type == SampleType::Byte ? clampToMax(light, 1) : light;
}

/// The SIMD version of finishPixel(), for one colour channel of an 8-bit image.
HWY_INLINE SimdFloat finishChannel(const Shading& shading, SimdFloat value, SimdFloat alpha, int channel) {
  value = shading.transparent ? value / hn::Max(alpha, splat(1e-6F))
                              : hn::MulAdd(splat(shading.background[channel]), splat(1) - alpha, value);
  if (!shading.srgb) return value;
  const SimdFloat curved = hn::MulSub(splat(1.055F), power(value, 1 / 2.4F), splat(0.055F));
  return hn::IfThenElse(value <= splat(0.0031308F), value * splat(12.92F), curved);
}

/// Returns 1 - smoothstep(0, 1, fraction).
HWY_INLINE SimdFloat smoothFadeOut(SimdFloat fraction) {
  const SimdFloat t = saturate(fraction);
  return splat(1) - t * t * hn::NegMulAdd(splat(2), t, splat(3));
}

/// Returns the square root of groundCoverage() at an `offset` from the ground's centre.
HWY_INLINE SimdFloat sqrtGroundCoverage(const Shading& shading, const SimdVec3& offset) {
  return smoothFadeOut(
      hn::MulSub(hn::Sqrt(dot(offset, offset)), splat(1.25F / shading.ground->w), splat(0.25F)));
}

/// The SIMD version of Shading::borderFade(), for the samples from `first` onward.
HWY_INLINE SimdFloat borderFadeLanes(const Shading& shading, glm::ivec2 first) {
  const glm::vec2 last = glm::max(glm::vec2(shading.size * shading.supersample - 1), 1.0F);
  const SimdFloat x = splat(2) * hn::ConvertTo(kFloats, hn::Iota(kInts, first.x)) / splat(last.x) - splat(1);
  const float y = 2 * static_cast<float>(first.y) / last.y - 1;
  constexpr float kFadeStart = 0.1F;
  return smoothFadeOut((x * x * x * x + splat(y * y * y * y) - splat(kFadeStart)) / splat(1 - kFadeStart));
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
