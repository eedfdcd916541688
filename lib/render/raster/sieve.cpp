// Without it, llvmpipe takes 1.1 to 1.4 times as long, by processor, over a million triangles at 512x512.

#include "render/raster/projection.h"
#include "render/raster/rasterise.h"

namespace ssao::raster {
namespace {

/// In steps of the grid. Another rasteriser may round a vertex the other way.
constexpr int kMargin = 2;

bool mayCoverSample(const Projection& projection, std::uint32_t triangle) {
  constexpr int kMostToTry = 4;
  const Projection::Vertices vertices = projection.verticesOf(triangle);
  const Tile bounds = projection.boundsOf(triangle, vertices, kMargin);
  const glm::ivec2 size = glm::max(bounds.end - bounds.first, 0);
  if (size.x == 0 || size.y == 0) return false;
  if (size.x * size.y > kMostToTry) return true;
  const Edges edges = projection.edgesOf(triangle, vertices);
  const glm::dvec3 widened = edges.atCentre + (glm::abs(edges.across) + glm::abs(edges.up)) * double{kMargin};
  bool covers = false;
  for (int y = bounds.first.y; y < bounds.end.y; ++y) {
    for (int x = bounds.first.x; x < bounds.end.x; ++x) {
      const glm::dvec2 place = projection.placeOf({x, y});
      const glm::dvec3 values = edges.across * place.x + edges.up * place.y + widened;
      covers |= std::min({values.x, values.y, values.z}) >= 0;
    }
  }
  return covers;
}

}  // namespace

Buffer<std::uint32_t> trianglesOverSamples(const Mesh& mesh, const Camera& camera) {
  const Projection projection(mesh, camera);
  Buffer<std::uint32_t> triangles(mesh.triangleCount());
  parallelRanges(triangles.size(), 1U << 13U, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) triangles[i] = mayCoverSample(projection, i) ? i : kNoTriangle;
  });
  std::erase(triangles, kNoTriangle);
  return triangles;
}

}  // namespace ssao::raster
