#pragma once

#include "scene/model/model.h"
#include "scene/model/polygons.h"

// The first two functions throw CannotInstance.

namespace ssao {

/// Makes scenery of the faces that are blended away, and if `withShadows` of painted shadows and fading
/// floors. What reaches too far off to compute with shrinks to a point.
void markInvisibleAsScenery(Polygons& polygons, const std::vector<Material>& materials, bool withShadows);

/// Finds what a picture is of, among what is no scenery yet. A huge floor and strays become scenery; a sky
/// dome, and what reaches too far off, shrink to a point.
void markScenery(Polygons& polygons);

/// Whether markScenery() would make the bounds of a model that was loaded whole clearly smaller.
bool isFramedByStrays(const Model& model);

}  // namespace ssao
