// Reads the animations of a glTF file: the list of its clips, and the rig that plays one of them.
#pragma once

#include "formats/gltf/nodes.h"
#include "scene/animation/rig.h"

namespace ssao::gltf {

/// Returns the name and the length of each clip. A damaged clip is listed too, and is an error only if it is
/// played.
std::vector<ClipInfo> listClips(Document& document);

/// Builds the rig of one clip. Its functions throw ReadError for a faulty file.
class RigReader {
 public:
  /// Reads the nodes and the clip's curves. `document` and `tree` must outlive this object.
  RigReader(Document& document, const NodeTree& tree, std::size_t clip);

  /// Binds one instance of a node's primitive to the rig, and returns the index of the binding. Primitives
  /// with the same `primitiveId` have the same data. `instance` transforms from the mesh to the node.
  std::uint32_t bind(std::size_t node, const JsonValue& primitive, std::size_t primitiveId,
                     const glm::dmat4& instance);

  std::shared_ptr<const Rig> finish() { return std::move(rig_); }

 private:
  void addNode(std::size_t index, std::uint32_t parent);
  void addChannel(const JsonValue& clip, const JsonValue& channel);
  /// Returns the index of a node's first morph weight, and the number of them.
  std::pair<std::uint32_t, std::size_t> findOrAddMorphWeights(std::size_t node);
  std::uint32_t findOrAddSkin(std::size_t skin);

  Document& document_;
  const NodeTree& tree_;
  std::shared_ptr<Rig> rig_ = std::make_shared<Rig>();
  std::map<std::size_t, std::pair<std::uint32_t, std::size_t>> morphWeights_;
  std::map<std::size_t, std::uint32_t> skins_;
  std::map<std::size_t, std::uint32_t> deformers_;
};

}  // namespace ssao::gltf
