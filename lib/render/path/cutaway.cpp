#include "render/path/cutaway.h"

#include <atomic>

#include "core/base/parallel.h"

namespace ssao::path {

std::vector<bool> cutAway(const RayScene& scene, const Looks& looks, const SampleSurfaces& surfaces,
                          const GBuffer& gbuffer, const Sightlines& lines, Cull cull) {
  const Model& model = scene.model();
  const auto mayOpen = [&](const Material& material) {
    return isCulled(material, cull) && material.isOpaque() && !looks.transmits(material);
  };
  if (std::ranges::none_of(model.materials, mayOpen)) return {};
  std::vector<std::atomic<bool>> isCrossed(model.mesh.triangleCount());
  std::atomic<std::size_t> seen = 0;
  std::atomic<std::size_t> seenThrough = 0;
  const auto look = [&](glm::ivec2 sample) {
    if (gbuffer.depth.at(sample) >= kBackgroundDepth) return;
    const RayHit solid = surfaces.solidHit(sample);
    if (scene.isGround(solid.triangle)) return;
    const glm::vec3 line = lines.direction(sample);
    const float length = solid.distance * glm::length(line) - model.placement.surfaceTolerance();
    bool isThrough = false;
    const auto note = [&](std::size_t /*lane*/, const RayHit& hit) {
      if (hit.isFront || scene.isGround(hit.triangle) || model.mesh.stackingOf(hit.triangle).isTwin)
        return false;
      if (mayOpen(model.materialOf(hit.triangle))) isCrossed[hit.triangle] = isThrough = true;
      return false;
    };
    std::ignore = scene.isBlocked({lines.origin(sample), glm::normalize(line), length}, std::cref(note));
    ++seen;
    if (isThrough) ++seenThrough;
  };
  const auto lookAtEvery = [&](int step) {
    const glm::ivec2 size = gbuffer.lens.size;
    const ProgressScope tooShortToCount({});
    parallelFor((size.y + step - 1) / step, [&](std::size_t row) {
      for (int x = 0; x < size.x; x += step) look({x, static_cast<int>(row) * step});
    });
  };
  constexpr int kProbeStep = 4;
  lookAtEvery(kProbeStep);
  if (2 * seenThrough <= seen) return {};
  lookAtEvery(1);
  return {isCrossed.begin(), isCrossed.end()};
}

}  // namespace ssao::path
