#include "render/path/cutaway.h"

#include <atomic>

#include "core/base/parallel.h"

namespace ssao::path {

std::vector<bool> findCutawayTriangles(const RayScene& scene, const MaterialEvaluator& materials,
                                       const SampleSurfaces& surfaces, const GBuffer& gbuffer,
                                       const CameraRays& cameraRays, Cull cull) {
  const Model& model = scene.model();
  const auto mayBeCutAway = [&](const Material& material) {
    return isCulled(material, cull) && material.isOpaque() && !materials.transmits(material);
  };
  if (std::ranges::none_of(model.materials, mayBeCutAway)) return {};
  std::vector<std::atomic<bool>> isCrossed(model.triangleCount);
  std::atomic<std::size_t> modelSamples = 0;
  std::atomic<std::size_t> samplesBehindCulledFaces = 0;
  const auto testSample = [&](glm::ivec2 sample) {
    if (gbuffer.depth.at(sample) >= kBackgroundDepth) return;
    const RayHit opaque = surfaces.opaqueHit(sample);
    if (model.isGround(opaque.triangle)) return;
    const glm::vec3 direction = cameraRays.direction(sample);
    const float length = opaque.distance * glm::length(direction) - model.placement.surfaceTolerance();
    bool isBehindCulledFace = false;
    const auto recordBackFace = [&](std::size_t /*lane*/, const RayHit& hit) {
      if (hit.isFront || model.isGround(hit.triangle) || model.coplanarOrder(hit.triangle).isBackToBack)
        return false;
      if (mayBeCutAway(model.triangleMaterial(hit.triangle)))
        isCrossed[hit.triangle] = isBehindCulledFace = true;
      return false;
    };
    std::ignore = scene.isOccluded({cameraRays.origin(sample), glm::normalize(direction), length},
                                   std::cref(recordBackFace));
    ++modelSamples;
    if (isBehindCulledFace) ++samplesBehindCulledFaces;
  };
  const auto testEveryNth = [&](int step) {
    const glm::ivec2 size = gbuffer.lens.size;
    const ProgressScope noProgressReports({});
    parallelFor((size.y + step - 1) / step, [&](std::size_t row) {
      for (int x = 0; x < size.x; x += step) testSample({x, static_cast<int>(row) * step});
    });
  };
  // A sparse probe first decides whether this is a cutaway view at all.
  constexpr int kProbeStep = 4;
  testEveryNth(kProbeStep);
  if (2 * samplesBehindCulledFaces <= modelSamples) return {};
  testEveryNth(1);
  return {isCrossed.begin(), isCrossed.end()};
}

}  // namespace ssao::path
