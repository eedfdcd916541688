// The formulas follow "Computing Transformation Matrices" in the manual of Autodesk's FBX SDK.

#include "helpers/assimp/fbx/nodes.h"

#include <glm/ext/matrix_transform.hpp>
#include <set>

#include "formats/exchange/protocol.h"

namespace ssao::helper::fbx {
namespace {

constexpr glm::dmat4 kIdentity(1);

/// Returns the rotation for Euler angles. `order` counts through XYZ, XZY, YZX, YXZ, ZXY and ZYX, and the
/// first axis is applied first.
glm::dmat4 eulerRotation(const glm::dvec3& degrees, double order = 0) {
  constexpr std::array<std::array<int, 3>, 6> kOrders = {
      {{0, 1, 2}, {0, 2, 1}, {1, 2, 0}, {1, 0, 2}, {2, 0, 1}, {2, 1, 0}}};
  glm::dmat4 matrix(1);
  for (const int axis : kOrders[order >= 0 && order < 6 ? static_cast<std::size_t>(order) : 0])
    matrix = glm::rotate(kIdentity, glm::radians(degrees[axis]), glm::dvec3(kIdentity[axis])) * matrix;
  return matrix;
}

/// A node's world transform, split into the parts that its children may or may not inherit.
struct NodeTransform {
  glm::dmat4 unscaled{1};
  glm::dvec3 inheritedScale{1};
  glm::dvec3 ownScale{1};

  [[nodiscard]] glm::dvec3 scale() const { return inheritedScale * ownScale; }
  [[nodiscard]] glm::dmat4 world() const { return glm::scale(unscaled, scale()); }
};

NodeTransform computeNodeTransform(const Object& model, const NodeTransform& parent) {
  // These are values of InheritType. With the remaining value, 0, the parent's scale applies after the
  // rotation.
  constexpr double kInheritsPlainly = 1;
  constexpr double kSkipsParentsScale = 2;
  const glm::dvec3 angles = model.vector("Lcl Rotation", 0);
  const bool hasRotationSpace =
      model.number("RotationActive", 1) != 0 && model.number("RotationSpaceForLimitOnly", 0) == 0;
  const glm::dmat4 rotation = hasRotationSpace
                                  ? eulerRotation(model.vector("PreRotation", 0)) *
                                        eulerRotation(angles, model.number("RotationOrder", 0)) *
                                        glm::transpose(eulerRotation(model.vector("PostRotation", 0)))
                                  : eulerRotation(angles);
  const glm::dvec3 scale = model.vector("Lcl Scaling", 1);
  const glm::dvec3 pivot = model.vector("RotationPivot", 0);
  const glm::dvec3 scaled =
      model.vector("ScalingOffset", 0) + (1.0 - scale) * model.vector("ScalingPivot", 0);
  const glm::dvec3 translation = model.vector("Lcl Translation", 0) + model.vector("RotationOffset", 0) +
                                 pivot + glm::dmat3(rotation) * (scaled - pivot);
  const double inheritance = model.number("InheritType", kInheritsPlainly);
  if (inheritance == kInheritsPlainly)
    return {.unscaled = glm::translate(parent.world(), translation) * rotation,
            .inheritedScale = glm::dvec3(1),
            .ownScale = scale};
  return {.unscaled = glm::translate(parent.unscaled, parent.scale() * translation) * rotation,
          .inheritedScale = inheritance == kSkipsParentsScale ? parent.inheritedScale : parent.scale(),
          .ownScale = scale};
}

glm::dmat4 computeGeometricTransform(const Object& model) {
  return glm::translate(kIdentity, model.vector("GeometricTranslation", 0)) *
         glm::scale(eulerRotation(model.vector("GeometricRotation", 0)), model.vector("GeometricScaling", 1));
}

}  // namespace

std::vector<SceneNode> collectNodes(const Document& document) {
  struct PendingNode {
    const Object* model;
    std::uint32_t parent;
    bool isWanted;
  };
  std::vector<SceneNode> nodes;
  std::vector<NodeTransform> transforms;
  std::vector<PendingNode> stack;
  std::set<const Object*> seen;
  const auto addChildren = [&](const Object& object, std::uint32_t index) {
    const std::vector<const Object*> children = object.sources("Model");
    // Levels of detail are listed from the finest to the coarsest, and only the first is wanted.
    for (std::size_t i = children.size(); i-- > 0;)
      stack.push_back(
          {.model = children[i], .parent = index, .isWanted = i == 0 || object.subtype != "LodGroup"});
  };
  addChildren(document.root(), protocol::kNone);
  while (!stack.empty()) {
    const auto [model, parent, isWanted] = stack.back();
    stack.pop_back();
    if (!seen.insert(model).second) continue;
    const bool isTop = parent == protocol::kNone;
    transforms.push_back(computeNodeTransform(*model, isTop ? NodeTransform() : transforms[parent]));
    const bool isUnderHidden =
        !isTop && !nodes[parent].isVisible && model->number("Visibility Inheritance", 1) != 0;
    nodes.push_back({.model = model,
                     .parent = parent,
                     .world = transforms.back().world(),
                     .geometric = computeGeometricTransform(*model),
                     .isVisible = isWanted && !isUnderHidden && model->number("Visibility", 1) != 0});
    addChildren(*model, nodes.size() - 1);
  }
  return nodes;
}

AxisConversion readAxisConversion(const Document& document) {
  const Object& settings = document.settings();
  const auto direction = [&](const std::string& name, double defaultAxis) {
    const double axis = settings.number(name, defaultAxis);
    return glm::dvec3(axis == 0, axis == 1, axis == 2) * (settings.number(name + "Sign", 1) < 0 ? -1.0 : 1.0);
  };
  const glm::dvec3 up = direction("UpAxis", 1);
  const glm::dvec3 front = direction("FrontAxis", 2);
  const glm::dvec3 right = direction("CoordAxis", 0);
  const bool keepsZ = up.z > 0;
  const glm::dmat3 rotation =
      glm::transpose(keepsZ ? glm::dmat3(right, -front, up) : glm::dmat3(right, up, front));
  const double centimetres = settings.number("UnitScaleFactor", 1);
  const glm::dmat3 toScene = (glm::determinant(rotation) != 0 ? rotation : glm::dmat3(1)) *
                             (centimetres > 0 ? centimetres / 100 : 0.01);
  const std::uint32_t upAxis = keepsZ ? 2U : 1U;
  return {.toScene = toScene, .up = settings.property("UpAxis").exists() ? upAxis : protocol::kNone};
}

}  // namespace ssao::helper::fbx
