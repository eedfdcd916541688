// The heuristic behind --texture-alpha auto. OBJ, FBX and COLLADA need not say what the alpha channel of a
// colour texture means. On foliage it cuts holes, but games store gloss, team colours and other masks there.
#pragma once

#include "scene/materials/material.h"
#include "scene/model/polygons.h"

namespace ssao {

/// Makes a colour texture opaque if its alpha is evidently not a cut-out, judging by the colours of its clear
/// texels and by the faces that use it. Returns notes for the user about the cases that it may have judged
/// wrongly.
std::vector<std::string> resolveUnstatedAlpha(const Polygons& polygons, std::vector<Material>& materials);

}  // namespace ssao
