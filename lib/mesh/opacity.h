// The one rule for whether a surface is there, and how opaque it is. The rasteriser, glass, shadow rays and
// bakes all go by it; shaders/geometry.frag is its twin for cut-outs.

#pragma once

#include "mesh/model.h"
#include "mesh/polygons.h"

namespace ssao {

/// With less alpha, a blended surface is as good as gone. Painted textures leave a few levels in their
/// margins.
inline constexpr float kClearAlpha = 8.0F / 255;

/// With this much, it is drawn and shaded as a solid.
inline constexpr float kSolidAlpha = 250.0F / 255;

/// Decides what the alpha of each material does, once their textures are loaded. Without `transparency`
/// nothing is glass. If nothing at all would be left of the polygons, they are solid.
void settleOpacity(const Polygons& polygons, bool transparency, std::vector<Material>& materials);

/// From 0 to 1, at the point of a triangle where its second and third corner have these weights. `alphaOf`
/// reads a map's alpha there, filtered as suits the caller. It is 0 or 1 unless the material is glass.
template <typename ReadAlpha>
float opacityAt(const Mesh& mesh, const Material& material, std::uint32_t triangle, glm::vec2 weights,
                const ReadAlpha& alphaOf) {
  if (material.isAbsent) return 0;
  const TextureMap* map = material.blends() ? &material.colourMap : material.cutOut();
  float alpha = material.hasVertexAlpha ? mesh.mix(mesh.alphas, triangle, weights) : 1;
  if (map != nullptr && map->texture && !mesh.texcoords.empty()) alpha *= alphaOf(*map);
  if (material.blends()) return material.opacity * alpha;
  if (alpha < material.cutOff) return 0;
  return material.isGlass ? material.opacity : 1;
}

/// The opacity from which a surface goes into a G-buffer; above 1 if it never does. Glass is blended over
/// that later, unless the G-buffer `stopsAtGlass`.
float leastOpacityDrawn(const Material& material, bool stopsAtGlass, bool hasGround);

}  // namespace ssao
