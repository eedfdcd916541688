// Evaluates the deformers of an FBX mesh, its blend shapes and its skin, at its control points.
#pragma once

#include <glm/mat4x4.hpp>
#include <map>

#include "helpers/assimp/fbx/document.h"

namespace ssao::helper::fbx {

/// Adds a geometry's blend shapes, with the weights that the file holds, to the coordinates of its control
/// points. Throws InputError.
void applyBlendShapes(const Object& geometry, std::vector<double>& positions);

/// Returns the clusters of a geometry's first skin. A cluster binds control points to one bone.
std::vector<const Object*> findClusters(const Object& geometry);

using WorldTransforms = std::map<const Object*, glm::dmat4>;

/// Returns, for each of `count` control points, the weighted sum of the matrices by which its clusters take
/// it into the scene. `geometric` is the geometric transform of the mesh's node. Throws InputError.
std::vector<glm::dmat4> sumClusterMatrices(const std::vector<const Object*>& clusters, std::size_t count,
                                           const WorldTransforms& worldTransforms,
                                           const glm::dmat4& geometric);

}  // namespace ssao::helper::fbx
