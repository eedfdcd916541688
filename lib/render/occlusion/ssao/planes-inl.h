// On screen, a plane's inverse depth is linear. The guard toggles for each of Highway's targets.
#if defined(SSAO_PLANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_PLANES_INL_H
#undef SSAO_PLANES_INL_H
#else
#define SSAO_PLANES_INL_H
#endif

#include "render/frame/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// Of the inverse depths at three corners of a tile, counted from its first pixel.
HWY_INLINE glm::vec3 fitInverseDepthPlane(const Image2D<float>& depths, const Tile& tile) {
  const glm::ivec2 last = tile.end - 1;
  const float corner = 1 / depths.at(tile.first);
  const glm::vec2 ends(1 / depths.at({last.x, tile.first.y}), 1 / depths.at({tile.first.x, last.y}));
  return {(ends - corner) / glm::vec2(glm::max(last - tile.first, 1)), corner};
}

/// How far the inverse depths of some pixels are above a plane that counts from `origin`.
HWY_INLINE SimdFloat inverseDepthExcess(const Image2D<float>& depths, const glm::vec3& plane,
                                        glm::ivec2 origin, int x, int y) {
  const SimdFloat columns = hn::ConvertTo(kFloats, hn::Iota(kInts, x - origin.x));
  return splat(1) / hn::Load(kFloats, depths.row(y) + x) -
         hn::MulAdd(columns, splat(plane.x), splat(plane.z + plane.y * static_cast<float>(y - origin.y)));
}

HWY_INLINE float maxOfLanes(SimdFloat values) {
  return hn::GetLane(hn::MaxOfLanes(kFloats, values));
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
