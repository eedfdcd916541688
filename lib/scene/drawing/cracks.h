// Finds hairline cracks, where two parts of one surface meet without sharing their vertices. CAD programs
// leave them when they tessellate each face by itself.
#pragma once

#include <span>

#include "scene/model/mesh.h"

namespace ssao {

/// `borders` holds the first corners of the half-edges that have no neighbour. Returns, for each of them, the
/// corner of a border that runs close beside it in the opposite direction, or kNoIndex. In a mesh that
/// consists of a great many borders, such as foliage, it finds nothing.
std::vector<std::uint32_t> findCracks(const Mesh& mesh, std::span<const std::uint32_t> borders);

}  // namespace ssao
