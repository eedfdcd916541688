// Blinn-Phong point lights. This is the SIMD counterpart of the lights in shaders/lighting.frag, so change
// them together. The include guard toggles, so that Highway can include this file once per SIMD target.
#if defined(SSAO_POINT_LIGHT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_POINT_LIGHT_INL_H
#undef SSAO_POINT_LIGHT_INL_H
#else
#define SSAO_POINT_LIGHT_INL_H
#endif

#include <hwy/contrib/math/math-inl.h>

#include <bit>

#include "render/frame/simd-inl.h"
#include "render/shading/shading.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// Whether a result must be exact, or may be a faster estimate that differs in its last bits.
enum class Precision { Exact, Estimate };

/// Raises `base` to `exponent`, for bases of at most 1. A base of 0 or less gives 0, unless the exponent is
/// 1.
HWY_INLINE SimdFloat power(SimdFloat base, float exponent, Precision precision = Precision::Exact) {
  if (exponent == 1) return base;
  // For a small integer exponent, repeated squaring is faster. The lower limit avoids denormals.
  const auto integerExponent = static_cast<unsigned>(exponent);
  if (precision == Precision::Estimate && static_cast<float>(integerExponent) == exponent &&
      integerExponent - 1 < 256) {
    const SimdFloat clamped = hn::Min(base, splat(1));
    SimdFloat result = clamped;
    for (unsigned bit = std::bit_floor(integerExponent) >> 1U; bit != 0; bit >>= 1U) {
      result = hn::Max(result, splat(0x1p-40F));
      result = (integerExponent & bit) != 0 ? result * result * hn::Max(clamped, splat(0x1p-40F))
                                            : result * result;
    }
    return hn::IfThenElseZero(base > splat(0), result);
  }
  const SimdFloat logarithm =
      hn::Log(kFloats, hn::Min(hn::Max(base, splat(1e-30F)), splat(1))) * splat(exponent);
  // The lower limit on the logarithm avoids denormals.
  return hn::IfThenElseZero(base > splat(0), hn::Exp(kFloats, hn::Max(logarithm, splat(-60))));
}

/// The terms of one point light, which contributes colour * (albedo * diffuse + highlight) * falloff.
struct BlinnPhongTerms {
  SimdFloat diffuse;
  SimdFloat highlight;
  SimdFloat falloff;
};

/// Evaluates the point light with the index `light`: Blinn, "Models of Light Reflection for Computer
/// Synthesized Pictures" (1977). `toLight` is the unnormalised offset from the surface to the light, and
/// `viewDirection` is the unit vector from the eye to the surface.
HWY_INLINE BlinnPhongTerms evaluateBlinnPhong(const Shading& shading, std::size_t light,
                                              const SimdVec3& toLight, const SimdVec3& normal,
                                              const SimdVec3& viewDirection,
                                              Precision precision = Precision::Exact) {
  const SimdFloat distance = hn::Max(hn::Sqrt(dot(toLight, toLight)), splat(1e-20F));
  const SimdFloat inverseDistance = splat(1) / distance;
  const SimdVec3 halfway = {toLight.x * inverseDistance - viewDirection.x,
                            toLight.y * inverseDistance - viewDirection.y,
                            toLight.z * inverseDistance - viewDirection.z};
  const SimdFloat nDotH = dot(normal, halfway) / hn::Sqrt(hn::Max(dot(halfway, halfway), splat(1e-20F)));
  const SimdFloat divisor = hn::MulAdd(
      distance, hn::MulAdd(distance, splat(shading.attenuation.y), splat(shading.attenuation.x)), splat(1));
  return {
      .diffuse = hn::Max(dot(normal, toLight) * inverseDistance, splat(0)),
      .highlight = power(nDotH, shading.shininess, precision) * splat(shading.lightColours[light].a),
      .falloff = hn::IfThenZeroElse(distance > splat(shading.lightPositions[light].w), splat(1) / divisor)};
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
