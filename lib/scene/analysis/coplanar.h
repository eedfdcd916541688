#pragma once

#include "scene/model/model.h"
#include "scene/model/triangles.h"

namespace ssao {

/// Finds the triangles that overlap in one plane, as a sign does on a wall, and the twins, which lie back to
/// back. Empty if there are none. Where faces are doubled for their back sides, only those that are wound
/// alike stack.
Buffer<CoplanarOrder> findCoplanarOrder(const Triangles& triangles, bool hasDoubledFaces);

}  // namespace ssao
