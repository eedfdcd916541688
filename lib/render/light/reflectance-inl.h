// The SIMD version of reflectance.h, whose source explains each step. The include guard toggles, so that
// Highway can include this file once per SIMD target.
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

struct ReflectanceLanes {
  SimdVec3 specular;
  SimdVec3 diffuse;
};

HWY_INLINE ReflectanceLanes computeSpecularReflectance(const SimdVec3& f0, SimdFloat scale, SimdFloat bias) {
  const SimdVec3 white = repeatXyz(splat(1));
  const SimdVec3 singleScatter = f0 * scale + repeatXyz(bias);
  const SimdVec3 averageFresnel = f0 + (white - f0) * splat(1.0F / 21);
  const SimdVec3 rescattered = averageFresnel * (splat(1) - scale - bias);
  return {.specular = singleScatter, .diffuse = singleScatter * rescattered / (white - rescattered)};
}

HWY_INLINE ReflectanceLanes computeReflectance(const SimdVec3& colour, SimdFloat metallic,
                                               SimdFloat roughness, SimdFloat nDotV,
                                               const SimdVec3& specularTint) {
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
  ReflectanceLanes dielectric =
      computeSpecularReflectance(specularTint * splat(kDielectricF0), terms.x, terms.y);
  dielectric.diffuse =
      dielectric.diffuse + colour * (repeatXyz(splat(1)) - dielectric.specular - dielectric.diffuse);
  if (hn::AllTrue(kFloats, metallic == splat(0))) return dielectric;
  const ReflectanceLanes metal = computeSpecularReflectance(colour, terms.x, terms.y);
  return {lerpLanes(dielectric.specular, metal.specular, metallic),
          lerpLanes(dielectric.diffuse, metal.diffuse, metallic)};
}

HWY_INLINE ReflectanceLanes addSheenLayer(const ReflectanceLanes& base, const SimdVec3& sheen,
                                          SimdFloat nDotV) {
  const SimdFloat grazing = hn::Max(splat(1) - nDotV, splat(0));
  const SimdVec3 sheenAlbedo = sheen * (splat(0.1F) + splat(0.6F) * grazing * grazing);
  const SimdFloat baseWeight = splat(1) - maxComponent(sheenAlbedo);
  return {base.specular * baseWeight, base.diffuse * baseWeight + sheenAlbedo};
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
