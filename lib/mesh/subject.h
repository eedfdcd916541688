#pragma once

#include "mesh/material.h"
#include "mesh/polygons.h"

namespace ssao {

/// Finds what a picture is of. A huge floor, a painted shadow and strays become scenery; a sky dome, and what
/// reaches too far off to compute with, shrink to a point.
void setSceneryAside(Polygons& polygons, const std::vector<Material>& materials);

}  // namespace ssao
