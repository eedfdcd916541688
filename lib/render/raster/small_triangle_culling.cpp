// Culls the triangles that cover no sample, before they are sent to a software OpenGL driver. Without this,
// llvmpipe takes 1.1 to 1.4 times as long, depending on the processor, to draw a million triangles at
// 512x512.

#include "render/raster/projection.h"
#include "render/raster/rasterise.h"

namespace ssao::raster {
namespace {

/// The margin around each triangle, in grid steps. Another rasteriser may round a vertex the other way.
constexpr int kSnapMargin = 2;

bool mayCoverSample(const Projection& projection, std::uint32_t triangle) {
  constexpr int kMaxSamplesToTest = 4;
  const Projection::Vertices vertices = projection.verticesOf(triangle);
  const Tile bounds = projection.computeBounds(triangle, vertices, kSnapMargin);
  const glm::ivec2 size = glm::max(bounds.end - bounds.first, 0);
  if (size.x == 0 || size.y == 0) return false;
  if (size.x * size.y > kMaxSamplesToTest) return true;
  const EdgeFunctions edges = projection.computeEdges(triangle, vertices);
  const glm::dvec3 widened = edges.atCentre + (glm::abs(edges.dx) + glm::abs(edges.dy)) * double{kSnapMargin};
  bool covers = false;
  for (int y = bounds.first.y; y < bounds.end.y; ++y) {
    for (int x = bounds.first.x; x < bounds.end.x; ++x) {
      const glm::dvec2 gridPosition = projection.gridPositionOf({x, y});
      const glm::dvec3 values = edges.dx * gridPosition.x + edges.dy * gridPosition.y + widened;
      covers |= std::min({values.x, values.y, values.z}) >= 0;
    }
  }
  return covers;
}

}  // namespace

Buffer<std::uint32_t> findSampledTriangles(const Model& model, const Camera& camera) {
  const Projection projection(model, camera);
  Buffer<std::uint32_t> triangles(model.triangleCount);
  parallelRanges(triangles.size(), 1U << 13U, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) triangles[i] = mayCoverSample(projection, i) ? i : kNoTriangle;
  });
  std::erase(triangles, kNoTriangle);
  return triangles;
}

}  // namespace ssao::raster
