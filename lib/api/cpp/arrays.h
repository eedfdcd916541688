// Converts the public MeshArrays into the same form that the file readers produce.

#pragma once

#include "formats/format.h"
#include "ssao/ssao.h"

namespace ssao {

/// Copies the arrays into a mesh. Throws UsageError if the arrays do not fit each other.
Asset copyToAsset(const MeshArrays& arrays);

/// Converts X, Y and Z values to the forms that Polygons holds. Both throw UsageError if the count is not a
/// multiple of three.
Buffer<glm::dvec3> copyToPositions(const std::vector<float>& values);
Buffer<glm::vec3> copyToNormals(const std::vector<float>& values);

}  // namespace ssao
