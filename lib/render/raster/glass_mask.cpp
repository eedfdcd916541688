// Builds a GlassMask from the screen bounds of the model's glass triangles.

#include "render/raster/projection.h"
#include "render/raster/rasterise.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao::raster {

GlassMask::GlassMask(const Model& model, const Camera& camera) {
  if (!hasGlass(model)) return;
  const glm::ivec2 size = ((camera.lens.size - 1) >> kShift) + 1;
  cells_ = Image2D<std::uint8_t>::filled(size, 0);
  const Projection projection(model, camera);
  const auto mark = [&](std::uint32_t triangle) {
    // A ray hits the exact triangle, which lies within one sample of the snapped one.
    const Tile bounds = projection.computeBounds(triangle, projection.verticesOf(triangle), kSubpixelSteps);
    if (bounds.first.x >= bounds.end.x || bounds.first.y >= bounds.end.y) return;
    const glm::ivec2 first = bounds.first >> kShift;
    const glm::ivec2 last = (bounds.end - 1) >> kShift;
    for (int y = first.y; y <= last.y; ++y) std::fill(cells_.row(y) + first.x, cells_.row(y) + last.x + 1, 1);
  };
  for (const MeshInstance& instance : model.instances) {
    for (const MeshPart& part : instance.mesh->parts) {
      if (!model.partMaterial(instance, part).isGlass) continue;
      // With very many instances, visiting their triangles would take longer than the rays that the mask
      // saves.
      if (projection.storedVertices(instance) == nullptr) {
        cells_ = Image2D<std::uint8_t>::filled(size, 1);
        return;
      }
      for (std::size_t i = 0; i < part.triangleCount; ++i)
        mark(instance.firstTriangle + part.firstTriangle + i);
    }
  }
}

}  // namespace ssao::raster
