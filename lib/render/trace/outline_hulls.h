// Detects the inverted hulls that give toon models their outlines.
//
// Such a hull is a copy of the body that is slightly larger and inside out. The camera sees through its near
// side, so rays must pass through it too. A room also faces inward, but it does not fit closely around its
// contents.

#pragma once

#include <map>
#include <vector>

#include "render/trace/ray_scene.h"

namespace ssao {

/// For each pair of a mesh and a first material that has outline hulls, whether each of its triangles belongs
/// to one.
using OutlineHulls = std::map<std::pair<const Mesh*, std::uint32_t>, std::vector<bool>>;

/// Finds the outline hulls whose back faces `cull` hides.
/// The result is empty if the model has no such hull.
OutlineHulls findOutlineHulls(const RayScene& scene, Cull cull);

}  // namespace ssao
