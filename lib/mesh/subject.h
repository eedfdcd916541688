#pragma once

#include "mesh/polygons.h"

namespace ssao {

/// Finds what a picture is of. A huge floor and strays become scenery; a sky dome, and what reaches too far
/// off to compute with, shrink to a point.
void setSceneryAside(Polygons& polygons);

}  // namespace ssao
