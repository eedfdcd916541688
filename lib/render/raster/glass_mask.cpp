// Builds a GlassMask from the screen bounds of the model's glass triangles.

#include "render/raster/projection.h"
#include "render/raster/rasterise.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao::raster {

GlassMask::GlassMask(const Model& model, const Camera& camera) {
  if (!hasGlass(model)) return;
  const glm::ivec2 size = ((camera.lens.size - 1) >> kShift) + 1;
  // If any glass is instanced, mark the whole frame. Visiting every instance's triangles would take longer
  // than the rays that the mask saves.
  const Mesh& mesh = model.mesh;
  const bool hasInstancedGlass =
      std::ranges::any_of(mesh.instances.prototypes, [&](const MeshInstances::Prototype& original) {
        return model.triangleMaterial(original.firstTriangle).isGlass;
      });
  cells_ = Image2D<std::uint8_t>::filled(size, hasInstancedGlass ? 1 : 0);
  const Projection projection(mesh, camera);
  for (const MeshPart& part : mesh.parts) {
    if (!model.materials[part.material].isGlass) continue;
    for (std::size_t triangle = part.firstTriangle; triangle < part.firstTriangle + part.triangleCount;
         ++triangle) {
      // A ray hits the exact triangle, which lies within one sample of the snapped one.
      const Tile bounds = projection.computeBounds(triangle, projection.verticesOf(triangle), kSubpixelSteps);
      if (bounds.first.x >= bounds.end.x || bounds.first.y >= bounds.end.y) continue;
      const glm::ivec2 first = bounds.first >> kShift;
      const glm::ivec2 last = (bounds.end - 1) >> kShift;
      for (int y = first.y; y <= last.y; ++y)
        std::fill(cells_.row(y) + first.x, cells_.row(y) + last.x + 1, 1);
    }
  }
}

}  // namespace ssao::raster
