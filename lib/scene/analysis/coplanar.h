// Finds faces that overlap in one plane, and gives them a drawing order that prevents z-fighting.
#pragma once

#include "scene/model/model.h"
#include "scene/model/triangles.h"

namespace ssao {

/// Returns the CoplanarOrder of each triangle, or an empty buffer if no triangles overlap. It finds both the
/// triangles that overlap in one plane, such as a sign on a wall, and those that lie back to back. If
/// `hasDoubledFaces`, only triangles with the same winding are layered over each other.
Buffer<CoplanarOrder> findCoplanarOrder(const Triangles& triangles, bool hasDoubledFaces);

}  // namespace ssao
