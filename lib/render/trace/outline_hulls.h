// Detects the inverted hulls that give toon models their outlines.
//
// Such a hull is a copy of the body that is slightly larger and inside out. The camera sees through its near
// side, so rays must pass through it too. A room also faces inward, but it does not fit closely around its
// contents.

#pragma once

#include <vector>

#include "render/trace/ray_scene.h"

namespace ssao {

/// Returns, for each stored triangle, whether it belongs to an outline hull whose back faces `cull` hides.
/// The result is empty if the model has no such hull.
std::vector<bool> findOutlineHulls(const RayScene& scene, Cull cull);

}  // namespace ssao
