// Reads a glTF file that has points and no triangles as a point cloud.
#pragma once

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// Returns whether some primitive consists of points, and none of triangles.
bool hasOnlyPoints(const Document& document);

/// Gathers the points of all visible nodes, in the scene's coordinates, with their colours. Throws ReadError.
void readPoints(Document& document, Asset& contents);

}  // namespace ssao::gltf
