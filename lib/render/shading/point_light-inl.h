// The twin of the lights in shaders/lighting.frag. The guard toggles for each of Highway's targets.
#if defined(SSAO_POINT_LIGHT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_POINT_LIGHT_INL_H
#undef SSAO_POINT_LIGHT_INL_H
#else
#define SSAO_POINT_LIGHT_INL_H
#endif

#include <hwy/contrib/math/math-inl.h>

#include <bit>

#include "render/frame/lanes-inl.h"
#include "render/shading/shading.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// An estimate may differ in its last bits.
enum class Precision { Exact, Estimate };

/// For bases up to 1; those at or below 0 give 0.
HWY_INLINE Floats power(Floats base, float exponent, Precision precision = Precision::Exact) {
  if (exponent == 1) return base;
  // A few squarings are quicker. Their floor keeps them clear of denormals.
  const auto whole = static_cast<unsigned>(exponent);
  if (precision == Precision::Estimate && static_cast<float>(whole) == exponent && whole - 1 < 256) {
    const Floats clamped = hn::Min(base, all(1));
    Floats result = clamped;
    for (unsigned bit = std::bit_floor(whole) >> 1U; bit != 0; bit >>= 1U) {
      result = hn::Max(result, all(0x1p-40F));
      result = (whole & bit) != 0 ? result * result * hn::Max(clamped, all(0x1p-40F)) : result * result;
    }
    return hn::IfThenElseZero(base > all(0), result);
  }
  const Floats logarithm = hn::Log(kFloats, hn::Min(hn::Max(base, all(1e-30F)), all(1))) * all(exponent);
  return hn::IfThenElseZero(base > all(0), hn::Exp(kFloats, hn::Max(logarithm, all(-60))));  // No denormals.
}

/// A light adds its colour times (albedo × diffuse + highlight) × falloff.
struct LightTerms {
  Floats diffuse;
  Floats highlight;
  Floats falloff;
};

/// Blinn, "Models of Light Reflection for Computer Synthesized Pictures" (1977). `offset` leads to the light,
/// and `sight` is the unit vector from the eye.
HWY_INLINE LightTerms pointLight(const Shading& shading, std::size_t light, const Vectors& offset,
                                 const Vectors& normal, const Vectors& sight,
                                 Precision precision = Precision::Exact) {
  const Floats span = hn::Max(hn::Sqrt(dot(offset, offset)), all(1e-20F));
  const Floats perSpan = all(1) / span;
  const Vectors halfway = {offset.x * perSpan - sight.x, offset.y * perSpan - sight.y,
                           offset.z * perSpan - sight.z};
  const Floats nDotH = dot(normal, halfway) / hn::Sqrt(hn::Max(dot(halfway, halfway), all(1e-20F)));
  const Floats divisor =
      hn::MulAdd(span, hn::MulAdd(span, all(shading.attenuation.y), all(shading.attenuation.x)), all(1));
  return {hn::Max(dot(normal, offset) * perSpan, all(0)),
          power(nDotH, shading.shininess, precision) * all(shading.lightColours[light].a),
          hn::IfThenZeroElse(span > all(shading.lightPlaces[light].w), all(1) / divisor)};
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
