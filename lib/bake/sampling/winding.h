// Decides which side of each triangle to bake, by detecting solids that are wound inside out.
#pragma once

#include <vector>

#include "render/trace/visibility.h"

namespace ssao::bake {

/// Returns, for each triangle, whether its back is the side to bake. Side::Front and Side::Back apply to all
/// triangles. Otherwise a triangle is reversed if it faces into its solid, so that a viewer sees its back.
std::vector<bool> findReversedTriangles(const Occluders& occluders, Side side);

}  // namespace ssao::bake
