// Evaluates the deformers of an FBX mesh, its blend shapes and its skin, at its control points.
#pragma once

#include <glm/mat4x4.hpp>
#include <map>
#include <optional>

#include "helpers/assimp/fbx/document.h"
#include "scene/animation/rig.h"

namespace ssao::helper::fbx {

std::vector<const Object*> findBlendShapeChannels(const Object& geometry);

/// Returns the weight, in percent, that the file holds for a channel.
double readBlendWeight(const Object& channel);

/// Reads the offsets of one shape, for a mesh with `pointCount` control points. Throws InputError.
MorphTarget readBlendShape(const Record& shape, std::size_t pointCount);

/// Reads a channel, whose shapes are the in-between steps of one deformation. Throws InputError.
MorphChannel readBlendShapeChannel(const Object& channel, std::size_t pointCount);

/// Adds a geometry's blend shapes, with the weights that the file holds, to the coordinates of its control
/// points. Throws InputError.
void applyBlendShapes(const Object& geometry, std::vector<double>& positions);

/// Returns the clusters of a geometry's first skin. A cluster binds control points to one bone.
std::vector<const Object*> findClusters(const Object& geometry);

struct Cluster {
  const Object* bone;
  glm::dmat4 toBone;  ///< From the mesh's node to the bone, in the bind pose.
  std::vector<std::pair<std::uint32_t, float>> weights;  ///< Control points, with their weights.
};

/// Returns nothing for a cluster that has no bone or no bind pose. Throws InputError.
std::optional<Cluster> readCluster(const Object& cluster, std::size_t pointCount);

using WorldTransforms = std::map<const Object*, glm::dmat4>;

/// Returns, for each of `count` control points, the weighted sum of the matrices by which its clusters take
/// it into the scene. `geometric` is the geometric transform of the mesh's node. Throws InputError.
std::vector<glm::dmat4> sumClusterMatrices(const std::vector<const Object*>& clusters, std::size_t count,
                                           const WorldTransforms& worldTransforms,
                                           const glm::dmat4& geometric);

}  // namespace ssao::helper::fbx
