#pragma once

#include "formats/exchange/protocol.h"

namespace ssao::helper::collada {

/// Each face becomes a fan of triangles round its first corner.
void splitFans(handover::Shape& shape);

/// Joins each hole to the outline before it by a cut, which makes one polygon of them.
void bridgeHoles(std::vector<bool> isHole, handover::Shape& shape);

}  // namespace ssao::helper::collada
