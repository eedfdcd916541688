#include "shading/run_math.h"

#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/run_math.cpp"
#include <hwy/foreach_target.h>

#include "shading/point_light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

/// In half turns, from -1 to 1.
HWY_INLINE Floats angleOf(Floats sine, Floats cosine) {
  const Floats opposite = hn::Abs(sine);
  const Floats adjacent = hn::Abs(cosine);
  const Floats ratio = hn::Min(opposite, adjacent) / hn::Max(hn::Max(opposite, adjacent), all(1e-30F));
  Floats angle = hn::Atan(kFloats, ratio) * all(std::numbers::inv_pi_v<float>);
  angle = hn::IfThenElse(opposite > adjacent, all(0.5F) - angle, angle);
  return hn::CopySign(hn::IfThenElse(cosine < all(0), all(1) - angle, angle), sine);
}

}  // namespace

void raiseLanes(const float* shares, int count, float exponent, RunValues& out) {
  for (int i = 0; i < count; i += laneCount()) {
    const Floats share = saturate(hn::LoadU(kFloats, shares + i));
    const auto isWhole = share == all(1);
    hn::StoreU(hn::AllTrue(kFloats, isWhole) ? share : hn::IfThenElse(isWhole, share, power(share, exponent)),
               kFloats, &out[i]);
  }
}

void placeLanes(std::array<RunValues, 3>& values, int count) {
  for (int i = 0; i < count; i += laneCount()) {
    const Floats x = hn::LoadU(kFloats, &values[0][i]);
    const Floats y = hn::LoadU(kFloats, &values[1][i]);
    const Floats z = hn::LoadU(kFloats, &values[2][i]);
    hn::StoreU(hn::MulAdd(angleOf(z, x), all(0.5F), all(0.5F)), kFloats, &values[0][i]);
    hn::StoreU(angleOf(hn::Sqrt(hn::MulAdd(x, x, z * z)), y), kFloats, &values[1][i]);
  }
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(raiseLanes);
HWY_EXPORT(placeLanes);

void raiseShares(const float* shares, int count, float exponent, RunValues& out) {
  HWY_DYNAMIC_DISPATCH(raiseLanes)(shares, count, exponent, out);
}

void SkyPlaces::find(int count) {
  HWY_DYNAMIC_DISPATCH(placeLanes)(values, count);
}

}  // namespace ssao
#endif
