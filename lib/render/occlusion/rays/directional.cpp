#include "render/occlusion/rays/directional.h"

#include <glm/geometric.hpp>

#include "render/trace/pixel_points.h"

namespace ssao {

glm::vec3 DirectionalOcclusion::bentNormalAt(glm::ivec2 sample) const {
  const glm::vec3 mean = glm::vec3(images[0].at(sample), images[1].at(sample), images[2].at(sample)) - 0.5F;
  return mean / std::max(glm::length(mean), 1e-6F);
}

DirectionalOcclusion traceDirectionalOcclusion(const Occluders& occluders, const GBuffer& gbuffer,
                                               const Camera& camera, const EnvironmentShadowParams& params,
                                               int step) {
  const Environment* environment = params.environment.prefiltered.get();
  const int channels = environment != nullptr && environment->isGrey() ? 1 : 3;
  DirectionalOcclusion result;
  auto& images = result.images;
  images.assign(environment != nullptr ? 2 * channels : channels,
                Image2D<float>::filled(gbuffer.lens.size / step, gbuffer.rows() / step, 1));
  const auto traceBent = [&](std::span<const SurfacePoint> points) {
    RayBatch::Lanes<glm::vec3> bent{};
    traceBentNormals(occluders, points, params.rays, bent);
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (int c = 0; c < channels; ++c) images[c].at(points[i].gridPosition) = bent[i][c] / 2 + 0.5F;
    }
  };
  const auto traceEnvironment = [&](std::span<const SurfacePoint> points) {
    RayBatch::Lanes<KeyAndFill> visibility{};
    traceEnvironmentShadows(occluders, points, params, visibility);
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (int c = 0; c < channels; ++c) {
        images[2 * c].at(points[i].gridPosition) = visibility[i].key[c];
        images[2 * c + 1].at(points[i].gridPosition) = visibility[i].fill[c];
      }
    }
  };
  forEachBlockOfPoints(
      occluders, gbuffer, camera, params.rays.radius,
      [&](std::span<const SurfacePoint> points) {
        return environment != nullptr ? traceEnvironment(points) : traceBent(points);
      },
      step);
  return result;
}

Image2D<std::uint64_t> traceLightShadows(const Occluders& occluders, const GBuffer& gbuffer,
                                         const Camera& camera, const std::vector<glm::vec3>& lights) {
  static_assert(kMaxLights <= 64);
  constexpr float kModelSize = 1;  // Shadow rays have no radius, so the model's size stands in for one.
  auto shadowBits = Image2D<std::uint64_t>::filled(gbuffer.lens.size, gbuffer.rows(), 0);
  forEachBlockOfPoints(occluders, gbuffer, camera, kModelSize, [&](std::span<const SurfacePoint> points) {
    for (std::size_t light = 0; light < lights.size(); ++light) {
      const std::uint64_t blocked = tracePointShadows(occluders, points, lights[light]);
      for (std::size_t i = 0; i < points.size(); ++i)
        shadowBits.at(points[i].gridPosition) |= (blocked >> i & 1U) << light;
    }
  });
  return shadowBits;
}

}  // namespace ssao
