// Decides at load time whether each material is solid, a cut-out, glass or invisible. Surface::opacity()
// applies the decision at a point.
#pragma once

#include "scene/model/model.h"
#include "scene/model/polygons.h"

namespace ssao {

/// Below this alpha, a blended surface counts as absent. It is above zero because painted textures leave a
/// few levels of alpha in their margins.
inline constexpr float kClearAlpha = 8.0F / 255;

/// From this alpha up, a blended surface is drawn and shaded as a solid.
inline constexpr float kSolidAlpha = 250.0F / 255;

/// Sets the opacity flags of each material, whose textures must already be loaded. Without `transparency`, no
/// material is glass. If the whole model would be invisible, its materials are made solid. For each material,
/// `instanceBounds` encloses the instances that use it.
void resolveOpacity(const Polygons& polygons, const std::vector<Aabb>& instanceBounds, bool transparency,
                    std::vector<Material>& materials);

/// Returns the opacity from which a surface is written to the G-buffer, or a value above 1 if it never is.
/// Glass is normally left out and blended over the result later; `includesGlass` is for a G-buffer that
/// records glass too. `hasGround` says that there is a ground plane, whose shadow replaces a painted one.
float minOpacityInGBuffer(const Material& material, bool includesGlass, bool hasGround);

}  // namespace ssao
