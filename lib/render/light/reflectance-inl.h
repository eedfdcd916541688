// glTF's metallic-roughness model under a panorama. The guard toggles for each of Highway's targets.
#if defined(SSAO_REFLECTANCE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_REFLECTANCE_INL_H
#undef SSAO_REFLECTANCE_INL_H
#else
#define SSAO_REFLECTANCE_INL_H
#endif

#include "render/light/reflectance.h"
#include "render/light/taps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// The shares of the light that a surface sends toward the eye. For a white one they add up to 1.
struct Reflectance {
  Vectors mirrored;   ///< Of the reflection.
  Vectors scattered;  ///< Of the irradiance.
};

/// The light that one bounce loses returns in later ones, from all around (Fdez-Aguera, "A
/// Multiple-Scattering Microfacet Model for Real-Time Image-based Lighting", 2019).
HWY_INLINE Reflectance specular(const Vectors& f0, Floats scale, Floats bias) {
  const Vectors white = grey(all(1));
  const Vectors once = f0 * scale + grey(bias);
  const Vectors mean = f0 + (white - f0) * all(1.0F / 21);  // Of Schlick's term over the hemisphere.
  const Vectors lost = mean * (all(1) - scale - bias);
  return {once, once * lost / (white - lost)};
}

/// `nDotV` is the cosine between the normal and the way to the eye.
HWY_INLINE Reflectance reflectanceOf(const Vectors& colour, Floats metallic, Floats roughness, Floats nDotV,
                                     const Vectors& specularTint) {
  const auto inTable = [](Floats value) HWY_ATTR {
    return hn::IfThenElseZero(value > all(0),
                              hn::Min(value * all(kSplitSumSteps), all(kSplitSumSteps - 1e-3F)));
  };
  const Floats x = inTable(nDotV);
  const Floats y = inTable(roughness);
  const Ints width = hn::Set(kInts, kSplitSumSteps + 1);
  const Ints column = nearestWhole(hn::Floor(x));
  const Ints row = nearestWhole(hn::Floor(y)) * width;
  const Vectors terms =
      Taps(column, column + hn::Set(kInts, 1), row, row + width, x - hn::Floor(x), y - hn::Floor(y))
          .read<2>(&splitSums()[0].x, 2);
  Reflectance plastic = specular(specularTint * all(kDielectricF0), terms.x, terms.y);
  plastic.scattered = plastic.scattered + colour * (grey(all(1)) - plastic.mirrored - plastic.scattered);
  if (hn::AllTrue(kFloats, metallic == all(0))) return plastic;
  const Reflectance metal = specular(colour, terms.x, terms.y);
  return {blend(plastic.mirrored, metal.mirrored, metallic),
          blend(plastic.scattered, metal.scattered, metallic)};
}

/// With the fuzz of a cloth over it, which shows most toward the outline.
HWY_INLINE Reflectance withSheen(const Reflectance& below, const Vectors& sheen, Floats nDotV) {
  // From no paper: a simple curve that rises toward the outline, as the albedo of a cloth does.
  const Floats grazing = hn::Max(all(1) - nDotV, all(0));
  const Vectors fuzz = sheen * (all(0.1F) + all(0.6F) * grazing * grazing);
  const Floats passed = all(1) - largestPart(fuzz);
  return {below.mirrored * passed, below.scattered * passed + fuzz};
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
