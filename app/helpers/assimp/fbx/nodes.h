// The node hierarchy of an FBX file: world transforms, visibility, and the conversion of axes and units.
#pragma once

#include <glm/mat4x4.hpp>

#include "helpers/assimp/fbx/document.h"
#include "scene/animation/rig.h"

namespace ssao::helper::fbx {

struct SceneNode {
  const Object* model;
  std::uint32_t parent;  ///< The index of an earlier node, or protocol::kNone.
  RigNode local;         ///< Its transform relative to that parent.
  glm::dmat4 world;
  glm::dmat4 geometric;  ///< A further transform for the node's mesh, which its children do not inherit.
  bool isVisible;
};

/// Returns all the nodes below the root, parents first, in the file's own axes and unit.
std::vector<SceneNode> collectNodes(const Document& document);

struct AxisConversion {
  glm::dmat4 toScene;  ///< Converts to metres, with X to the right and Y or Z up.
  std::uint32_t up;    ///< The up axis, encoded like protocol::Scene::up.
};

AxisConversion readAxisConversion(const Document& document);

}  // namespace ssao::helper::fbx
