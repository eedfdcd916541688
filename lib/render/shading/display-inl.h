// From light to what an image shows. The guard toggles for each of Highway's targets.
#if defined(SSAO_DISPLAY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_DISPLAY_INL_H
#undef SSAO_DISPLAY_INL_H
#else
#define SSAO_DISPLAY_INL_H
#endif

#include "render/frame/vectors-inl.h"
#include "render/light/reflectance.h"
#include "render/shading/point_light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// Khronos PBR Neutral, from linear light to linear values up to 1.
HWY_INLINE Vectors neutralToneMap(Vectors colour) {
  constexpr float kKnee = 0.8F - kDielectricF0;
  constexpr float kDesaturation = 0.15F;
  const Floats least = hn::Min(hn::Min(colour.x, colour.y), colour.z);
  colour = colour - grey(hn::IfThenElse(least < all(2 * kDielectricF0),
                                        least - least * least / all(4 * kDielectricF0), all(kDielectricF0)));
  const Floats peak = largestPart(colour);
  const Mask isBelowKnee = peak <= all(kKnee);
  if (hn::AllTrue(kFloats, isBelowKnee)) return colour;
  const Floats compressed = all(1) - all((1 - kKnee) * (1 - kKnee)) / (peak + all(1) - all(2 * kKnee));
  return either(isBelowKnee, colour,
                blend(grey(compressed), colour * (compressed / peak),
                      all(1) / (all(kDesaturation) * (peak - compressed) + all(1))));
}

/// Hill's fit of the ACES curves, after the gain of 1 / 0.6 that three.js and Khronos's viewers give it.
HWY_INLINE Vectors acesToneMap(const Vectors& colour) {
  // By rows.
  constexpr glm::mat3 kInto(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383, 0.83777);
  constexpr glm::mat3 kOutOf(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276,
                             1.07602);
  const auto curve = [](Floats x) HWY_ATTR {
    return (x * (x + all(0.0245786F)) - all(0.000090537F)) /
           (x * (all(0.983729F) * x + all(0.432951F)) + all(0.238081F));
  };
  const Vectors in = atMost(colour, 1e9F) / grey(all(0.6F)) * kInto;
  const Vectors out = Vectors{curve(in.x), curve(in.y), curve(in.z)} * kOutOf;
  return {saturate(out.x), saturate(out.y), saturate(out.z)};
}

/// See Shading::displayed().
HWY_INLINE Vectors displayed(const Shading& shading, const Vectors& light) {
  if (shading.toneMap != ToneMap::None)
    return shading.toneMap == ToneMap::Aces ? acesToneMap(light) : neutralToneMap(light);
  return shading.type == SampleType::Byte ? atMost(light, 1) : light;
}

/// What finishPixel() does to one channel of a colour in bytes.
HWY_INLINE Floats finishChannel(const Shading& shading, Floats value, Floats alpha, int channel) {
  value = shading.transparent ? value / hn::Max(alpha, all(1e-6F))
                              : hn::MulAdd(all(shading.background[channel]), all(1) - alpha, value);
  if (!shading.srgb) return value;
  const Floats curved = hn::MulSub(all(1.055F), power(value, 1 / 2.4F), all(0.055F));
  return hn::IfThenElse(value <= all(0.0031308F), value * all(12.92F), curved);
}

/// From 1 at or below 0, smoothly to 0 at 1.
HWY_INLINE Floats fading(Floats share) {
  const Floats t = saturate(share);
  return all(1) - t * t * hn::NegMulAdd(all(2), t, all(3));
}

/// The root of groundPresence(), at an offset from the ground's centre.
HWY_INLINE Floats rootOfPresence(const Shading& shading, const Vectors& offset) {
  return fading(hn::MulSub(hn::Sqrt(dot(offset, offset)), all(1.25F / shading.ground->w), all(0.25F)));
}

/// See Shading::awayFromBorder(). It is for the samples from `first` on.
HWY_INLINE Floats awayFromBorder(const Shading& shading, glm::ivec2 first) {
  // A rounded square: a straight edge or a corner would catch the eye.
  const glm::vec2 last = glm::max(glm::vec2(shading.size * shading.supersample - 1), 1.0F);
  const Floats x = all(2) * hn::ConvertTo(kFloats, hn::Iota(kInts, first.x)) / all(last.x) - all(1);
  const float y = 2 * static_cast<float>(first.y) / last.y - 1;
  return fading((x * x * x * x + all(y * y * y * y) - all(0.1F)) / all(1 - 0.1F));
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
