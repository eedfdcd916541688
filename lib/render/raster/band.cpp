#include "render/raster/band.h"

namespace ssao::raster {

Band::Band(const RasterScene& scene, const Tile& area)
    // A row takes an odd number of cache lines, as in Image2D.
    : tile(area), stride(((area.end.x + 2 * kMaxLanes - 1) / kMaxLanes | 1) * kMaxLanes) {
  const std::size_t size = static_cast<std::size_t>(stride) * (area.end.y - area.first.y);
  const std::size_t depthPlanes = scene.hasDepthBias ? 2 : 1;
  trianglePlane_.resize(size);
  floatPlanes_.resize((2 + depthPlanes) * size);
  triangles = trianglePlane_.data();
  barycentric1 = floatPlanes_.data();
  barycentric2 = barycentric1 + size;
  testDepths = barycentric2 + size;
  depths = testDepths + (depthPlanes - 1) * size;
  std::fill_n(triangles, size, kNoTriangle);
  if (scene.needsBarycentrics()) std::fill_n(barycentric1, 2 * size, 0.0F);
  std::fill_n(testDepths, depthPlanes * size, kBackgroundDepth);
}

}  // namespace ssao::raster
