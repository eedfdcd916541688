// SIMD helpers for planes in screen space. Under perspective, the inverse depth of a plane is linear in the
// pixel's coordinates. A plane is therefore stored as a vec3: the slope in x, the slope in y, and the inverse
// depth at an origin pixel. A larger inverse depth is nearer to the eye.
//
// The include guard toggles for each Highway target.
#if defined(SSAO_PLANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_PLANES_INL_H
#undef SSAO_PLANES_INL_H
#else
#define SSAO_PLANES_INL_H
#endif

#include "render/frame/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// Returns the plane through three corners of a tile, with the tile's first pixel as its origin.
HWY_INLINE glm::vec3 fitInverseDepthPlane(const Image2D<float>& depths, const Tile& tile) {
  const glm::ivec2 last = tile.end - 1;
  const float corner = 1 / depths.at(tile.first);
  const glm::vec2 ends(1 / depths.at({last.x, tile.first.y}), 1 / depths.at({tile.first.x, last.y}));
  return {(ends - corner) / glm::vec2(glm::max(last - tile.first, 1)), corner};
}

/// Returns how much the inverse depths of the pixels from (x, y) rightwards exceed the plane's. The result is
/// positive for a pixel in front of the plane.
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
