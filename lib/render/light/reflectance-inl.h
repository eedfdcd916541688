// SIMD code for glTF's metallic-roughness model under an environment map, by the split-sum approximation. The
// include guard toggles, so that Highway can include this file once per SIMD target.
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

/// The fractions of the environment's light that a surface reflects toward the eye. For a white surface, they
/// add up to 1.
struct Reflectance {
  SimdVec3 specular;  ///< Multiplies the prefiltered reflection.
  SimdVec3 diffuse;   ///< Multiplies the irradiance.
};

/// Returns the reflectance of a GGX lobe from its F0 and the split-sum `scale` and `bias`. The energy that
/// single scattering loses is returned as diffuse light: Fdez-Aguera, "A Multiple-Scattering Microfacet Model
/// for Real-Time Image-based Lighting" (2019).
HWY_INLINE Reflectance computeSpecularReflectance(const SimdVec3& f0, SimdFloat scale, SimdFloat bias) {
  const SimdVec3 white = repeatXyz(splat(1));
  const SimdVec3 singleScatter = f0 * scale + repeatXyz(bias);
  // F_avg is the mean of Schlick's Fresnel term over the hemisphere.
  const SimdVec3 averageFresnel = f0 + (white - f0) * splat(1.0F / 21);
  // E_ms = 1 - scale - bias is the energy that is not reflected after a single bounce.
  const SimdVec3 rescattered = averageFresnel * (splat(1) - scale - bias);
  return {.specular = singleScatter, .diffuse = singleScatter * rescattered / (white - rescattered)};
}

/// Returns the reflectance of a metallic-roughness material. `nDotV` is the cosine between the normal and the
/// direction to the eye, and `specularTint` multiplies the F0 of the dielectric.
HWY_INLINE Reflectance computeReflectance(const SimdVec3& colour, SimdFloat metallic, SimdFloat roughness,
                                          SimdFloat nDotV, const SimdVec3& specularTint) {
  const auto toTableCoordinate = [](SimdFloat value) HWY_ATTR {
    return hn::IfThenElseZero(value > splat(0),
                              hn::Min(value * splat(kSplitSumSteps), splat(kSplitSumSteps - 1e-3F)));
  };
  const SimdFloat x = toTableCoordinate(nDotV);
  const SimdFloat y = toTableCoordinate(roughness);
  const SimdInt width = hn::Set(kInts, kSplitSumSteps + 1);
  const SimdInt column = roundToInt(hn::Floor(x));
  const SimdInt row = roundToInt(hn::Floor(y)) * width;
  const SimdVec3 terms =
      BilinearTaps(column, column + hn::Set(kInts, 1), row, row + width, x - hn::Floor(x), y - hn::Floor(y))
          .read<2>(&splitSumTable()[0].x, 2);
  Reflectance dielectric = computeSpecularReflectance(specularTint * splat(kDielectricF0), terms.x, terms.y);
  // The diffuse base receives the light that the specular layer does not reflect.
  dielectric.diffuse =
      dielectric.diffuse + colour * (repeatXyz(splat(1)) - dielectric.specular - dielectric.diffuse);
  if (hn::AllTrue(kFloats, metallic == splat(0))) return dielectric;
  const Reflectance metal = computeSpecularReflectance(colour, terms.x, terms.y);
  return {lerpLanes(dielectric.specular, metal.specular, metallic),
          lerpLanes(dielectric.diffuse, metal.diffuse, metallic)};
}

/// Returns `base` under a layer of sheen, the fuzz of cloth, which is strongest at grazing angles.
HWY_INLINE Reflectance addSheenLayer(const Reflectance& base, const SimdVec3& sheen, SimdFloat nDotV) {
  // This curve is not from a paper. It simply rises toward the silhouette, as the albedo of cloth does.
  const SimdFloat grazing = hn::Max(splat(1) - nDotV, splat(0));
  const SimdVec3 sheenAlbedo = sheen * (splat(0.1F) + splat(0.6F) * grazing * grazing);
  const SimdFloat baseWeight = splat(1) - maxComponent(sheenAlbedo);
  return {base.specular * baseWeight, base.diffuse * baseWeight + sheenAlbedo};
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
