#pragma once

#include <vector>

#include "render/trace/visibility.h"

namespace ssao::bake {

/// For each triangle, whether it is wound into its solid, so that its back is what people see.
std::vector<bool> findReversedTriangles(const Occluders& occluders, Side side);

}  // namespace ssao::bake
