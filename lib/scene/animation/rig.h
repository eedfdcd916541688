// Rig: a hierarchy of nodes, the skins and morph targets that deform shapes, and the curves of one clip. It
// covers both glTF and FBX. The helper process for FBX sends it as it is, which is what the fields()
// functions are for.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <glm/ext/matrix_transform.hpp>
#include <glm/gtc/quaternion.hpp>
#include <glm/mat4x4.hpp>
#include <span>
#include <tuple>
#include <vector>

namespace ssao {

/// An index into one of a rig's lists that refers to nothing.
inline constexpr std::uint32_t kUnbound = UINT32_MAX;

/// A node's transform relative to its parent. The formulas for the pivots and for inheritance follow
/// "Computing Transformation Matrices" in the manual of Autodesk's FBX SDK. A glTF node needs only the first
/// five members.
struct RigNode {
  /// The first six orders are those of Euler angles in degrees, whose first axis is applied first.
  enum class RotationOrder : std::uint32_t { Xyz, Xzy, Yzx, Yxz, Zxy, Zyx, Quaternion };
  /// How the parent's scale reaches the node: before its rotation as in a matrix product, after it, or not at
  /// all.
  enum class Inheritance : std::uint32_t { Plain, AfterRotation, SkipsParent };

  std::uint32_t parent = kUnbound;  ///< The index of an earlier node.
  glm::dmat4 matrix{1};             ///< A constant transform between the parent and the node.
  glm::dvec3 translation{0};
  glm::dvec4 rotation{0, 0, 0, 1};  ///< Three angles, or a quaternion in the order x, y, z, w.
  glm::dvec3 scale{1};
  RotationOrder order = RotationOrder::Quaternion;
  Inheritance inheritance = Inheritance::Plain;
  glm::dvec3 preRotation{0};
  glm::dvec3 postRotation{0};
  glm::dvec3 rotationOffset{0};
  glm::dvec3 rotationPivot{0};
  glm::dvec3 scalingOffset{0};
  glm::dvec3 scalingPivot{0};
};

inline glm::dmat4 eulerRotation(const glm::dvec3& degrees,
                                RigNode::RotationOrder order = RigNode::RotationOrder::Xyz) {
  constexpr std::array<std::array<int, 3>, 6> kAxes = {
      {{0, 1, 2}, {0, 2, 1}, {1, 2, 0}, {1, 0, 2}, {2, 0, 1}, {2, 1, 0}}};
  constexpr glm::dmat4 kIdentity(1);
  glm::dmat4 matrix(1);
  for (const int axis : kAxes.at(static_cast<std::size_t>(order)))
    matrix = glm::rotate(kIdentity, glm::radians(degrees[axis]), glm::dvec3(kIdentity[axis])) * matrix;
  return matrix;
}

/// A node's transform to the scene, split into the parts that its children may or may not inherit.
struct NodeTransform {
  glm::dmat4 unscaled{1};
  glm::dvec3 inheritedScale{1};
  glm::dvec3 ownScale{1};

  [[nodiscard]] glm::dvec3 scale() const { return inheritedScale * ownScale; }
  [[nodiscard]] glm::dmat4 world() const { return glm::scale(unscaled, scale()); }

  /// Returns the transform of a child of this node.
  [[nodiscard]] NodeTransform child(const RigNode& node) const {
    const glm::dvec4& r = node.rotation;
    const glm::dmat4 rotation = node.order == RigNode::RotationOrder::Quaternion
                                    ? glm::mat4_cast(glm::normalize(glm::dquat(r.w, r.x, r.y, r.z)))
                                    : eulerRotation(node.preRotation) * eulerRotation(r, node.order) *
                                          glm::transpose(eulerRotation(node.postRotation));
    const glm::dvec3 scaled = node.scalingOffset + (1.0 - node.scale) * node.scalingPivot;
    const glm::dvec3 translation = node.translation + node.rotationOffset + node.rotationPivot +
                                   glm::dmat3(rotation) * (scaled - node.rotationPivot);
    if (node.inheritance == RigNode::Inheritance::Plain)
      return {.unscaled = glm::translate(world() * node.matrix, translation) * rotation,
              .ownScale = node.scale};
    return {
        .unscaled = glm::translate(unscaled, scale() * translation) * rotation,
        .inheritedScale = node.inheritance == RigNode::Inheritance::SkipsParent ? inheritedScale : scale(),
        .ownScale = node.scale};
  }
};

/// A keyframe, with the shape of the curve from it to the next one.
struct Keyframe {
  enum class Interpolation : std::uint32_t { Step, StepToNext, Linear, Cubic };

  double time = 0;  ///< In seconds from the start of the clip.
  double value = 0;
  Interpolation interpolation = Interpolation::Linear;
  // A cubic segment is a Bezier curve. A slope is in units per second, and a weight is the fraction of the
  // segment's duration that its handle spans.
  float slope = 0;
  float nextSlope = 0;
  float weight = 1.0F / 3;
  float nextWeight = 1.0F / 3;
};

/// How a curve goes on before its first keyframe or after its last.
struct Extrapolation {
  enum class Mode : std::uint32_t { Constant, Slope, Repeat, RepeatWithOffset, Mirror };

  Mode mode = Mode::Constant;
  std::uint32_t maxRepeats = UINT32_MAX;
};

/// The keyframes of one number, in ascending order of time. There is at least one.
struct Curve {
  enum class Property : std::uint32_t { Translation, Rotation, Scale, MorphWeight };

  Property property = Property::Translation;
  std::uint32_t target = 0;  ///< An index into Rig::nodes, or for a morph weight into Rig::morphWeights.
  std::uint32_t component = 0;
  /// Whether this curve and the next three are a quaternion with the same times, which turns along the
  /// shortest arc.
  std::uint32_t startsSlerp = 0;
  std::vector<Keyframe> keys = {};
  Extrapolation before = {};
  Extrapolation after = {};

  auto fields() { return std::tie(property, target, component, startsSlerp, keys, before, after); }
};

/// The displacements of the control points that a morph target moves.
struct MorphTarget {
  std::vector<std::uint32_t> points;
  std::vector<glm::vec3> offsets;
  std::vector<glm::vec3> normalOffsets;  ///< May be empty.

  auto fields() { return std::tie(points, offsets, normalOffsets); }
};

/// What one morph weight controls: a target, or several that it passes through in turn (in-betweens).
struct MorphChannel {
  std::vector<MorphTarget> targets;
  std::vector<double> fullWeights;  ///< The weight at which each target is reached, in ascending order.

  auto fields() { return std::tie(targets, fullWeights); }

  /// Calls `apply(target, fraction)` for the one or two targets that a weight blends.
  template <typename Apply>
  void blend(double weight, const Apply& apply) const {
    if (weight == 0 || targets.empty()) return;
    // The steps are the full weights in ascending order, with the undeformed mesh among them at 0.
    const std::ptrdiff_t rest = std::ranges::count_if(fullWeights, [](double full) { return full < 0; });
    const auto targetAt = [&](std::ptrdiff_t step) { return step < rest ? step : step - 1; };
    const auto weightAt = [&](std::ptrdiff_t step) { return step == rest ? 0 : fullWeights[targetAt(step)]; };
    std::ptrdiff_t next = 1;
    while (next < std::ssize(targets) && weightAt(next) < weight) ++next;
    const double fraction = (weight - weightAt(next - 1)) / (weightAt(next) - weightAt(next - 1));
    if (!std::isfinite(fraction)) return;
    if (next != rest) apply(targets[targetAt(next)], fraction);
    if (next - 1 != rest) apply(targets[targetAt(next - 1)], 1 - fraction);
  }
};

struct JointWeight {
  std::uint32_t joint;  ///< An index into the lists of a Skin.
  float weight;
};

/// How the control points of a mesh follow joints and morph weights.
struct Deformers {
  std::uint32_t pointCount = 0;
  /// The weights of point i run from weightStarts[i] to weightStarts[i + 1]. It is empty if there is no skin.
  std::vector<std::uint32_t> weightStarts = {};
  std::vector<JointWeight> weights = {};
  std::vector<MorphChannel> channels = {};

  auto fields() { return std::tie(pointCount, weightStarts, weights, channels); }
};

struct Skin {
  std::vector<std::uint32_t> nodes;
  std::vector<glm::dmat4> inverseBinds;  ///< From the shape to each joint's node.

  auto fields() { return std::tie(nodes, inverseBinds); }
};

/// Attaches one placement of a shape to the rig.
struct ShapeBinding {
  std::uint32_t node = kUnbound;  ///< It carries the vertices that no joint does.
  std::uint32_t deformers = kUnbound;
  std::uint32_t skin = kUnbound;
  std::uint32_t firstMorphWeight =
      0;  ///< The index in Rig::morphWeights for the first channel of the deformers.
  glm::dmat4 toNode{1};
};

struct Rig {
  std::vector<RigNode> nodes;
  std::vector<double> morphWeights;  ///< Their values where no curve sets them.
  std::vector<Skin> skins;
  std::vector<Deformers> deformers;
  std::vector<ShapeBinding> bindings;
  std::vector<std::uint32_t> nodeOfFileNode;  ///< The rig's node for FileCamera::node and FileLight::node.
  std::vector<Curve> curves;
  double duration = 0;

  auto fields() { return std::tie(nodes, morphWeights, skins, deformers, bindings, curves, duration); }
};

}  // namespace ssao
