// The guard toggles for each of Highway's targets.
#if defined(SSAO_TAPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_TAPS_INL_H
#undef SSAO_TAPS_INL_H
#else
#define SSAO_TAPS_INL_H
#endif

#include "render/frame/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// Bilinear reads of a table. Neighbouring lanes mostly read the same four entries, so those are loaded once
/// for each run of lanes.
class Taps {
 public:
  /// The shares are those of the right column and of the later row. A row is given by its first entry.
  HWY_INLINE Taps(Ints left, Ints right, Ints earlier, Ints later, Floats shareAcross, Floats shareDown)
      : shareAcross_(shareAcross), shareDown_(shareDown) {
    const std::array entries = {earlier + left, earlier + right, later + left, later + right};
    for (int i = 0; i < 4; ++i) hn::Store(entries[i], kInts, entries_[i].data());
    // At an edge of the table, two pairs of rows may start alike.
    const auto changes = [&](int i) HWY_ATTR { return entries[i] != hn::LoadU(kInts, &entries_[i][1]); };
    runEnds_ = laneBits(hn::RebindMask(kFloats, hn::Or(changes(0), changes(2)))) | std::uint64_t{1}
                                                                                       << (laneCount() - 1);
  }

  /// The first `kChannels` floats of entries that have `stride` of them.
  template <int kChannels>
  [[nodiscard]] HWY_INLINE Vectors read(const float* table, std::ptrdiff_t stride) const {
    const Vectors zero = grey(all(0));
    std::array<Vectors, 4> corners = {zero, zero, zero, zero};
    int first = 0;
    for (std::uint64_t ends = runEnds_; ends != 0; ends &= ends - 1) {
      const Mask rest = hn::RebindMask(kFloats, hn::Iota(kInts, 1) > hn::Set(kInts, first));
      for (int i = 0; i < 4; ++i) {
        const float* entry = table + stride * entries_[i][first];
        corners[i].x = hn::IfThenElse(rest, all(entry[0]), corners[i].x);
        if (kChannels > 1) corners[i].y = hn::IfThenElse(rest, all(entry[1]), corners[i].y);
        if (kChannels > 2) corners[i].z = hn::IfThenElse(rest, all(entry[2]), corners[i].z);
      }
      first = std::countr_zero(ends) + 1;
    }
    return blend(blend(corners[0], corners[1], shareAcross_), blend(corners[2], corners[3], shareAcross_),
                 shareDown_);
  }

 private:
  alignas(64) std::array<std::array<std::int32_t, std::size_t{2} * kMaxLanes>, 4> entries_{};
  Floats shareAcross_;
  Floats shareDown_;
  std::uint64_t runEnds_;
};

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
