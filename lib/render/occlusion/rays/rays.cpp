#include "render/occlusion/rays/rays.h"

#include "render/trace/pixel_points.h"

namespace ssao {

Plane<float> traceOcclusion(const OcclusionInput& input) {
  const VisibilityParams params = {input.params.radius, input.params.samples, input.params.seed};
  auto result = Plane<float>::filled(input.gbuffer.lens.size, input.gbuffer.rows(), 1);
  forEachBlockOfPoints(*input.occluders, input.gbuffer, input.camera, params.radius, [&](auto points) {
    RayBatch::Lanes<float> open{};
    traceVisibility(*input.occluders, points, params, open);
    for (std::size_t i = 0; i < points.size(); ++i) result.at(points[i].place) = open[i];
  });
  return result;
}

}  // namespace ssao
