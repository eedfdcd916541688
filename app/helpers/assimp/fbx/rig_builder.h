// Builds the rig that plays one clip of an FBX file.
#pragma once

#include <map>
#include <set>

#include "helpers/assimp/fbx/clips.h"
#include "helpers/assimp/fbx/meshes.h"
#include "helpers/assimp/fbx/nodes.h"

namespace ssao::helper::fbx {

/// Fills in `Scene::rig`, and warns of what it cannot play. Its functions throw InputError.
class RigBuilder {
 public:
  /// Adds the nodes. `toScene` converts the file's axes and unit. `scene` must outlive the builder.
  RigBuilder(const Document& document, const std::vector<SceneNode>& nodes, const glm::dmat4& toScene,
             protocol::Scene& scene);

  /// Binds a node's mesh to the rig, and returns the index of the binding.
  std::uint32_t bind(const SceneNode& node, const Object& geometry, const Mesh& mesh);

  /// Adds the curves of a clip. Call it after all meshes are bound.
  void addCurves(const Clip& clip);

 private:
  /// What all the nodes that draw a geometry have in common.
  struct BoundGeometry {
    std::uint32_t deformers = kUnbound;
    std::uint32_t firstMorphWeight = 0;
    Skin skin;  ///< Its matrices start from the node, and not from the shape.
  };

  BoundGeometry readGeometry(const Object& model, const Object& geometry, const Mesh& mesh);
  void readSkin(const Mesh& mesh, Deformers& deformers, Skin& skin) const;
  /// Maya adds the motion of a skinned mesh's own node to that of its joints, which FBX does not. This warns
  /// if the node has left its bind pose, and notes the nodes whose curves would move it.
  void checkMayaSkin(const SceneNode& node, const Mesh& mesh);
  void addTrack(const Track& track, const Clip& clip);
  void warn(const std::string& text);

  protocol::Scene& scene_;
  Rig& rig_;
  bool isFromMaya_;
  std::set<std::uint32_t> nodesAboveMayaSkins_;
  std::map<const Object*, std::uint32_t> nodeIndices_;
  std::map<const Object*, BoundGeometry> geometries_;
  /// The morph weights that each animated property sets.
  std::multimap<std::pair<const Object*, std::string_view>, std::uint32_t> morphWeights_;
};

}  // namespace ssao::helper::fbx
