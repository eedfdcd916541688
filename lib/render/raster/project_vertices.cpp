// The SIMD version of Projection's vertex stage. It gives the same bits as the scalar one in projection.cpp.

#include "render/raster/projection.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/raster/project_vertices.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/raster/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::raster::HWY_NAMESPACE {

/// Projects as many of `positions` as fill whole SIMD vectors, and returns their number.
std::size_t projectWholeVectors(const Projection::Uniforms& uniforms, const MeshInstance& instance,
                                std::span<const glm::vec3> positions, Projection::Vertex* out) {
  const auto [view, toClip, halfFrameSteps, shiftSteps, isOrtho] = uniforms;
  const glm::mat3 linearRows = glm::transpose(instance.linear);
  const glm::mat3 viewRows = glm::transpose(glm::mat3(view));
  const std::size_t count = positions.size() - positions.size() % laneCount();
  for (std::size_t i = 0; i < count; i += laneCount()) {
    SimdVec3 point = splat(glm::vec3(0));  // On arm64, GCC cannot default-construct it.
    hn::LoadInterleaved3(kFloats, &positions[i].x, point.x, point.y, point.z);
    if (!instance.isIdentity) point = point * linearRows + splat(instance.translation);
    const SimdVec3 inView = point * viewRows + splat(glm::vec3(view[3]));
    const SimdFloat depth = hn::Neg(inView.z);
    const SimdFloat w = isOrtho ? splat(1) : depth;
    const SimdFloat clipX = inView.x * splat(toClip.x);
    const SimdFloat clipY = inView.y * splat(toClip.y);
    const SimdFloat limit = splat(Projection::kGuardBand) * w;
    const SimdMask isSnapped = hn::And(hn::Abs(clipX) < limit, hn::Abs(clipY) < limit);
    const auto snap = [&](SimdFloat clip, float scale, float shift) HWY_ATTR {
      const SimdInt onGrid =
          hn::ConvertTo(kInts, hn::Floor(clip / w * splat(scale) + splat(shift) + splat(0.5F)));
      return hn::IfThenElse(hn::RebindMask(kInts, isSnapped), onGrid, splatInt(Projection::kUnsnapped));
    };
    hn::StoreInterleaved3(snap(clipX, halfFrameSteps.x, shiftSteps.x),
                          snap(clipY, halfFrameSteps.y, shiftSteps.y), hn::BitCast(kInts, depth), kInts,
                          &out[i].gridPosition.x);
  }
  return count;
}

}  // namespace ssao::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao::raster {

HWY_EXPORT(projectWholeVectors);

void Projection::project(const MeshInstance& instance, std::size_t first, std::size_t count,
                         Vertex* out) const {
  const auto positions = std::span(instance.mesh->positions).subspan(first, count);
  for (std::size_t i = HWY_DYNAMIC_DISPATCH(projectWholeVectors)(uniforms_, instance, positions, out);
       i < count; ++i)
    out[i] = project(instance.isIdentity ? positions[i] : instance.transformPoint(positions[i]));
}

}  // namespace ssao::raster
#endif
