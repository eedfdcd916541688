// OBJ, FBX and COLLADA need not say what the alpha channel of a colour texture is for. On foliage it cuts
// holes, but games keep gloss, team colours and other masks there.
#pragma once

#include "scene/materials/material.h"
#include "scene/model/polygons.h"

namespace ssao {

/// Makes opaque those colour textures whose alpha is evidently not a cut-out. It goes by the colours under
/// the clear texels, and by the faces that use the texture. Returns notes for the cases that may have been
/// judged wrongly.
std::vector<std::string> resolveUnstatedAlpha(const Polygons& polygons, std::vector<Material>& materials);

}  // namespace ssao
