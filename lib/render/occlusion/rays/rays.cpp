#include "render/occlusion/rays/rays.h"

#include "render/trace/pixel_points.h"

namespace ssao {

Image2D<float> traceOcclusion(const OcclusionInput& input) {
  const VisibilityParams params = {
      .radius = input.params.radius, .samples = input.params.samples, .seed = input.params.seed};
  auto result = Image2D<float>::filled(input.gbuffer.lens.size, input.gbuffer.rows(), 1);
  forEachBlockOfPoints(*input.occluders, input.gbuffer, input.camera, params.radius, [&](auto points) {
    RayBatch::Lanes<float> visibility{};
    traceVisibility(*input.occluders, points, params, visibility);
    for (std::size_t i = 0; i < points.size(); ++i) result.at(points[i].gridPosition) = visibility[i];
  });
  return result;
}

}  // namespace ssao
