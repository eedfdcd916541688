// What the alpha of a material does. Surface::opacity() applies it to a point.

#pragma once

#include "scene/model/model.h"
#include "scene/model/polygons.h"

namespace ssao {

/// With less alpha, a blended surface is absent. Painted textures leave a few levels in their margins.
inline constexpr float kClearAlpha = 8.0F / 255;

/// With this much, it is drawn and shaded as a solid.
inline constexpr float kSolidAlpha = 250.0F / 255;

/// Decides what the alpha of each material does, once their textures are loaded. Without `transparency`
/// nothing is glass. If nothing at all would be left of the polygons, they are solid.
void resolveOpacity(const Polygons& polygons, bool transparency, std::vector<Material>& materials);

/// The opacity from which a surface goes into a G-buffer; above 1 if it never does. Glass is blended over
/// that later, unless the G-buffer `stopsAtGlass`.
float minOpacityInGBuffer(const Material& material, bool stopsAtGlass, bool hasGround);

}  // namespace ssao
