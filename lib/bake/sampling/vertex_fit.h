#pragma once

#include "bake/sampling/ray_baker.h"

namespace ssao::bake {

/// The vertices of a light model's file, moved so that its faces lie closer to the original's surface. Edge
/// collapses leave them on that surface, and so the faces inside wherever it is convex. They keep the
/// original's bounds. `light` must have its origins.
Buffer<glm::dvec3> fitVertices(const RayBaker& original, const Model& lowPoly, Side side);

}  // namespace ssao::bake
