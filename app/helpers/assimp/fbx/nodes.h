#pragma once

#include <glm/mat4x4.hpp>

#include "helpers/assimp/fbx/document.h"

namespace ssao::helper::fbx {

struct SceneNode {
  const Object* model;
  std::uint32_t parent;  ///< An earlier one, or handover::kNone.
  glm::dmat4 world;
  glm::dmat4 geometric;  ///< It moves the node's mesh, and not its children.
  bool isVisible;
};

/// All that the root leads to, in the file's own axes and unit.
std::vector<SceneNode> collectNodes(const Document& document);

struct AxisConversion {
  glm::dmat4 toScene;  ///< To metres, with X to the right, and Y or Z up.
  std::uint32_t up;    ///< As in handover::Scene.
};

AxisConversion readAxisConversion(const Document& document);

}  // namespace ssao::helper::fbx
