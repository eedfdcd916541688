#include "render/occlusion/rays/directional.h"

#include <glm/geometric.hpp>

#include "render/trace/pixel_points.h"

namespace ssao {

glm::vec3 Directional::bentNormalAt(glm::ivec2 sample) const {
  const glm::vec3 mean = glm::vec3(planes[0].at(sample), planes[1].at(sample), planes[2].at(sample)) - 0.5F;
  return mean / std::max(glm::length(mean), 1e-6F);
}

Directional traceDirectional(const Occluders& occluders, const GBuffer& gbuffer, const Camera& camera,
                             const SkyParams& params, int step) {
  const Environment* environment = params.sky.environment.get();
  const int channels = environment != nullptr && environment->isGrey() ? 1 : 3;
  Directional result;
  auto& planes = result.planes;
  planes.assign(environment != nullptr ? 2 * channels : channels,
                Plane<float>::filled(gbuffer.lens.size / step, gbuffer.rows() / step, 1));
  const auto traceBent = [&](std::span<const SurfacePoint> points) {
    RayBatch::Lanes<glm::vec3> bent{};
    traceBentNormals(occluders, points, params.rays, bent);
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (int c = 0; c < channels; ++c) planes[c].at(points[i].place) = bent[i][c] / 2 + 0.5F;
    }
  };
  const auto traceSky = [&](std::span<const SurfacePoint> points) {
    RayBatch::Lanes<KeyAndFill> open{};
    traceSkyShadows(occluders, points, params, open);
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (int c = 0; c < channels; ++c) {
        planes[2 * c].at(points[i].place) = open[i].key[c];
        planes[2 * c + 1].at(points[i].place) = open[i].fill[c];
      }
    }
  };
  forEachBlockOfPoints(
      occluders, gbuffer, camera, params.rays.radius,
      [&](std::span<const SurfacePoint> points) {
        return environment != nullptr ? traceSky(points) : traceBent(points);
      },
      step);
  return result;
}

Plane<std::uint64_t> traceLightShadows(const Occluders& occluders, const GBuffer& gbuffer,
                                       const Camera& camera, const std::vector<glm::vec3>& lights) {
  static_assert(kMaxLights <= 64);
  constexpr float kModelSize = 1;
  auto hidden = Plane<std::uint64_t>::filled(gbuffer.lens.size, gbuffer.rows(), 0);
  forEachBlockOfPoints(occluders, gbuffer, camera, kModelSize, [&](std::span<const SurfacePoint> points) {
    for (std::size_t light = 0; light < lights.size(); ++light) {
      const std::uint64_t blocked = tracePointShadows(occluders, points, lights[light]);
      for (std::size_t i = 0; i < points.size(); ++i)
        hidden.at(points[i].place) |= (blocked >> i & 1U) << light;
    }
  });
  return hidden;
}

}  // namespace ssao
