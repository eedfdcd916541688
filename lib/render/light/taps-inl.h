// Bilinear table lookups for SIMD code. The include guard toggles, so that Highway can include this file once
// per SIMD target.
#if defined(SSAO_TAPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_TAPS_INL_H
#undef SSAO_TAPS_INL_H
#else
#define SSAO_TAPS_INL_H
#endif

#include "render/frame/simd_vec3-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// The four table entries and two weights of a bilinear lookup in each lane. Neighbouring lanes usually read
/// the same four entries, so the entries are loaded once per run of such lanes.
class BilinearTaps {
 public:
  /// `left` and `right` are column numbers, and `top` and `bottom` are the indices of their rows' first
  /// entries. `fractionX` is the weight of the right column, and `fractionY` is the weight of the bottom row.
  HWY_INLINE BilinearTaps(SimdInt left, SimdInt right, SimdInt top, SimdInt bottom, SimdFloat fractionX,
                          SimdFloat fractionY)
      : fractionX_(fractionX), fractionY_(fractionY) {
    const std::array entries = {top + left, top + right, bottom + left, bottom + right};
    for (int i = 0; i < 4; ++i) hn::Store(entries[i], kInts, entries_[i].data());
    // Both rows are compared, because at the table's edge two lookups can share one row and not the other.
    const auto changes = [&](int i) HWY_ATTR { return entries[i] != hn::LoadU(kInts, &entries_[i][1]); };
    const std::uint64_t lastLane = std::uint64_t{1} << (laneCount() - 1);
    runEnds_ = laneBits(hn::RebindMask(kFloats, hn::Or(changes(0), changes(2)))) | lastLane;
  }

  /// Interpolates the first `kChannels` floats of the entries of `table`, which lie `stride` floats apart.
  template <int kChannels>
  [[nodiscard]] HWY_INLINE SimdVec3 read(const float* table, std::ptrdiff_t stride) const {
    const SimdVec3 zero = repeatXyz(splat(0));
    std::array<SimdVec3, 4> corners = {zero, zero, zero, zero};
    int first = 0;
    for (std::uint64_t ends = runEnds_; ends != 0; ends &= ends - 1) {
      const SimdMask remainingLanes = hn::RebindMask(kFloats, hn::Iota(kInts, 1) > hn::Set(kInts, first));
      for (int i = 0; i < 4; ++i) {
        const float* entry = table + stride * entries_[i][first];
        corners[i].x = hn::IfThenElse(remainingLanes, splat(entry[0]), corners[i].x);
        if (kChannels > 1) corners[i].y = hn::IfThenElse(remainingLanes, splat(entry[1]), corners[i].y);
        if (kChannels > 2) corners[i].z = hn::IfThenElse(remainingLanes, splat(entry[2]), corners[i].z);
      }
      first = std::countr_zero(ends) + 1;
    }
    return lerpLanes(lerpLanes(corners[0], corners[1], fractionX_),
                     lerpLanes(corners[2], corners[3], fractionX_), fractionY_);
  }

 private:
  alignas(64) std::array<std::array<std::int32_t, std::size_t{2} * kMaxLanes>, 4> entries_{};
  SimdFloat fractionX_;
  SimdFloat fractionY_;
  std::uint64_t runEnds_;  ///< Bit i is set if lane i is the last of a run.
};

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
