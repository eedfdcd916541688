// Separates a model's subject, which the camera frames, from its scenery, which is drawn but not framed. This
// is the analysis behind --frame subject.
#pragma once

#include "scene/model/model.h"
#include "scene/model/polygons.h"

namespace ssao {

/// Marks as scenery the faces that alpha blending makes invisible. If `withShadows`, it also marks painted
/// shadows and fading floors. A face that is too far away to compute with collapses to a point. Throws
/// CannotInstance.
void markInvisibleAsScenery(Polygons& polygons, const std::vector<Material>& materials, bool withShadows);

/// Finds the subject among the faces that are not yet scenery. A huge floor and stray parts become scenery. A
/// sky dome, and anything extremely far away, collapses to a point. Throws CannotInstance.
void markScenery(Polygons& polygons);

/// Returns whether markScenery() would clearly shrink the bounds of a model that was loaded without it.
bool isFramedByStrays(const Model& model);

}  // namespace ssao
