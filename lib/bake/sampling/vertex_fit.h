// Moves the vertices of a simplified mesh so that its faces fit the original surface.
#pragma once

#include "bake/sampling/ray_baker.h"

namespace ssao::bake {

/// Returns new positions for the source vertices of `lowPoly`, in file coordinates, that bring its faces
/// closer to the original's surface. Edge collapses leave the vertices on that surface, so the faces sink
/// below it wherever it is convex. The result keeps the original's bounds. `lowPoly` must have its source
/// geometry.
Buffer<glm::dvec3> fitVertices(const RayBaker& original, const Model& lowPoly, Side side);

}  // namespace ssao::bake
