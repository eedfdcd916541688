// Moves data between memory and SIMD lanes, for the rasteriser's loops that have one triangle or one fragment
// in each lane. The include guard toggles for each Highway target.
#if defined(SSAO_RASTER_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_RASTER_LANES_INL_H
#undef SSAO_RASTER_LANES_INL_H
#else
#define SSAO_RASTER_LANES_INL_H
#endif

#include "render/frame/simd_vec3-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::raster::HWY_NAMESPACE {

using namespace ssao::HWY_NAMESPACE;

using IntMask = hn::Mask<IntTag>;

HWY_INLINE SimdInt splatInt(int value) {
  return hn::Set(kInts, value);
}

HWY_INLINE LaneArray<std::int32_t> storeIntLanes(SimdInt values) {
  LaneArray<std::int32_t> lanes;
  hn::Store(values, kInts, lanes.data());
  return lanes;
}

#if HWY_TARGET != HWY_SCALAR
/// Fills each block of four lanes with one record. The records are those of every fourth lane from `lane` on.
template <typename Tag, typename AddressOf>
HWY_INLINE hn::Vec<Tag> loadIntoBlocks(Tag tag, const AddressOf& addressOf, int lane) {
  constexpr int kLanes = hn::MaxLanes(Tag());
  if constexpr (kLanes == 4) {
    return hn::LoadU(tag, static_cast<const float*>(static_cast<const void*>(addressOf(lane))));
  } else {
    const hn::Half<Tag> half;
    return hn::Combine(tag, loadIntoBlocks(half, addressOf, lane + kLanes / 2),
                       loadIntoBlocks(half, addressOf, lane));
  }
}
#endif

/// Loads a record of four 32-bit fields from `addressOf(lane)` for each lane, and returns a vector for each
/// field. On many processors, this is several times as fast as gather instructions.
template <typename AddressOf>
HWY_INLINE std::array<SimdFloat, 4> loadRecords(const AddressOf& addressOf) {
#if HWY_TARGET == HWY_SCALAR
  std::array<SimdFloat, 4> fields;
  hwy::CopyBytes<sizeof(fields)>(addressOf(0), fields.data());
  return fields;
#else
  // Transpose 4x4 values within each block.
  const SimdFloat a = loadIntoBlocks(kFloats, addressOf, 0);
  const SimdFloat b = loadIntoBlocks(kFloats, addressOf, 1);
  const SimdFloat c = loadIntoBlocks(kFloats, addressOf, 2);
  const SimdFloat d = loadIntoBlocks(kFloats, addressOf, 3);
  const SimdFloat lowerAc = hn::InterleaveLower(kFloats, a, c);
  const SimdFloat lowerBd = hn::InterleaveLower(kFloats, b, d);
  const SimdFloat upperAc = hn::InterleaveUpper(kFloats, a, c);
  const SimdFloat upperBd = hn::InterleaveUpper(kFloats, b, d);
  return {hn::InterleaveLower(kFloats, lowerAc, lowerBd), hn::InterleaveUpper(kFloats, lowerAc, lowerBd),
          hn::InterleaveLower(kFloats, upperAc, upperBd), hn::InterleaveUpper(kFloats, upperAc, upperBd)};
#endif
}

/// Stores the selected lanes next to each other, and returns their number. `out` must have room for all
/// lanes.
HWY_INLINE std::size_t storeSelected(SimdInt values, IntMask isSelected, std::uint32_t* out) {
#if HWY_TARGET == HWY_AVX2
  // With GCC, CompressStore() of Highway 1.0 copies its table to the stack on every call.
  static constexpr auto kSelectedLanes = [] {
    std::array<std::array<std::uint8_t, 8>, 256> table{};
    for (unsigned bits = 0; bits < table.size(); ++bits) {
      for (unsigned rest = bits, i = 0; rest != 0; rest &= rest - 1)
        table[bits][i++] = std::countr_zero(rest);
    }
    return table;
  }();
  const std::uint64_t bits = laneBits(isSelected);
  const SimdInt lanes =
      hn::PromoteTo(kInts, hn::LoadU(hn::Rebind<std::uint8_t, IntTag>(), kSelectedLanes[bits].data()));
  hn::StoreU(hn::BitCast(kUints, hn::TableLookupLanes(values, hn::IndicesFromVec(kInts, lanes))), kUints,
             out);
  return hwy::PopCount(bits);
#else
  return hn::CompressStore(hn::BitCast(kUints, values), hn::RebindMask(kUints, isSelected), kUints, out);
#endif
}

}  // namespace ssao::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
