// The SIMD versions of Environment::irradiance() and Environment::reflection(), with one direction per lane.
// The include guard toggles, so that Highway can include this file once per SIMD target.
#if defined(SSAO_ENVIRONMENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_ENVIRONMENT_INL_H
#undef SSAO_ENVIRONMENT_INL_H
#else
#define SSAO_ENVIRONMENT_INL_H
#endif

#include <hwy/contrib/math/math-inl.h>

#include <numbers>

#include "render/light/environment.h"
#include "render/light/taps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// The SIMD version of KeyAndFill.
struct KeyAndFillLanes {
  SimdVec3 key;
  SimdVec3 fill;

  [[nodiscard]] HWY_INLINE SimdVec3 shadowedBy(const KeyAndFillLanes& visibility) const {
    return key * visibility.key + fill * visibility.fill;
  }
};

HWY_INLINE SimdFloat luminanceOf(const SimdVec3& colour) {
  return unfusedDot(colour, splat(kLuminanceWeights));
}

/// Returns atan2(sine, cosine) / pi, which lies between -1 and 1.
HWY_INLINE SimdFloat atan2OverPi(SimdFloat sine, SimdFloat cosine) {
  const SimdFloat opposite = hn::Abs(sine);
  const SimdFloat adjacent = hn::Abs(cosine);
  const SimdFloat ratio = hn::Min(opposite, adjacent) / hn::Max(hn::Max(opposite, adjacent), splat(1e-30F));
  SimdFloat angle = hn::Atan(kFloats, ratio) * splat(std::numbers::inv_pi_v<float>);
  angle = hn::IfThenElse(opposite > adjacent, splat(0.5F) - angle, angle);
  return hn::CopySign(hn::IfThenElse(cosine < splat(0), splat(1) - angle, angle), sine);
}

/// The equirectangular coordinates of one direction per lane. The directions may have any length, and the
/// result matches directionToEquirect() to within 1e-6.
class EquirectUvLanes {
 public:
  HWY_INLINE explicit EquirectUvLanes(const SimdVec3& direction)
      : u_(saturateOrZero(hn::MulAdd(atan2OverPi(direction.z, direction.x), splat(0.5F), splat(0.5F)))),
        v_(saturateOrZero(atan2OverPi(
            hn::Sqrt(hn::MulAdd(direction.x, direction.x, direction.z * direction.z)), direction.y))) {}

  /// Returns the bilinear taps for these coordinates in `map`. It is the SIMD version of
  /// EquirectMap::tapsAt().
  [[nodiscard]] HWY_INLINE BilinearTaps findTaps(const EquirectMap& map) const {
    const SimdFloat x = hn::MulAdd(u_, splat(static_cast<float>(map.width())), splat(0.5F));
    const SimdFloat y = hn::MulAdd(v_, splat(static_cast<float>(map.height())), splat(0.5F));
    const SimdInt right = roundToInt(hn::Floor(x));
    const SimdInt bottom = roundToInt(hn::Floor(y));
    const SimdInt width = hn::Set(kInts, map.width());
    const SimdInt one = hn::Set(kInts, 1);
    return {hn::IfThenElse(right < one, width, right) - one,
            hn::IfThenElseZero(right < width, right),
            (hn::Max(bottom, one) - one) * width,
            hn::Min(bottom, hn::Set(kInts, map.height() - 1)) * width,
            x - hn::Floor(x),
            y - hn::Floor(y)};
  }

 private:
  /// Clamps `value` to [0, 1], and turns the NaN of an invalid direction into 0.
  static HWY_INLINE SimdFloat saturateOrZero(SimdFloat value) {
    return hn::IfThenElseZero(value >= splat(0), hn::Min(value, splat(1)));
  }

  SimdFloat u_;
  SimdFloat v_;
};

/// Reads `map` bilinearly. If `isGrey` is set, only the first channel is read, and it is used for all three.
HWY_INLINE SimdVec3 readEquirect(const EquirectMap& map, const BilinearTaps& taps, bool isGrey) {
  const float* texels = &map.texel(0, 0).x;
  return isGrey ? repeatXyz(taps.read<1>(texels, 3).x) : taps.read<3>(texels, 3);
}

/// The SIMD version of Environment::irradiance().
inline KeyAndFillLanes lookUpIrradiance(const Environment& environment, const SimdVec3& normal) {
  const EquirectUvLanes uv(normal);
  const EquirectMap& fill = environment.fillLevels().back();
  KeyAndFillLanes light = {repeatXyz(splat(0)), readEquirect(fill, uv.findTaps(fill), environment.isGrey())};
  if (!environment.hasKey()) return light;
  const BilinearTaps taps = uv.findTaps(environment.keyIrradianceVectors()[0]);
  const auto keyIrradiance = [&](int channel) HWY_ATTR {
    return hn::Max(
        dot(readEquirect(environment.keyIrradianceVectors()[channel], taps, /*isGrey=*/false), normal),
        splat(0));
  };
  light.key = repeatXyz(keyIrradiance(0));
  if (!environment.isGrey()) light.key = {light.key.x, keyIrradiance(1), keyIrradiance(2)};
  return light;
}

/// The SIMD version of Environment::reflection().
inline KeyAndFillLanes lookUpReflection(const Environment& environment, const SimdVec3& direction,
                                        SimdFloat roughness) {
  const EquirectUvLanes uv(direction);
  const SimdFloat exactLevel = roughness * splat(Environment::kRoughnessLevels - 1);
  KeyAndFillLanes light = {repeatXyz(splat(0)), repeatXyz(splat(0))};
  for (std::size_t level = 0; level < Environment::kRoughnessLevels; ++level) {
    // A tent function blends the two roughness levels nearest to each lane's roughness.
    const SimdFloat weight =
        hn::Max(splat(1) - hn::Abs(exactLevel - splat(static_cast<float>(level))), splat(0));
    if (hn::AllFalse(kFloats, weight > splat(0))) continue;
    const BilinearTaps taps = uv.findTaps(environment.fillLevels()[level]);
    if (environment.hasKey())
      light.key =
          light.key + readEquirect(environment.keyLevels()[level], taps, environment.isGrey()) * weight;
    light.fill =
        light.fill + readEquirect(environment.fillLevels()[level], taps, environment.isGrey()) * weight;
  }
  return light;
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
