// Converts COLLADA's triangle fans and polygons with holes into plain polygons.
#pragma once

#include "formats/exchange/protocol.h"

namespace ssao::helper::collada {

/// Replaces each face with a fan of triangles around its first corner.
void splitFans(protocol::Shape& shape);

/// Joins each hole to its outline with a bridge, which makes them one polygon. `isHole` marks the faces that
/// are holes; a hole belongs to the last face before it that is not one.
void bridgeHoles(std::vector<bool> isHole, protocol::Shape& shape);

}  // namespace ssao::helper::collada
