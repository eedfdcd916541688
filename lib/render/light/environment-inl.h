// What Environment::irradiance() and reflection() give, for a direction in each lane. The guard toggles for
// each of Highway's targets.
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

struct KeysAndFills {
  Vectors key;
  Vectors fill;

  [[nodiscard]] HWY_INLINE Vectors through(const KeysAndFills& visible) const {
    return key * visible.key + fill * visible.fill;
  }
};

HWY_INLINE Floats luminanceOf(const Vectors& colour) {
  return plainDot(colour, inAll(kLuminanceWeights));
}

/// In half turns, from -1 to 1.
HWY_INLINE Floats angleOf(Floats sine, Floats cosine) {
  const Floats opposite = hn::Abs(sine);
  const Floats adjacent = hn::Abs(cosine);
  const Floats ratio = hn::Min(opposite, adjacent) / hn::Max(hn::Max(opposite, adjacent), all(1e-30F));
  Floats angle = hn::Atan(kFloats, ratio) * all(std::numbers::inv_pi_v<float>);
  angle = hn::IfThenElse(opposite > adjacent, all(0.5F) - angle, angle);
  return hn::CopySign(hn::IfThenElse(cosine < all(0), all(1) - angle, angle), sine);
}

/// Of directions of any length, as placeInSky() gives them to within 1e-6.
class SkyPlaces {
 public:
  HWY_INLINE explicit SkyPlaces(const Vectors& to)
      : across_(orZero(hn::MulAdd(angleOf(to.z, to.x), all(0.5F), all(0.5F)))),
        down_(orZero(angleOf(hn::Sqrt(hn::MulAdd(to.x, to.x, to.z * to.z)), to.y))) {}

  /// As SkyMap::at() takes them.
  [[nodiscard]] HWY_INLINE Taps tapsIn(const SkyMap& map) const {
    const Floats x = hn::MulAdd(across_, all(static_cast<float>(map.width())), all(0.5F));
    const Floats y = hn::MulAdd(down_, all(static_cast<float>(map.height())), all(0.5F));
    const Ints right = nearestWhole(hn::Floor(x));
    const Ints later = nearestWhole(hn::Floor(y));
    const Ints width = hn::Set(kInts, map.width());
    const Ints one = hn::Set(kInts, 1);
    return {hn::IfThenElse(right < one, width, right) - one,
            hn::IfThenElseZero(right < width, right),
            (hn::Max(later, one) - one) * width,
            hn::Min(later, hn::Set(kInts, map.height() - 1)) * width,
            x - hn::Floor(x),
            y - hn::Floor(y)};
  }

 private:
  /// A direction may be no number.
  static HWY_INLINE Floats orZero(Floats share) {
    return hn::IfThenElseZero(share >= all(0), hn::Min(share, all(1)));
  }

  Floats across_;
  Floats down_;
};

HWY_INLINE Vectors readSky(const SkyMap& map, const Taps& taps, bool isGrey) {
  const float* texels = &map.texel(0, 0).x;
  return isGrey ? grey(taps.read<1>(texels, 3).x) : taps.read<3>(texels, 3);
}

inline KeysAndFills irradianceOn(const Environment& sky, const Vectors& normal) {
  const SkyPlaces places(normal);
  const SkyMap& fill = sky.fills().back();
  KeysAndFills light = {grey(all(0)), readSky(fill, places.tapsIn(fill), sky.isGrey())};
  if (!sky.hasKey()) return light;
  const Taps taps = places.tapsIn(sky.keySums()[0]);
  const auto keyOf = [&](int channel) HWY_ATTR {
    return hn::Max(dot(readSky(sky.keySums()[channel], taps, false), normal), all(0));
  };
  light.key = grey(keyOf(0));
  if (!sky.isGrey()) light.key = {light.key.x, keyOf(1), keyOf(2)};
  return light;
}

inline KeysAndFills reflectionIn(const Environment& sky, const Vectors& direction, Floats roughness) {
  const SkyPlaces places(direction);
  const Floats own = roughness * all(Environment::kLevels - 1);
  KeysAndFills light = {grey(all(0)), grey(all(0))};
  for (std::size_t level = 0; level < Environment::kLevels; ++level) {
    const Floats share = hn::Max(all(1) - hn::Abs(own - all(static_cast<float>(level))), all(0));
    if (hn::AllFalse(kFloats, share > all(0))) continue;
    const Taps taps = places.tapsIn(sky.fills()[level]);
    if (sky.hasKey()) light.key = light.key + readSky(sky.keys()[level], taps, sky.isGrey()) * share;
    light.fill = light.fill + readSky(sky.fills()[level], taps, sky.isGrey()) * share;
  }
  return light;
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
