// Moves the vectors of a RayBatch between memory and SIMD registers. The include guard toggles, so that
// Highway can include this file once per SIMD target.
#if defined(SSAO_BATCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_BATCH_INL_H
#undef SSAO_BATCH_INL_H
#else
#define SSAO_BATCH_INL_H
#endif

#include "render/frame/simd_vec3-inl.h"
#include "render/trace/ray_scene.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

HWY_INLINE SimdVec3 load(const RayBatch::Vectors& lanes, std::size_t first) {
  return {hn::Load(kFloats, &lanes.x[first]), hn::Load(kFloats, &lanes.y[first]),
          hn::Load(kFloats, &lanes.z[first])};
}

HWY_INLINE void store(const SimdVec3& values, RayBatch::Vectors& lanes, std::size_t first) {
  hn::Store(values.x, kFloats, &lanes.x[first]);
  hn::Store(values.y, kFloats, &lanes.y[first]);
  hn::Store(values.z, kFloats, &lanes.z[first]);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
