#include "helpers/assimp/fbx/nodes.h"

#include <glm/ext/matrix_transform.hpp>
#include <set>

#include "formats/exchange/protocol.h"

namespace ssao::helper::fbx {
namespace {

constexpr glm::dmat4 kIdentity(1);

RigNode readLocalTransform(const Object& model) {
  RigNode node = {.translation = model.vector("Lcl Translation", 0),
                  .rotation = {model.vector("Lcl Rotation", 0), 0},
                  .scale = model.vector("Lcl Scaling", 1),
                  .order = RigNode::RotationOrder::Xyz,
                  .rotationOffset = model.vector("RotationOffset", 0),
                  .rotationPivot = model.vector("RotationPivot", 0),
                  .scalingOffset = model.vector("ScalingOffset", 0),
                  .scalingPivot = model.vector("ScalingPivot", 0)};
  if (model.number("RotationActive", 1) != 0 && model.number("RotationSpaceForLimitOnly", 0) == 0) {
    node.preRotation = model.vector("PreRotation", 0);
    node.postRotation = model.vector("PostRotation", 0);
    if (const double order = model.number("RotationOrder", 0); order >= 0 && order < 6)
      node.order = static_cast<RigNode::RotationOrder>(static_cast<int>(order));
  }
  if (const double type = model.number("InheritType", 1); type != 1)
    node.inheritance = type == 2 ? RigNode::Inheritance::SkipsParent : RigNode::Inheritance::AfterRotation;
  return node;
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
    const RigNode local = readLocalTransform(*model);
    transforms.push_back((isTop ? NodeTransform() : transforms[parent]).child(local));
    const bool isUnderHidden =
        !isTop && !nodes[parent].isVisible && model->number("Visibility Inheritance", 1) != 0;
    nodes.push_back({.model = model,
                     .parent = parent,
                     .local = local,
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
