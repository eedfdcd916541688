// Estimates how visible each face is, so that unwrapping can hide its seams in occluded areas.

#include "bake/unwrap/unwrap_mesh.h"
#include "core/base/parallel.h"
#include "render/trace/visibility.h"

namespace ssao::unwrap {
namespace {

/// Gives each face the value of the nearest face in `known`. If few faces are known, it then smooths the
/// values by averaging each with its neighbours.
void interpolateOverFaces(const UnwrapMesh& mesh, Faces known, std::vector<float>& values) {
  constexpr int kSmoothingRounds = 4;
  const bool needsSmoothing = 4 * known.size() < mesh.faceCount();
  std::vector<bool> isKnown(mesh.faceCount());
  for (const std::uint32_t face : known) isKnown[face] = true;
  for (std::size_t next = 0; next < known.size(); ++next) {
    for (std::uint32_t side = 0; side < 3; ++side) {
      const std::uint32_t other = mesh.opposite(3 * known[next] + side);
      if (other == kNoIndex || isKnown[other / 3]) continue;
      isKnown[other / 3] = true;
      values[other / 3] = values[known[next]];
      known.push_back(other / 3);
    }
  }
  for (int round = 0; needsSmoothing && round < kSmoothingRounds; ++round) {
    for (const std::uint32_t face : known) {
      float sum = values[face];
      for (std::uint32_t side = 0; side < 3; ++side) {
        const std::uint32_t other = mesh.opposite(3 * face + side);
        sum += values[other != kNoIndex ? other / 3 : face];
      }
      values[face] = sum / 4;
    }
  }
}

}  // namespace

std::vector<float> estimateFaceVisibility(const UnwrapMesh& mesh, const Model& model,
                                          std::span<const std::uint32_t> triangles) {
  // Seams need only a rough estimate, at about the scale of a bake's default radius.
  constexpr double kSampledFaces = 4096;
  const VisibilityParams params = {
      .radius = static_cast<float>(model.placement.diagonal * model.placement.scale / 4), .samples = 32};
  std::vector<float> visibility(mesh.faceCount(), 1);
  if (!RayScene::version()) return visibility;

  Faces sampled;
  const double probability = kSampledFaces / static_cast<double>(mesh.faceCount());
  for (std::uint32_t face = 0; face < mesh.faceCount(); ++face) {
    // The golden-ratio sequence picks faces without any period that could alias with a regular grid.
    if ((face * 0x9E3779B9U) * 0x1p-32 < probability && mesh.normalOf(face) != glm::vec3(0))
      sampled.push_back(face);
  }
  const RayScene scene(model);
  const Occluders occluders(scene, Cull::None);
  parallelRanges(sampled.size(), RayBatch::kSize, [&](std::size_t first, std::size_t end) {
    RayBatch::Lanes<SurfacePoint> points;
    RayBatch::Lanes<float> unoccluded{};
    for (std::size_t i = first; i < end; ++i) {
      const glm::vec3& normal = mesh.normalOf(sampled[i]);
      const std::uint32_t triangle = triangles[sampled[i]];
      points[i - first] = {
          .gridPosition = {},
          .origin = mesh.centroidOf(sampled[i]) + glm::dvec3(normal) * occluders.computeRayOffset(triangle),
          .frame = normal.z < 0 ? -makeContinuousFrame(-normal) : makeContinuousFrame(normal),
          .geometricNormal = normal,
          .triangle = triangle,
          .barycentrics = glm::vec2(1.0F / 3)};
    }
    traceVisibility(occluders, {points.data(), end - first}, params, unoccluded);
    for (std::size_t i = first; i < end; ++i) visibility[sampled[i]] = unoccluded[i - first];
  });
  interpolateOverFaces(mesh, std::move(sampled), visibility);
  return visibility;
}

}  // namespace ssao::unwrap
