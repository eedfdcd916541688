#include "helpers/assimp/fbx/nodes.h"

#include <glm/ext/matrix_transform.hpp>
#include <set>

#include "formats/exchange/handover.h"

// The formulas are those of "Computing Transformation Matrices" in the manual of Autodesk's FBX SDK.

namespace ssao::helper::fbx {
namespace {

constexpr glm::dmat4 kIdentity(1);

/// The orders are numbered XYZ, XZY, YZX, YXZ, ZXY, ZYX, and the first axis applies first.
glm::dmat4 rotation(const glm::dvec3& degrees, double order = 0) {
  constexpr std::array<std::array<int, 3>, 6> kOrders = {
      {{0, 1, 2}, {0, 2, 1}, {1, 2, 0}, {1, 0, 2}, {2, 0, 1}, {2, 1, 0}}};
  glm::dmat4 matrix(1);
  for (const int axis : kOrders[order >= 0 && order < 6 ? static_cast<std::size_t>(order) : 0])
    matrix = glm::rotate(kIdentity, glm::radians(degrees[axis]), glm::dvec3(kIdentity[axis])) * matrix;
  return matrix;
}

/// A node's matrix in the scene, in the parts that its children may take or leave.
struct Frame {
  glm::dmat4 unscaled{1};
  glm::dvec3 inheritedScale{1};
  glm::dvec3 ownScale{1};

  [[nodiscard]] glm::dvec3 scale() const { return inheritedScale * ownScale; }
  [[nodiscard]] glm::dmat4 world() const { return glm::scale(unscaled, scale()); }
};

Frame frameOf(const Object& model, const Frame& parent) {
  constexpr double kPlain = 1;
  constexpr double kSkipsParentsScale = 2;
  const glm::dvec3 angles = model.vector("Lcl Rotation", 0);
  const bool hasRotationSpace =
      model.number("RotationActive", 1) != 0 && model.number("RotationSpaceForLimitOnly", 0) == 0;
  const glm::dmat4 turn = hasRotationSpace ? rotation(model.vector("PreRotation", 0)) *
                                                 rotation(angles, model.number("RotationOrder", 0)) *
                                                 glm::transpose(rotation(model.vector("PostRotation", 0)))
                                           : rotation(angles);
  const glm::dvec3 scale = model.vector("Lcl Scaling", 1);
  const glm::dvec3 pivot = model.vector("RotationPivot", 0);
  const glm::dvec3 scaled =
      model.vector("ScalingOffset", 0) + (1.0 - scale) * model.vector("ScalingPivot", 0);
  const glm::dvec3 shift = model.vector("Lcl Translation", 0) + model.vector("RotationOffset", 0) + pivot +
                           glm::dmat3(turn) * (scaled - pivot);
  const double inheritance = model.number("InheritType", kPlain);
  if (inheritance == kPlain) return {glm::translate(parent.world(), shift) * turn, glm::dvec3(1), scale};
  return {glm::translate(parent.unscaled, parent.scale() * shift) * turn,
          inheritance == kSkipsParentsScale ? parent.inheritedScale : parent.scale(), scale};
}

glm::dmat4 geometricOf(const Object& model) {
  return glm::translate(kIdentity, model.vector("GeometricTranslation", 0)) *
         glm::scale(rotation(model.vector("GeometricRotation", 0)), model.vector("GeometricScaling", 1));
}

}  // namespace

std::vector<PlacedNode> placeNodes(const Document& document) {
  struct Waiting {
    const Object* model;
    std::uint32_t parent;
    bool isWanted;
  };
  std::vector<PlacedNode> nodes;
  std::vector<Frame> frames;
  std::vector<Waiting> stack;
  std::set<const Object*> seen;
  const auto addChildren = [&](const Object& object, std::uint32_t index) {
    const std::vector<const Object*> children = object.sources("Model");
    // Levels of detail go from the finest to the coarsest.
    for (std::size_t i = children.size(); i-- > 0;)
      stack.push_back({children[i], index, i == 0 || object.subkind != "LodGroup"});
  };
  addChildren(document.root(), handover::kNone);
  while (!stack.empty()) {
    const auto [model, parent, isWanted] = stack.back();
    stack.pop_back();
    if (!seen.insert(model).second) continue;
    const bool isTop = parent == handover::kNone;
    frames.push_back(frameOf(*model, isTop ? Frame() : frames[parent]));
    const bool isUnderHidden =
        !isTop && !nodes[parent].isVisible && model->number("Visibility Inheritance", 1) != 0;
    nodes.push_back({model, parent, frames.back().world(), geometricOf(*model),
                     isWanted && !isUnderHidden && model->number("Visibility", 1) != 0});
    addChildren(*model, nodes.size() - 1);
  }
  return nodes;
}

Axes axesOf(const Document& document) {
  const Object& settings = document.settings();
  const auto direction = [&](const std::string& name, double usual) {
    const double axis = settings.number(name, usual);
    return glm::dvec3(axis == 0, axis == 1, axis == 2) * (settings.number(name + "Sign", 1) < 0 ? -1.0 : 1.0);
  };
  const glm::dvec3 up = direction("UpAxis", 1);
  const glm::dvec3 front = direction("FrontAxis", 2);
  const glm::dvec3 right = direction("CoordAxis", 0);
  const bool keepsZ = up.z > 0;
  const glm::dmat3 turn =
      glm::transpose(keepsZ ? glm::dmat3(right, -front, up) : glm::dmat3(right, up, front));
  const double centimetres = settings.number("UnitScaleFactor", 1);
  const glm::dmat3 toScene =
      (glm::determinant(turn) != 0 ? turn : glm::dmat3(1)) * (centimetres > 0 ? centimetres / 100 : 0.01);
  return {toScene, !settings.property("UpAxis").exists() ? handover::kNone : keepsZ ? 2U : 1U};
}

}  // namespace ssao::helper::fbx
