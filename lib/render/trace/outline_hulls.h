#pragma once

#include <vector>

#include "render/trace/ray_scene.h"

namespace ssao {

/// Toon models get their outlines from a copy of the body that is a little larger and inside out. The eye
/// sees through its near side, so rays must too. A room faces inward as well, but does not hug what is in it.
///
/// For each triangle, whether it belongs to such a hull whose back `cull` hides. Empty if none does.
std::vector<bool> findOutlineHulls(const RayScene& scene, Cull cull);

}  // namespace ssao
