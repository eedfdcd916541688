// Evaluates a rig at a time: its curves, the transforms of its nodes, and the vertices of its shapes.
#pragma once

#include "scene/animation/rig.h"
#include "scene/model/asset.h"

namespace ssao {

struct RigPose {
  std::vector<glm::dmat4> toScene;  ///< The transform of each node.
  std::vector<double> morphWeights;

  /// Returns the transform of a shape that is not deformed.
  [[nodiscard]] glm::dmat4 transformOf(const ShapeBinding& binding) const {
    return binding.node == kUnbound ? binding.toNode : toScene[binding.node] * binding.toNode;
  }
};

/// Returns whether every index within a rig is in range, and every curve is in order.
bool isWellFormed(const Rig& rig);

/// Returns the pose of these nodes, with no curves applied.
RigPose computePose(std::span<const RigNode> nodes, std::vector<double> morphWeights);

/// Returns the pose at a time in seconds, which is clamped to the clip.
RigPose computePose(const Rig& rig, double time);

/// Applies a shape's morph targets and then its skin, by linear blend skinning. It writes a position in the
/// scene for each of the shape's, and also a normal if `normals` is not empty. That is zero if the shape has
/// no normals.
void deformShape(const Rig& rig, const RigPose& pose, const ShapeBinding& binding, const Shape& shape,
                 std::span<glm::dvec3> positions, std::span<glm::vec3> normals);

/// Moves the cameras and lights, which a reader has placed for the rig at rest, into a pose.
void poseCamerasAndLights(const Rig& rig, const RigPose& pose, SceneMetadata& scene);

/// Turns an asset that has a rig into a static one. Its placements keep their order.
void applyPose(const RigPose& pose, Asset& asset);

}  // namespace ssao
