#pragma once

#include "mesh/polygons.h"
#include "ssao/ssao.h"

namespace ssao {

/// Throws UsageError if the arrays do not fit each other.
Polygons polygonsOf(const MeshArrays& arrays);

}  // namespace ssao
