#include "scene/animation/pose.h"

#include <glm/mat4x3.hpp>

#include "core/base/parallel.h"
#include "scene/model/instance.h"

namespace ssao {
namespace {

/// Returns the index of the last keyframe at or before `time`, or 0 if there is none.
std::size_t findKeyframe(std::span<const Keyframe> keys, double time) {
  return std::max<std::ptrdiff_t>(std::ranges::upper_bound(keys, time, {}, &Keyframe::time) - keys.begin(),
                                  1) -
         1;
}

double cubicBezier(const glm::dvec4& points, double t) {
  const double s = 1 - t;
  return glm::dot(points, glm::dvec4(s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t));
}

/// Returns the parameter at which a segment has covered a fraction of its duration. The two are equal unless
/// its handles are weighted.
double findBezierParameter(const Keyframe& key, double fraction) {
  if (key.weight == Keyframe().weight && key.nextWeight == Keyframe().weight) return fraction;
  double low = 0;
  double high = 1;
  for (int step = 0; step < 40; ++step) {
    const double middle = (low + high) / 2;
    (cubicBezier({0, key.weight, 1 - key.nextWeight, 1}, middle) < fraction ? low : high) = middle;
  }
  return low;
}

double interpolateKeyframes(std::span<const Keyframe> keys, double time) {
  const std::size_t i = findKeyframe(keys, time);
  const Keyframe& key = keys[i];
  if (time <= key.time || i + 1 == keys.size() || key.interpolation == Keyframe::Interpolation::Step)
    return key.value;
  const Keyframe& next = keys[i + 1];
  if (key.interpolation == Keyframe::Interpolation::StepToNext) return next.value;
  const double duration = next.time - key.time;
  const double fraction = (time - key.time) / duration;
  if (key.interpolation == Keyframe::Interpolation::Linear) return glm::mix(key.value, next.value, fraction);
  return cubicBezier({key.value, key.value + duration * key.slope * key.weight,
                      next.value - duration * key.nextSlope * key.nextWeight, next.value},
                     findBezierParameter(key, fraction));
}

double evaluateCurve(const Curve& curve, double time) {
  const std::vector<Keyframe>& keys = curve.keys;
  const bool isBefore = time < keys.front().time;
  const auto [mode, maxRepeats] = isBefore ? curve.before : curve.after;
  const double period = keys.back().time - keys.front().time;
  const double beyond = isBefore ? keys.front().time - time : time - keys.back().time;
  if (mode == Extrapolation::Mode::Constant || beyond <= 0 || period == 0)
    return interpolateKeyframes(keys, time);
  const double sign = isBefore ? -1 : 1;
  if (mode == Extrapolation::Mode::Slope) {
    const double end = time - sign * beyond;
    const double step = 1e-6 * period;
    return interpolateKeyframes(keys, end) +
           beyond * (interpolateKeyframes(keys, end) - interpolateKeyframes(keys, end - sign * step)) / step;
  }
  const double repeats = std::min<double>(std::ceil(beyond / period), maxRepeats);
  const double within = time - sign * repeats * period;
  if (mode == Extrapolation::Mode::Mirror && std::fmod(repeats, 2) == 1)
    return interpolateKeyframes(keys, keys.front().time + keys.back().time - within);
  return interpolateKeyframes(keys, within) + (mode == Extrapolation::Mode::RepeatWithOffset
                                                   ? sign * repeats * (keys.back().value - keys.front().value)
                                                   : 0);
}

glm::dvec4 evaluateSlerp(std::span<const Curve, 4> curves, double time) {
  const std::vector<Keyframe>& keys = curves[0].keys;
  const auto at = [&](std::size_t i) {
    return glm::normalize(
        glm::dquat(curves[3].keys[i].value, keys[i].value, curves[1].keys[i].value, curves[2].keys[i].value));
  };
  const std::size_t i = findKeyframe(keys, time);
  const glm::dquat result =
      time <= keys[i].time || i + 1 == keys.size()
          ? at(i)
          : glm::slerp(at(i), at(i + 1), (time - keys[i].time) / (keys[i + 1].time - keys[i].time));
  return {result.x, result.y, result.z, result.w};
}

bool isWellFormed(const Deformers& deformers) {
  const auto isValidTarget = [&](const MorphTarget& target) {
    return target.offsets.size() == target.points.size() &&
           (target.normalOffsets.empty() || target.normalOffsets.size() == target.points.size()) &&
           std::ranges::all_of(target.points,
                               [&](std::uint32_t point) { return point < deformers.pointCount; });
  };
  const std::vector<std::uint32_t>& starts = deformers.weightStarts;
  return (starts.empty() || (starts.size() == deformers.pointCount + std::size_t{1} &&
                             std::ranges::is_sorted(starts) && starts.back() == deformers.weights.size())) &&
         std::ranges::all_of(deformers.channels, [&](const MorphChannel& channel) {
           return channel.fullWeights.size() == channel.targets.size() &&
                  std::ranges::all_of(channel.targets, isValidTarget);
         });
}

bool isWellFormed(const Rig& rig, const ShapeBinding& binding) {
  if (binding.node != kUnbound && binding.node >= rig.nodes.size()) return false;
  if (binding.deformers == kUnbound) return true;
  if (binding.deformers >= rig.deformers.size()) return false;
  const Deformers& deformers = rig.deformers[binding.deformers];
  if (binding.firstMorphWeight + deformers.channels.size() > rig.morphWeights.size()) return false;
  return binding.skin == kUnbound || (binding.skin < rig.skins.size() && !deformers.weightStarts.empty() &&
                                      std::ranges::all_of(deformers.weights, [&](const JointWeight& one) {
                                        return one.joint < rig.skins[binding.skin].nodes.size();
                                      }));
}

bool isWellFormed(const Rig& rig, const Curve& curve) {
  const auto isFinite = [](const Keyframe& key) {
    return std::isfinite(key.time + key.value + key.slope + key.nextSlope + key.weight + key.nextWeight);
  };
  const auto following = std::span(rig.curves).subspan(&curve - rig.curves.data());
  const bool hasFourCurves =
      following.size() >= 4 && std::ranges::all_of(following.first(4), [&](const Curve& other) {
        return other.keys.size() == curve.keys.size();
      });
  return !curve.keys.empty() && std::ranges::all_of(curve.keys, isFinite) &&
         std::ranges::is_sorted(curve.keys, {}, &Keyframe::time) &&
         curve.property <= Curve::Property::MorphWeight &&
         curve.target <
             (curve.property == Curve::Property::MorphWeight ? rig.morphWeights.size() : rig.nodes.size()) &&
         curve.component < (curve.property == Curve::Property::Rotation ? 4 : 3) &&
         (curve.startsSlerp == 0 || (hasFourCurves && curve.property == Curve::Property::Rotation));
}

/// The sums of the morph targets at each control point. They are empty if no target has any weight.
struct MorphOffsets {
  std::vector<glm::dvec3> positions;
  std::vector<glm::vec3> normals;
};

MorphOffsets sumMorphTargets(const Deformers& deformers, std::span<const double> weights) {
  MorphOffsets sums;
  for (std::size_t channel = 0; channel < deformers.channels.size(); ++channel) {
    deformers.channels[channel].blend(weights[channel], [&](const MorphTarget& target, double fraction) {
      sums.positions.resize(deformers.pointCount, glm::dvec3(0));
      sums.normals.resize(deformers.pointCount, glm::vec3(0));
      for (std::size_t i = 0; i < target.points.size(); ++i) {
        sums.positions[target.points[i]] += fraction * glm::dvec3(target.offsets[i]);
        if (!target.normalOffsets.empty())
          sums.normals[target.points[i]] += static_cast<float>(fraction) * target.normalOffsets[i];
      }
    });
  }
  return sums;
}

/// The matrices that take the control points of one shape into the scene.
class SkinMatrices {
 public:
  SkinMatrices(const Rig& rig, const RigPose& pose, const ShapeBinding& binding)
      : deformers_(rig.deformers[binding.deformers]), unbound_(pose.transformOf(binding)) {
    if (binding.skin == kUnbound) return;
    const Skin& skin = rig.skins[binding.skin];
    for (std::size_t i = 0; i < skin.nodes.size(); ++i)
      joints_.emplace_back(pose.toScene[skin.nodes[i]] * skin.inverseBinds[i]);
  }

  [[nodiscard]] glm::dmat4x3 at(std::size_t point) const {
    if (joints_.empty()) return unbound_;
    glm::dmat4x3 sum(0);
    double total = 0;
    for (std::uint32_t i = deformers_.weightStarts[point]; i < deformers_.weightStarts[point + 1]; ++i) {
      const auto [joint, weight] = deformers_.weights[i];
      sum += joints_[joint] * double{weight};
      total += weight;
    }
    // Stored weights often do not add up to exactly 1.
    return total > 0 ? sum * (1 / total) : unbound_;
  }

 private:
  const Deformers& deformers_;
  glm::dmat4x3 unbound_;
  std::vector<glm::dmat4x3> joints_;
};

}  // namespace

bool isWellFormed(const Rig& rig) {
  for (std::size_t i = 0; i < rig.nodes.size(); ++i) {
    const RigNode& node = rig.nodes[i];
    if ((node.parent != kUnbound && node.parent >= i) || node.order > RigNode::RotationOrder::Quaternion)
      return false;
  }
  const auto isValidSkin = [&](const Skin& skin) {
    return skin.nodes.size() == skin.inverseBinds.size() &&
           std::ranges::all_of(skin.nodes, [&](std::uint32_t node) { return node < rig.nodes.size(); });
  };
  return rig.duration >= 0 && std::isfinite(rig.duration) && std::ranges::all_of(rig.skins, isValidSkin) &&
         std::ranges::all_of(rig.deformers, [](const Deformers& one) { return isWellFormed(one); }) &&
         std::ranges::all_of(rig.bindings, [&](const ShapeBinding& one) { return isWellFormed(rig, one); }) &&
         std::ranges::all_of(rig.curves, [&](const Curve& one) { return isWellFormed(rig, one); });
}

RigPose computePose(std::span<const RigNode> nodes, std::vector<double> morphWeights) {
  RigPose pose = {.toScene = {}, .morphWeights = std::move(morphWeights)};
  std::vector<NodeTransform> transforms;
  for (const RigNode& node : nodes) {
    transforms.push_back((node.parent == kUnbound ? NodeTransform() : transforms[node.parent]).child(node));
    pose.toScene.push_back(transforms.back().world());
  }
  return pose;
}

RigPose computePose(const Rig& rig, double time) {
  time = std::clamp(time, 0.0, rig.duration);
  std::vector<RigNode> nodes = rig.nodes;
  std::vector<double> weights = rig.morphWeights;
  for (std::size_t i = 0; i < rig.curves.size(); ++i) {
    const Curve& curve = rig.curves[i];
    if (curve.startsSlerp != 0) {
      nodes[curve.target].rotation = evaluateSlerp(std::span(rig.curves).subspan(i).first<4>(), time);
      i += 3;
      continue;
    }
    const double value = evaluateCurve(curve, time);
    const auto component = static_cast<int>(curve.component);
    if (curve.property == Curve::Property::Translation) nodes[curve.target].translation[component] = value;
    if (curve.property == Curve::Property::Rotation) nodes[curve.target].rotation[component] = value;
    if (curve.property == Curve::Property::Scale) nodes[curve.target].scale[component] = value;
    if (curve.property == Curve::Property::MorphWeight) weights[curve.target] = value;
  }
  return computePose(nodes, std::move(weights));
}

void deformShape(const Rig& rig, const RigPose& pose, const ShapeBinding& binding, const Shape& shape,
                 std::span<glm::dvec3> positions, std::span<glm::vec3> normals) {
  const MorphOffsets morphs = sumMorphTargets(rig.deformers[binding.deformers],
                                              std::span(pose.morphWeights).subspan(binding.firstMorphWeight));
  const SkinMatrices matrices(rig, pose, binding);
  parallelRanges(shape.positions.size(), 2048, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      const std::size_t point = shape.controlPoints.empty() ? i : shape.controlPoints[i];
      const bool isMorphed = !morphs.positions.empty();
      const glm::dmat4x3 matrix = matrices.at(point);
      positions[i] = finiteOrNan(
          matrix *
          glm::dvec4(isMorphed ? shape.positions[i] + morphs.positions[point] : shape.positions[i], 1));
      if (normals.empty()) continue;
      normals[i] = shape.normals.empty()
                       ? glm::vec3(0)
                       : normaliseOrZero(cofactorMatrix(glm::dmat3(matrix)) *
                                         glm::dvec3(isMorphed ? shape.normals[i] + morphs.normals[point]
                                                              : shape.normals[i]));
    }
  });
}

void poseCamerasAndLights(const Rig& rig, const RigPose& pose, SceneMetadata& scene) {
  if (rig.nodeOfFileNode.empty() || (scene.cameras.empty() && scene.lights.empty())) return;
  const RigPose rest = computePose(rig.nodes, {});
  // This moves a camera or a light, and returns the motion. One whose node is scaled to nothing stays as it
  // is.
  const auto follow = [&](auto& attached) {
    const std::uint32_t node = rig.nodeOfFileNode[attached.node];
    const glm::dmat4 motion = pose.toScene[node] * glm::inverse(rest.toScene[node]);
    if (!isInvertible(motion)) return glm::dmat3(1);
    attached.position = motion * glm::dvec4(attached.position, 1);
    attached.forward = glm::normalize(glm::dmat3(motion) * attached.forward);
    return glm::dmat3(motion);
  };
  for (FileCamera& camera : scene.cameras) camera.up = follow(camera) * camera.up;
  for (FileLight& light : scene.lights) follow(light);
}

void applyPose(const RigPose& pose, Asset& asset) {
  const std::shared_ptr<const Rig> rig = std::move(asset.rig);
  for (ShapePlacement& placement : asset.placements) {
    const ShapeBinding& binding = rig->bindings[placement.binding];
    placement.transform = pose.transformOf(binding);
    if (binding.deformers == kUnbound) continue;
    const Shape& rest = asset.shapes[placement.shape];
    Shape posed = rest;
    deformShape(*rig, pose, binding, rest, posed.positions, posed.normals);
    release(posed.tangents);
    // The shape is now in the scene's coordinates, but a mirroring skin must still reverse its winding.
    // Flattening does that for a transform that mirrors, so the shape is mirrored here and then mirrored
    // back.
    const std::uint32_t corner = rest.corners.position.empty() ? kNoIndex : rest.corners.position[0];
    placement.transform.reset();
    if (corner != kNoIndex &&
        glm::determinant(
            glm::dmat3(SkinMatrices(*rig, pose, binding)
                           .at(rest.controlPoints.empty() ? corner : rest.controlPoints[corner]))) < 0) {
      for (glm::dvec3& position : posed.positions) position.x = -position.x;
      for (glm::vec3& normal : posed.normals) normal.x = -normal.x;
      placement.transform = glm::scale(glm::dmat4(1), {-1, 1, 1});
    }
    placement.shape = static_cast<std::uint32_t>(asset.shapes.size());
    asset.shapes.push_back(std::move(posed));
  }
}

}  // namespace ssao
