#pragma once

#include "mesh/adjacency.h"
#include "mesh/model.h"

namespace ssao {

struct Simplified {
  Welded mesh;             ///< Its positions are the original's. It may have no triangle left.
  std::size_t needed = 0;  ///< If it had to merge parts and close holes: the triangles that it takes not to.
};

/// What can be seen of a model, in at most `count` triangles.
Simplified simplify(const Model& model, std::size_t count);

}  // namespace ssao
