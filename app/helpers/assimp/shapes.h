// The steps that FBX and COLLADA share in turning decoded polygons into the shapes of a scene.
#pragma once

#include <functional>

#include "formats/exchange/protocol.h"

namespace ssao::helper {

/// Converts a vertex colour to an opaque one with 8 bits for each channel.
glm::u8vec4 packColour(const glm::vec3& colour);

/// Drops vertex colours that are all black or all white. Such a layer was created but never painted.
void dropBlankColours(protocol::Shape& shape);

/// Returns the weighted sum of the matrices of a vertex's bones. Its element [3][3] is the sum of the
/// weights.
using SkinMatrixLookup = std::function<glm::dmat4(std::size_t vertex)>;

/// Moves a shape into the scene by linear blend skinning. `unbound` transforms the vertices that have no
/// bone.
void applySkinning(const SkinMatrixLookup& skinMatrix, const glm::dmat4& unbound, protocol::Shape& shape);

/// Adds a shape to the scene, after dropping its points and lines and merging equal vertices. Returns its
/// index.
std::uint32_t addShape(protocol::Shape shape, protocol::Scene& scene);

}  // namespace ssao::helper
